"""Checks on what a caller passes beside the problem."""

from numbers import Integral

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

LARGEST_SEED = 2**64 - 1


def check_whole(name: str, value: int, least: int, most: int) -> None:
    """Refuse a seed or a count that a caller has given outside its range."""
    if not isinstance(value, Integral) or not least <= value <= most:
        message = Message(_("must be a whole number from {least} to {most}"), least=least, most=most)
        raise InputError(Fault(message, (name,)))
