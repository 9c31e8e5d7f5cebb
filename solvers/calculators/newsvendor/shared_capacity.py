"""Several products share one week's capacity."""

from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.calculators.newsvendor import inputs as shared
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.cycles.bisection import tidy
from solvers.cycles.levels import NEVER
from solvers.cycles.lots import Lots
from solvers.cycles.sharing import Claims
from solvers.formats.fields import Amount, Record, Signed, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats


class SharingProduct(Record):
    setup_cost: Amount = shared.setup_cost(default=0.0)
    unit_cost: Amount = shared.unit_cost()
    holding_cost: Amount = shared.holding_cost()
    shortage_cost: Amount = shared.shortage_cost()
    initial_stock: Signed = shared.initial_stock()
    capacity_use: Amount = shared.capacity_use()
    setup_time: Amount = shared.setup_time()
    demand: Annotated[list[shared.Week], Field(min_length=1, max_length=1)] = about(
        _("Demand"), _("This week's demand."), _("Week")
    )


class SharedCapacityInputs(Record):
    capacity: Amount = shared.line_capacity()
    products: Annotated[list[SharingProduct], Field(min_length=1, max_length=shared.MAX_PRODUCTS)] = about(
        _("Products"), _("The products that share the line."), _("Product")
    )


class SharedCapacityResult(Result):
    quantities: list[float] = about(_("Quantities to make"), _("The run of each product."), _("units"))
    stock_levels: list[float] = about(_("Stock levels"), _("Each product's stock after its run."), _("units"))
    capacity_used: float = about(_("Capacity used"), _("Set-up times included."), _("line capacity"))
    price: float = about(_("Price of capacity"), _("What one more unit of capacity would save."), _("{currency}"))
    expected_cost: float = about(_("Expected cost"), _("Of all products, for this week."), _("{currency}"))


def shared_capacity(inputs: SharedCapacityInputs) -> SharedCapacityResult:
    """Divide a week's capacity C among newsvendors (Hadley and Whitin, 1963, as used by Mileff, 2007).

    A product with opening stock I that takes u of the line for each unit gets the level q >= I that solves

        F(q) = (p - cv - d u) / (p + h)

    at the least price d >= 0 for which sum u (q - I), with the set-up times of the products made, is at most C.
    Capacity that a jump in a level leaves over goes to the products that jumped, and then to any that is unfilled,
    each time in falling order of (p - cv) / u.

    A product at or above its critical stock takes no part. The division is optimal where set-ups take no time and
    cost nothing; otherwise it is a heuristic, for the price does not decide which products are set up.
    """
    line = _Line(inputs)
    quantities, price = line.divide(inputs.capacity, precision=1e-14)
    return SharedCapacityResult(
        quantities=[tidy(quantity) for quantity in quantities],
        stock_levels=[tidy(level) for level in line.stock + quantities],
        capacity_used=min(tidy(line.claims.load(quantities, 1)[0]), inputs.capacity),
        price=tidy(price),
        expected_cost=line.cost(quantities),
    )


class _Line:
    def __init__(self, inputs: SharedCapacityInputs) -> None:
        def column(name: str) -> Floats:
            return np.array([getattr(product, name) for product in inputs.products], dtype=float)

        count = len(inputs.products)
        self.demand = shared.weekly_demand([product.demand[0] for product in inputs.products])
        self.stock = column("initial_stock")
        self.setup_cost = column("setup_cost")
        self.unit_cost = column("unit_cost")
        self.holding_cost = column("holding_cost")
        self.shortage_cost = column("shortage_cost")
        margin = self.shortage_cost - self.unit_cost
        stakes = self.shortage_cost + self.holding_cost
        share = np.clip(np.divide(margin, stakes, out=np.zeros(count), where=margin > 0), NEVER, 1 - NEVER)
        wanted = np.maximum(self.demand.quantile(share) - self.stock, 0)
        # Stock is below the critical level just when the best run costs less than no run.
        takes_part = (margin > 0) & (self._costs(wanted) < self._costs(np.zeros(count)))
        self.claims = Claims(
            demand=self.demand,
            stock=self.stock,
            floor=np.full(count, -np.inf),
            margin=margin,
            stakes=stakes,
            wanted=wanted * takes_part,
            lots=Lots.free(count),
            line=np.zeros(count, dtype=np.int64),
            capacity_use=column("capacity_use"),
            setup_time=column("setup_time"),
        )

    def divide(self, capacity: float, precision: float) -> tuple[Floats, float]:
        quantities, price = self.claims.divide(np.array([capacity]), precision)
        return quantities, float(price[0])

    def cost(self, quantities: Floats) -> float:
        return float(self._costs(quantities).sum())

    def _costs(self, quantities: Floats) -> Floats:
        level = self.stock + quantities
        making = self.setup_cost * (quantities > 0) + self.unit_cost * quantities
        return (
            making + self.holding_cost * self.demand.surplus(level) + self.shortage_cost * self.demand.shortage(level)
        )


def _answer(inputs: SharedCapacityInputs, result: SharedCapacityResult) -> str:
    template = (
        _("Make {total:,.1f} units in all, divided as below. One more unit of capacity is worth {price:,.2f}.")
        if result.price
        else _("Make {total:,.1f} units in all, divided as below. Capacity holds no product back.")
    )
    return Message(template, total=sum(result.quantities), price=result.price)


def _cost_curve(inputs: SharedCapacityInputs, result: SharedCapacityResult) -> Chart:
    line = _Line(inputs)
    unhindered = line.claims.load(line.claims.wanted, 1)[0]
    span = np.linspace(0.5 * min(inputs.capacity, unhindered), 1.1 * max(inputs.capacity, unhindered), 25).tolist()
    costs = {capacity: line.cost(line.divide(capacity, precision=1e-3)[0]) for capacity in span}
    costs[inputs.capacity] = result.expected_cost
    capacities = sorted(costs)
    return Chart(
        _("Expected cost by capacity"),
        _("Capacity"),
        _("Expected cost"),
        [Series(_("Best division"), capacities, [costs[capacity] for capacity in capacities])],
        [Mark(_("Your capacity"), inputs.capacity, result.expected_cost)],
    )


def _example(costs: tuple[int, int, int], stock: int, use: float, mean: int, sd: int) -> dict[str, object]:
    terms = dict(zip(("unit_cost", "holding_cost", "shortage_cost"), costs, strict=True))
    demand = [{"distribution": "normal", "mean": mean, "sd": sd}]
    return {**terms, "initial_stock": stock, "capacity_use": use, "demand": demand}


CALCULATOR = Calculator(
    title=_("Share a week's capacity"),
    question=Question.CAPACITY,
    summary=_("Divides a line that cannot make enough of every product, and prices one more unit of it."),
    credit="Hadley & Whitin (1963); Mileff (2007)",
    inputs=SharedCapacityInputs,
    result=SharedCapacityResult,
    solve=shared_capacity,
    example={
        "capacity": 150,
        "products": [
            _example((5, 2, 40), stock=10, use=1, mean=60, sd=10),
            _example((8, 1, 30), stock=0, use=2, mean=40, sd=8),
            _example((3, 1, 25), stock=5, use=0.5, mean=50, sd=5),
        ],
    },
    answer=_answer,
    cost_curve=_cost_curve,
)
