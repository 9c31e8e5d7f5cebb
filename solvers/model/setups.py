"""The cost and time of set-ups. Every rule about them stands here, for plans, simulations and replays alike.

A set-up has up to three parts: the route's own, its family's, and on a sequenced line the changeover from the product
before. Where order does not matter, each run has its own set-up, and a family has one a week in each place.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import Arrays
from solvers.model.runs import Runs
from solvers.model.tables import Bools, Floats, Ints, sum_by


@dataclass(frozen=True)
class Setups:
    """The set-ups of some runs. The tables have a row for each route, and a column for each week or path.

    `own` marks where the route is set up; `costs.cost_rates` prices that. `shared_cost` is the rest: the changeover,
    and the family's set-up, of which runs that need it together bear even shares. `time` has all three parts.
    `continues` marks the runs that go on from an earlier one, and may therefore be under the smallest run.
    """

    own: Bools
    shared_cost: Floats
    time: Floats
    continues: Bools


@dataclass(frozen=True)
class FamilySetups:
    """The places in which families are set up: one for each family and line, or family and supplier.

    `place` has each route's place, or -1 if its product has no family or its line is sequenced. The other arrays have
    an entry for each place, and `line` is -1 for a place without one.
    """

    place: Ints
    family: Ints
    line: Ints
    setup_cost: Floats
    setup_time: Floats

    def runs(self, route_quantities: Floats) -> Floats:
        """How many routes run in each place. The first axis of the argument is routes, and of the result places."""
        return sum_by(self.place, (route_quantities > 0).astype(float), len(self.family))


@dataclass(frozen=True)
class SequencedLine:
    """A line on which the order of runs matters. A slot is an index into `routes`, which has its routes' rows.

    `cost` and `time` are those of the whole set-up from a row's slot to a column's, and `shared_cost` leaves out the
    route's own. Their extra last row is from no set-up, or from a `set_up_for` that is not among `routes`. The plan
    begins in row `start`, and without `carry_over` so does every week.

    `locked` and `previous` are slots by weeks: the place in the order to keep and in the previous plan's, or -1.
    """

    line: int
    routes: Ints
    carry_over: bool
    start: int
    cost: Floats
    time: Floats
    shared_cost: Floats
    locked: Ints
    previous: Ints

    def slots_before(self, slots: Ints, weeks: Ints) -> Ints:
        """What the line is set up for as each of a plan's entries begins. The entries are in the order of time."""
        before = np.append(self.start, slots)[:-1]
        if not self.carry_over:
            before[np.diff(weeks, prepend=-1) > 0] = self.start
        return before

    def insertions(
        self, slot: int, opening: int, order: list[int], closing: int | None = None
    ) -> Iterator[tuple[float, float, int]]:
        """The time and the cost that `slot` adds at each place of `order`, which runs between two other slots."""
        for place, (before, after) in enumerate(zip([opening, *order], [*order, closing], strict=True)):
            time = self.time[before, slot]
            cost = self.cost[before, slot]
            if after is not None:
                time += self.time[slot, after] - self.time[before, after]
                cost += self.cost[slot, after] - self.cost[before, after]
            yield float(time), float(cost), place


def setups(data: Arrays, runs: Runs) -> Setups:
    """The set-ups of a plan, routes by weeks."""
    made = runs.quantities > 0
    families = family_setups(data) if data.families.names else None
    found = _UnorderedSetups(data, np.arange(len(data.routes)), families)(made)
    for line in sequenced_lines(data):
        slots, weeks = runs.entries(line.routes)
        cells = (line.routes[slots], weeks)
        after_empty = np.append(False, ~made[cells])[:-1]
        _change_over(found, cells, line, line.slots_before(slots, weeks), slots, after_empty)
    return found


class SetupsOnTheDay:
    """Follows what the lines are set up for on many paths, on each of which other runs may be skipped."""

    def __init__(self, data: Arrays, runs: Runs) -> None:
        families = family_setups(data) if data.families.names else None
        self._lines = sequenced_lines(data)
        active = runs.active
        self._rows = [np.flatnonzero(active[:, week]) for week in range(data.weeks)]
        self._unordered = [_UnorderedSetups(data, rows, families) for rows in self._rows]
        self._empty = [runs.quantities[rows, week] == 0 for week, rows in enumerate(self._rows)]
        # For each week and sequenced line that has entries: the line's number, their slots, and their index in `_rows`.
        self._entries: list[list[tuple[int, Ints, Ints]]] = [[] for _ in self._rows]
        for number, line in enumerate(self._lines):
            slots, weeks = runs.entries(line.routes)
            for week in np.unique(weeks).tolist():
                order = slots[weeks == week]
                self._entries[week].append((number, order, np.searchsorted(self._rows[week], line.routes[order])))
        self.begin(paths=1)

    def begin(self, paths: int) -> None:
        """Go back to the start of the plan."""
        self._set_up_for = np.array([[line.start] * paths for line in self._lines], dtype=np.int64)
        self._unused = np.zeros(self._set_up_for.shape, dtype=bool)

    def routes_of(self, week: int) -> Ints:
        """The rows of the week's active routes, in rising order."""
        return self._rows[week]

    def going_on(self, week: int) -> Bools | None:
        """The week's active routes by paths: which go on from the line's last run. None if no line is sequenced."""
        if not self._entries[week]:
            return None
        going_on = np.zeros((len(self._rows[week]), self._set_up_for.shape[1]), dtype=bool)
        for number, slots, index in self._entries[week]:
            going_on[index[0]] = (self._set_up_for[number] == slots[0]) & ~self._unused[number]
        return going_on

    def of_week(self, week: int, made: Bools) -> Setups:
        """The set-ups if just these are `made`. The tables are the week's active routes by paths."""
        found = self._unordered[week](made)
        for number, slots, index in self._entries[week]:
            taking_place = made[index] | self._empty[week][index, None]
            before = self._walk(number, slots, taking_place)[:-1]
            entry, path = np.nonzero(taking_place)
            after_empty = self._unused[number, path] & (before[entry, path] == self._set_up_for[number, path])
            line = self._lines[number]
            _change_over(found, (index[entry], path), line, before[entry, path], slots[entry], after_empty)
        return found

    def end_week(self, week: int, made: Bools) -> None:
        """Leave each line that keeps its set-up as the last entry that took place has left it."""
        for number, slots, index in self._entries[week]:
            if not self._lines[number].carry_over:
                continue
            empty = self._empty[week][index]
            self._set_up_for[number] = self._walk(number, slots, made[index] | empty[:, None])[-1]
            self._unused[number] = (self._unused[number] & ~made[index].any(axis=0)) | empty[-1]

    def _walk(self, number: int, slots: Ints, taking_place: Bools) -> Ints:
        """What a line is set up for before each entry and after the last, by paths."""
        latest = np.maximum.accumulate(np.where(taking_place, np.arange(len(slots))[:, None], -1), axis=0)
        opening = self._set_up_for[number]
        return np.vstack([opening, np.where(latest >= 0, slots[latest], opening)])


class GrowingWeek:
    """One week's set-ups while its runs are started one by one. The tables are lists, read an entry at a time.

    On a sequenced line each run goes in where it adds the least time, and then the least cost.
    """

    def __init__(self, data: Arrays) -> None:
        families = family_setups(data)
        self._own_time = data.routes.setup_time.tolist()
        self._place = families.place.tolist()
        self._family_time = families.setup_time.tolist()
        self._lines = sequenced_lines(data)
        self._slot_of = {route: (line, slot) for line in self._lines for slot, route in enumerate(line.routes.tolist())}
        self.begin({})

    def begin(self, last_routes: Mapping[int, int]) -> None:
        """Begin a week without runs. `last_routes` has the row of what each line ran last, if it has run yet."""
        self._families_set_up: set[int] = set()
        self._orders: dict[int, list[int]] = {line.line: [] for line in self._lines}
        self._opening = {line.line: line.start for line in self._lines}
        for number, route in last_routes.items():
            line, slot = self._slot_of[route]
            if line.carry_over:
                self._opening[number] = slot

    def time_to_start(self, route: int) -> float:
        """What a run on this route adds to its line's set-up time."""
        if route in self._slot_of:
            return self._best_place(route)[0]
        place = self._place[route]
        family_waits = place >= 0 and place not in self._families_set_up
        return self._own_time[route] + (self._family_time[place] if family_waits else 0.0)

    def start(self, route: int) -> None:
        """Add a run on this route."""
        self._families_set_up.add(self._place[route])
        if route in self._slot_of:
            line, slot = self._slot_of[route]
            self._orders[line.line].insert(self._best_place(route)[2], slot)

    def orders(self) -> dict[int, list[list[int]]]:
        """The week's orders, as `Runs.from_orders` takes them."""
        return {line.line: [line.routes[self._orders[line.line]].tolist()] for line in self._lines}

    def _best_place(self, route: int) -> tuple[float, float, int]:
        line, slot = self._slot_of[route]
        return min(line.insertions(slot, self._opening[line.line], self._orders[line.line]))


class _UnorderedSetups:
    """The set-ups of the routes `rows` as far as their order does not matter. It leaves 0 for sequenced routes."""

    def __init__(self, data: Arrays, rows: Ints, families: FamilySetups | None) -> None:
        self._has_own = ~data.routes.sequenced[rows, None]
        self._own_time = data.routes.setup_time[rows, None]
        self._members = np.zeros(0, dtype=np.int64)
        if families is None:
            return
        places = families.place[rows]
        by_place = np.argsort(places, kind="stable")
        self._members = by_place[places[by_place] >= 0]
        places = places[self._members]
        opens_place = np.diff(places, prepend=-1) > 0
        self._place_starts = np.flatnonzero(opens_place)
        self._place_of_member = np.cumsum(opens_place) - 1
        self._family_cost = families.setup_cost[places, None]
        self._family_time = families.setup_time[places, None]

    def __call__(self, made: Bools) -> Setups:
        own = made & self._has_own
        time = own * self._own_time
        shared_cost = np.zeros(time.shape)
        if len(self._members):
            running = made[self._members].astype(float)
            together = np.add.reduceat(running, self._place_starts, axis=0)[self._place_of_member]
            share = running / np.maximum(together, 1)
            shared_cost[self._members] = share * self._family_cost
            time[self._members] += share * self._family_time
        return Setups(own, shared_cost, time, continues=np.zeros(own.shape, dtype=bool))


def _change_over(
    found: Setups, cells: tuple[Ints, Ints], line: SequencedLine, before: Ints, slots: Ints, after_empty: Bools
) -> None:
    """Enter the set-ups from the slots `before` to `slots`. `after_empty` marks those that follow a bare set-up."""
    found.own[cells] = before != slots
    found.shared_cost[cells] = line.shared_cost[before, slots]
    found.time[cells] = line.time[before, slots]
    found.continues[cells] = (before == slots) & ~after_empty


def family_setups(data: Arrays) -> FamilySetups:
    """Where the problem's families are set up once a week."""
    routes = data.routes
    family = data.family[routes.product]
    members = (family >= 0) & ~routes.sequenced
    lines = len(data.lines.names) + 1
    suppliers = len(data.suppliers) + 1
    keys = (family * suppliers + routes.supplier + 1) * lines + routes.line + 1
    keys, member_places = np.unique(keys[members], return_inverse=True)
    place = np.full(len(family), -1)
    place[members] = member_places
    families = keys // (lines * suppliers)
    return FamilySetups(
        place, families, keys % lines - 1, data.families.setup_cost[families], data.families.setup_time[families]
    )


def sequenced_lines(data: Arrays) -> list[SequencedLine]:
    """The sequenced lines on which the problem has a route."""
    if not data.lines.changeovers:
        return []
    routes = data.routes
    return [_sequenced_line(data, line) for line in np.unique(routes.line[routes.sequenced]).tolist()]


def _sequenced_line(data: Arrays, line: int) -> SequencedLine:
    routes = data.routes
    stated = data.lines.changeovers[data.lines.names[line]]
    rows = np.flatnonzero(routes.sequenced & (routes.line == line))
    slots = routes.slot[rows]
    pairs = (np.append(slots, -1)[:, None], slots)
    family = data.family[routes.product[rows]]
    other_family = np.append(family, stated.opening_family)[:, None] != family
    other_product = ~np.eye(len(rows) + 1, len(rows), dtype=bool)
    # The appended 0 is for products without a family.
    family_cost = np.append(data.families.setup_cost, 0)[family] * other_family
    family_time = np.append(data.families.setup_time, 0)[family] * other_family
    shared_cost = (family_cost + stated.cost[pairs]) * other_product
    opening = np.flatnonzero(slots == stated.opening_slot)
    return SequencedLine(
        line=line,
        routes=rows,
        carry_over=stated.carry_over,
        start=int(opening[0]) if len(opening) else len(rows),
        cost=shared_cost + routes.setup_cost[rows] * other_product,
        time=(routes.setup_time[rows] + family_time + stated.time[pairs]) * other_product,
        shared_cost=shared_cost,
        locked=stated.locked[slots],
        previous=stated.previous[slots],
    )


def time_to_add_run(data: Arrays, quantities: Floats) -> Floats:
    """Routes by weeks: the set-up time to allow for a run where there is none yet, with the longest changeover."""
    time = np.repeat(data.routes.setup_time[:, None], data.weeks, axis=1)
    families = family_setups(data)
    members = families.place >= 0
    time[members] += (families.setup_time[:, None] * (families.runs(quantities) == 0))[families.place[members]]
    for line in sequenced_lines(data):
        time[line.routes] = line.time.max(axis=0)[:, None]
    return time * (quantities == 0)
