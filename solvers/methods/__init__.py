"""The planning methods. Each is a module here with `plan(data: Arrays, search: Search) -> Outcome`."""

from collections.abc import Callable
from importlib import import_module

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays

METHODS = {
    "optimize": _("Optimize (recommended)"),
    "unit_cost": _("Least unit cost"),
    "genetic": _("Genetic search"),
    "exhaustive": _("Exhaustive search"),
    "lot_for_lot": _("Make every week"),
}


def method_named(name: str) -> Callable[[Arrays, Search], Outcome]:
    """Imported on demand, because the optimizer's libraries are slow to load."""
    if name not in METHODS:
        raise InputError(Fault(Message(_("must be one of {choices}"), choices=", ".join(METHODS)), ("method",)))
    return import_module(f"{__name__}.{name}").plan
