"""Simulated annealing on set-ups, with a linear program that gives each choice of them its best quantities.

A move switches a few set-ups, and the dual simplex method judges it from the last basis in a few pivots. The reduced
costs say which moves are worth trying. This pays where lines are full, so that one change shifts many quantities.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solvers.methods.optimize.first_plan.loading import entries_by_row
from solvers.methods.optimize.milp.program import LinearProgram
from solvers.methods.optimize.milp.subproblem import NONE, Subproblem
from solvers.model.arrays import Bools, Floats

# The last temperature, as a share of the first.
_COOLING = 0.07
# The chance that a move takes the set-ups of a parent or component along.
_TAKES_ALONG = 0.3
# Every set-up keeps the odds of one that promises this share of a usual run's cost.
_LEAST_PROMISE = 0.03


@dataclass(frozen=True)
class Schedule:
    """An anneal does so much `work`, and starts at the temperature `heat`, as a share of a usual run's cost.

    `hurry` gets the share that is done, and returns it or a larger one.
    """

    work: float
    heat: float
    hurry: Callable[[float], float] = float


class Switching:
    """Searches the gates of a `SWITCHED` subproblem that are `movable`, from those that are on in its plan."""

    def __init__(self, subproblem: Subproblem, linear: LinearProgram, movable: Bools, seed: int) -> None:
        self._subproblem = subproblem
        self._linear = linear
        self._movable = movable
        self._random = np.random.default_rng(seed)
        self._on = subproblem.setups.start > 0
        self._runs_of = [[run for run, _ in runs] for runs in entries_by_row(subproblem.gates.T.tocsr())]
        self._members: list[list[int]] = [[] for _ in self._on]
        for gate in np.flatnonzero(subproblem.family_gate != NONE).tolist():
            self._members[subproblem.family_gate[gate]].append(gate)
        places = zip(subproblem.gate_row.tolist(), subproblem.gate_week.tolist(), strict=True)
        self._gate_at = {place: gate for gate, place in enumerate(places)}
        self._rivals, self._linked = _related_rows(subproblem)

    def anneal(self, schedule: Schedule) -> float:
        """Leave the program solved for the best set-ups found, and return its objective, which may be infinite."""
        linear = self._linear
        cost = least = self._solve_all()
        best = self._on.copy()
        if cost == np.inf:
            return cost
        self._usual_cost = max(abs(cost) / max(self._on.sum(), 1), 1e-9)
        self._weigh()
        began = linear.work
        moves = (self._open, self._close, self._shift, self._replace, self._exchange)
        while (done := schedule.hurry((linear.work - began) / schedule.work)) < 1:
            switched = self._whole_move(moves[self._random.integers(len(moves))]())
            self._switch(switched)
            temperature = schedule.heat * self._usual_cost * _COOLING**done
            new_cost = linear.solve(ceiling=cost + temperature * self._random.exponential())
            if new_cost == np.inf:
                self._switch(switched)
                continue
            cost = new_cost
            self._weigh()
            if cost < least:
                least = cost
                best = self._on.copy()
        self._on = best
        return self._solve_all()

    def _solve_all(self) -> float:
        subproblem = self._subproblem
        quantities = subproblem.quantities
        gated = np.flatnonzero(subproblem.gate != NONE)
        is_on = self._on[subproblem.gate[gated]]
        self._linear.limit_all(
            quantities.first + gated, subproblem.least_if_on[gated] * is_on, quantities.most[gated] * is_on
        )
        states = self._on.astype(float)
        self._linear.limit_all(subproblem.setups.first + np.arange(len(states)), states, states)
        return self._linear.solve()

    def _switch(self, gates: set[int]) -> None:
        subproblem = self._subproblem
        quantities = subproblem.quantities
        for gate in sorted(gates):
            self._on[gate] = not self._on[gate]
            state = float(self._on[gate])
            self._linear.limit(subproblem.setups.first + gate, state, state)
            for run in self._runs_of[gate]:
                limits = (state * subproblem.least_if_on[run], state * quantities.most[run])
                self._linear.limit(quantities.first + run, *limits)

    def _weigh(self) -> None:
        """Set the odds of opening each gate by what a usual run there would gain, and of closing it by its price."""
        subproblem = self._subproblem
        quantities = subproblem.quantities
        made = self._linear.values()[quantities.span]
        reduced = self._linear.reduced_costs()
        price = reduced[subproblem.setups.span]
        runs = np.maximum(np.bincount(subproblem.product, made > 0), 1)
        usual_run = (np.bincount(subproblem.product, made) / runs)[subproblem.product]
        usual_run = np.minimum(np.maximum(usual_run, subproblem.network.rate[subproblem.product]), quantities.most)
        by_gate = subproblem.gates.T
        unit_gain = np.maximum(-reduced[quantities.span], 0)
        least = _LEAST_PROMISE * self._usual_cost
        may_gain = by_gate @ (unit_gain * quantities.most) > price
        opening = np.sqrt(np.maximum(by_gate @ (unit_gain * usual_run) - price, 0) + least * (may_gain + 0.01))
        size = (by_gate @ made) / np.maximum(by_gate @ usual_run, 1e-300)
        closing = ((np.maximum(price, 0) + least) / (size + 0.05)) ** 0.7
        self._opening_odds = opening * (self._movable & ~self._on)
        self._closing_odds = closing * (self._movable & self._on)

    def _drawn(self, odds: Floats) -> list[int]:
        """One gate at these odds, or none if all are 0."""
        total = odds.cumsum()
        if not total[-1]:
            return []
        return [int(np.searchsorted(total, (1 - self._random.random()) * total[-1]))]

    def _open(self) -> list[int]:
        return self._drawn(self._opening_odds)

    def _close(self) -> list[int]:
        return self._drawn(self._closing_odds)

    def _shift(self) -> list[int]:
        """Move a set-up by a week; a family's moves with its members."""
        step = 1 if self._random.random() < 0.5 else -1
        gates = self._close()
        gates += [member for gate in gates for member in self._members[gate] if self._on[member]]
        return gates + [other for gate in gates for other in self._beside(gate, step) if not self._on[other]]

    def _replace(self) -> list[int]:
        """Open a set-up, and close one nearby that makes the same product."""
        gates = self._open()
        for gate in gates[:]:
            week = self._subproblem.gate_week[gate]
            for distance in range(3):
                running = [
                    other
                    for row, offset in self._rivals[self._subproblem.gate_row[gate]]
                    for step in {-distance, distance}
                    if (other := self._gate_at.get((row, week + offset + step))) is not None and self._on[other]
                ]
                if running:
                    gates.append(running[self._random.integers(len(running))])
                    break
        return gates

    def _exchange(self) -> list[int]:
        """Open a set-up in place of another on its line. Where they can, the two change weeks."""
        subproblem = self._subproblem
        gates = self._open()
        if not gates:
            return gates
        line = subproblem.gate_line[gates[0]]
        week = subproblem.gate_week[gates[0]]
        gates += self._drawn(self._closing_odds * (subproblem.gate_line == line) * (subproblem.gate_week == week))
        step = 1 if self._random.random() < 0.5 else -1
        beside = [other for gate in gates for other in self._beside(gate, step)]
        if self._on[beside].tolist() == [True, False]:
            gates += beside
        return gates

    def _beside(self, gate: int, step: int) -> list[int]:
        other = self._gate_at.get((self._subproblem.gate_row[gate], self._subproblem.gate_week[gate] + step))
        return [] if other is None else [other]

    def _whole_move(self, gates: list[int]) -> set[int]:
        """The gates to switch: these, perhaps their like up or down the bill, and what families then need."""
        subproblem = self._subproblem
        switched = set(gates)
        while (
            gates and self._random.random() < _TAKES_ALONG and (linked := self._linked[subproblem.gate_row[gates[0]]])
        ):
            row, offset = linked[self._random.integers(len(linked))]
            like = ((gate, self._gate_at.get((row, subproblem.gate_week[gate] + offset))) for gate in gates)
            gates = [other for gate, other in like if other is not None and self._on[other] == self._on[gate]]
            switched.update(gates)
        for gate in [gate for gate in switched if self._on[gate]]:
            switched.update(member for member in self._members[gate] if self._on[member])
        for family in {int(subproblem.family_gate[gate]) for gate in switched} - {NONE}:
            is_needed = any(self._on[member] != (member in switched) for member in self._members[family])
            if is_needed or not self._runs_of[family]:
                switched.discard(family)
                switched.update([family] * bool(is_needed != self._on[family]))
        return switched


def _related_rows(subproblem: Subproblem) -> tuple[list[list[tuple[int, int]]], list[list[tuple[int, int]]]]:
    """For each row of gates, the rows that make the same product, and those that make a parent or component.

    Each comes with the weeks by which its runs must start later in order to match.
    """
    network = subproblem.network
    routes = network.data.routes
    rows = len(routes) + len(network.families.family)
    gated = np.flatnonzero(subproblem.gate != NONE)
    row = subproblem.gate_row[subproblem.gate[gated]]
    makes = csr_array((np.ones(len(gated)), (row, subproblem.product[gated])), (rows, network.data.products))
    lead_time = np.zeros(rows, dtype=np.int64)
    lead_time[row] = routes.lead_time[subproblem.route[gated]]
    lead = lead_time.tolist()
    same = entries_by_row(csr_array(makes @ makes.T))
    rivals = [[(other, lead[own] - lead[other]) for other, _ in others] for own, others in enumerate(same)]
    linked: list[list[tuple[int, int]]] = [[] for _ in range(rows)]
    for parent, components in enumerate(entries_by_row(csr_array(makes @ network.bill @ makes.T))):
        for component, _ in components:
            linked[parent].append((component, -lead[component]))
            linked[component].append((parent, lead[component]))
    return rivals, linked
