"""A stored run, unpacked and evaluated. A plan never changes, so each process keeps the latest few."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from threading import Lock
from typing import Any

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from planner.common.text import some
from planner.common.weeks import Week, weeks_from
from planner.plans.snapshots import ProblemArrays, keep_snapshot, load_snapshot
from planner.runs.models import Run
from planner.scenarios.labels import Labels
from planner.sheets.values.dates import monday_of
from planner.sheets.ways import units_to_start
from solvers.formats.plan import Plan
from solvers.interface import (
    Arrays,
    Evaluation,
    Floats,
    abc_classes,
    evaluate_arrays,
    on_time_chances,
    parents_use,
    plan_arrays,
    planned_runs,
)

# A product-week takes about 250 bytes.
_KEPT_CELLS = 400_000
_KEPT_PLANS = 200
# An order is in doubt above this chance of a shortage. Beyond these weeks, later plans have time to provide for it.
_ORDER_IN_DOUBT = 0.2
_ORDER_WEEKS = 6
# Each takes a simulation, so only those with the most money at stake are looked into.
_MOST_ORDERS_IN_DOUBT = 100


@dataclass(frozen=True, eq=False)
class Reading:
    """`data` has the shortage costs that the plan used. Nothing here depends on the user or the language."""

    data: Arrays
    plan: Plan
    evaluation: Evaluation
    weeks: list[Week]
    labels: Labels

    @property
    def cells(self) -> int:
        return self.data.mean.size

    @property
    def start(self) -> date | None:
        return self.weeks[0].monday

    @cached_property
    def unlocked(self) -> Arrays:
        """A planner who edits a locked cell overrules the lock."""
        return self.data.without_locks()

    @cached_property
    def week_labels(self) -> list[str]:
        return [week.label for week in self.weeks]

    @cached_property
    def names(self) -> list[str]:
        """Each product's name, where it has one besides its SKU."""
        return [self.labels.products.get(sku, "") for sku in self.data.sku]

    @cached_property
    def abc(self) -> NDArray[np.str_]:
        return abc_classes(self.data)

    @cached_property
    def prices(self) -> Floats:
        """What one more unit of capacity is worth, lines by weeks."""
        prices = [line.price for line in self.plan.resources]
        return np.array(prices, dtype=float).reshape(self.data.lines.capacity.shape)

    @cached_property
    def order_chances(self) -> dict[tuple[int, int], float]:
        """By row and week, the chance that all of a week's orders ship in it, for the coming orders that are in doubt.

        Orders ship ahead of other demand, so they can be late only in a week that may end short.
        """
        doubtful = (self.data.orders > 0) & (self.evaluation.shortage_chance > _ORDER_IN_DOUBT)
        rows, weeks = np.nonzero(doubtful[:, :_ORDER_WEEKS])
        if not len(rows):
            return {}
        at_stake = self.evaluation.cell_costs["shortage"][rows, weeks]
        chosen = np.sort(np.argsort(-at_stake, kind="stable")[:_MOST_ORDERS_IN_DOUBT])
        rows = rows[chosen]
        weeks = weeks[chosen]
        made = self.evaluation.route_quantities
        chances = on_time_chances(self.data, made, rows, weeks, self.data.orders[rows, weeks])
        return dict(zip(zip(rows.tolist(), weeks.tolist(), strict=True), map(float, chances), strict=True))

    @cached_property
    def is_component(self) -> NDArray[np.bool_]:
        bill = self.data.bill
        return np.zeros(self.data.products, dtype=bool) if bill is None else bill.sum(axis=0) > 0

    @cached_property
    def used(self) -> Floats:
        """What parents take of each component."""
        return parents_use(self.data, self.evaluation.route_quantities)

    @cached_property
    def is_purchase(self) -> NDArray[np.bool_]:
        """For each route. One without a line is merely unlimited, unless it has a supplier, a rival or a parent."""
        routes = self.data.routes
        supplied = np.isin(self.data.sku, list(self.labels.suppliers))
        is_bought = (supplied | self.is_component | (routes.counts > 1))[routes.product] | (routes.supplier >= 0)
        return (routes.line < 0) & is_bought

    @cached_property
    def bought(self) -> Floats:
        """The part of each product's quantities that is bought."""
        return self.data.routes.totals(self.evaluation.route_quantities * self.is_purchase[:, None])

    def setup_counts(self, evaluation: Evaluation | None = None) -> Floats:
        """Products by weeks. A purchase needs no set-up, and nor does a run for which its line is still set up."""
        is_set_up = (evaluation or self.evaluation).setups.own & ~self.is_purchase[:, None]
        return self.data.routes.totals(is_set_up.astype(float))

    def setup_times(self, line: int, evaluation: Evaluation | None = None) -> Floats:
        """What set-ups and changeovers take of a line in each week."""
        return (evaluation or self.evaluation).setups.time[self.data.routes.line == line].sum(axis=0)

    def changeover_costs(self, line: int) -> Floats:
        """In each week, what a line's set-ups cost beyond those of the routes themselves."""
        return self.evaluation.setups.shared_cost[self.data.routes.line == line].sum(axis=0)

    def to_start(self, route: int) -> list[float] | None:
        """The units to start in each week on a route with a yield; None where all come out good."""
        sku = self.data.sku[self.data.routes.product[route]]
        share = self.labels.yields.get(sku, {}).get(self.data.place_of(route) or "")
        if share is None:
            return None
        return [units_to_start(good, share) for good in self.evaluation.route_quantities[route].tolist()]

    @property
    def has_choice_of_routes(self) -> bool:
        return len(self.data.routes) > self.data.products

    @property
    def has_structure(self) -> bool:
        """Whether there is more to it than products that each have one line."""
        is_linked = not self.data.routes.plain or self.data.bill is not None
        return is_linked or bool(self.is_purchase.any() or self.labels.yields)

    def supplier_of(self, route: int) -> str:
        """Empty for a route on a line. A problem from before routes named suppliers has them in its labels."""
        routes = self.data.routes
        if routes.line[route] >= 0:
            return ""
        return self.data.place_of(route) or self.labels.suppliers.get(self.data.sku[routes.product[route]], "")

    def place(self, route: int) -> str:
        """A route's line or supplier."""
        return self.data.place_of(route) or self.supplier_of(route) or _("No line")

    def routes_of(self, row: int) -> list[int]:
        return list(self.data.routes.rows_of(np.array([row])).tolist())

    def users_of(self, line: int) -> NDArray[np.intp]:
        """The products that can take time of a line or crew."""
        return np.unique(self.data.routes.product[self.data.routes.uses(line)])

    def lines_of(self, rows: Sequence[int]) -> list[int]:
        """The lines and crews that these products can take time of."""
        routes = self.data.routes.take(np.array(rows, dtype=np.int64))
        crews = [] if routes.also_uses is None else routes.also_uses.indices.tolist()
        return sorted({*routes.line.tolist(), *crews} - {-1})

    def unit(self, line: int) -> str:
        return self.labels.units.get(self.data.lines.names[line]) or _("units")

    @cached_property
    def _week_names(self) -> list[str]:
        return [week.label if len(self.weeks) > 52 else week.short for week in self.weeks]

    def span(self, indexes: Iterable[int], most: int = 6) -> str:
        """Weeks as a planner writes them: neighbours join into a range."""
        name = self._week_names
        runs = [[week for _, week in run] for _, run in groupby(enumerate(indexes), lambda pair: pair[1] - pair[0])]
        parts = [f"{name[run[0]]}–{name[run[-1]]}" if len(run) > 1 else name[run[0]] for run in runs]
        return some(parts, most)


def first_monday(run: Run, reading: Reading) -> date:
    """A problem file without dates starts in the week in which it was planned."""
    return reading.start or monday_of(timezone.localdate(run.created_at))


def load_shares(load: Floats, capacity: Floats) -> Floats:
    """Load over capacity; NaN where a line is closed."""
    return np.divide(load, capacity, out=np.full(load.shape, np.nan), where=capacity > 0)


_kept: OrderedDict[tuple[Any, ...], Reading] = OrderedDict()
_lock = Lock()


def read(run: Run) -> Reading:
    key = (run.pk, run.created_at, run.expected_cost)
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key]
    reading = _unpack(run)
    with _lock:
        _kept[key] = reading
        while len(_kept) > 1 and (len(_kept) > _KEPT_PLANS or sum(r.cells for r in _kept.values()) > _KEPT_CELLS):
            _kept.popitem(last=False)
    return reading


def forget() -> None:
    with _lock:
        _kept.clear()


def _unpack(run: Run) -> Reading:
    run.refresh_from_db(fields=["plan_file", "labels"])
    plan = run.load_plan()
    unpacked = load_snapshot(run)
    if unpacked is None:
        run.refresh_from_db(fields=["problem_file"])
        problem = run.load_problem()
        data = plan_arrays(problem, plan)
        # A reserve that the optimizer chose is no rule for a planner's own edits.
        unpacked = ProblemArrays(data.with_reserve(0.0) if problem.capacity_reserve == "auto" else data, problem.start)
        keep_snapshot(run, unpacked)
    data = unpacked.data
    weeks = weeks_from(unpacked.start, data.weeks)
    return Reading(data, plan, evaluate_arrays(data, planned_runs(data, plan)), weeks, run.labels)
