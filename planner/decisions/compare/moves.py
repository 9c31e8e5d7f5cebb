"""Where production differs most from the first plan's."""

import numpy as np
from django.utils.translation import gettext as _

from planner.common.numbers import number
from planner.decisions.compare.comparison import Comparison
from planner.decisions.compare.figures import ComparedFigure
from solvers.interface import Floats

_LISTED = 8


class Moves:
    """A quantity that shifts to another week leaves the total as it was, so moves are summed without their sign."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._made = np.array([side.quantities for side in comparison.sides])
        self._moved = np.abs(self._made - self._made[0])

    @property
    def products(self) -> list[ComparedFigure]:
        made = self._made.sum(axis=2)
        moved = self._moved.sum(axis=2)
        skus = self._comparison.skus
        names = self._comparison.names
        return [_summed(skus[row], names[row], made[:, row], moved[:, row]) for row in _largest(moved)]

    @property
    def weeks(self) -> list[ComparedFigure]:
        made = self._made.sum(axis=1)
        moved = self._moved.sum(axis=1)
        weeks = self._comparison.weeks
        return [_summed(weeks[week].label, "", made[:, week], moved[:, week]) for week in _largest(moved)]

    @property
    def runs(self) -> list[ComparedFigure]:
        skus = self._comparison.skus
        weeks = self._comparison.weeks
        cells = [divmod(cell, len(weeks)) for cell in _largest(self._moved.reshape(len(self._moved), -1))]
        return [
            ComparedFigure(skus[row], self._made[:, row, week].tolist(), None, detail=weeks[week].label)
            for row, week in cells
        ]


def _largest(moved: Floats) -> list[int]:
    """The columns with the largest move in any plan."""
    size = moved.max(axis=0)
    return [column for column in np.argsort(-size, kind="stable")[:_LISTED].tolist() if size[column] > 1e-6]


def _summed(label: str, detail: str, made: Floats, moved: Floats) -> ComparedFigure:
    remarks = {place: _("%(units)s moved") % {"units": number(units)} for place, units in enumerate(moved) if place}
    return ComparedFigure(label, made.tolist(), None, detail=detail, remarks=remarks)
