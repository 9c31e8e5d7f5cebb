"""The expected cost and service of a table of quantities, whoever made it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.formats.errors import Fault, InputError
from solvers.formats.plan import Costs, Plan
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats
from solvers.model.costs import cost_rates
from solvers.model.load import load_with
from solvers.model.ordering import as_runs
from solvers.model.rules import BrokenRule, broken_rules
from solvers.model.runs import Runs
from solvers.model.setups import Setups, setups
from solvers.model.stock import StockOutlook, share_shipped, stock_floor, stock_outlook

_LARGEST_QUANTITY = 1e18


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """Expected figures at the end of each week. `load` and `overtime` are lines by weeks, the rest products by weeks.

    `newly_short` is the part of a week's demand that is not shipped in that week. It joins `backlog`, or is `lost`
    where customers do not wait. `waste` expires at the week's end. `route_quantities` has a row for each route, and
    `quantities` has their totals. `cell_costs` has a table for each kind of `Costs` but overtime, which belongs to the
    lines; a family's set-up is shared evenly by the runs that need it.
    """

    _data: Arrays
    _stock: StockOutlook
    runs: Runs
    setups: Setups
    quantities: Floats
    net_stock: Floats
    stock_sd: Floats
    on_hand: Floats
    backlog: Floats
    newly_short: Floats
    lost: Floats
    waste: Floats
    cell_costs: dict[str, Floats]
    load: Floats
    overtime: Floats

    @property
    def route_quantities(self) -> Floats:
        """Routes by weeks."""
        return self.runs.quantities

    @cached_property
    def sequences(self) -> dict[str, list[list[str]]]:
        """For each sequenced line, by name, each week's SKUs in the order in which they run."""
        return self.runs.sequences(self._data)

    @cached_property
    def shortage_chance(self) -> Floats:
        """The chance that a week ends with backlog, or loses a sale."""
        return self._stock.shortage_chance

    @cached_property
    def weekly_costs(self) -> dict[str, Floats]:
        """Each field of `Costs`, week by week."""
        weekly = {kind: cells.sum(axis=0) for kind, cells in self.cell_costs.items()}
        return weekly | {"overtime": self._data.lines.overtime_cost @ self.overtime}

    @cached_property
    def costs(self) -> Costs:
        """The parts of the expected cost."""
        return Costs(**{kind: float(weekly.sum()) for kind, weekly in self.weekly_costs.items()})

    @property
    def expected_cost(self) -> float:
        """The sum of `costs`."""
        return float(sum(weekly.sum() for weekly in self.weekly_costs.values()))

    @cached_property
    def product_costs(self) -> Floats:
        """Each product's expected cost, without overtime."""
        return np.sum([cells.sum(axis=1) for cells in self.cell_costs.values()], axis=0)

    @property
    def production_cost(self) -> float:
        """Reported beside the expected cost, and no part of it."""
        return float(self._data.unit_cost @ self.quantities.sum(axis=1))

    @property
    def fill_rate(self) -> float:
        """The share of all demand that is shipped in its own week."""
        return float(share_shipped(self.newly_short.sum(), self._data.mean.sum()))

    @cached_property
    def fill_rates(self) -> Floats:
        """Each product's fill rate."""
        return share_shipped(self.newly_short.sum(axis=1), self._data.mean.sum(axis=1))

    @cached_property
    def broken(self) -> list[BrokenRule]:
        """The rules that the quantities break."""
        return broken_rules(self._data, self.runs)

    def __repr__(self) -> str:
        return f"Evaluation(expected_cost={self.expected_cost:.2f}, fill_rate={self.fill_rate:.4f})"


def evaluate_arrays(data: Arrays, plan: Runs | ArrayLike) -> Evaluation:
    """`evaluate` for arrays whose service targets already have their shortage cost."""
    runs = checked_runs(data, plan)
    made = runs.quantities
    their_setups = setups(data, runs)
    stock = stock_outlook(data, made)
    load = load_with(data, runs, their_setups)
    return Evaluation(
        _data=data,
        _stock=stock,
        quantities=data.routes.totals(made),
        runs=runs,
        setups=their_setups,
        net_stock=stock.net,
        stock_sd=stock.demand.sd,
        on_hand=stock.on_hand,
        backlog=stock.backlog,
        newly_short=stock.newly_short,
        lost=stock.lost,
        waste=stock.waste,
        cell_costs=_cell_costs(data, made, their_setups, stock),
        load=load,
        overtime=np.maximum(load - data.lines.capacity, 0),
    )


def _cell_costs(data: Arrays, made: Floats, their_setups: Setups, stock: StockOutlook) -> dict[str, Floats]:
    rates = cost_rates(data)
    chance = np.where(made > 0, stock.run_chance[data.routes.product], 1.0)
    setup = rates.route_setup * their_setups.own * chance + their_setups.shared_cost
    costs = {
        "setup": data.routes.totals(setup),
        "holding": rates.holding * stock.on_hand,
        "shortage": rates.shortage * (stock.backlog + stock.lost),
        "write_off": rates.write_off * stock.before_demand + rates.expiry * stock.waste,
        "leftover": rates.leftover * stock.on_hand,
        "below_floor": rates.shortage * np.maximum(stock_floor(data) - stock.net, 0),
    }
    if data.routes.extra_unit_cost.any():
        costs["extra_unit"] = data.routes.totals(rates.extra_unit * made)
    return costs


def _planned_quantities(data: Arrays, plan: Plan) -> Floats:
    """A plan of this problem as routes by weeks. A product that the plan does not split is made on its first route.

    Raises `InputError` if the plan splits a product over other routes than the problem has.
    """
    routes = data.routes
    made = routes.on_first(plan.quantities)
    for row, product in enumerate(plan.products):
        if not product.routes:
            continue
        rows = routes.rows_of(np.array([row]))
        lines = [data.lines.names[line] if line >= 0 else None for line in routes.line[rows]]
        # A plan of an earlier release names no supplier.
        suppliers = zip(product.routes, rows.tolist(), strict=False)
        other_supplier = any(route.supplier not in (None, data.place_of(own)) for route, own in suppliers)
        if other_supplier or [route.resource for route in product.routes] != lines:
            message = Message(_("does not have the routes that the problem gives {sku}"), sku=product.sku)
            raise InputError(Fault(message, ("plan",)))
        made[rows] = [route.quantity for route in product.routes]
    return made


def planned_runs(data: Arrays, plan: Plan) -> Runs:
    """The runs of a plan of this problem. A sequenced line for which the plan has no sequence gets a good order.

    Raises `InputError` if the plan has other routes than the problem, or a sequence that its line cannot run.
    """
    made = _planned_quantities(data, plan)
    given = {line.name: line.sequence for line in plan.resources if line.sequence is not None}
    sequenced = data.lines.changeovers.keys()
    runs = Runs.unordered(made) if sequenced <= given.keys() else as_runs(data, made)
    for line, name in enumerate(data.lines.names):
        if name in sequenced and name in given:
            runs = runs.reordered(data, line, _read_sequence(data, line, given[name]))
    return runs


def _read_sequence(data: Arrays, line: int, sequence: list[list[str]]) -> dict[int, list[int]]:
    name = data.lines.names[line]
    if len(sequence) != data.weeks:
        message = Message(_("the sequence of {line} must have {weeks} weeks"), line=name, weeks=data.weeks)
        raise InputError(Fault(message, ("plan",)))
    rows = np.flatnonzero(data.routes.line == line)
    row_of = dict(zip(data.sku[data.routes.product[rows]], rows.tolist(), strict=True))
    for week, order in enumerate(sequence):
        if len(row_of.keys() & order) < len(order):
            template = _("the sequence of {line} in week {week} must list only products of that line, each once")
            raise InputError(Fault(Message(template, line=name, week=week + 1), ("plan",)))
    return {week: [row_of[sku] for sku in order] for week, order in enumerate(sequence)}


def checked_runs(data: Arrays, plan: Runs | ArrayLike) -> Runs:
    """The runs as they are, or those of a caller's table as `as_quantities` reads it, in a good order."""
    return plan if isinstance(plan, Runs) else as_runs(data, as_quantities(data, plan))


def as_quantities(data: Arrays, quantities: ArrayLike) -> Floats:
    """A caller's table as an array of its own, routes by weeks. One with a row for each product is put on first routes.

    Raises `InputError` for any other table.
    """
    try:
        table = np.array(quantities, dtype=float)
    except (TypeError, ValueError, OverflowError):
        table = np.empty(0)
    if table.shape not in (data.mean.shape, (len(data.routes), data.weeks)):
        template = _("must be a table of numbers with {products} products down and {weeks} weeks across")
        raise InputError(Fault(Message(template, products=data.products, weeks=data.weeks), ("quantities",)))
    usable = (table >= 0) & (table <= _LARGEST_QUANTITY)
    if unusable := np.argwhere(~usable).tolist():
        skus = data.sku if len(table) == data.products else data.sku[data.routes.product]
        raise InputError(
            Fault(
                _("must be a number of 0 or more"),
                ("quantities", row, week),
                Message(_("product {name}, {field}, week {week}"), name=skus[row], field="quantity", week=week + 1),
            )
            for row, week in unusable
        )
    return data.routes.on_first(table) if len(table) == data.products else table
