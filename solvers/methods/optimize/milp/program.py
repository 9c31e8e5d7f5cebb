"""A mixed-integer program that is put together block by block, and the two ways in which HiGHS solves it.

*Work* is counted in the seconds that it would take on a usual core. It is estimated from sizes and pivots, not read
from the clock, so that a search which shares out its time by work can be repeated.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array, sparray

from solvers.model.arrays import Floats, Ints

# The search has threads of its own, and HiGHS's would make it unrepeatable.
_OPTIONS: dict[str, bool | float | str] = {"output_flag": False, "threads": 1}
# A search that is short and starts from a good solution gains nothing from restarts, strong branching or heuristics.
SHORT_SEARCH: dict[str, bool | float] = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
}
# The work of one call, and for each row and column that of a call, of a pivot, and of building and presolving.
_WORK_A_CALL = 2e-4
_WORK_A_CALL_BY_SIZE = 3.5e-7
_WORK_A_PIVOT_BY_SIZE = 1.5e-8
_WORK_TO_BUILD_BY_SIZE = 5e-6
_WORK_TO_BUILD = 0.01
_WORK_A_PIVOT_IN_A_TREE = 2.5e-4


@dataclass(frozen=True, eq=False)
class Columns:
    """A block of unknowns, which begins at the program's column `first`. `start` is a known value of the whole ones."""

    first: int
    cost: Floats
    least: Floats
    most: Floats
    start: Floats
    is_whole: Floats

    @property
    def span(self) -> slice:
        """Its place among the values of all columns."""
        return slice(self.first, self.first + len(self.cost))


# A sum of blocks of unknowns, each times a matrix.
Terms = Mapping[Columns, sparray]


@dataclass(frozen=True)
class Solution:
    """`values` of all columns, or None if none were found. No solution's objective is under `bound`."""

    values: Floats | None
    bound: float
    is_optimal: bool
    work: float


def picking(places: Ints, length: int) -> csr_array:
    """The matrix that picks these places from a vector of that length."""
    return csr_array((np.ones(len(places)), places, np.arange(len(places) + 1)), shape=(len(places), length))


def times(matrix: sparray, terms: Terms) -> Terms:
    """The terms, multiplied by a matrix from the left."""
    return {columns: matrix @ factor for columns, factor in terms.items()}


def plus(*sums: Terms) -> Terms:
    """The total of several sums of terms."""
    total: dict[Columns, sparray] = {}
    for terms in sums:
        for columns, factor in terms.items():
            total[columns] = total[columns] + factor if columns in total else factor
    return total


class Program:
    """Its objective is the least sum of each column's cost times its value."""

    def __init__(self) -> None:
        self.columns = 0
        self.rows = 0
        self._blocks: list[Columns] = []
        self._entries = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]
        self._limits = [np.zeros((2, 0))]

    @property
    def size(self) -> int:
        return self.rows + self.columns

    def add_columns(
        self, cost: Floats, least: ArrayLike, most: ArrayLike, start: ArrayLike = 0, is_whole: ArrayLike = False
    ) -> Columns:
        figures = (np.broadcast_to(np.asarray(figure, float), cost.shape) for figure in (least, most, start, is_whole))
        self._blocks.append(Columns(self.columns, cost, *figures))
        self.columns += len(cost)
        return self._blocks[-1]

    def add_rows(self, terms: Terms, least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> slice:
        """Keep the sum of the terms between `least` and `most`. Returns the place of these rows among all."""
        count = next(iter(terms.values())).shape[0]
        for columns, factor in terms.items():
            entries = coo_array(factor)
            self._entries.append((entries.data, entries.row + self.rows, entries.col + columns.first))
        self._limits.append(np.array([np.full(count, least, dtype=float), np.full(count, most, dtype=float)]))
        self.rows += count
        return slice(self.rows - count, self.rows)

    def joined(self, figure: str) -> Floats:
        """One field of `Columns`, for all columns."""
        return np.concatenate([getattr(columns, figure) for columns in self._blocks])

    def solve(self, options: Mapping[str, bool | float], halted: Callable[[], bool], is_warm: bool = True) -> Solution:
        """Branch and cut with these options of HiGHS, until `halted()`. If it `is_warm`, it starts from `start`."""
        highs = self.loaded(options)
        whole = np.flatnonzero(self.joined("is_whole")).astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        if is_warm and len(whole):
            highs.setSolution(len(whole), whole, self.joined("start")[whole])
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(halted()))
        highs.run()
        info = highs.getInfo()
        is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        bound = -np.inf
        values = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.array(highs.getSolution().col_value)
            if len(whole):
                bound = info.mip_dual_bound
            elif is_optimal:
                bound = info.objective_function_value
        work_a_pivot = _WORK_A_PIVOT_IN_A_TREE + _WORK_A_PIVOT_BY_SIZE * self.size
        work = 4 * self.work_to_build + max(info.simplex_iteration_count, 0) * work_a_pivot
        return Solution(values, bound, is_optimal, work)

    @property
    def work_to_build(self) -> float:
        return _WORK_TO_BUILD + _WORK_TO_BUILD_BY_SIZE * self.size

    def loaded(self, options: Mapping[str, bool | float]) -> highspy.Highs:
        """HiGHS with this program as a linear one. A program that it cannot take leaves it without a solution."""
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = coo_array((values, (rows, columns)), shape=(self.rows, self.columns)).tocsc()
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = self.joined("cost")
        model.col_lower_ = self.joined("least")
        model.col_upper_ = self.joined("most")
        model.row_lower_, model.row_upper_ = np.hstack(self._limits)
        model.a_matrix_.start_ = matrix.indptr
        model.a_matrix_.index_ = matrix.indices
        model.a_matrix_.value_ = matrix.data
        highs = highspy.Highs()
        for name, value in {**_OPTIONS, **options}.items():
            highs.setOptionValue(name, value)
        if highs.passModel(model) == highspy.HighsStatus.kError:
            highs.clearModel()
        return highs


class LinearProgram:
    """A program without its whole numbers, which is solved again from its last basis as its bounds change."""

    def __init__(self, program: Program, seconds: float) -> None:
        self.work = program.work_to_build
        self._highs = program.loaded({"time_limit": seconds})
        self._size = program.size
        self.work_a_call = _WORK_A_CALL + _WORK_A_CALL_BY_SIZE * program.size

    def limit(self, column: int, least: float, most: float) -> None:
        self._highs.changeColBounds(column, least, most)

    def limit_all(self, columns: Ints, least: Floats, most: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), least, most)

    def solve(self, ceiling: float = np.inf) -> float:
        """The least objective; infinite if there is no solution, or as soon as none can be under the `ceiling`."""
        highs = self._highs
        highs.setOptionValue("objective_bound", ceiling)
        highs.run()
        info = highs.getInfo()
        pivots = max(info.simplex_iteration_count, 0)
        self.work += self.work_a_call + _WORK_A_PIVOT_BY_SIZE * self._size * pivots
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or info.objective_function_value > ceiling:
            return np.inf
        return float(info.objective_function_value)

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)
