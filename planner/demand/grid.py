"""A forecast as a table of input boxes, and the edits that come back from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django import forms
from django.utils.translation import gettext as _

from planner.common.fields import NumberField
from planner.common.http import ids_in
from planner.common.numbers import typed
from planner.demand.models import Forecast, ForecastRow
from planner.demand.overrides import override, sd_of
from solvers.formats.text import printable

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
        hints = _texts(sd_of(row)) if self.figure == "sd" and row.sd is None else None
        for index, (week, stored) in enumerate(zip(self.weeks, self._stored(row), strict=True)):
            name = self._name(row, week)
            text = self.typed.get(name, stored)
            original = row.originals.get(week, [None, None])[self.figure == "sd"]
            shown = "" if original is None or _texts([original]) == [stored] else _texts([original])[0]
            hint = hints[index] if hints else ""
            cells.append(Cell(name, week, text, hint, shown, text != stored, self.errors.get(name, "")))
        return cells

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
        if row.pattern or row.originals or self.forecast.working:
            for index, value in edits.items():
                override(
                    row, index, self.weeks[index], value, printable(self.typed.get("reason", "").strip()), self.figure
                )
        elif self.figure == "mean":
            for index, value in edits.items():
                row.mean[index] = value or 0.0
        elif edits:
            self._set_sd(row, edits)
        return len(edits)

    def _set_sd(self, row: ForecastRow, edits: Mapping[int, float | None]) -> None:
        """An empty cell takes the forecast's percentage; without one, only a week without demand may be empty."""
        share = self.forecast.uncertainty
        sd = []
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


def _texts(figures: Sequence[float]) -> list[str]:
    """Short enough for a cell. A cell that is not edited keeps its stored digits."""
    return [typed(round(figure, 2 if figure >= 1 else 4)) for figure in figures]
