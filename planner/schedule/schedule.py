"""A plan as each line's runs in their order, laid over the plant's working days."""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from statistics import median_low

import numpy as np

from planner.catalog.calendar import calendar_of
from planner.plans.reading import Reading, first_monday, read
from planner.runs.models import Run
from planner.scenarios.set_ups import KeptOrders, in_kept_order, kept_orders, with_kept_orders
from planner.schedule.ordering import by_urgency
from planner.schedule.records import LineWeek, Pick, ScheduledRun
from planner.schedule.timing import Slot, place_in_week
from planner.sheets.values.vocabulary import PER_HOUR, time_unit
from planner.sheets.ways import units_to_start
from planner.workdays import WEEK, WorkCalendar
from solvers.interface import Runs, setups

# A run that ends this near the end of a day ends on that day.
_ROUNDING = 1e-6


def schedule_of(run: Run, trial: KeptOrders | None = None) -> "Schedule":
    """With the orders that the plant's planners have kept, and over them those that one is trying."""
    reading = read(run)
    start = first_monday(run, reading)
    kept: dict[str, dict[int, list[str]]] = kept_orders(run.plant_id, start) if reading.start else {}
    for line, weeks in (trial or {}).items():
        kept.setdefault(line, {}).update({week: list(skus) for week, skus in weeks.items()})
    return Schedule(reading, start, calendar_of(run.plant_id), kept)


class Schedule:
    """Each week is worked out when it is first asked for. `runs` are the plan's, in the kept orders."""

    def __init__(self, reading: Reading, start: date, calendar: WorkCalendar, kept: KeptOrders) -> None:
        self.reading = reading
        self.data = reading.data
        self.start = start
        self.calendar = calendar
        self.kept = kept
        self.runs = reading.evaluation.runs
        for name in kept.keys() & self.data.lines.changeovers.keys():
            self.runs = self._reordered(name)
        self.setups = reading.evaluation.setups
        if self.runs is not reading.evaluation.runs:
            self.setups = setups(self.data, self.runs)
        self._weeks: dict[int, dict[str, LineWeek]] = {}

    @cached_property
    def lines(self) -> list[int]:
        """The lines that have a route. A crew has no order of its own."""
        return [line for line in np.unique(self.data.routes.line).tolist() if line >= 0]

    def week(self, week: int) -> dict[str, LineWeek]:
        """Every line's week, by the line's name. Weeks count from 0."""
        if week not in self._weeks:
            self._weeks[week] = _Week(self, week).line_weeks()
        return self._weeks[week]

    def is_sequenced(self, line: int) -> bool:
        return self.data.lines.names[line] in self.data.lines.changeovers

    def sequence(self, line: int) -> list[list[int]]:
        """A sequenced line's routes in their order, week by week."""
        return self._sequences[line]

    def _reordered(self, name: str) -> Runs:
        line = self.data.lines.names.index(name)
        rows = np.flatnonzero(self.data.routes.line == line)
        routes = dict(zip(self.data.sku[self.data.routes.product[rows]], rows.tolist(), strict=True))
        planned = self.reading.evaluation.sequences[name]
        kept = with_kept_orders(planned, self.kept[name], lambda sku, week: self.runs.quantities[routes[sku], week] > 0)
        orders = {week: [routes[sku] for sku in skus] for week, skus in enumerate(kept)}
        return self.runs.reordered(self.data, line, orders)

    @cached_property
    def _sequences(self) -> dict[int, list[list[int]]]:
        return {line: self.runs.orders(self.data, line) for line in self.lines if self.is_sequenced(line)}


class _Week:
    """One week of all lines together, since a line may have to wait for another's components."""

    def __init__(self, schedule: Schedule, week: int) -> None:
        self.schedule = schedule
        self.reading = schedule.reading
        self.data = schedule.data
        self.routes = schedule.data.routes
        self.week = week
        self.monday = schedule.start + WEEK * week
        self.days = schedule.calendar.spread_days(self.monday)
        self.made = schedule.runs.quantities[:, week]
        self.on_line = defaultdict(list)
        for route in np.flatnonzero((self.made > 0) & (self.routes.line >= 0)).tolist():
            self.on_line[int(self.routes.line[route])].append(route)
        self.takes = {route: self._takes(route) for routes in self.on_line.values() for route in routes}
        # What each run puts into stock in this same week.
        self.output = {route: float(self.made[route]) for route in self.takes if not self.routes.lead_time[route]}

    def line_weeks(self) -> dict[str, LineWeek]:
        at_hand = self._at_hand()
        needs = self._needs(at_hand)
        lines = [_Line(self, line, self._order(line, needs)) for line in self.schedule.lines]
        place_in_week([(line.opens, line.slots) for line in lines], at_hand)
        return {line.name: line.finished() for line in lines}

    def _takes(self, route: int) -> dict[int, float]:
        bill = self.routes.components
        if bill is None:
            return {}
        entries = slice(bill.indptr[route], bill.indptr[route + 1])
        return dict(zip(bill.indices[entries].tolist(), (bill.data[entries] * self.made[route]).tolist(), strict=True))

    def _at_hand(self) -> dict[int, float]:
        """What the lines have without this week's runs, of each component that those runs make."""
        taken: dict[int, float] = defaultdict(float)
        for takes in self.takes.values():
            for part, units in takes.items():
                taken[part] += units
        evaluation = self.reading.evaluation
        # What the week leaves, with all that it has drawn added back. Parents come before customers.
        left = (evaluation.net_stock + self.data.mean - evaluation.lost + evaluation.waste)[:, self.week]
        at_hand: dict[int, float] = {}
        for route, units in self.output.items():
            part = int(self.routes.product[route])
            if part in taken:
                at_hand[part] = at_hand.get(part, left[part] + taken[part]) - units
        return at_hand

    def _needs(self, at_hand: Mapping[int, float]) -> dict[int, list[int]]:
        """For each run, those that make a component of which the week has too little without them."""
        makers = defaultdict(list)
        for route in self.output:
            makers[int(self.routes.product[route])].append(route)
        short = {part for part, units in at_hand.items() if units < self.reading.used[part, self.week] - _ROUNDING}
        return {
            route: [maker for part in short & takes.keys() for maker in makers[part]]
            for route, takes in self.takes.items()
        }

    def _order(self, line: int, needs: Mapping[int, list[int]]) -> list[int]:
        if self.schedule.is_sequenced(line):
            return self.schedule.sequence(line)[self.week]
        kept = self.schedule.kept.get(self.data.lines.names[line], {}).get(self.week, ())
        routes = by_urgency(self.reading, self.on_line[line], self.week, needs)
        skus = self.data.sku[self.routes.product[routes]].tolist()
        # A problem file may give a product two routes on a line. They then run one after the other.
        places = {sku: place for place, sku in enumerate(in_kept_order(list(dict.fromkeys(skus)), kept))}
        return [route for route, _sku in sorted(zip(routes, skus, strict=True), key=lambda run: places[run[1]])]


class _Line:
    """One line's week. Its capacity is spread evenly over its days, and overtime lengthens each of them."""

    def __init__(self, week: _Week, line: int, order: list[int]) -> None:
        self.week = week
        self.data = data = week.data
        self.line = line
        self.name = data.lines.names[line]
        self.order = order
        self.unit = week.reading.unit(line)
        self.days = self._days()
        self.opens = 1 - len(self.days) / len(week.days)
        self.capacity = float(data.lines.capacity[line, week.week])
        self.set_ups = self._set_ups()
        self.run_times = (data.routes.capacity_use[order] * week.made[order]).tolist()
        self.span = max(self.capacity, sum(self.run_times) + sum(time for time, _cost in self.set_ups)) or 1.0
        self.share_a_unit = (1 - self.opens) / self.span
        self.slots = [
            Slot(
                product=int(data.routes.product[route]),
                output=week.output.get(route, 0.0),
                takes=week.takes.get(route, {}),
                setup=setup_time * self.share_a_unit,
                length=run_time * self.share_a_unit,
            )
            for route, (setup_time, _cost), run_time in zip(order, self.set_ups, self.run_times, strict=True)
        ]

    def finished(self) -> LineWeek:
        """Call it once the slots have been placed."""
        week = self.week
        skus = [self._set_up_for(), *(self.data.sku[slot.product] for slot in self.slots)]
        return LineWeek(
            line=self.name,
            unit=self.unit,
            week=week.week,
            monday=week.monday,
            days=self.days,
            capacity=self.capacity,
            limit=self.capacity + float(self.data.lines.overtime_limit[self.line, week.week]),
            span=self.span,
            is_kept=bool(week.schedule.kept.get(self.name, {}).get(week.week)),
            runs=[self._run(index, after=skus[index]) for index in range(len(self.order))],
        )

    def _days(self) -> list[date]:
        """A plan that was made from a count in the middle of its first week has only the rest of that week."""
        week = self.week
        openings = week.reading.labels.opening
        if week.week or not openings:
            return week.days
        skus = self.data.sku[self.data.routes.product[self.data.routes.line == self.line]]
        first = median_low([openings[sku].day_in(week.monday) for sku in skus if sku in openings] or [week.monday])
        return [day for day in week.days if day >= first] or week.days[-1:]

    def _set_ups(self) -> list[tuple[float, float]]:
        """The time and cost before each run."""
        data = self.data
        week = self.week.week
        own_cost = data.routes.setup_cost[self.order]
        if self.week.schedule.is_sequenced(self.line):
            planned = self.week.schedule.setups
            time = planned.time[self.order, week]
            cost = own_cost * planned.own[self.order, week] + planned.shared_cost[self.order, week]
        else:
            # The plan pays for a family once a week. An order that comes back to it pays again.
            family = data.family[data.routes.product[self.order]]
            opens_family = np.diff(family, prepend=-1) != 0
            time = data.routes.setup_time[self.order] + np.append(data.families.setup_time, 0)[family] * opens_family
            cost = own_cost + np.append(data.families.setup_cost, 0)[family] * opens_family
        return list(zip(time.tolist(), cost.tolist(), strict=True))

    def _set_up_for(self) -> str:
        """The SKU that the line has as the week begins."""
        stated = self.data.lines.changeovers.get(self.name)
        if stated is None or not stated.carry_over:
            return ""
        for order in reversed(self.week.schedule.sequence(self.line)[: self.week.week]):
            if order:
                return str(self.data.sku[self.data.routes.product[order[-1]]])
        return stated.set_up_for or ""

    def _run(self, index: int, after: str) -> ScheduledRun:
        data = self.data
        reading = self.week.reading
        route = self.order[index]
        slot = self.slots[index]
        sku = data.sku[slot.product]
        quantity = float(self.week.made[route])
        setup_time, setup_cost = self.set_ups[index]
        per_hour = PER_HOUR.get(time_unit(self.unit) or "")
        start = self._day_at(slot.begins + _ROUNDING)
        end = max(self._day_at(slot.ends - _ROUNDING), start)
        return ScheduledRun(
            route=route,
            sku=sku,
            name=reading.names[slot.product],
            position=index + 1,
            quantity=quantity,
            to_start=units_to_start(quantity, reading.labels.yields.get(sku, {}).get(self.name, 1.0)),
            after=after,
            setup_time=setup_time,
            setup_cost=setup_cost,
            run_time=self.run_times[index],
            setup_hours=setup_time / per_hour if per_hour else None,
            hours=self.run_times[index] / per_hour if per_hour else None,
            offset=(slot.begins - self.opens) / self.share_a_unit,
            start=start,
            end=end,
            due=end + WEEK * int(data.routes.lead_time[route]),
            components=[Pick(data.sku[part], reading.names[part], units) for part, units in slot.takes.items()],
            waits_for=[data.sku[part] for part in slot.waits_for],
        )

    def _day_at(self, share: float) -> date:
        days = self.week.days
        return days[min(max(math.floor(share * len(days)), 0), len(days) - 1)]
