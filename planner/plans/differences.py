"""How a difference between two plans is written."""

from django.utils.translation import gettext as _

from planner.common.numbers import number


def signed(change: float, decimals: int | None = None) -> str:
    """With its sign, and "±0" if no shown digit differs."""
    size = number(round(abs(change), 2) if decimals is None else abs(change), decimals)
    if not any(digit in size for digit in "123456789"):
        return "±0"
    return ("+" if change > 0 else "\N{MINUS SIGN}") + size


def signed_points(change: float) -> str:
    """A difference of two shares, in percentage points."""
    return _("%(change)s points") % {"change": signed(100 * change, 1 if abs(change) >= 0.01 else 2)}
