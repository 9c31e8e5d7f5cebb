"""A forecast as a table of input boxes, and the edits that come back from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from django import forms
from django.utils.translation import gettext as _

from planner.common.fields import NumberField
from planner.common.http import ids_in
from planner.common.numbers import typed
from planner.demand.models import Forecast, ForecastRow
from planner.demand.weekly import rounded
from solvers.forecast.periods import UNTESTED_UNCERTAINTY
from solvers.formats.fields import LARGEST

_FIGURE = NumberField(least=0, required=False)


@dataclass(frozen=True)
class Cell:
    """`hint` is what an empty box stands for, and `original` what an overridden one was made with."""

    name: str
    week: str
    text: str
    hint: str = ""
    original: str = ""
    unsaved: bool = False
    error: str = ""


@dataclass
class Grid:
    """One figure of a forecast, "mean" or "sd", with what the user has typed into it by cell name."""

    forecast: Forecast
    figure: str
    typed: Mapping[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.weeks = self.forecast.labels

    def touched(self) -> list[ForecastRow]:
        """The forecast's rows that have a typed cell."""
        keys = {name.split(":")[1] for name in self.typed if name.startswith(f"{self.figure}:")}
        return list(self.forecast.rows.filter(pk__in=ids_in(keys)).select_related("product"))

    def cells(self, row: ForecastRow) -> list[Cell]:
        cells = []
        hints = _texts(self.sd_of(row)) if self.figure == "sd" and row.sd is None else None
        for index, (week, stored) in enumerate(zip(self.weeks, self._stored(row), strict=True)):
            name = self._name(row, week)
            text = self.typed.get(name, stored)
            original = row.originals.get(week, [None, None])[self.figure == "sd"]
            shown = "" if original is None or _texts([original]) == [stored] else _texts([original])[0]
            hint = hints[index] if hints else ""
            cells.append(Cell(name, week, text, hint, shown, text != stored, self.errors.get(name, "")))
        return cells

    def sd_of(self, row: ForecastRow) -> list[float]:
        """The row's own sd, or else the forecast's percentage of its mean; empty if it has neither."""
        if row.sd is not None:
            return list(row.sd)
        share = self.forecast.uncertainty
        return [] if share is None else [share * mean for mean in row.mean]

    def apply(self, rows: Sequence[ForecastRow]) -> int:
        """Change the rows in memory and count the changed cells. What cannot be used goes to `errors`."""
        return sum(self._apply(row) for row in rows)

    def _apply(self, row: ForecastRow) -> int:
        edits: dict[int, float | None] = {}
        for index, (week, stored) in enumerate(zip(self.weeks, self._stored(row), strict=True)):
            name = self._name(row, week)
            if (text := self.typed.get(name, stored)).strip() != stored:
                try:
                    edits[index] = _FIGURE.clean(text)
                except forms.ValidationError as error:
                    self.errors[name] = error.messages[0]
        if row.pattern:
            for index, value in edits.items():
                self._override(row, index, value)
        elif self.figure == "mean":
            for index, value in edits.items():
                row.mean[index] = value or 0.0
        elif edits:
            self._set_sd(row, edits)
        return len(edits)

    def _override(self, row: ForecastRow, index: int, value: float | None) -> None:
        """Keep what was forecast, which an emptied cell returns to. A new mean takes its sd along in proportion."""
        week, sd = self.weeks[index], self.sd_of(row)
        made = row.originals.get(week, [row.mean[index], sd[index]])
        if self.figure == "sd":
            sd[index] = made[1] if value is None else value
        elif value is None or value == made[0]:
            row.mean[index], sd[index] = made
        else:
            pairs = [(row.mean[index], sd[index]), made, (sum(row.mean), sum(sd)), (1, UNTESTED_UNCERTAINTY)]
            share = next(spread / mean for mean, spread in pairs if mean > 0)
            row.mean[index], sd[index] = value, float(rounded(np.array(min(value * share, LARGEST))))
        if row.sd is not None or self.figure == "sd":
            row.sd = sd
        row.originals[week] = made
        if [row.mean[index], sd[index]] == made:
            del row.originals[week]

    def _set_sd(self, row: ForecastRow, edits: Mapping[int, float | None]) -> None:
        """An empty cell takes the forecast's percentage; without one, only a week without demand may be empty."""
        share, sd = self.forecast.uncertainty, []
        for index, mean in enumerate(row.mean):
            value = edits.get(index, row.sd[index] if row.sd else None)
            if value is None and share is None and mean:
                message = _("Fill in every week, or set an uncertainty percentage in the settings.")
                self.errors.setdefault(self._name(row, self.weeks[index]), message)
            sd.append((share or 0) * mean if value is None else value)
        row.sd = sd

    def _name(self, row: ForecastRow, week: str) -> str:
        return f"{self.figure}:{row.pk}:{week}"

    def _stored(self, row: ForecastRow) -> list[str]:
        figures = row.mean if self.figure == "mean" else row.sd
        return [""] * len(self.weeks) if figures is None else _texts(figures)


def reset(row: ForecastRow, weeks: Sequence[str]) -> None:
    """Undo a row's overrides in memory."""
    for index, week in enumerate(weeks):
        if week in row.originals:
            row.mean[index] = row.originals[week][0]
            if row.sd is not None:
                row.sd[index] = row.originals[week][1]
    row.originals = {}


def _texts(figures: Sequence[float]) -> list[str]:
    """Short enough for a cell. A cell that is not edited keeps its stored digits."""
    return [typed(round(figure, 2 if figure >= 1 else 4)) for figure in figures]
