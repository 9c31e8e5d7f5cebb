"""The reasons for a product's runs, in words."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from planner.common.weeks import Week
from planner.plans.attention import units
from planner.plans.reading import Reading
from solvers.explanation import RunReason, explain_runs


@dataclass(frozen=True)
class Why:
    week: Week
    run: RunReason
    covers: str
    remarks: list[str]


def reasons_for(reading: Reading, row: int) -> list[Why]:
    data = reading.data.with_reserve(reading.plan.capacity_reserve)
    return [
        Why(
            reading.weeks[run.week],
            run,
            reading.span(range(run.arrives, min(run.covers_until + 1, data.weeks))),
            _remarks(reading, row, run),
        )
        for run in explain_runs(data, reading.evaluation.quantities, row)
    ]


def _remarks(reading: Reading, row: int, run: RunReason) -> list[str]:
    if run.arrives >= reading.data.weeks:
        return [_("Arrives after the last week.")]
    remarks = []
    if reading.data.locked[row, run.week] == run.quantity:
        remarks.append(_("Locked at this quantity."))
    if run.made_early > 0:
        values = {"units": units(run.made_early), "weeks": reading.span(run.full_weeks)}
        remarks.append(_("%(units)s units are made early, for lack of capacity in week %(weeks)s.") % values)
    elif run.surplus >= 0.5:
        remarks.append(_("%(units)s more units carry over to later weeks.") % {"units": units(run.surplus)})
    if run.short >= 0.5:
        remarks.append(_("%(units)s units of demand still wait at the end.") % {"units": units(run.short)})
    return remarks
