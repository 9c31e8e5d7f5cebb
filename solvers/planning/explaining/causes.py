"""Why a run has changed: which of the differences between two problems accounts for it."""

from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np

from solvers.formats.terms import Terms
from solvers.model.arrays import Arrays, Floats
from solvers.model.flow import arrivals, parents_use
from solvers.model.load import line_load, run_load
from solvers.model.routes import ROUTE_FIGURES
from solvers.model.rules import SLACK
from solvers.model.runs import Runs
from solvers.model.stock import stock_outlook

Reason = Literal[
    "new_product",
    "removed_product",
    "fixed",
    "terms",
    "stock",
    "receipts",
    "orders",
    "forecast",
    "uncertainty",
    "parents",
    "capacity",
    "full_line",
    "room_on_line",
    "cheaper",
]

# Safety stock is about this many standard deviations, which turns a change of uncertainty into units.
_SAFETY_FACTOR = 1.5
# News of its own explains a product's change if it comes to this share of a resizing, or else of a week's demand.
_TELLING_SHARE = 0.25
# An order is taken to consume forecast up to this many weeks before its own.
_CONSUMED_WEEKS = 2
# Whole lots rarely fill a line to the brim.
_FULL_SHARE = 0.9
# These differ from week to week without anyone having changed a cost or a rule.
_NO_TERMS = ("initial_stock", "run_out_week")


@dataclass(frozen=True)
class Cause:
    """`amount` is how much more there is than before: units, or capacity for a line. `name` is a line or a term.

    A cause that `is_indirect` has changed another of the product's runs, for which this one makes up.
    """

    reason: Reason
    amount: float = 0.0
    name: str = ""
    week: int | None = None
    is_indirect: bool = False


class News:
    """What differs between two problems, of which the newer starts `passed` weeks later. Weeks are the newer one's."""

    def __init__(self, old: Arrays, old_runs: Runs, new: Arrays, new_runs: Runs, passed: int) -> None:
        self.old = old
        self.new = new
        self.old_rows = {sku: row for row, sku in enumerate(old.sku)}
        self.new_rows = {sku: row for row, sku in enumerate(new.sku)}
        self._passed = passed
        self._shared = min(old.weeks - passed, new.weeks)
        self._old_split = old_runs.quantities
        self._new_split = new_runs.quantities
        self._old_made = old.routes.totals(self._old_split)
        self._new_made = new.routes.totals(self._new_split)
        self._old_use = parents_use(old, self._old_split)
        self._new_use = parents_use(new, self._new_split)
        # Of each product's routes, the one whose line is asked for a cause.
        self._route = new.routes.first.copy()
        self._old_load = line_load(old, old_runs)
        self._new_load = line_load(new, new_runs)
        self._old_limit = old.lines.free_limit
        self._new_limit = new.lines.free_limit
        self._planned_opening = stock_outlook(old, self._old_split).net[:, passed - 1] if passed else old.initial_stock
        self._under_way = old.receipts + arrivals(old, self._old_split * (np.arange(old.weeks) < passed))
        self._terms = [
            field.name
            for field in fields(new)
            if field.name in Terms.model_fields
            and field.name not in _NO_TERMS
            and np.ndim(getattr(new, field.name)) == 1
        ]

    def cause(self, sku: str, weeks: list[int], is_more: bool, resized_by: float) -> Cause:
        """Of a change in `weeks`. `is_more` says that more is made, or sooner."""
        if sku not in self.old_rows:
            return Cause("new_product")
        if sku not in self.new_rows:
            return Cause("removed_product")
        old_row = self.old_rows[sku]
        row = self.new_rows[sku]
        if self.new.routes.counts[row] > 1:
            self._route[row] = self.new.routes.first[row] + self.gains(sku)[:, weeks].min(axis=1).argmin()
        if certain := self._fixed(old_row, row, weeks) or self._closed(row, weeks) or self._changed_term(old_row, row):
            return certain
        last = self._last_week_served(old_row, row, max(weeks))
        own = self._own_news(old_row, row, last)
        noticeable = _TELLING_SHARE * float((self.new.mean[row] + self._new_use[row])[: last + 1].mean())
        telling = _TELLING_SHARE * resized_by or noticeable
        for need, cause in own:
            # Orders also shift demand in time, so they can pull a run either way.
            if abs(need) >= telling and ((need > 0) == is_more or cause.reason == "orders"):
                return cause
        if own and abs(own[0][0]) >= max(telling, noticeable):
            return replace(own[0][1], is_indirect=True)
        if of_line := self._changed_capacity(row, last) or self._crowding(row, weeks, last, is_more):
            return of_line
        later = self._own_news(old_row, row, self._shared - 1)
        others = [cause for need, cause in (*own, *later) if abs(need) >= noticeable]
        other = others[0] if others else self._fixed(old_row, row, list(range(self._shared)))
        return replace(other, is_indirect=True) if other else Cause("cheaper")

    def gains(self, sku: str) -> Floats:
        """By week, how much more each of its routes in the newer plan makes than the older plan did in that place."""
        rows = self.new.routes.rows_of(np.array([self.new_rows[sku]])).tolist()
        old_rows = self.old.routes.rows_of(np.array([self.old_rows[sku]])).tolist()
        before = {self.old.place_of(route): self._then(self._old_split, route) for route in old_rows}
        return np.array(
            [self._new_split[route, : self._shared] - before.get(self.new.place_of(route), 0) for route in rows]
        )

    def _line(self, row: int) -> int:
        return int(self.new.routes.line[self._route[row]])

    def _then(self, table: Floats, old_row: int) -> Floats:
        return table[old_row, self._passed : self._passed + self._shared]

    def _fixed(self, old_row: int, row: int, weeks: list[int]) -> Cause | None:
        planned = self._then(self._old_made, old_row)
        for week in weeks:
            if abs(self.new.locked[row, week] - planned[week]) > SLACK:
                return Cause("fixed", float(self.new.locked[row, week]), week=week)
        return None

    def _capacity_gain(self, row: int) -> Floats:
        """Of the product's line, week by week."""
        line = self._line(row)
        if line < 0 or self.new.lines.names[line] not in self.old.lines.names:
            return np.zeros(self._shared)
        old_line = self.old.lines.names.index(self.new.lines.names[line])
        now = self.new.lines.capacity[line] + self.new.lines.overtime_limit[line]
        then = self._then(self.old.lines.capacity, old_line) + self._then(self.old.lines.overtime_limit, old_line)
        return now[: self._shared] - then

    def _capacity_cause(self, row: int, week: int) -> Cause:
        name = self.new.lines.names[self._line(row)]
        return Cause("capacity", float(self._capacity_gain(row)[week]), name, week)

    def _closed(self, row: int, weeks: list[int]) -> Cause | None:
        gain = self._capacity_gain(row)
        for week in weeks:
            if gain[week] < -SLACK and self.new.lines.capacity[self._line(row), week] == 0:
                return self._capacity_cause(row, week)
        return None

    def _changed_capacity(self, row: int, last: int) -> Cause | None:
        """The nearest change, or one beyond the week `last` if the line is full up to it, so that it reaches back."""
        changed = np.flatnonzero(np.abs(self._capacity_gain(row)) > SLACK)
        if not len(changed):
            return None
        week = int(changed[0])
        line = self._line(row)
        between = slice(last + 1, week)
        reaches_back = (self._new_load[line, between] >= _FULL_SHARE * self._new_limit[line, between]).all()
        return self._capacity_cause(row, week) if reaches_back else None

    def _changed_term(self, old_row: int, row: int) -> Cause | None:
        lines = [[*data.lines.names, ""][data.line[at]] for data, at in ((self.old, old_row), (self.new, row))]
        if lines[0] != lines[1]:
            return Cause("terms", name="resource")
        has_target = not (np.isnan(self.new.fill_rate[row]) and np.isnan(self.new.allowed_shortage[row]))
        for name in self._terms:
            then = getattr(self.old, name)[old_row]
            now = getattr(self.new, name)[row]
            both_absent = then != then and now != now
            # A target's shortage cost is worked out afresh for each plan.
            if then != now and not both_absent and not (name == "shortage_cost" and has_target):
                return Cause("terms", name=name)
        return self._changed_route_term(old_row, row)

    def _changed_route_term(self, old_row: int, row: int) -> Cause | None:
        """A term of a later route, which the product's own terms do not show."""
        old_routes = {self.old.place_of(route): route for route in self.old.routes.rows_of(np.array([old_row]))[1:]}
        for route in self.new.routes.rows_of(np.array([row]))[1:]:
            old_route = old_routes.pop(self.new.place_of(route), None)
            for name in ROUTE_FIGURES if old_route is not None else ():
                if (
                    name in self._terms
                    and getattr(self.old.routes, name)[old_route] != getattr(self.new.routes, name)[route]
                ):
                    return Cause("terms", name=name)
        return None

    def _last_week_served(self, old_row: int, row: int, week: int) -> int:
        """The week before the next run arrives, in whichever plan that is later."""
        plans = (self._then(self._old_made, old_row), self._new_made[row, : self._shared])
        next_run = max(week + 1 + int(np.argmax(np.append(made[week + 1 :], 1) > 0)) for made in plans)
        return min(next_run + int(self.new.routes.lead_time[self._route[row]]), self._shared) - 1

    def _own_news(self, old_row: int, row: int, last: int) -> list[tuple[float, Cause]]:
        """Each piece of news up to the week `last`, after the units more that it calls for; the largest first."""
        stock = float(self.new.initial_stock[row] - self._planned_opening[old_row])
        receipts = float(self.new.receipts[row, : last + 1].sum()) - self._was_under_way(old_row, last)
        found = [(-stock, Cause("stock", stock)), (-receipts, Cause("receipts", receipts))]
        used = float((self._new_use[row, : self._shared] - self._then(self._old_use, old_row))[: last + 1].sum())
        found.append((used, Cause("parents", used, week=last)))
        found += self._demand_news(old_row, row, last)
        return sorted(((need, cause) for need, cause in found if abs(need) > 1e-3), key=lambda news: -abs(news[0]))

    def _demand_news(self, old_row: int, row: int, last: int) -> list[tuple[float, Cause]]:
        old_mean, old_sd, old_orders = (
            self._then(table, old_row) for table in (self.old.mean, self.old.sd, self.old.orders)
        )
        mean, sd, orders = (table[row, : self._shared] for table in (self.new.mean, self.new.sd, self.new.orders))
        upto = slice(last + 1)
        more_demand = mean - old_mean
        more_orders = (orders - old_orders)[: last + 1 + _CONSUMED_WEEKS]
        more_safety = _SAFETY_FACTOR * float(np.linalg.norm(sd[upto]) - np.linalg.norm(old_sd[upto]))
        forecast = float(more_demand[upto].sum())
        if np.abs(more_orders).max() <= SLACK:
            if abs(forecast) <= SLACK:
                return [(more_safety, Cause("uncertainty", more_safety / _SAFETY_FACTOR))]
            return [(forecast, Cause("forecast", forecast, week=last))]
        # Orders within the forecast add no demand, and only make it more certain.
        is_set_by_orders = ((orders >= mean) | (old_orders >= old_mean)) & (np.abs(orders - old_orders) > SLACK)
        by_orders = more_demand * is_set_by_orders
        ordered = float(by_orders[upto].sum())
        forecast -= ordered
        # Orders above their week's forecast consume that of the weeks around them, which is no new forecast.
        above = float(by_orders[: len(more_orders)].sum())
        consumed = float(np.clip(forecast, min(-above, 0), max(-above, 0)))
        forecast -= consumed
        week = int(np.abs(more_orders).argmax())
        return [
            (ordered or consumed or more_safety, Cause("orders", float(more_orders[week]), week=week)),
            (forecast, Cause("forecast", forecast, week=last)),
        ]

    def _was_under_way(self, old_row: int, last: int) -> float:
        """What the older plan had arriving up to the week `last`, from receipts and from the weeks that have passed."""
        return float(self._then(self._under_way, old_row)[: last + 1].sum())

    def _crowding(self, row: int, weeks: list[int], last: int, is_more: bool) -> Cause | None:
        """Other products have taken the room that this one had, or left the room that it lacked."""
        line = self._line(row)
        if line < 0 or self.new.lines.names[line] not in self.old.lines.names:
            return None
        name = self.new.lines.names[line]
        old_line = self.old.lines.names.index(name)
        old_made = self._then(self._old_made, self.old_rows[self.new.sku[row]])
        made = self._new_split[self._route[row], : self._shared]
        if self.new.routes.counts[row] > 1:
            old_made = made - self.gains(self.new.sku[row])[self._route[row] - self.new.routes.first[row]]
        more_load = self._load(row, made) - self._load(row, old_made)
        limit = self._new_limit[line, : self._shared]
        old_limit = self._then(self._old_limit, old_line)
        load = self._new_load[line, : self._shared]
        old_load = self._then(self._old_load, old_line)
        no_room_now = (more_load < 0) & (load - more_load > limit)
        no_room_then = (more_load > 0) & (old_load + more_load > old_limit)
        full = (limit > 0) & (load >= _FULL_SHARE * limit)
        near = [*weeks, *range(last + 1)]
        reasons: list[tuple[Reason, np.ndarray]] = [("full_line", no_room_now), ("room_on_line", no_room_then)]
        for reason, holds in reasons:
            if found := [week for week in near if holds[week]]:
                return Cause(reason, name=name, week=found[0])
        # More is made now because a later week has no room.
        if is_more and (found := [week for week in range(max(weeks) + 1, last + 1) if full[week]]):
            return Cause("full_line", name=name, week=found[0])
        return None

    def _load(self, row: int, made: Floats) -> Floats:
        return run_load(
            made, self.new.routes.capacity_use[self._route[row]], self.new.routes.setup_time[self._route[row]]
        )
