"""A plan's kinds of cost, method and warnings in the planner's words."""

import re
from collections.abc import Collection

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.common.numbers import number, percent
from planner.common.text import say
from planner.plans.reading import Reading
from planner.plans.simulated import Simulated
from planner.runs.models import MANUAL
from solvers.formats.plan import Notice, Plan
from solvers.formats.text import Message
from solvers.interface import METHODS, NEW_RUNS, OLD_STOCK, SIMULATED_ABOVE, SIMULATED_BELOW, parted

COST_LABELS = {
    "setup": _("Set-up"),
    "holding": _("Holding"),
    "shortage": _("Shortage"),
    "overtime": _("Overtime"),
    "write_off": _("Write-off"),
    "leftover": _("Leftover"),
    "below_floor": _("Below minimum stock"),
    "extra_unit": _("Dearer routes"),
}
STOPPED_BY = {
    "gap": _("Stopped when close enough to the best possible."),
    "time_limit": _("Stopped at its time limit."),
    "cancelled": _("Cancelled; this is the best plan found until then."),
    "done": _("Stopped when more search no longer paid."),
}


def kinds_in(*costs: dict[str, float]) -> list[str]:
    """The three kinds that every plan has, and any other that occurs."""
    usual = ("setup", "holding", "shortage")
    return [kind for kind in COST_LABELS if kind in usual or any(each.get(kind, 0) >= 0.005 for each in costs)]


def units(quantity: float) -> str:
    """With no more digits than a sentence needs."""
    size = abs(quantity)
    return number(quantity, 0) if size >= 10 else number(round(float(quantity), 1) if size >= 1 else quantity)


def method_label(method: str) -> str:
    names = {MANUAL: gettext("Edited by hand"), "optimize": gettext("Optimized")}
    return names.get(method) or say(METHODS.get(method, method))


def gap_words(plan: Plan) -> str:
    gap = plan.gap
    if gap is None:
        return gettext("Not proven close to the best possible")
    if gap == 0:
        return gettext("Proven the best possible")
    # Rounded up, or it would claim more than is proven.
    decimals = 2 if gap < 0.001 else 1
    step = 10.0 ** -(decimals + 2)
    return gettext("At most %(gap)s above the best possible") % {"gap": percent(-(-gap // step) * step, decimals)}


def dated(notice: Notice | Message, reading: Reading) -> str:
    """`solvers` counts weeks from 1, where pages name them by the calendar."""
    values = dict(notice.values)
    if isinstance(week := values.get("week"), int):
        values["week"] = reading.span([week - 1])
    if isinstance(weeks := values.get("weeks"), str):
        ranges = re.findall(r"(\d+)(?:-(\d+))?", weeks)
        indexes = [index for first, last in ranges for index in range(int(first) - 1, int(last or first))]
        values["weeks"] = reading.span(indexes, most=len(indexes))
    return say(Message(notice.template, **values))


def warnings_of(reading: Reading, simulated: Simulated | None = None, expiring: Collection[str] = ()) -> list[str]:
    """The plan's warnings, without those about the expiry of SKUs that are named as `expiring` elsewhere.

    That simulated and expected cost part comes first, and from the simulation shown beside it.
    """
    notices: list[Notice | Message] = [
        notice
        for notice in reading.plan.notices
        if not (notice.template in (OLD_STOCK, NEW_RUNS) and notice.values["sku"] in expiring)
    ]
    if simulated:
        others = [notice for notice in notices if notice.template not in (SIMULATED_ABOVE, SIMULATED_BELOW)]
        notices = [*parted(reading.evaluation.expected_cost, simulated.total_costs), *others]
    return [dated(notice, reading) for notice in notices]
