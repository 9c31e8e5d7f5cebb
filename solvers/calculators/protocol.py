"""What a one-product model declares, so that the pages, the API and the command can all serve it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from solvers.formats.errors import InputError, faults_of
from solvers.formats.fields import Record
from solvers.formats.text import gettext_noop as _

_OUT_OF_SCALE = _("The figures differ too much in size to be calculated reliably. Check their units.")


class Question(Enum):
    """What a planner wants to know. The index lists the models under these, in this order."""

    HOW_MUCH = _("How much should I make, and how many weeks at once?")
    CAPACITY = _("What should I make when capacity is short?")
    PENALTY = _("What penalty does this contract imply?")
    REPAIR_OR_SCRAP = _("Should we repair returns or scrap them?")
    RECOVERY_LOTS = _("In what lots should we repair, make and buy?")
    INSPECTION = _("How fast should we inspect?")


class Result(BaseModel):
    """A model's outputs, each declared with `about`. One that does not apply is None and is not reported.

    An output is a number, a bool or a list of numbers.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)


@dataclass(frozen=True)
class Series:
    """One named line, or set of bars, in a chart."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "dashed", "bars"] = "line"


@dataclass(frozen=True)
class Mark:
    """A point to single out, such as the optimum."""

    label: str
    x: float
    y: float


@dataclass(frozen=True)
class Chart:
    """Figures to draw, with no word on how."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    marks: Sequence[Mark] = ()


@dataclass(frozen=True)
class Simulation:
    """What happened when an answer met random demand: in a sentence, in figures and in charts."""

    summary: str
    figures: Result
    charts: Sequence[Chart]


InputsT = TypeVar("InputsT", bound=Record)
ResultT = TypeVar("ResultT", bound=Result)
SettingsT = TypeVar("SettingsT", bound=Record)


@dataclass(frozen=True)
class Simulator(Generic[InputsT, ResultT, SettingsT]):
    """Tries an answer under randomness. Every field of `settings` has a default, and one of them is the seed."""

    settings: type[SettingsT]
    run: Callable[[InputsT, ResultT, SettingsT], Simulation]

    def simulate(self, inputs: InputsT, result: ResultT, settings: Any) -> Simulation:
        with _in_scale():
            simulation = self.run(inputs, result, read_record(self.settings, settings))
        _require_finite(simulation.figures)
        return simulation


@dataclass(frozen=True, kw_only=True)
class Calculator(Generic[InputsT, ResultT]):
    """One model. Its module holds this as `CALCULATOR`.

    A field of `inputs` is a number, a `Literal`, a list of numbers or a list of records made of these, and is declared
    with `about`. In a list of records, the unit of the field names one row, such as "Week" or "Product".
    `example` is a worked example, as JSON would give it. `answer` puts the result in a sentence.
    """

    title: str
    question: Question
    summary: str
    credit: str
    inputs: type[InputsT]
    result: type[ResultT]
    solve: Callable[[InputsT], ResultT]
    example: Mapping[str, Any]
    answer: Callable[[InputsT, ResultT], str]
    cost_curve: Callable[[InputsT, ResultT], Chart]
    stock: Callable[[InputsT, ResultT], Chart | None] | None = None
    simulator: Simulator[InputsT, ResultT, Any] | None = None

    def read(self, data: Any) -> InputsT:
        return read_record(self.inputs, data)

    def calculate(self, inputs: InputsT) -> ResultT:
        """Solve, raising `InputError` where floating point would give an overflow or a NaN."""
        with _in_scale():
            result = self.solve(inputs)
        _require_finite(result)
        return result

    def run(self, data: Any) -> dict[str, Any]:
        """Plain inputs to plain outputs."""
        return self.calculate(self.read(data)).to_dict()

    def charts(self, inputs: InputsT, result: ResultT) -> list[Chart]:
        """The cost curve, then the stock over one cycle where the model defines it."""
        with _in_scale():
            stock = self.stock(inputs, result) if self.stock else None
            return [self.cost_curve(inputs, result), *([stock] if stock else [])]


def read_record(record: type[InputsT], data: Any) -> InputsT:
    """Check plain data, raising `InputError` with the path of each field at fault."""
    try:
        return record.model_validate(dict(data) if isinstance(data, Mapping) else data)
    except ValidationError as error:
        raise InputError(faults_of(error)) from None


@contextmanager
def _in_scale() -> Iterator[None]:
    try:
        yield
    except ArithmeticError as error:
        raise InputError(_OUT_OF_SCALE) from error


def _require_finite(result: Result) -> None:
    for _name, output in result:
        values = output if isinstance(output, list) else [output]
        if any(isinstance(value, float) and not math.isfinite(value) for value in values):
            raise InputError(_OUT_OF_SCALE)
