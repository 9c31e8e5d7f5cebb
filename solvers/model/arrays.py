"""A problem as NumPy arrays, which is what the mathematics works on."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from solvers.formats.problem import Problem, Product
from solvers.formats.terms import RISK_HORIZONS
from solvers.model.lines import Lines, read_lines
from solvers.model.routes import ROUTE_FIGURES, Routes, read_routes, supplier_names, unless_empty
from solvers.model.tables import Bools, Floats, Ints, Rows, weekly_table

__all__ = ["Arrays", "Bools", "Families", "Floats", "Ints", "Lines", "to_arrays"]

# A component without a shortage cost pays this many times its holding cost for a unit that its buffer lacks.
BUFFER_PENALTY = 20


@dataclass(frozen=True)
class Families:
    """One entry for each set-up family."""

    names: list[str]
    setup_cost: Floats
    setup_time: Floats


@dataclass(frozen=True)
class Arrays:
    """Every array has one row per product. Those from `mean` to `setup_charge` have one column per week.

    What a product lacks is NaN, except: `line` and `family` -1, `max_quantity` and `shelf_life` inf, `min_stock` and
    `closing_stock` -inf. `shortage_cost` stays NaN for a service target until that is converted.

    - `mean` and `sd` are those of the week's whole demand, of which `orders` is the certain part.
    - `locked` has every quantity that a plan must keep, and `firm` marks those that are not resized on the day.
    - `setup_charge` is added to a week's set-up cost. It steers a method, and is 0 where a plan is judged.
    - `line`, `capacity_use`, `setup_time`, `setup_cost`, `lead_time` and the limits on a run are those of the first
      route. Read `routes` for all of them; `listed_routes` is only their store.
    - `bill[parent, component]` is the most that a unit takes on any route, or None if nothing has components.
    - `initial_ages[row, age]` splits the opening stock on hand.
    """

    top_up: bool
    steadiness: float
    lines: Lines
    families: Families
    suppliers: list[str]
    listed_routes: Routes | None
    bill: csr_array | None
    sku: NDArray[np.object_]
    distribution: NDArray[np.str_]
    shortage_basis: NDArray[np.str_]
    capacity_policy: NDArray[np.str_]
    line: Ints
    family: Ints
    lead_time: Ints
    lost_sales: Bools
    mean: Floats
    sd: Floats
    orders: Floats
    receipts: Floats
    locked: Floats
    firm: Bools
    previous: Floats
    setup_charge: Floats
    initial_ages: Floats
    shelf_life: Floats
    persistence: Floats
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

    @property
    def loses_units(self) -> Bools:
        """Products whose unmet demand is lost or whose stock can expire, so that stock is not supply less demand."""
        return self.lost_sales | self.expires

    @property
    def expires(self) -> Bools:
        """Products of which a unit can reach the end of its shelf life within the horizon."""
        oldest = ((self.initial_ages > 0) * np.arange(self.initial_ages.shape[1])).max(axis=1)
        return self.shelf_life <= self.weeks + oldest

    @property
    def shortest_lead_time(self) -> Ints:
        """The lead time of each product's quickest route."""
        return np.minimum.reduceat(self.routes.lead_time, self.routes.first)

    @cached_property
    def routes(self) -> Routes:
        """Every way to make every product. The first routes follow this object's own arrays."""
        if self.listed_routes is None:
            nothing = np.broadcast_to(np.nan, self.mean.shape)
            return Routes(
                product=np.arange(self.products),
                supplier=np.full(self.products, -1),
                slot=np.full(self.products, -1),
                extra_unit_cost=np.zeros(self.products),
                locked=nothing,
                firm=np.broadcast_to(False, self.mean.shape),
                previous=nothing,
                also_uses=None,
                components=self.bill,
                **{name: getattr(self, name) for name in ROUTE_FIGURES},
            )
        figures = {name: getattr(self.listed_routes, name).copy() for name in ROUTE_FIGURES}
        for name, column in figures.items():
            column[self.listed_routes.first] = getattr(self, name)
        components = None if self.bill is None else self.listed_routes.components
        return replace(self.listed_routes, components=components, **figures)

    def place_of(self, route: int) -> str | None:
        """The name of a route's line or supplier, if it has one."""
        if self.routes.line[route] >= 0:
            return self.lines.names[self.routes.line[route]]
        if self.routes.supplier[route] >= 0:
            return self.suppliers[self.routes.supplier[route]]
        return None

    def take(self, rows: Rows) -> Self:
        """The same lines and families with only some products. Links to the other products are dropped."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        taken: dict[str, Any] = {name: value[rows] for name, value in columns.items() if isinstance(value, np.ndarray)}
        if self.listed_routes is not None:
            routes = self.listed_routes.take(np.arange(self.products)[rows])
            taken["listed_routes"] = None if routes.plain else routes
        if self.bill is not None:
            products = np.arange(self.products)[rows]
            taken["bill"] = unless_empty(self.bill[products][:, products])
        return replace(self, **taken)

    def with_reserve(self, reserve: float) -> Self:
        """The same problem with this share of each line kept free."""
        return replace(self, lines=replace(self.lines, reserve=reserve))

    def without_sequencing(self) -> Self:
        """The same problem with ordinary weekly set-ups on every line, and no changeovers."""
        routes = self.listed_routes
        if routes is None or not self.lines.changeovers:
            return self
        routes = replace(routes, slot=np.full(len(routes), -1))
        return replace(self, lines=replace(self.lines, changeovers={}), listed_routes=None if routes.plain else routes)

    def without_locks(self) -> Self:
        """The same problem with nothing locked or firm."""
        routes = self.listed_routes
        if routes is not None:
            routes = replace(routes, locked=np.full(routes.locked.shape, np.nan), firm=np.zeros_like(routes.firm))
        free = np.full(self.mean.shape, np.nan)
        return replace(self, locked=free, firm=np.zeros_like(self.firm), listed_routes=routes)


_ABSENT = {"min_stock": -np.inf, "closing_stock": -np.inf, "shelf_life": np.inf}
_NUMBERS = (
    *_ABSENT,
    *("holding_cost", "shortage_cost", "fill_rate", "allowed_shortage", "unit_cost", "initial_stock"),
    *("leftover_cost", "write_off_cost", "persistence"),
)


def to_arrays(problem: Problem) -> Arrays:
    """The arrays of a problem. An `auto` reserve starts at 0."""
    products = problem.products
    weeks = problem.weeks
    family_of = {family.name: row for row, family in enumerate(problem.families)}
    routes = read_routes(problem)
    columns = _numbers(products) | {name: getattr(routes, name)[routes.first] for name in ROUTE_FIGURES}
    columns |= _demand(products, weeks)
    columns |= _kept_quantities(products, routes, weeks)
    return Arrays(
        top_up=problem.execution == "top_up",
        steadiness=problem.steadiness,
        lines=read_lines(problem),
        families=Families(
            names=list(family_of),
            setup_cost=_column(problem.families, "setup_cost"),
            setup_time=_column(problem.families, "setup_time"),
        ),
        listed_routes=None if routes.plain else routes,
        bill=routes.bill(),
        suppliers=supplier_names(problem),
        sku=_column(products, "sku", object),
        shortage_basis=_column(products, "shortage_basis", str),
        capacity_policy=_column(products, "capacity_policy", str),
        family=np.array([family_of.get(product.family or "", -1) for product in products], dtype=np.int64),
        receipts=weekly_table(products, "receipts", weeks, 0.0),
        setup_charge=np.zeros((len(products), weeks)),
        initial_ages=_initial_ages(products),
        run_out_week=np.array([_run_out_week(product, weeks) for product in products], dtype=float),
        **columns,
    )


def _column(records: Sequence[object], key: str, dtype: type = float) -> NDArray[Any]:
    return np.array([getattr(record, key) for record in records], dtype=dtype)


def _numbers(products: list[Product]) -> dict[str, NDArray[Any]]:
    numbers = {name: _column(products, name) for name in _NUMBERS}
    for name, absent in _ABSENT.items():
        numbers[name][np.isnan(numbers[name])] = absent
    np.copyto(numbers["write_off_cost"], numbers["unit_cost"], where=np.isnan(numbers["write_off_cost"]))
    unpriced = (
        np.isnan(numbers["shortage_cost"]) & np.isnan(numbers["fill_rate"]) & np.isnan(numbers["allowed_shortage"])
    )
    buffered = np.maximum(numbers["min_stock"], numbers["closing_stock"]) > 0
    holding = np.where(numbers["holding_cost"] > 0, numbers["holding_cost"], 1.0)
    np.copyto(numbers["shortage_cost"], BUFFER_PENALTY * holding * buffered, where=unpriced)
    return numbers


def _demand(products: list[Product], weeks: int) -> dict[str, NDArray[Any]]:
    """Orders are certain, and the rest of the forecast keeps its share of the variance."""
    forecast = weekly_table(products, "mean", weeks, 0.0)
    orders = weekly_table(products, "orders", weeks, 0.0)
    lost_sales = _column(products, "unmet", str) == "lost"
    stock = _column(products, "initial_stock")
    overdue = np.maximum(-stock, 0) * lost_sales
    orders[:, 0] += overdue
    rest = np.maximum(forecast - orders, 0)
    share = np.divide(rest, np.maximum(forecast, orders), out=np.ones(rest.shape), where=orders > 0)
    sd = weekly_table(products, "sd", weeks, 0.0) * np.sqrt(share)
    distribution = _column(products, "distribution", str)
    poisson = distribution == "poisson"
    sd[poisson] = np.sqrt(rest[poisson])
    # Correlated weeks add up to more than a Poisson total's variance, and to no sum of independent uniforms.
    persistent = _column(products, "persistence") > 0
    if persistent.any():
        distribution = np.where(persistent & poisson, "negative_binomial", distribution)
        distribution = np.where(persistent & (distribution == "uniform"), "normal", distribution)
    return {
        "mean": np.maximum(forecast, orders),
        "sd": sd,
        "orders": orders,
        "distribution": distribution,
        "lost_sales": lost_sales,
        "initial_stock": stock + overdue,
    }


def _kept_quantities(products: list[Product], routes: Routes, weeks: int) -> dict[str, NDArray[Any]]:
    """The products' `locked`, `firm` and `previous`. Those of an only route are moved out of `routes` to here."""
    firm = weekly_table(products, "firm", weeks)
    kept: dict[str, NDArray[Any]] = {
        "locked": np.fmax(weekly_table(products, "locked", weeks), firm),
        "firm": ~np.isnan(firm),
        "previous": weekly_table(products, "previous", weeks),
    }
    single = np.flatnonzero([len(product.routes or ()) == 1 for product in products])
    rows = routes.first[single]
    for name, nothing in (("locked", np.nan), ("firm", False), ("previous", np.nan)):
        kept[name][single] = np.fmax(kept[name][single], getattr(routes, name)[rows])
        getattr(routes, name)[rows] = nothing
    return kept


def _initial_ages(products: list[Product]) -> Floats:
    """Stock that is older than its shelf life has expired just the same, so it shares one column."""
    ages = [_ages(product) for product in products]
    table = np.zeros((len(products), max(map(len, ages))))
    for row, units in enumerate(ages):
        table[row, : len(units)] = units
    return table


def _ages(product: Product) -> list[float]:
    if product.shelf_life is None or product.initial_ages is None:
        return [max(product.initial_stock, 0)]
    return [*product.initial_ages[: product.shelf_life], sum(product.initial_ages[product.shelf_life :])]


def _run_out_week(product: Product, weeks: int) -> float | None:
    week = product.run_out_week
    return RISK_HORIZONS[week] * weeks if isinstance(week, str) else week
