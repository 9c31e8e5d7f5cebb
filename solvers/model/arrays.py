"""A problem as NumPy arrays, which is what the mathematics works on."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.formats.problem import Problem, Product
from solvers.formats.terms import RISK_HORIZONS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Lines:
    """`capacity` and `overtime_limit` are lines by weeks."""

    names: list[str]
    capacity: Floats
    overtime_limit: Floats
    overtime_cost: Floats
    reserve: float

    @property
    def limit(self) -> Floats:
        """The most that may be planned on each line in each week."""
        return (self.capacity + self.overtime_limit) * (1 - self.reserve)


@dataclass(frozen=True)
class Arrays:
    """Every array has one row per product; `mean`, `sd`, `receipts` and `locked` have one column per week.

    What a product lacks is NaN, except: `line` -1, `max_quantity` inf, `min_stock` and `closing_stock` -inf.
    `shortage_cost` stays NaN for a service target until that is converted.
    """

    top_up: bool
    lines: Lines
    sku: NDArray[np.object_]
    distribution: NDArray[np.str_]
    shortage_basis: NDArray[np.str_]
    capacity_policy: NDArray[np.str_]
    line: Ints
    lead_time: Ints
    mean: Floats
    sd: Floats
    receipts: Floats
    locked: Floats
    setup_cost: Floats
    holding_cost: Floats
    shortage_cost: Floats
    fill_rate: Floats
    allowed_shortage: Floats
    unit_cost: Floats
    initial_stock: Floats
    min_stock: Floats
    closing_stock: Floats
    capacity_use: Floats
    setup_time: Floats
    min_quantity: Floats
    max_quantity: Floats
    multiple: Floats
    run_out_week: Floats
    write_off_cost: Floats
    leftover_cost: Floats

    @property
    def products(self) -> int:
        return self.mean.shape[0]

    @property
    def weeks(self) -> int:
        return self.mean.shape[1]

    def take(self, rows: Any) -> Self:
        """The same lines with only some products; `rows` is an index array, a mask or a slice."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        taken: dict[str, Any] = {name: value[rows] for name, value in columns.items() if isinstance(value, np.ndarray)}
        return replace(self, **taken)

    def with_reserve(self, reserve: float) -> Self:
        return replace(self, lines=replace(self.lines, reserve=reserve))


_ABSENT = {"max_quantity": np.inf, "min_stock": -np.inf, "closing_stock": -np.inf}
_NUMBERS = (
    *_ABSENT,
    *("setup_cost", "holding_cost", "shortage_cost", "fill_rate", "allowed_shortage", "unit_cost", "initial_stock"),
    *("capacity_use", "setup_time", "min_quantity", "multiple", "leftover_cost"),
)


def to_arrays(problem: Problem) -> Arrays:
    """An `auto` reserve starts at 0, and a Poisson product's sd is the root of its mean."""
    products, weeks = problem.products, problem.weeks
    line_of = {resource.name: row for row, resource in enumerate(problem.resources)}

    def column(name: str, dtype: type = float) -> Any:
        return np.array([getattr(product, name) for product in products], dtype=dtype)

    def weekly(name: str, absent: float) -> Floats:
        table = np.full((len(products), weeks), absent)
        for row, product in enumerate(products):
            if (values := getattr(product, name)) is not None:
                table[row] = np.array(values, dtype=float)
        return table

    numbers = {name: column(name) for name in _NUMBERS}
    for name, absent in _ABSENT.items():
        numbers[name][np.isnan(numbers[name])] = absent
    mean, distribution, write_off = column("mean"), column("distribution", str), column("write_off_cost")
    return Arrays(
        top_up=problem.execution == "top_up",
        lines=_lines(problem),
        sku=column("sku", object),
        distribution=distribution,
        shortage_basis=column("shortage_basis", str),
        capacity_policy=column("capacity_policy", str),
        line=np.array([line_of.get(product.resource or "", -1) for product in products], dtype=np.int64),
        lead_time=column("lead_time", np.int64),
        mean=mean,
        sd=np.where((distribution == "poisson")[:, None], np.sqrt(mean), column("sd")),
        receipts=weekly("receipts", 0.0),
        locked=weekly("locked", np.nan),
        run_out_week=np.array([_run_out_week(product, weeks) for product in products], dtype=float),
        write_off_cost=np.where(np.isnan(write_off), numbers["unit_cost"], write_off),
        **numbers,
    )


def _run_out_week(product: Product, weeks: int) -> float | None:
    week = product.run_out_week
    return RISK_HORIZONS[week] * weeks if isinstance(week, str) else week


def _lines(problem: Problem) -> Lines:
    def weekly(name: str) -> Floats:
        rows = [np.broadcast_to(getattr(resource, name), problem.weeks) for resource in problem.resources]
        return np.array(rows, dtype=float).reshape(len(rows), problem.weeks)

    return Lines(
        names=[resource.name for resource in problem.resources],
        capacity=weekly("capacity"),
        overtime_limit=weekly("overtime_limit"),
        overtime_cost=np.array([resource.overtime_cost for resource in problem.resources], dtype=float),
        reserve=0.0 if isinstance(problem.capacity_reserve, str) else problem.capacity_reserve,
    )
