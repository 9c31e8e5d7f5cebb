"""What a file does to the overrides of a forecast."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from planner.demand.models import ForecastRow
from planner.demand.overrides import signed
from planner.imports.report import same
from planner.sheets.results import Figures


class Overrides:
    """`rows` are the stored rows in the order of the import's tables, and None for a product that is new."""

    def __init__(self, rows: Sequence[ForecastRow | None], weeks: list[str]) -> None:
        self.rows = rows
        self.weeks = weeks
        # By row and week: the file's new figure, which an override hides.
        self.hidden: dict[int, dict[str, float]] = {}

    def shield(self, stored: Figures, given: Figures, given_sd: Figures) -> None:
        """Take the overridden cells out of the file's tables. A figure that is the override itself is no news."""
        for index, row in enumerate(self.rows):
            for week, (original, _sd) in row.originals.items() if row else ():
                column = self.weeks.index(week)
                figure = float(given[index, column])
                if not (np.isnan(figure) or same(figure, original) or same(figure, stored[index, column])):
                    self.hidden.setdefault(index, {})[week] = figure
                given[index, column] = given_sd[index, column] = np.nan

    def put_beneath(self, index: int, row: ForecastRow) -> None:
        for week, figure in self.hidden.get(index, {}).items():
            mean, sd = row.originals[week]
            row.originals[week] = [figure, sd * figure / mean if mean else sd]

    def note_edits(
        self, row: ForecastRow, edited: NDArray[np.bool_], before: Figures, mean: Figures, reason: str
    ) -> None:
        """Make overrides of the `edited` weeks. `before` has the old means and sds, and `mean` the new means."""
        for column in np.flatnonzero(edited).tolist():
            week = self.weeks[column]
            was_overridden = week in row.originals
            made = row.originals.setdefault(week, before[:, column].tolist())
            if was_overridden and same(float(mean[column]), made[0]) and not same(float(before[0, column]), made[0]):
                del row.originals[week]
                row.reasons.pop(week, None)
            else:
                row.reasons[week] = signed(reason)
