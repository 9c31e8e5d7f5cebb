"""The baseline: one mixed-integer program over replenishment cycles, solved by HiGHS.

A binary picks each cycle of each product, a continuous variable holds its cumulative production, and tangents bound its
holding and shortage cost from below. It covers what the benchmark problems use: normal demand, whole units, one line.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.special import ndtr

from solvers.model.arrays import Arrays, Floats

LONGEST_CYCLE = 12
MOST_CELLS = 20_000
# Tangents touch at these numbers of sd above the need of a cycle's last week.
_TOUCH = np.array([-3, -2, -1.3, -0.7, -0.3, 0.1, 0.5, 0.9, 1.3, 1.8, 2.5, 3.5])


class Program:
    def __init__(self) -> None:
        self.columns: list[tuple[float, float, bool]] = []
        self._entries: list[tuple[int, int, float]] = []
        self._limits: list[tuple[float, float]] = []

    def column(self, cost: float, most: float = np.inf, whole: bool = False) -> int:
        self.columns.append((cost, most, whole))
        return len(self.columns) - 1

    def row(self, terms: list[tuple[int, float]], least: float = -np.inf, most: float = np.inf) -> None:
        self._entries += [(len(self._limits), column, value) for column, value in terms]
        self._limits.append((least, most))

    def solve(self, seconds: float) -> Floats | None:
        cost, most, whole = np.transpose(self.columns)
        rows, columns, values = np.transpose(self._entries)
        matrix = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), (len(self._limits), len(cost)))
        constraints = LinearConstraint(matrix, *np.transpose(self._limits))
        options = {"time_limit": seconds}
        return milp(cost, integrality=whole, bounds=Bounds(0, most), constraints=constraints, options=options).x


def plan(data: Arrays, seconds: float) -> Floats | None:
    """The quantities, or None if HiGHS finds no plan in time."""
    program = Program()
    weeks = data.weeks
    capacity = data.lines.limit[0] if data.lines.names else np.full(weeks, np.inf)
    made = np.array([[program.column(0) for _ in range(weeks)] for _ in range(data.products)])
    load: list[list[tuple[int, float]]] = [[] for _ in range(weeks)]
    for i in range(data.products):
        for week, setups in enumerate(_add_product(program, data, i, made[i].tolist(), capacity)):
            load[week] += [(made[i, week], data.capacity_use[i]), *((setup, data.setup_time[i]) for setup in setups)]
    for week in range(weeks):
        program.row(load[week], most=capacity[week])
    solution = program.solve(seconds)
    return None if solution is None else np.floor(solution[made] + 1e-4)


def _add_product(program: Program, data: Arrays, i: int, made: list[int], capacity: Floats) -> list[list[int]]:
    """Return the binaries of the cycles that begin with a run in each week."""
    weeks = data.weeks
    top = data.mean[i].sum() + 4 * np.linalg.norm(data.sd[i]) + abs(data.initial_stock[i])
    setups: list[list[int]] = [[] for _ in range(weeks)]
    flow: list[list[tuple[int, float]]] = [[] for _ in range(weeks + 1)]
    growth: list[list[tuple[int, float]]] = [[] for _ in range(weeks + 1)]
    for start, end, runs in _cycles(weeks):
        chosen = program.column(data.setup_cost[i] * runs, 1, whole=True)
        level = program.column(0)
        cost = program.column(1)
        program.row([(level, 1), (chosen, -top * runs)], most=0)
        for height, slope in _tangents(data, i, start, end):
            program.row([(cost, 1), (chosen, -height), (level, -slope)], least=0)
        setups[start] += [chosen] * runs
        for week, sign in ((start, 1), (end, -1)):
            flow[week].append((chosen, sign))
            growth[week].append((level, sign))
    for week in range(weeks):
        largest = np.clip((capacity[week] - data.setup_time[i]) / data.capacity_use[i], 0, top)
        program.row(flow[week], week == 0, week == 0)
        program.row([*growth[week], (made[week], -1)], 0, 0)
        program.row([(made[week], 1), *((setup, -1) for setup in setups[week])], least=0)
        program.row([(made[week], 1), *((setup, -largest) for setup in setups[week])], most=0)
    return setups


def _cycles(weeks: int) -> Iterator[tuple[int, int, bool]]:
    """Start, end, and whether it begins with a run; the first may live on opening stock."""
    for end in range(1, weeks + 1):
        yield 0, end, False
        for start in range(max(end - LONGEST_CYCLE, 0), end):
            yield start, end, True


def _tangents(data: Arrays, i: int, start: int, end: int) -> set[tuple[float, float]]:
    """The height at level 0 and the slope of each tangent to a cycle's cost."""
    need = (np.cumsum(data.mean[i]) - data.initial_stock[i])[start:end]
    first = start if data.top_up else 0
    sd = np.sqrt(np.cumsum(data.sd[i, first:end] ** 2))[start - first :] + 1e-6
    levels = np.concatenate([need[-1] + _TOUCH * max(sd[-1], 0.01), [0, need[0] - 2 * sd[0] - 0.01]])
    z = (levels[:, None] - need) / sd
    holding = data.holding_cost[i]
    both = data.holding_cost[i] + data.shortage_cost[i]
    cost = (sd * (holding * z + both * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)))).sum(axis=1)
    slope = (holding - both * ndtr(-z)).sum(axis=1)
    return set(zip((cost - slope * levels).round(4).tolist(), slope.round(8).tolist(), strict=True))
