"""Several plans, cut down to the products and weeks that all of them have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from planner.common.text import some
from planner.common.weeks import weeks_from
from planner.plans.reading import Reading, read
from planner.plans.simulated import Simulated, simulate, simulation_of
from planner.runs.models import Run
from planner.workdays import weeks_between
from solvers.formats.plan import Plan
from solvers.interface import Arrays, Floats, Ints, evaluate_arrays

LETTERS = "ABCDE"
MOST_PLANS = len(LETTERS)
_ROUGH_GAP = 0.05
# A difference misleads when this share of it is owed to the search.
_MISLEADING = 0.1
_ROUNDING = 1e-6
_CUT_SHORT = ("time_limit", "cancelled")


@dataclass(frozen=True, eq=False)
class ComparedPlan:
    """One plan of a comparison. `rows` and `weeks` say where it has the shared products and weeks."""

    letter: str
    run: Run
    reading: Reading
    rows: Ints
    weeks: slice

    @property
    def title(self) -> str:
        return f"{self.letter}: {self.run.name}"

    @property
    def is_whole(self) -> bool:
        return self.quantities.size == self.reading.cells

    def cut(self, table: NDArray[Any]) -> NDArray[Any]:
        """The shared part of a products-by-weeks table."""
        return table[self.rows, self.weeks]

    @cached_property
    def quantities(self) -> Floats:
        return self.cut(self.reading.evaluation.quantities)

    @property
    def unit_costs(self) -> Floats:
        return self.reading.data.unit_cost[self.rows]

    @cached_property
    def lines(self) -> dict[str, int]:
        """The lines that make a shared product. Their load and overtime count in full."""
        data = self.reading.data
        return {data.lines.names[line]: line for line in self.reading.lines_of(np.asarray(self.rows).tolist())}

    @cached_property
    def weekly_costs(self) -> dict[str, Floats]:
        evaluation = self.reading.evaluation
        lines = list(self.lines.values())
        overtime = self.reading.data.lines.overtime_cost[lines] @ evaluation.overtime[lines, self.weeks]
        costs = {kind: self.cut(cells).sum(axis=0) for kind, cells in evaluation.cell_costs.items()}
        return costs | {"overtime": overtime}

    @cached_property
    def costs(self) -> dict[str, float]:
        return {kind: float(weekly.sum()) for kind, weekly in self.weekly_costs.items()}

    @cached_property
    def cell_costs(self) -> Floats:
        return np.sum([self.cut(cells) for cells in self.reading.evaluation.cell_costs.values()], axis=0)

    def on_line(self, name: str, table: Floats) -> Floats:
        """The shared weeks of a lines-by-weeks table; NaN if this plan does not use that line."""
        return table[self.lines[name], self.weeks] if name in self.lines else np.full(self.quantities.shape[1], np.nan)


class Comparison:
    """The first plan is the baseline. Weeks match by date, or by number if some plan has no dates."""

    def __init__(self, runs: Sequence[Run]) -> None:
        readings = [read(run) for run in runs]
        starts = [weeks_between(date.min, reading.start) for reading in readings if reading.start]
        self.mixes_calendars = 0 < len(starts) < len(runs)
        if len(starts) < len(runs):
            starts = [0] * len(runs)
        first = max(starts)
        count = max(min(start + each.data.weeks for start, each in zip(starts, readings, strict=True)) - first, 0)
        places = [{sku: row for row, sku in enumerate(reading.data.sku)} for reading in readings]
        self.skus: list[str] = [sku for sku in places[0] if all(sku in place for place in places)]
        self.sides = [
            ComparedPlan(
                letter,
                run,
                reading,
                np.array([place[sku] for sku in self.skus], dtype=np.int64),
                slice(first - start, first - start + count),
            )
            for letter, run, reading, place, start in zip(LETTERS, runs, readings, places, starts, strict=False)
        ]
        self.baseline = self.sides[0]
        self.weeks = self.baseline.reading.weeks[self.baseline.weeks]
        self.names = [self.baseline.reading.names[row] for row in self.baseline.rows.tolist()]
        self.currency = runs[0].currency

    @property
    def is_empty(self) -> bool:
        return not (self.skus and self.weeks)

    @property
    def lines(self) -> list[str]:
        return list(dict.fromkeys(name for side in self.sides for name in side.lines))

    def span(self, weeks: Sequence[int]) -> str:
        """Some of the shared weeks, in words."""
        return self.baseline.reading.span([self.weeks[week].index for week in weeks], most=3)

    @cached_property
    def has_other_unit_costs(self) -> bool:
        """Whether some product's differs. Expected cost leaves it out, and so then tells half the story."""
        return any(not np.allclose(side.unit_costs, self.baseline.unit_costs) for side in self.sides[1:])

    @cached_property
    def mismatched(self) -> list[ComparedPlan]:
        """The plans that differ from the first in part because one of the two was searched better."""
        first = self.baseline
        return [side for side in self.sides[1:] if _would_improve(side, first) or _would_improve(first, side)]

    @cached_property
    def simulations(self) -> list[Simulated]:
        """Every plan is played in full against the same luck, and only what is shared is counted."""
        return [self._simulated(side) for side in self.sides]

    def _simulated(self, side: ComparedPlan) -> Simulated:
        reading = side.reading
        if self.mixes_calendars:
            # Luck follows the date, so all must go by week number to meet the same.
            reading = replace(reading, weeks=weeks_from(None, reading.data.weeks))
        elif side.is_whole:
            return simulation_of(side.run)
        counted = np.zeros(reading.data.mean.shape, dtype=bool)
        counted[side.rows, side.weeks] = True
        return simulate(reading, counted)

    @property
    def caveats(self) -> list[str]:
        """What a reader must know before trusting a difference."""
        notes = []
        if not self.skus:
            notes.append(_("These plans have no product in common, so there is nothing to compare."))
        if not self.weeks:
            notes.append(_("These plans have no week in common, so there is nothing to compare."))
        if notes:
            return notes
        if self.mixes_calendars:
            notes.append(_("Not every plan has dates, so weeks are matched by their number."))
        if any(side.reading.data.weeks > len(self.weeks) for side in self.sides):
            text = _("The plans cover different weeks. Only those they share are compared: %(weeks)s.")
            notes.append(text % {"weeks": self.span(range(len(self.weeks)))})
        if left_out := sorted({sku for side in self.sides for sku in side.reading.data.sku} - set(self.skus)):
            text = _(
                "The plans cover different products. Only those they share are compared, which leaves out "
                "%(count)d (%(skus)s). The load and overtime of a line still count all its products."
            )
            notes.append(text % {"count": len(left_out), "skus": some(left_out)})
        if len(currencies := sorted({side.run.currency for side in self.sides})) > 1:
            text = _("The plans name different currencies (%(currencies)s). Nothing is converted.")
            notes.append(text % {"currencies": ", ".join(currencies)})
        if broken := [side.letter for side in self.sides if side.reading.evaluation.broken]:
            text = _("Breaks a rule, and so may look better than it can be: plan %(letters)s.")
            notes.append(text % {"letters": ", ".join(broken)})
        if self.baseline.run.is_stand_in:
            text = _(
                "Plan A stands in for the plan that the what-if was asked of. It was planned again, on today’s inputs "
                "and from what the what-if found, so that the two differ by the change alone."
            )
            notes.append(text)
        if self.has_other_unit_costs:
            notes.append(_("The plans have different unit costs, so judge them by expected cost with production cost."))
        if self.mismatched:
            text = _(
                "Not all of the difference comes from the inputs: plan %(letters)s. One plan’s runs would lower the "
                "other’s cost too. Search on, or ask What if… on plan A, which evens that out."
            )
            notes.append(text % {"letters": ", ".join(side.letter for side in self.mismatched)})
        if rough := [side.letter for side in self.sides if is_rough(side.reading.plan)]:
            text = _("Stopped early, and so may be far from the best possible: plan %(letters)s.")
            notes.append(text % {"letters": ", ".join(rough)})
        elif close := [side.letter for side in self.sides[1:] if _too_close(self.baseline, side)]:
            text = _(
                "Too close to call: plan %(letters)s. Its cost differs from plan A by less than a longer search "
                "might still save."
            )
            notes.append(text % {"letters": ", ".join(close)})
        return notes


def _would_improve(side: ComparedPlan, other: ComparedPlan) -> bool:
    """Whether the runs of one optimized plan fit the inputs of another, and beat that plan by enough to mislead."""
    own = side.reading
    target = other.reading
    are_variants = own.labels.changes != target.labels.changes and own.plan.method == target.plan.method == "optimize"
    if not (are_variants and side.is_whole and other.is_whole and _has_same_routes(own.data, target.data)):
        return False
    tried = evaluate_arrays(target.data.with_reserve(target.plan.capacity_reserve), own.evaluation.runs)
    gain = target.plan.expected_cost - tried.expected_cost
    difference = abs(target.plan.expected_cost - own.plan.expected_cost)
    return gain > max(_MISLEADING * difference, _ROUNDING * target.plan.expected_cost) and not tried.broken


def _has_same_routes(one: Arrays, other: Arrays) -> bool:
    columns = ("product", "line", "slot")
    is_alike = all(np.array_equal(getattr(one.routes, name), getattr(other.routes, name)) for name in columns)
    return is_alike and np.array_equal(one.sku, other.sku) and one.lines.names == other.lines.names


def _too_close(*sides: ComparedPlan) -> bool:
    """Whether two unfinished searches could still swap places, so that an outage may even seem to save money."""
    cheaper, dearer = sorted((side.reading.plan for side in sides), key=lambda plan: plan.expected_cost)
    unfinished = all(side.is_whole and side.reading.plan.stopped_by in _CUT_SHORT for side in sides)
    return unfinished and (dearer.lower_bound or 0) < cheaper.expected_cost < dearer.expected_cost


def is_rough(plan: Plan) -> bool:
    """Whether a difference from this plan may show where its search stopped, and not what its inputs do."""
    is_unproven = plan.gap is None or plan.gap > _ROUGH_GAP
    return bool(plan.unfinished) or (plan.stopped_by in _CUT_SHORT and is_unproven)
