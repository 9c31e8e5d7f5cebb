"""What the plant makes on the day, when demand has not followed the forecast."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.rules import SLACK, overloaded, run_limits


@dataclass(frozen=True)
class _Runs:
    """One week's planned runs, ordered by line. The first `on_lines` have a line, and `starts` opens each line's."""

    week: int
    products: Ints
    quantity: Floats
    on_lines: int
    starts: Ints
    lines: Ints


class Plant:
    """Carries a plan out against many paths of demand at once. Tables are weeks by paths by products, or by lines."""

    def __init__(self, data: Arrays, quantities: Floats) -> None:
        self._data = data
        self._smallest, self._largest = run_limits(data)
        self._largest = np.where(self._largest < self._smallest, 0, self._largest)
        self._pack = np.maximum(data.multiple, SLACK)
        self._room = data.lines.capacity + data.lines.overtime_limit
        order = np.argsort(-data.line, kind="stable")
        self._runs = []
        for week in np.flatnonzero(quantities.any(axis=0)).tolist():
            products = order[quantities[order, week] > 0]
            line = data.line[products]
            line = line[line >= 0]
            starts = np.flatnonzero(line != np.concatenate([[-1], line[:-1]]))
            self._runs.append(_Runs(week, products, quantities[products, week], len(line), starts, line[starts]))

    def carry_out(self, demand: Floats, alive: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The quantities made and the load. A product whose demand has ended is no longer made."""
        data = self._data
        made, load = np.zeros(demand.shape), np.zeros((*demand.shape[:2], len(self._room)))
        error = running_total(demand - data.mean.T[:, None])
        extra = np.zeros(demand.shape[1:])
        for runs in self._runs:
            week, products = runs.week, runs.products
            wanted = runs.quantity * alive[week][:, products]
            if data.top_up and week:
                behind = error[week - 1][:, products] - extra[:, products]
                wanted = np.where(behind == 0, wanted, self._nearest(runs.quantity + behind, products) * (wanted > 0))
            if runs.on_lines:
                load[week][:, runs.lines] = self._fit(wanted[:, : runs.on_lines], runs)
            made[week][:, products] = wanted
            extra[:, products] += wanted - runs.quantity
        return made, load

    def _nearest(self, wanted: Floats, products: Ints) -> Floats:
        pack, smallest = self._pack[products], self._smallest[products]
        run = np.minimum(np.maximum(np.rint(wanted / pack) * pack, smallest), self._largest[products])
        return np.where(2 * wanted > smallest, run, 0.0)

    def _fit(self, wanted: Floats, runs: _Runs) -> Floats:
        """Shrink `wanted` in place where a line is overloaded, and return the load, paths by `runs.lines`."""
        products, room = runs.products[: runs.on_lines], self._room[runs.lines, runs.week]
        use, setup_time = self._data.capacity_use[products], self._data.setup_time[products]

        def times() -> tuple[Floats, Floats]:
            running, setting_up = wanted * use, (wanted > 0) * setup_time
            return np.add.reduceat(running, runs.starts, axis=1), np.add.reduceat(setting_up, runs.starts, axis=1)

        running, setting_up = times()
        over = overloaded(running + setting_up, room)
        if not over.any():
            return running + setting_up
        share = np.where(over, np.maximum(room - setting_up, 0) * over / np.maximum(running, 1e-300), 1.0)
        share = np.repeat(share, np.diff(runs.starts, append=runs.on_lines), axis=1)
        pack = self._pack[products]
        shrunk = np.floor(wanted * share / pack + 1e-9) * pack
        shrunk[shrunk < self._smallest[products] * (1 - 1e-9)] = 0
        # A run that takes no time on the line frees none by shrinking, unless not even the set-ups fit.
        np.copyto(wanted, shrunk, where=(share < 1) & ((use > 0) | ((share == 0) & (setup_time > 0))))
        return np.add(*times())


def running_total(table: Floats) -> Floats:
    """Sum down the weeks in place; several times faster than `cumsum` along a first axis."""
    for week in range(1, len(table)):
        table[week] += table[week - 1]
    return table
