"""What a file was understood to hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.sheets.plain import ChangeoverRecord, ComponentRecord, FamilyRecord, RouteRecord

Figures = NDArray[np.float64]
Period = Literal["week", "month"]
Record = TypeVar("Record", covariant=True)
Values = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class ColumnView:
    letter: str
    header: str
    role: str


@dataclass(frozen=True)
class Remark:
    """Something that was left out or assumed, which a user must have seen once. `keys` name what they then agree to."""

    keys: tuple[str, ...]
    text: str


@dataclass(frozen=True)
class Layout:
    """Where the table was found and what each column was taken for. `header_row` counts from 1.

    `cells` has the sheet's first rows and columns, for a user to point at.
    `decided` has the options that would overrule what the reader decided without asking, and `warnings` what may
    be wrong all the same. `proved` has the answers that the file itself gave, and `unread` the sheets left out.
    `places` says of a few places whether their stock counts.
    """

    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    header_row: int = 1
    columns: list[ColumnView] = field(default_factory=list)
    cells: list[list[str]] = field(default_factory=list)
    decided: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    proved: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)

    @property
    def ignored(self) -> list[ColumnView]:
        return [column for column in self.columns if column.role == "ignore"]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """`notes` tells the user every decision that was made for them. `units` are those of its products."""

    notes: list[str] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)
    units: dict[str, str] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        return self.layout.warnings


@dataclass(frozen=True, kw_only=True)
class Products(Reading):
    """By SKU, only what the file gives: fields of `Terms`, and "name", "resource", "group" and "last_week"."""

    products: Values


@dataclass(frozen=True, kw_only=True)
class Lines(Reading):
    """`lines` has each line's usual "capacity", "overtime_limit" and "overtime_cost", where given.

    `weekly` has "capacity" and "overtime_limit" as lines by consecutive weeks, NaN where the usual figure holds.
    The weeks begin on the Monday `start`, or without one at the week numbered `first_week`.
    """

    lines: Values
    weekly: dict[str, Figures] = field(default_factory=dict)
    start: date | None = None
    first_week: int = 1


@dataclass(frozen=True, kw_only=True)
class Demand(Products):
    """`quantity` is products by consecutive periods, in the order of `skus`.

    `start` is the first week's Monday or the first month's first day; None where weeks are only numbered.
    `part_periods` are the indexes of weeks of which the file covers only some days.
    """

    quantity: Figures
    period: Period = "week"
    start: date | None = None
    first_week: int = 1
    part_periods: tuple[int, ...] = ()
    lines: Lines | None = None

    @property
    def skus(self) -> list[str]:
        return list(self.products)

    @property
    def total(self) -> float:
        return float(np.nansum(self.quantity))


@dataclass(frozen=True, kw_only=True)
class History(Demand):
    """Past sales by week or by month. NaN marks a missing period, which is not a period without sales.

    `days` are the first and the last day of sales that were given by day. If it `waits`, a part week is worth storing.
    """

    days: tuple[date, date] | None = None
    waits: bool = False


@dataclass(frozen=True, kw_only=True)
class Structure:
    """What a workbook says of how its products are made. `sheets` names the sheet of each kind of list.

    `materials` has the terms of the components that have no demand of their own.
    """

    routes: Sequence[RouteRecord] = ()
    components: Sequence[ComponentRecord] = ()
    families: Sequence[FamilyRecord] = ()
    changeovers: Sequence[ChangeoverRecord] = ()
    materials: Values = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Forecast(Demand):
    """Weekly demand, without gaps. The other tables have the same shape, with NaN where the file gives nothing."""

    sd: Figures | None = None
    receipts: Figures | None = None
    locked: Figures | None = None
    structure: Structure = field(default_factory=Structure)


@dataclass(frozen=True, kw_only=True)
class Records(Reading, Generic[Record]):
    """The `records` of a list of the named `kind`. `names` has the description of each SKU that the file describes."""

    kind: str
    records: Sequence[Record]
    names: dict[str, str] = field(default_factory=dict)
