"""Entries and their changes in the reader's language."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from planner.activity.models import Cell, Change, Entry
from planner.common.numbers import number, typed
from planner.common.text import say

# Enough to tell any two figures apart that a planner would type, without the noise of computed ones.
_DIGITS = 10


@dataclass(frozen=True)
class WordedCell:
    what: str
    old: str
    new: str


def plain(value: object) -> object:
    """A logged value with a term in words."""
    return say(value["term"]) if isinstance(value, dict) and value.keys() == {"term"} else value


def value_text(value: object) -> str:
    match plain(value):
        case None:
            return "–"
        case bool(switch):
            return _("Yes") if switch else _("No")
        case int(figure) | float(figure):
            return typed(float(f"{figure:.{_DIGITS}g}"))
        case other:
            return str(other)


def worded(cell: Cell) -> WordedCell:
    return WordedCell(", ".join(filter(None, [say(cell.label), cell.week])), value_text(cell.old), value_text(cell.new))


def subject(change: Change) -> str:
    """Such as “Forecast of a product: BOLT/8, Budget”."""
    names = ", ".join(filter(None, [change.sku, change.name]))
    return f"{say(change.kind)}: {names}" if names else say(change.kind)


def summary(entry: Entry) -> list[str]:
    """Such as “Product · Added: 10,000”."""
    return [f"{say(kind)} · {Change.Action(action).label}: {number(count)}" for kind, action, count in entry.counts]
