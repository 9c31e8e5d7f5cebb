"""A calculator's result, worded and drawn for a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, zip_longest
from typing import Any

from django.utils.translation import gettext as _
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from planner.calculators.forms import InputsForm
from planner.common import charts
from planner.common.fields import label_of
from planner.common.numbers import number, percent
from planner.common.text import say
from solvers.calculators import protocol
from solvers.formats.errors import InputError
from solvers.formats.fields import unit_of


@dataclass(frozen=True)
class Figure:
    """`side` marks an output that a model may leave out, which is of less interest."""

    title: str
    unit: str
    help_text: str
    text: str
    side: bool

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class Listing:
    """The outputs that are lists, as columns with one row for each week, product or item."""

    noun: str
    labels: list[str]
    rows: list[tuple[str, ...]]


@dataclass(frozen=True)
class Answer:
    calculator: protocol.Calculator[Any, Any]
    inputs: BaseModel
    result: protocol.Result
    currency: str

    @property
    def sentence(self) -> str:
        return words(self.calculator.answer(self.inputs, self.result), self.currency)

    @property
    def figures(self) -> list[Figure]:
        return figures_of(self.result, self.currency)

    @property
    def side_figures(self) -> list[Figure]:
        return [figure for figure in self.figures if figure.side]

    @property
    def listing(self) -> Listing | None:
        lists = [(type(self.result).model_fields[name], value) for name, value in self.result if type(value) is list]
        if not lists:
            return None
        columns = [[written(entry, declared) for entry in entries] for declared, entries in lists]
        fields = type(self.inputs).model_fields
        nouns = (
            unit_of(fields[name]) for name, rows in self.inputs if type(rows) is list and len(rows) == len(columns[0])
        )
        return Listing(
            noun=say(next(nouns, "")) or "#",
            labels=[label_of(declared, self.currency) for declared, _entries in lists],
            rows=list(zip_longest(*columns, fillvalue="")),
        )

    def sketches(self) -> list[protocol.Chart]:
        """Empty if a curve strays beyond a model's limits, which need not spoil the answer itself."""
        try:
            return self.calculator.charts(self.inputs, self.result)
        except InputError:
            return []

    def charts(self) -> list[charts.Chart]:
        return [drawn(sketch, self.currency) for sketch in self.sketches()]


def answer_to(form: InputsForm, calculator: protocol.Calculator[Any, Any]) -> Answer | None:
    """None if the inputs are at fault, which the form then shows."""
    if form.is_valid():
        try:
            inputs = calculator.read(form.values)
            return Answer(calculator, inputs, calculator.calculate(inputs), form.currency)
        except InputError as error:
            form.blame(error.faults)
    return None


def words(text: str, currency: str) -> str:
    return say(text).replace("{currency}", currency)


def written(value: Any, declared: FieldInfo) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return percent(value, None) if unit_of(declared) == "%" else number(value)


def figures_of(result: protocol.Result, currency: str) -> list[Figure]:
    """The outputs that are single values."""
    return [
        Figure(
            title=say(declared.title or ""),
            unit="" if unit_of(declared) == "%" else words(unit_of(declared), currency),
            help_text=say(declared.description or ""),
            text=written(value, declared),
            side=not declared.is_required(),
        )
        for name, declared in type(result).model_fields.items()
        if (value := getattr(result, name)) is not None and not isinstance(value, list)
    ]


def drawn(sketch: protocol.Chart, currency: str) -> charts.Chart:
    chart = _axes(sketch, currency)
    dashes = cycle(charts.DASHES[1:])
    for series in sketch.series:
        label = words(series.label, currency)
        if series.style == "bars":
            chart.bars(label, series.x, series.y)
        else:
            # Only the first line is solid, so that color never has to tell two apart.
            solid = series.style == "line" and not any(trace.get("mode") for trace in chart.traces)
            chart.line(label, series.x, series.y, dash="solid" if solid else next(dashes))
    by_label: dict[str, list[protocol.Mark]] = {}
    for mark in sketch.marks:
        by_label.setdefault(mark.label, []).append(mark)
    for (label, marks), symbol in zip(by_label.items(), cycle(("diamond", "circle-open", "square-open"))):
        marker = {"color": charts.ALERT if symbol == "diamond" else charts.INK, "size": 11, "symbol": symbol}
        chart.points(words(label, currency), [mark.x for mark in marks], [mark.y for mark in marks], marker=marker)
    return chart


def overlaid(named: Sequence[tuple[str, protocol.Chart]], currency: str) -> charts.Chart | None:
    """The main curve of several calculations in one chart, if they have the same axes."""
    if len({(sketch.x_label, sketch.y_label) for _name, sketch in named}) != 1:
        return None
    chart = _axes(named[0][1], currency)
    for (name, sketch), dash in zip(named, cycle(charts.DASHES)):
        chart.line(name, sketch.series[0].x, sketch.series[0].y, dash=dash)
    marks = [mark for _name, sketch in named for mark in sketch.marks[:1]]
    return chart.points(_("Answer"), [mark.x for mark in marks], [mark.y for mark in marks])


def _axes(sketch: protocol.Chart, currency: str) -> charts.Chart:
    chart = charts.Chart(*(words(text, currency) for text in (sketch.title, sketch.x_label, sketch.y_label)))
    chart.layout["xaxis"]["hoverformat"] = ",.4~r"
    if sketch.series and all(float(x).is_integer() for x in sketch.series[0].x) and len(sketch.series[0].x) <= 12:
        chart.layout["xaxis"]["tickvals"] = [float(x) for x in sketch.series[0].x]
    return chart
