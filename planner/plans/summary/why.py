"""The reasons for a product's runs, in words."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planner.common.weeks import Week
from planner.plans.reading import Reading
from planner.plans.wording import units
from solvers.interface import RunReason, explain_runs


@dataclass(frozen=True)
class WordedReason:
    week: Week
    run: RunReason
    covers: str
    remarks: list[str]


def reasons_for(reading: Reading, row: int) -> list[WordedReason]:
    data = reading.data.with_reserve(reading.plan.capacity_reserve)
    return [
        WordedReason(
            reading.weeks[run.week],
            run,
            reading.span(range(run.arrives, min(run.covers_until + 1, data.weeks))),
            _remarks(reading, row, run),
        )
        for run in explain_runs(data, reading.evaluation.runs, row)
    ]


def early_summary(reading: Reading, row: int, reasons: list[WordedReason]) -> str:
    """Why stock is built ahead, in one sentence; empty if none is."""
    early = [why.run for why in reasons if _is_early(reading, row, why.run)]
    if not early:
        return ""
    weeks = sorted({week for run in early for week in run.full_weeks})
    return ngettext(
        "Stock is built ahead, by up to %(units)s units, because there is no room to make more in week %(weeks)s.",
        "Stock is built ahead, by up to %(units)s units, because there is no room to make more in weeks %(weeks)s.",
        len(weeks),
    ) % {"units": units(max(max(run.made_early, run.surplus) for run in early)), "weeks": reading.span(weeks)}


def _noticeable(reading: Reading, row: int, run: RunReason) -> float:
    """Less than this is the rounding of a run, not a decision."""
    return max(float(reading.data.multiple[row]), 0.02 * run.quantity)


def _is_early(reading: Reading, row: int, run: RunReason) -> bool:
    return run.made_early >= _noticeable(reading, row, run)


def _remarks(reading: Reading, row: int, run: RunReason) -> list[str]:
    if run.arrives >= reading.data.weeks:
        return [_("Arrives after the last week.")]
    remarks = []
    if reading.data.locked[row, run.week] == run.quantity:
        remarks.append(_("Locked at this quantity."))
    if _is_early(reading, row, run):
        values = {"units": units(run.made_early), "weeks": reading.span(run.full_weeks)}
        text = ngettext(
            "%(units)s units are made early, for lack of capacity in week %(weeks)s.",
            "%(units)s units are made early, for lack of capacity in weeks %(weeks)s.",
            len(run.full_weeks),
        )
        remarks.append(text % values)
    elif run.surplus >= _noticeable(reading, row, run):
        remarks.append(_("%(units)s more units carry over to later weeks.") % {"units": units(run.surplus)})
    routes = reading.routes_of(row)
    has_choice = len(routes) > 1
    routes = [route for route in routes if reading.data.routes.lead_time[route] == run.arrives - run.week]
    if has_choice:
        made = reading.evaluation.route_quantities[:, run.week]
        remarks.append(
            ", ".join(f"{reading.place(route)}: {units(made[route])}" for route in routes if made[route]) + "."
        )
    to_start = [started[run.week] for started in map(reading.to_start, routes) if started and started[run.week]]
    if to_start and not has_choice:
        remarks.append(_("Start %(units)s, as not all come out good.") % {"units": units(to_start[0])})
    weeks = slice(run.arrives, run.covers_until + 1)
    if (lost := reading.evaluation.lost[row, weeks].sum()) >= _noticeable(reading, row, run):
        remarks.append(_("Sales of about %(units)s units are lost in these weeks.") % {"units": units(lost)})
    if (waste := reading.evaluation.waste[row, weeks].sum()) >= _noticeable(reading, row, run):
        remarks.append(_("About %(units)s units expire in these weeks.") % {"units": units(waste)})
    if run.short >= 0.5 and not reading.data.lost_sales[row]:
        remarks.append(_("%(units)s units of demand still wait at the end.") % {"units": units(run.short)})
    return remarks
