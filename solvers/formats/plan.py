"""The plan file, version 1. Later versions may add keys, so reading ignores those it does not know."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import Version, left_out
from solvers.formats.jsontext import parse_json
from solvers.formats.text import gettext_noop as _

# "done": the method ran to its natural end, with no gap to close or no way left to close it.
StoppedBy = Literal["gap", "time_limit", "cancelled", "done"]
# Why a plan is likely to be far from the best: the search was still finding cheaper ones, a line stands idle while its
# products are short, or the time went on compiling the search.
Unfinished = Literal["still_gaining", "idle_line", "compiling"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Costs(_Part):
    """The parts of the expected cost. `setup` includes families' set-ups, and `write_off` stock that expires."""

    setup: float
    holding: float
    shortage: float
    overtime: float = 0.0
    write_off: float = 0.0
    leftover: float = 0.0
    below_floor: float = 0.0
    extra_unit: float = Field(**left_out(0.0))


class RoutePlan(_Part):
    """What one route of a product makes in each week."""

    resource: str | None = None
    supplier: str | None = Field(**left_out(None))
    quantity: list[float]


class ProductPlan(_Part):
    """`shortage_cost` is the one used: as given, or as implied by a service target.

    `routes` splits `quantity` where the problem lists routes. `waste` is the units that are expected to expire at
    the end of each week, where the product has a shelf life.
    """

    sku: str
    quantity: list[float]
    fill_rate: float
    shortage_cost: float | None = None
    routes: list[RoutePlan] | None = Field(**left_out(None))
    waste: list[float] | None = Field(**left_out(None))


class ResourcePlan(_Part):
    """`price` is the marginal value of one more unit of capacity in each week.

    A sequenced line has a `sequence`: for each week, the SKUs in the order in which they run.
    """

    name: str
    load: list[float]
    price: list[float]
    sequence: list[list[str]] | None = Field(**left_out(None))


class Notice(_Part):
    """A warning in parts, for a reader who translates it."""

    template: str
    values: dict[str, str | int | float]


class Plan(_Part):
    """What to make each week, what it costs, and how far from the best possible it can be."""

    version: Version = 1
    method: str
    stopped_by: StoppedBy
    unfinished: Unfinished | None = Field(**left_out(None))
    seconds: float
    expected_cost: float
    lower_bound: float | None
    capacity_reserve: float = 0.0
    costs: Costs
    production_cost: float = 0.0
    fill_rate: float | None = None
    simulated_cost: float | None = None
    steadiness_cost: float | None = Field(**left_out(None))
    products: list[ProductPlan]
    resources: list[ResourcePlan] = []
    warnings: list[str] = []
    notices: list[Notice] = []

    @property
    def gap(self) -> float | None:
        """The largest share by which the cost can exceed the best possible, if the method proves one."""
        return None if self.lower_bound is None else relative_gap(self.expected_cost, self.lower_bound)

    @property
    def quantities(self) -> NDArray[np.float64]:
        """Products down, weeks across."""
        return np.array([product.quantity for product in self.products], dtype=float)

    @property
    def route_quantities(self) -> NDArray[np.float64]:
        """Routes down, product by product, and weeks across. A product that lists no routes has one row."""
        rows = [route.quantity for product in self.products for route in product.routes or (product,)]
        return np.array(rows, dtype=float)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a plan file. Raises `InputError` if it is not one."""
        return cls.from_dict(parse_json(text))

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Read a parsed plan file. Raises `InputError` if it is not one."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(faults_of(error)) from None

    def to_dict(self) -> dict[str, Any]:
        """The plan file, ready for `json.dumps`."""
        return self.model_dump(mode="json")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for row, product in enumerate(self.products):
            if len(product.quantity) != len(self.products[0].quantity):
                raise InputError(Fault(_("must have as many weeks as the others"), ("products", row, "quantity")))
            if product.routes and not _adds_up(product.routes, product.quantity):
                raise InputError(Fault(_("must add up to the product's quantity"), ("products", row, "routes")))
        return self


def _adds_up(routes: list[RoutePlan], total: list[float]) -> bool:
    if any(len(route.quantity) != len(total) for route in routes):
        return False
    return np.allclose(np.sum([route.quantity for route in routes], axis=0), total, rtol=1e-9, atol=1e-6)


def relative_gap(cost: float, bound: float) -> float | None:
    """`cost / bound - 1`; None where a bound of 0 proves nothing."""
    if cost - bound <= 1e-9 * max(1.0, abs(cost)):
        return 0.0
    return cost / bound - 1 if bound > 0 else None
