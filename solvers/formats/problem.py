"""The problem file, version 1: products, their weekly demand and the lines that make them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import Amount, Record, Version, about
from solvers.formats.jsontext import parse_json
from solvers.formats.terms import MAX_PRODUCTS, MAX_WEEKS, SERVICE_FIELDS, Terms, either
from solvers.formats.text import Message, printable
from solvers.formats.text import gettext_noop as _

MAX_RESOURCES = 500

Execution = Literal["top_up", "fixed"]
Weekly = Annotated[list[Amount], Field(min_length=1, max_length=MAX_WEEKS)]
OneOrWeekly = Annotated[Amount | Weekly, either(_("must be a number of 0 or more, or a list of one for each week"))]
Reserve = Annotated[
    Annotated[float, Field(ge=0, lt=1)] | Literal["auto"], either(_('must be a share from 0 to under 1, or "auto"'))
]


def _storable(name: str) -> str:
    if "\0" in name:
        raise ValueError(_("must not hold a null character"))
    if name.isspace():
        raise ValueError(_("must not be empty"))
    return name


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_storable)]


def _monday(value: Any) -> date:
    try:
        day = value if isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(_("must be a date such as 2027-01-04")) from None
    if day.weekday() != 0 or not 1900 <= day.year <= 9000:
        raise ValueError(_("must be a Monday, in 1900 or later"))
    return day


Monday = Annotated[date, BeforeValidator(_monday)]


class Resource(Record):
    """A line of limited weekly capacity."""

    name: Name = about(_("Name"), _("What the plant calls this line."))
    capacity: OneOrWeekly = about(_("Capacity"), _("What the line can do in a week, without overtime."))
    overtime_limit: OneOrWeekly = about(_("Overtime limit"), _("Extra capacity that a week may use."), default=0.0)
    overtime_cost: Amount = about(
        _("Overtime cost"), _("Paid for each unit of extra capacity used."), _("{currency} a unit"), default=0.0
    )


class Product(Terms):
    """A product with its terms and its weekly figures."""

    sku: Name = about(_("SKU"), _("The code that names this product in your files."))
    mean: Weekly = about(_("Forecast"), _("Expected demand in each week."), _("units"))
    sd: Weekly = about(_("Uncertainty"), _("Standard deviation of each week's demand."), _("units"))
    resource: Name | None = about(_("Line"), _("The line that makes it; none means no capacity limit."), default=None)
    receipts: Weekly | None = about(_("Receipts"), _("Units on order, by week of arrival."), _("units"), default=None)
    locked: Annotated[list[Amount | None], Field(max_length=MAX_WEEKS)] | None = about(
        _("Locked quantities"), _("A quantity to keep, or nothing where the week is free."), _("units"), default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = []
        if sum(getattr(self, name) is not None for name in SERVICE_FIELDS) != 1:
            faults.append(
                Fault(_("give exactly one of shortage_cost, fill_rate and allowed_shortage"), ("shortage_cost",))
            )
        if self.max_quantity is not None and self.max_quantity < self.min_quantity:
            faults.append(Fault(_("must not be less than min_quantity"), ("max_quantity",)))
        if faults:
            raise InputError(faults)
        return self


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
    resources: list[Resource] = Field(default=[], max_length=MAX_RESOURCES)
    products: list[Product] = Field(min_length=1, max_length=MAX_PRODUCTS)

    @property
    def weeks(self) -> int:
        return len(self.products[0].mean)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        return cls.from_dict(parse_json(text))

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        products = data.get("products") if isinstance(data, dict) else None
        if isinstance(products, list) and len(products) > MAX_PRODUCTS:
            limit = Message(_("may have at most {max_length} entries"), max_length=MAX_PRODUCTS)
            raise InputError(Fault(limit, ("products",)))
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError([_placed(fault, data) for fault in faults_of(error)]) from None

    def to_dict(self) -> dict[str, Any]:
        """The problem file, without the optional keys that hold their default."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        data["products"] = [{"sku": product["sku"]} | product for product in data["products"]]
        return {"version": self.version, "execution": self.execution} | data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if faults := [*self._name_faults(), *self._length_faults()]:
            raise InputError(faults)
        return self

    def _name_faults(self) -> Iterator[Fault]:
        lines = Counter(resource.name for resource in self.resources)
        skus = Counter(product.sku for product in self.products)
        for row, resource in enumerate(self.resources):
            if lines[resource.name] > 1:
                yield Fault(_("is used more than once"), ("resources", row, "name"))
        for row, product in enumerate(self.products):
            if skus[product.sku] > 1:
                yield Fault(_("is used more than once"), ("products", row, "sku"))
            if product.resource is not None and product.resource not in lines:
                yield Fault(
                    Message(_("there is no line named {name}"), name=product.resource), ("products", row, "resource")
                )

    def _length_faults(self) -> Iterator[Fault]:
        weeks = Counter(len(product.mean) for product in self.products).most_common(1)[0][0]
        for table, keys in _WEEKLY_KEYS.items():
            for row, record in enumerate(getattr(self, table)):
                for key in keys:
                    values = getattr(record, key)
                    if isinstance(values, list) and len(values) != weeks:
                        message = Message(
                            _("has {count} weeks, but the problem has {weeks}"), count=len(values), weeks=weeks
                        )
                        yield Fault(message, (table, row, key))


_WEEKLY_KEYS = {"products": ("mean", "sd", "receipts", "locked"), "resources": ("capacity", "overtime_limit")}
_PLACES = {
    "products": ("sku", _("product {name}"), _("product {name}, {field}"), _("product {name}, {field}, week {week}")),
    "resources": ("name", _("line {name}"), _("line {name}, {field}"), _("line {name}, {field}, week {week}")),
}


def _placed(fault: Fault, data: Any) -> Fault:
    """Name the product or line, the field and the week, where the path has only indexes."""
    match fault.path:
        case (str(table), int(row), *rest) if table in _PLACES:
            key, *templates = _PLACES[table]
            record = data[table][row]
            name = record.get(key) if isinstance(record, dict) else getattr(record, key, None)
            named = isinstance(name, str) and name.strip()
            values: dict[str, Any] = {"name": printable(str(name)[:200]) if named else f"#{row + 1}"}
            if rest:
                values["field"] = printable(str(rest[0])[:200])
            if len(rest) > 1 and isinstance(rest[1], int):
                values["week"] = rest[1] + 1
            return Fault(fault.message, fault.path, Message(templates[len(values) - 1], **values))
    return fault
