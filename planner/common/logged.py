"""How a model tells the activity log what to keep of it: `logged = Logged(...)` in its class."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias, cast

from django.utils import translation

from planner.sheets.values.dates import period_labels

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

# A record as `QuerySet.values` gives it.
Row: TypeAlias = Mapping[str, object]
# Values by their label and by the week, if any, that they are for.
Cells: TypeAlias = dict[tuple[str, str], object]


def untranslated(label: "StrOrPromise") -> str:
    """The log keeps the marked text, so that each reader gets it in their own language."""
    if isinstance(label, str):
        return label
    with translation.override(None):
        return str(label)


class Column:
    """One value, or a dict with one for each week."""

    # What else of the record it needs, as paths for `QuerySet.values`.
    reads: tuple[str, ...] = ()

    def __init__(self, label: "StrOrPromise") -> None:
        self.label = label

    def cells(self, value: object, row: Row) -> Cells:
        label = untranslated(self.label)
        if isinstance(value, dict):
            return {(label, week): amount for week, amount in sorted(value.items())}
        return {(label, ""): value}

    def summary(self, value: object, row: Row) -> Cells:
        """What is kept of a record that comes or goes whole."""
        return self.cells(value, row)


class Choice(Column):
    """A value that has a translated name."""

    def __init__(
        self, label: "StrOrPromise", names: Mapping[int, "StrOrPromise"] | Mapping[str, "StrOrPromise"]
    ) -> None:
        super().__init__(label)
        self.names = {str(value): name for value, name in names.items()}

    def cells(self, value: object, row: Row) -> Cells:
        return {(untranslated(self.label), ""): {"term": untranslated(self.names.get(str(value), str(value)))}}


class Keyed(Column):
    """A dict whose keys each have a label."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self.labels = labels

    def cells(self, value: object, row: Row) -> Cells:
        return {(self.labels.get(key, key), ""): each for key, each in cast(Row, value).items()}


class Worded(Column):
    """A value that a function puts into words, from its row."""

    def __init__(self, label: "StrOrPromise", words: Callable[[Row], str], *reads: str) -> None:
        super().__init__(label)
        self.words = words
        self.reads = reads

    def cells(self, value: object, row: Row) -> Cells:
        return super().cells(self.words(row), row)


class Series(Column):
    """A list with a figure for each period. `start` and `period` are paths to its first day and its kind of period."""

    def __init__(self, label: "StrOrPromise", start: str, period: str = "") -> None:
        super().__init__(label)
        self.start = start
        self.period = period
        self.reads = (start, period) if period else (start,)

    def cells(self, value: object, row: Row) -> Cells:
        figures = cast(list[float | None], value)
        periods = _periods(cast(date, row[self.start]), len(figures), str(row.get(self.period, "week")))
        label = untranslated(self.label)
        return {(label, period): figure for period, figure in zip(periods, figures, strict=True)}

    def summary(self, value: object, row: Row) -> Cells:
        """Only the total, or else a new forecast would be stored twice."""
        figures = cast(list[float | None], value)
        periods = _periods(cast(date, row[self.start]), len(figures), str(row.get(self.period, "week")))
        if not periods:
            return {}
        return {(untranslated(self.label), f"Σ {periods[0]} – {periods[-1]}"): sum(filter(None, figures))}


_periods = lru_cache(maxsize=16)(period_labels)


@dataclass(frozen=True)
class Logged:
    """`name`, `sku`, `plant` and the keys of `columns` are paths for `QuerySet.values`, such as "product__sku".

    `parts` names the related rows whose figures move when the whole record is saved, as with a new first week.
    """

    kind: "StrOrPromise"
    columns: Mapping[str, "StrOrPromise | Column"] = field(default_factory=dict)
    name: str = ""
    sku: str = ""
    plant: str = "plant"
    parts: str = ""

    @property
    def paths(self) -> list[str]:
        further = [path for column in self.columns.values() if isinstance(column, Column) for path in column.reads]
        return [
            path for path in dict.fromkeys(["pk", self.plant, self.name, self.sku, *self.columns, *further]) if path
        ]

    def touched_by(self, fields: list[str]) -> bool:
        """Whether writing these fields of the model can change what is logged."""
        own = {path.partition("__")[0] for path in self.columns}
        return any(name.removesuffix("_id") in own for name in fields)

    def identity(self, row: Row) -> tuple[object, str, str]:
        """Its plant's id, its name and its product."""
        return row[self.plant], str(row.get(self.name) or ""), str(row.get(self.sku) or "")

    def cells(self, row: Row, *, whole: bool) -> Cells:
        found: Cells = {}
        for path, declared in self.columns.items():
            column = declared if isinstance(declared, Column) else Column(declared)
            if row[path] is not None:
                found |= (column.summary if whole else column.cells)(row[path], row)
        return {key: value for key, value in found.items() if value != ""}
