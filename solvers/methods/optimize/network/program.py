"""A mixed-integer program that is put together block by block, and solved by HiGHS from a known solution."""

from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import block_array, csr_array, sparray

from solvers.model.arrays import Floats, Ints

# The search is short and starts from a good solution, so restarts, strong branching and deep trees do not pay.
_OPTIONS: dict[str, bool | float] = {
    "output_flag": False,
    "mip_rel_gap": 1e-4,
    "mip_max_nodes": 60,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
}


@dataclass(frozen=True, eq=False)
class Columns:
    """A block of unknowns. `start` is their value in the known solution."""

    cost: Floats
    least: Floats
    most: Floats
    start: Floats
    is_whole: Floats


Solution = dict[Columns, Floats]


def picking(places: Ints, length: int) -> csr_array:
    """The matrix that picks these places from a vector of that length."""
    return csr_array((np.ones(len(places)), places, np.arange(len(places) + 1)), shape=(len(places), length))


class Program:
    def __init__(self) -> None:
        self._columns: list[Columns] = []
        self._rows: list[tuple[dict[Columns, sparray], Floats, Floats]] = []

    def add_columns(
        self, cost: Floats, least: ArrayLike, most: ArrayLike, start: ArrayLike, is_whole: ArrayLike = False
    ) -> Columns:
        figures = (np.broadcast_to(np.asarray(figure, float), cost.shape) for figure in (least, most, start, is_whole))
        self._columns.append(Columns(cost, *figures))
        return self._columns[-1]

    def add_rows(self, terms: dict[Columns, sparray], least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> None:
        """The sum of each matrix times its block of unknowns must lie between `least` and `most`."""
        count = next(iter(terms.values())).shape[0]
        if count:
            self._rows.append((terms, np.full(count, least, dtype=float), np.full(count, most, dtype=float)))

    def solve(self, seconds: float, halted: Callable[[], bool]) -> Solution | None:
        """The best solution found in that time, or before `halted()`; None if there is none."""
        highs = highspy.Highs()
        for name, value in (_OPTIONS | {"time_limit": seconds}).items():
            highs.setOptionValue(name, value)
        if highs.passModel(self._model()) == highspy.HighsStatus.kError:
            return None
        if self._joined("is_whole").any():
            start = highspy.HighsSolution()
            start.col_value = self._joined("start")
            highs.setSolution(start)
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(halted()))
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        ends = np.cumsum([len(columns.cost) for columns in self._columns])
        return dict(zip(self._columns, np.split(np.array(highs.getSolution().col_value), ends[:-1]), strict=True))

    def _joined(self, figure: str) -> Floats:
        return np.concatenate([getattr(columns, figure) for columns in self._columns])

    def _model(self) -> highspy.HighsLp:
        blocks = [
            [terms.get(columns, csr_array((len(least), len(columns.cost)))) for columns in self._columns]
            for terms, least, _ in self._rows
        ]
        matrix = block_array(blocks, format="csc")
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = self._joined("cost")
        model.col_lower_ = self._joined("least")
        model.col_upper_ = self._joined("most")
        model.row_lower_ = np.concatenate([least for _, least, _ in self._rows])
        model.row_upper_ = np.concatenate([most for _, _, most in self._rows])
        model.a_matrix_.start_ = matrix.indptr
        model.a_matrix_.index_ = matrix.indices
        model.a_matrix_.value_ = matrix.data
        if (is_whole := self._joined("is_whole")).any():
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            model.integrality_ = [kinds[int(whole)] for whole in is_whole]
        return model
