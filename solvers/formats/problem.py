"""The problem file, version 1: products, their weekly demand and the lines that make them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from solvers.formats.bill import bill_faults
from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import Amount, Record, Version, about, left_out
from solvers.formats.jsontext import parse_json
from solvers.formats.line import Changeover, Resource
from solvers.formats.places import placed
from solvers.formats.product import ONE_SERVICE_FIELD, Name, Product, Route, Weekly
from solvers.formats.sequencing import sequencing_faults
from solvers.formats.sizes import MAX_FAMILIES, MAX_RESOURCES, size_faults
from solvers.formats.terms import MAX_PRODUCTS, either
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

__all__ = [
    "MAX_FAMILIES",
    "MAX_RESOURCES",
    "Changeover",
    "Execution",
    "Family",
    "Monday",
    "Name",
    "Problem",
    "Product",
    "Reserve",
    "Resource",
    "Route",
    "Weekly",
]

MAX_STEADINESS = 1_000
# Listing every fault of a large file that is wrong throughout would take minutes and gigabytes.
_MOST_FAULTS = 10_000

Execution = Literal["top_up", "fixed"]
Reserve = Annotated[
    Annotated[float, Field(ge=0, lt=1)] | Literal["auto"], either(_('must be a share from 0 to under 1, or "auto"'))
]


def _monday(value: Any) -> date:
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(_("must be a date such as 2027-01-04")) from None
    if day.weekday() != 0 or not 1900 <= day.year <= 9000:
        raise ValueError(_("must be a Monday, in 1900 or later"))
    return day


Monday = Annotated[date, BeforeValidator(_monday)]


class Family(Record):
    """Products that share a set-up, which is paid once on each line in each week in which any of them runs there."""

    name: Name = about(_("Name"), _("What the plant calls this family."))
    setup_cost: Amount = about(
        _("Set-up cost"), _("Paid once a week on each line that makes a member."), _("{currency} a run"), default=0.0
    )
    setup_time: Amount = about(
        _("Set-up time"), _("Taken once a week on each line that makes a member."), _("line capacity"), default=0.0
    )


def _faults_of_products(products: list[Any], first: int) -> list[Fault]:
    """The faults of the products from the row `first` on, up to about `_MOST_FAULTS`."""
    faults: list[Fault] = []
    for row in range(first, len(products)):
        try:
            Product.model_validate(products[row])
        except ValidationError as error:
            faults += [Fault(fault.message, ("products", row, *fault.path)) for fault in faults_of(error)]
        if len(faults) >= _MOST_FAULTS:
            break
    return faults


class Problem(Record):
    """Everything that a plan depends on. `from_json` and `from_dict` raise `InputError` on bad input."""

    version: Version = 1
    execution: Execution = about(
        _("Execution"), _("Whether a run is adjusted on the day to the stock then on hand."), default="top_up"
    )
    start: Monday | None = about(
        _("First week"), _("The Monday of the first week; without it weeks are numbered from 1."), default=None
    )
    capacity_reserve: Reserve = about(
        _("Capacity reserve"), _("The share of capacity left free for adjustments on the day."), "%", default=0.0
    )
    steadiness: float = about(
        _("Steadiness"),
        _("How much a change to the previous plan must save to be worth making."),
        ge=0,
        le=MAX_STEADINESS,
        **left_out(1.0),
    )
    resources: list[Resource] = Field(default=[], max_length=MAX_RESOURCES)
    families: list[Family] = Field(max_length=MAX_FAMILIES, **left_out([]))
    products: list[Product] = Field(min_length=1, max_length=MAX_PRODUCTS, fail_fast=True)

    @property
    def weeks(self) -> int:
        """The length of every weekly list."""
        return next(len(demand) for product in self.products if (demand := product.mean or product.orders))

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a problem file. Raises `InputError` with the cause and place of every fault."""
        return cls.from_dict(parse_json(text))

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Read a parsed problem file. Raises `InputError` with the cause and place of every fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = faults_of(error)
            # Pydantic stops at the first faulty product, unless the fault showed only once all had been read.
            rows = {fault.path[1] for fault in faults if fault.path[:1] == ("products",) and fault.path[1:]}
            if len(rows) == 1:
                faults += _faults_of_products(data["products"], int(rows.pop()) + 1)
            raise InputError([placed(fault, data) for fault in faults]) from None

    def to_dict(self) -> dict[str, Any]:
        """The problem file, without the optional keys that hold their default."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        data["products"] = [{"sku": product["sku"]} | product for product in data["products"]]
        return {"version": self.version, "execution": self.execution} | data

    @model_validator(mode="before")
    @classmethod
    def _count_first(cls, data: Any) -> Any:
        if isinstance(data, dict) and (faults := list(size_faults(data))):
            raise InputError(faults)
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = [
            *self._repeated_names(),
            *self._unknown_names(),
            *self._forecast_faults(),
            *self._length_faults(),
            *bill_faults(self.products),
            *sequencing_faults(self.resources, self.products, {family.name for family in self.families}),
        ]
        if faults:
            raise InputError(faults)
        return self

    def _repeated_names(self) -> Iterator[Fault]:
        for table, key in (("resources", "name"), ("families", "name"), ("products", "sku")):
            names = [getattr(record, key) for record in getattr(self, table)]
            uses = Counter(names)
            for row, name in enumerate(names):
                if uses[name] > 1:
                    yield Fault(_("is used more than once"), (table, row, key))

    def _unknown_names(self) -> Iterator[Fault]:
        lines = {resource.name for resource in self.resources}
        families = {family.name for family in self.families}
        no_line = _("there is no line named {name}")
        for path, way in self._ways_to_make():
            if way.resource is not None and way.resource not in lines:
                yield Fault(Message(no_line, name=way.resource), (*path, "resource"))
            for name in way.also_uses:
                if name not in lines:
                    yield Fault(Message(no_line, name=name), (*path, "also_uses", name))
        for row, product in enumerate(self.products):
            if product.family is not None and product.family not in families:
                message = Message(_("there is no family named {name}"), name=product.family)
                yield Fault(message, ("products", row, "family"))

    def _forecast_faults(self) -> Iterator[Fault]:
        """Only a component may do without demand and without a price on shortage."""
        components = {sku for _path, way in self._ways_to_make() for sku in way.components or ()}
        for row, product in enumerate(self.products):
            if product.sku in components:
                continue
            if not product.mean and not product.orders:
                yield Fault(_("is required"), ("products", row, "mean"))
                yield Fault(_("is required"), ("products", row, "sd"))
            if not product.service_fields:
                yield Fault(ONE_SERVICE_FIELD, ("products", row, "shortage_cost"))

    def _length_faults(self) -> Iterator[Fault]:
        lengths = Counter(len(demand) for product in self.products if (demand := product.mean or product.orders))
        if not lengths:
            return
        weeks = lengths.most_common(1)[0][0]
        lines = ((("resources", row), resource) for row, resource in enumerate(self.resources))
        for path, record in chain(self._ways_to_make(), lines):
            for key in record.weekly_keys:
                values = getattr(record, key)
                no_forecast = key in ("mean", "sd") and not values
                if isinstance(values, list) and len(values) != weeks and not no_forecast:
                    template = _("has {count} weeks, but the problem has {weeks}")
                    yield Fault(Message(template, count=len(values), weeks=weeks), (*path, key))

    def _ways_to_make(self) -> Iterator[tuple[tuple[str | int, ...], Product | Route]]:
        for row, product in enumerate(self.products):
            yield ("products", row), product
            for number, route in enumerate(product.routes or ()):
                yield ("products", row, "routes", number), route
