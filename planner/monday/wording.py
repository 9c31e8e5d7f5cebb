"""Changed runs and their causes, in the planner's words."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.common.text import say
from planner.monday.review import CONSUMPTION, Review
from planner.plans.reading import Reading
from planner.plans.wording import units
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK
from solvers.formats.problem import Product
from solvers.interface import Cause, Kind, RunChange

KINDS = {
    "added": gettext_lazy("Added"),
    "dropped": gettext_lazy("Dropped"),
    "moved": gettext_lazy("Moved"),
    "resized": gettext_lazy("Resized"),
    "rerouted": gettext_lazy("On another line"),
}


@dataclass(frozen=True)
class ChangeRow:
    sku: str
    name: str
    line: str
    kind: Kind
    old_week: date | None
    old_quantity: float
    new_week: date | None
    new_quantity: float
    reason: str
    why: str

    @property
    def label(self) -> str:
        return str(KINDS[self.kind])


def ranked(review: Review) -> list[RunChange]:
    """Runs that come, go or move are first, led by those with news of their own. Then the most resized."""

    def rank(change: RunChange) -> tuple[int, float]:
        if change.kind == "resized":
            return 2, -abs(change.new_quantity / change.old_quantity - 1)
        follows_others = change.cause.is_indirect or change.cause.reason in ("full_line", "room_on_line", "cheaper")
        return int(follows_others), change.week

    return sorted(review.changes, key=rank)


def counts(review: Review) -> list[tuple[str, int]]:
    found = Counter(str(change.kind) for change in review.changes)
    return [(str(label), found[kind]) for kind, label in KINDS.items() if found[kind]]


def reordered(review: Review) -> list[str]:
    """A sentence for each line and week whose order of runs has changed."""
    sentence = _("%(line)s runs in another order in %(week)s: %(after)s, where it was %(before)s.")
    return [
        sentence
        % {
            "line": each.line,
            "week": iso_week(review.start + WEEK * each.week)[5:],
            "after": " → ".join(each.new_order),
            "before": " → ".join(each.old_order),
        }
        for each in review.reordered
    ]


def change_rows(review: Review, changes: list[RunChange], reading: Reading) -> list[ChangeRow]:
    """`reading` is that of the newer plan."""
    rows = {sku: row for row, sku in enumerate(reading.data.sku)}
    lines = [*reading.data.lines.names, ""]

    return [
        ChangeRow(
            sku=change.sku,
            name=reading.names[rows[change.sku]] if change.sku in rows else "",
            line=lines[reading.data.line[rows[change.sku]]] if change.sku in rows else "",
            kind=change.kind,
            old_week=review.monday(change.old_week),
            old_quantity=change.old_quantity,
            new_week=review.monday(change.new_week),
            new_quantity=change.new_quantity,
            reason=change.cause.reason,
            why=_why(change.cause, iso_week(review.start + WEEK * (change.cause.week or 0))[5:], reading),
        )
        for change in changes
    ]


def _why(cause: Cause, week: str, reading: Reading) -> str:
    values = {"units": units(abs(cause.amount)), "week": week, "line": cause.name}
    if cause.reason == "terms":
        return _("Changed for the product: %s") % say(Product.model_fields[cause.name].title or "")
    if cause.reason == "capacity" and cause.amount < 0 and _is_down(cause, reading):
        return _("%(line)s is down in %(week)s") % values
    is_consumption = cause.reason == "orders" and cause.name == CONSUMPTION
    sentence = _sentence(CONSUMPTION if is_consumption else cause.reason, cause.amount > 0) % values
    return _("%s, by way of its other runs") % sentence if cause.is_indirect else sentence


def _is_down(cause: Cause, reading: Reading) -> bool:
    lines = reading.data.lines
    return bool(lines.capacity[lines.names.index(cause.name), cause.week] == 0)


def _sentence(reason: str, is_more: bool) -> str:
    match reason:
        case "stock":
            return _("Stock %(units)s over plan") if is_more else _("Stock %(units)s under plan")
        case "receipts":
            return _("%(units)s more are on their way") if is_more else _("%(units)s fewer are on their way")
        case "orders":
            return _("New orders for %(units)s in %(week)s") if is_more else _("Orders for %(week)s fell by %(units)s")
        case "consumption" if is_more:
            return _("Orders take %(units)s less of the forecast up to %(week)s")
        case "consumption":
            return _("Orders take %(units)s more of the forecast up to %(week)s")
        case "forecast" if is_more:
            return _("Forecast %(units)s higher up to %(week)s")
        case "forecast":
            return _("Forecast %(units)s lower up to %(week)s")
        case "parents" if is_more:
            return _("Other products use %(units)s more up to %(week)s")
        case "parents":
            return _("Other products use %(units)s less up to %(week)s")
        case "uncertainty":
            return _("Demand is less certain") if is_more else _("Demand is more certain")
        case "capacity":
            return (
                _("%(line)s has more capacity in %(week)s") if is_more else _("%(line)s has less capacity in %(week)s")
            )
        case "full_line":
            return _("%(line)s is full in %(week)s")
        case "room_on_line":
            return _("%(line)s now has room in %(week)s")
        case "fixed":
            return _("Firm or set by hand in %(week)s")
        case "new_product":
            return _("New product")
        case "removed_product":
            return _("No longer planned")
    return _("No news to speak of; the plan is cheaper this way")
