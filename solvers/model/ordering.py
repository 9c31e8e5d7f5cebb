"""A good order for quantities that come without one.

Each week of a sequenced line gets a few likely orders, or all if it has few runs. A dynamic program over what the line
is left set up for then joins the weeks. It looks for an order that breaks no rule first, and for a cheap one second.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from solvers.model.arrays import Arrays
from solvers.model.run_sizes import SLACK
from solvers.model.runs import UNLISTED, Runs
from solvers.model.setups import SequencedLine, sequenced_lines
from solvers.model.tables import Bools, Floats, Ints

# A week with at most this many runs tries every order.
_FEW_RUNS = 5
# A larger week tries at most this many runs as its first, and as many as its last.
_MOST_ENDS = 24
_MOST_PASSES = 4
# A broken rule outweighs this many of the line's dearest set-ups.
_RULE_WEIGHT = 1e4
# Between orders of equal cost, the quicker wins.
_TIME_WEIGHT = 1e-7


def as_runs(data: Arrays, plan: Runs | Floats) -> Runs:
    """The runs as they are, or a table of routes by weeks in a good order."""
    if isinstance(plan, Runs):
        return plan
    lines = sequenced_lines(data)
    if not lines:
        return Runs.unordered(plan)
    unit_load = data.routes.unit_load(plan, len(data.lines.names))
    position = np.full(plan.shape, UNLISTED)
    for line in lines:
        position[line.routes] = _LineOrder(data, line, plan[line.routes], unit_load[line.line]).positions()
    return Runs(plan, position)


def with_quantities(data: Arrays, runs: Runs, quantities: Floats) -> Runs:
    """Other quantities in the order of `runs`. A new run goes in where its set-ups take least time, then cost least."""
    changed = Runs(quantities, runs.position)
    for line in sequenced_lines(data):
        made = quantities[line.routes] > 0
        if (made == (runs.quantities[line.routes] > 0)).all():
            continue
        orders: list[list[int]] = [[] for _ in range(data.weeks)]
        bare = []
        for slot, week in zip(*runs.entries(line.routes), strict=True):
            if made[slot, week]:
                orders[week].append(int(slot))
            elif runs.quantities[line.routes[slot], week] == 0:
                bare.append((int(slot), int(week)))
        small = made & (quantities[line.routes] < data.routes.min_quantity[line.routes, None] - SLACK)
        for week, slot in np.argwhere(made.T).tolist():
            if slot not in orders[week]:
                _insert(line, orders, slot, week, small)
        for slot, week in bare:
            if _first_of(orders[week + 1 :]) == slot:
                orders[week].append(slot)
        changed = changed.reordered(
            data, line.line, {week: line.routes[order].tolist() for week, order in enumerate(orders)}
        )
    return changed


def _first_of(orders: list[list[int]]) -> int | None:
    return next((order[0] for order in orders if order), None)


def _insert(line: SequencedLine, orders: list[list[int]], slot: int, week: int, small: Bools) -> None:
    """Add a slot to its week's order. A `small` run, under its minimum, has to go on from the run before it."""
    order = orders[week]
    opening = line.start
    closing = None
    if line.carry_over:
        opening = next((earlier[-1] for earlier in reversed(orders[:week]) if earlier), line.start)
        closing = _first_of(orders[week + 1 :])
    places = list(line.insertions(slot, opening, order, closing))
    neighbours = list(zip([opening, *order], [*order, closing], strict=True))
    harmless = [
        place
        for place, (before, after) in zip(places, neighbours, strict=True)
        if before != after or not small[before].any()
    ]
    order.insert(min(harmless or places)[2], slot)
    orders[week] = in_given_order(np.array([order]), line.locked[:, week])[0].tolist()


def in_given_order(orders: Ints, place: Ints) -> Ints:
    """Rows of slots, in each of which those that have a `place` are rearranged by it. The others stay where they are.

    >>> in_given_order(np.array([[0, 1, 2]]), place=np.array([1, -1, 0])).tolist()
    [[2, 1, 0]]
    """
    placed = place[orders] >= 0
    slots = orders[0, placed[0]]
    arranged = orders.copy()
    arranged[placed] = np.tile(slots[np.argsort(place[slots])], len(orders))
    return arranged


@dataclass(frozen=True)
class _Ends:
    """The best ways found to end a week, one for each slot that the line can be left set up for.

    `room` is the time that the week has left for a bare set-up. `came_from` is the index of the end before, and
    `early` the earlier week in which the first set-up of `orders` is made, or -1.
    """

    slot: Ints
    score: Floats
    room: Floats
    orders: Ints
    came_from: Ints
    early: Ints


class _LineOrder:
    """Orders the `quantities`, slots by weeks, of one line."""

    def __init__(self, data: Arrays, line: SequencedLine, quantities: Floats, unit_load: Floats) -> None:
        self._line = line
        self._made = quantities > 0
        self._small = quantities < data.routes.min_quantity[line.routes, None] - SLACK
        self._free = data.lines.limit[line.line] - unit_load
        self._free_of_overtime = data.lines.capacity[line.line] - unit_load
        self._overtime_cost = data.lines.overtime_cost[line.line]
        self._longest = max(line.time.max(), SLACK)
        dearest = line.cost.max() + self._overtime_cost * self._longest + 1
        self._rule_cost = _RULE_WEIGHT * dearest
        self._cost = line.cost + _TIME_WEIGHT * dearest * line.time / self._longest

    def positions(self) -> Ints:
        """Slots by weeks."""
        none = np.zeros(1, dtype=np.int64)
        start = _Ends(none + self._line.start, np.zeros(1), np.full(1, -np.inf), none, none, none)
        ends = [start]
        weeks = np.flatnonzero(self._made.any(axis=0)).tolist()
        for week_before, week in zip([-1, *weeks], weeks, strict=False):
            before = ends[-1] if self._line.carry_over else start
            ends.append(self._after_week(before, week_before, week))
        position = np.full(self._made.shape, UNLISTED)
        chosen = int(ends[-1].score.argmin())
        for week, end in zip(weeks[::-1], ends[::-1], strict=False):
            if not self._line.carry_over:
                chosen = int(end.score.argmin())
            order = end.orders[chosen]
            position[order, week] = np.arange(len(order))
            if end.early[chosen] >= 0:
                position[order[0], end.early[chosen]] = self._made[:, end.early[chosen]].sum()
            chosen = int(end.came_from[chosen])
        return position

    def _after_week(self, before: _Ends, week_before: int, week: int) -> _Ends:
        """Tables here are the ends `before` by this week's orders."""
        line = self._line
        orders = self._orders(week, before.slot)
        first = orders[:, 0]
        pairs = (orders[:, :-1], orders[:, 1:])
        opening = (before.slot[:, None], first)
        time = line.time[pairs].sum(axis=1)
        goes_on = before.slot[:, None] == first
        score = before.score[:, None] + self._cost[opening] + self._cost[pairs].sum(axis=1)
        score -= self._rule_cost * (goes_on & self._small[first, week])

        room, room_week = self._room_before(before, first, week_before, week)
        helps = self._crowding(time + line.time[opening], week) > self._crowding(time, week)
        early = helps & (line.time[opening] <= room)
        time = time + line.time[opening] * ~early
        score += self._crowding(time, week)

        came_from = score.argmin(axis=0)
        columns = np.arange(len(orders))
        by_score = np.argsort(score[came_from, columns], kind="stable")
        slot, best = np.unique(orders[by_score, -1], return_index=True)
        cells = (came_from[by_score[best]], by_score[best])
        return _Ends(
            slot=slot,
            score=score[cells],
            room=min(self._free[week], self._free_of_overtime[week]) - time[cells],
            orders=orders[cells[1]],
            came_from=cells[0],
            early=np.where(early[cells], room_week[cells], -1),
        )

    def _room_before(self, before: _Ends, first: Ints, week_before: int, week: int) -> tuple[Floats, Ints]:
        """The most time that an earlier week has for setting up each `first` slot, and that week."""
        shape = (len(before.slot), len(first))
        room = np.full(shape, -np.inf)
        room_week = np.full(shape, week_before)
        if not self._line.carry_over:
            return room, room_week
        if week_before >= 0:
            room = np.where(self._made[first, week_before], -np.inf, before.room[:, None])
        for idle in range(week_before + 1, week):
            free = min(self._free[idle], self._free_of_overtime[idle])
            room_week[room <= free] = idle
            room = np.maximum(room, free)
        return room, room_week

    def _crowding(self, time: Floats, week: int) -> Floats:
        """What it costs to spend this much time on set-ups."""
        overtime = np.maximum(time - self._free_of_overtime[week], 0)
        overload = np.maximum(time - self._free[week] - SLACK, 0)
        return self._overtime_cost * overtime + self._rule_cost * ((overload > 0) + overload / self._longest)

    def _orders(self, week: int, opening: Ints) -> Ints:
        """The orders to try, one a row. The previous plan's comes first, so that it wins a tie."""
        line = self._line
        slots = np.flatnonzero(self._made[:, week])
        if len(slots) <= _FEW_RUNS:
            orders = np.array(list(permutations(slots.tolist())))
        else:
            orders = self._likely_orders(slots, week, opening)
        orders = np.vstack([in_given_order(orders[:1], line.previous[:, week]), orders])
        return in_given_order(orders, line.locked[:, week])

    def _likely_orders(self, slots: Ints, week: int, opening: Ints) -> Ints:
        """A cheap round through the slots and, if time is short, a quick one; cut open in many ways."""
        rounds = [_short_round(slots, self._cost)]
        time = self._line.time
        if time[rounds[0], np.roll(rounds[0], -1)].sum() > min(self._free[week], self._free_of_overtime[week]):
            rounds.append(_short_round(slots, time))
        later = self._made[:, week + 1 :]
        going_on = later[:, later.any(axis=0).argmax()] if later.size else np.zeros(len(self._made), dtype=bool)
        orders = []
        for round_trip in rounds:
            saving = self._cost[np.roll(round_trip, 1), round_trip] - self._cost[opening[:, None], round_trip].min(
                axis=0
            )
            cuts = np.argsort(-saving, kind="stable")[:_MOST_ENDS]
            paths = round_trip[(cuts[:, None] + np.arange(len(slots))) % len(slots)]
            fronts = round_trip[np.isin(round_trip, opening)][:_MOST_ENDS]
            paths = np.vstack([paths, *(_moved(paths[:1], slot, to_end=False) for slot in fronts)])
            lasts = slots[going_on[slots] & self._line.carry_over]
            lasts = lasts[np.argsort(-self._cost[:, lasts].mean(axis=0), kind="stable")[:_MOST_ENDS]]
            orders += [paths, *(_moved(paths, slot, to_end=True) for slot in lasts)]
        return np.vstack(orders)


def _moved(orders: Ints, slot: int, to_end: bool) -> Ints:
    """The orders with one slot moved to their front or end."""
    rest = orders[orders != slot].reshape(len(orders), -1)
    column = np.full((len(orders), 1), slot)
    return np.hstack([rest, column] if to_end else [column, rest])


def _short_round(slots: Ints, length: Floats) -> Ints:
    """A short round trip: each slot goes in where it adds least, and is then moved while that helps."""
    trip = slots[:1].tolist()
    waiting = slots[1:].tolist()
    shortest = np.inf
    for _ in range(_MOST_PASSES):
        for slot in waiting:
            if slot in trip:
                trip.remove(slot)
            here = np.array(trip)
            ahead = np.array(trip[1:] + trip[:1])
            added = length[here, slot] + length[slot, ahead] - length[here, ahead]
            trip.insert(int(added.argmin()) + 1, slot)
        total = length[trip, trip[1:] + trip[:1]].sum()
        if total >= shortest:
            break
        shortest = total
        waiting = list(trip)
    return np.array(trip)
