"""What-ifs in the planner's terms. Each kind is stored as JSON, applies itself and says what it does."""

from functools import cache
from typing import Annotated, Any, Literal, Self, get_args

from django.utils.translation import gettext as _
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, model_validator

from planner.catalog import values as product_values
from planner.common.fields import CHOICE_LABELS, label_of
from planner.common.numbers import number
from planner.common.text import say
from planner.scenarios.change_base import Change, IsoWeek, OfLine, OfProducts, OfWeeks, Rise, up_or_down
from planner.scenarios.draft import Draft
from planner.scenarios.route_changes import ChangeoverChange, RouteAdded, RouteClosed, SupplierLate, SupplierTerms
from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import Amount, Signed, unit_of
from solvers.formats.problem import Name
from solvers.formats.terms import Risk
from solvers.formats.text import gettext_noop
from solvers.interface import METHODS


def _method(name: str) -> str:
    if name not in METHODS:
        raise ValueError(gettext_noop("is not a planning method"))
    return name


ScaledField = Literal["setup_cost", "holding_cost", "shortage_cost", "unit_cost", "setup_time", "capacity_use"]
SCALED_FIELDS = get_args(ScaledField)


class DemandChange(OfProducts, OfWeeks):
    """The sd moves with the mean, so the forecast stays as reliable as it was."""

    kind: Literal["demand"] = "demand"
    by: Rise

    def apply(self, draft: Draft) -> None:
        factor = 1 + self.by * draft.during(self.first_week, self.last_week)
        for product in draft.chosen(self.skus):
            product.mean, product.sd = product.mean * factor, product.sd * factor

    def words(self, currency: str) -> str:
        parts = {"by": up_or_down(self.by), "products": self._products(), "weeks": self._weeks()}
        return _("Demand %(by)s for %(products)s, %(weeks)s") % parts


class UncertaintyChange(OfProducts, OfWeeks):
    kind: Literal["uncertainty"] = "uncertainty"
    by: Rise

    def apply(self, draft: Draft) -> None:
        factor = 1 + self.by * draft.during(self.first_week, self.last_week)
        for product in draft.chosen(self.skus):
            product.sd = product.sd * factor

    def words(self, currency: str) -> str:
        parts = {"by": up_or_down(self.by), "products": self._products(), "weeks": self._weeks()}
        return _("Uncertainty %(by)s for %(products)s, %(weeks)s") % parts


class LineDown(OfLine):
    kind: Literal["line_down"] = "line_down"

    def apply(self, draft: Draft) -> None:
        if line := draft.lines.get(self.line):
            down = draft.during(self.first_week, self.last_week)
            line.capacity[down] = line.overtime_limit[down] = 0

    def words(self, currency: str) -> str:
        return _("%(line)s is down %(weeks)s") % {"line": self.line, "weeks": self._weeks()}


class ExtraShift(OfLine):
    kind: Literal["extra_shift"] = "extra_shift"
    amount: Amount

    def apply(self, draft: Draft) -> None:
        if line := draft.lines.get(self.line):
            line.capacity += self.amount * draft.during(self.first_week, self.last_week)

    def words(self, currency: str) -> str:
        parts = {"line": self.line, "amount": number(self.amount), "weeks": self._weeks()}
        return _("%(line)s has %(amount)s more capacity a week %(weeks)s") % parts


class CapacityChange(OfLine):
    kind: Literal["capacity"] = "capacity"
    by: Rise

    def apply(self, draft: Draft) -> None:
        if line := draft.lines.get(self.line):
            line.capacity *= 1 + self.by * draft.during(self.first_week, self.last_week)

    def words(self, currency: str) -> str:
        parts = {"line": self.line, "by": up_or_down(self.by), "weeks": self._weeks()}
        return _("Capacity of %(line)s %(by)s %(weeks)s") % parts


class CostChange(OfProducts):
    """A product that has no such value, such as a shortage cost beside a fill-rate target, stays as it is."""

    kind: Literal["cost"] = "cost"
    field: ScaledField
    by: Rise

    def apply(self, draft: Draft) -> None:
        for product in draft.chosen(self.skus):
            if (value := self._present(product.values)) is not None:
                product.values = product_values.overlay(product.values, {self.field: value * (1 + self.by)})
            for way in product.ways:
                own = "price" if self.field == "unit_cost" else self.field
                if own in way.figures:
                    way.figures[own] *= 1 + self.by

    def misses(self, draft: Draft) -> bool:
        absent = all(self._present(product.values) is None for product in draft.chosen(self.skus))
        return absent or super().misses(draft)

    def _present(self, values: dict[str, Any]) -> float | None:
        declared = product_values.FIELDS[self.field]
        return product_values.to_terms(values).get(self.field, None if declared.is_required() else declared.default)

    def words(self, currency: str) -> str:
        title = say(product_values.FIELDS[self.field].title or "")
        return _("%(field)s %(by)s for %(products)s") % {
            "field": title,
            "by": up_or_down(self.by),
            "products": self._products(),
        }


class ValuesChange(OfProducts):
    kind: Literal["values"] = "values"
    values: Annotated[dict[str, float | int | str], Field(min_length=1), AfterValidator(product_values.checked)]

    def apply(self, draft: Draft) -> None:
        for product in draft.chosen(self.skus):
            product.values = product_values.overlay(product.values, self.values)
            for way in product.ways:
                way.figures = {name: value for name, value in way.figures.items() if name not in self.values}

    def words(self, currency: str) -> str:
        parts = []
        for name, value in self.values.items():
            declared = product_values.FIELDS[name]
            scale = 100 if unit_of(declared) == "%" else 1
            shown = CHOICE_LABELS.get(value, value) if isinstance(value, str) else number(value * scale)
            parts.append(f"{label_of(declared, currency)} = {shown}")
        return _("%(values)s for %(products)s") % {"values": "; ".join(parts), "products": self._products()}


class RunOutChange(OfProducts):
    kind: Literal["run_out"] = "run_out"
    last_week: IsoWeek | None = None
    risk: Risk | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.last_week is None) == (self.risk is None):
            raise InputError(Fault(gettext_noop("give either a last week or a level of risk"), ("last_week",)))
        return self

    def apply(self, draft: Draft) -> None:
        for product in draft.chosen(self.skus):
            if self.risk:
                product.values["run_out_week"] = self.risk
            else:
                product.last_week = self.last_week

    def words(self, currency: str) -> str:
        parts = {"products": self._products(), "week": self.last_week, "risk": CHOICE_LABELS.get(self.risk or "")}
        if self.risk:
            return _("%(risk)s that demand ends for %(products)s") % parts
        return _("Demand ends after %(week)s for %(products)s") % parts


class MethodChange(Change):
    kind: Literal["method"] = "method"
    method: Annotated[str, AfterValidator(_method)]

    def apply(self, draft: Draft) -> None:
        draft.method = self.method

    def words(self, currency: str) -> str:
        return _("Method: %s") % say(METHODS[self.method])


class Actuals(Change):
    """Stock counted at the start of `week`. `under_way` adds to a product's receipts and replaces earlier actuals."""

    kind: Literal["actuals"] = "actuals"
    week: IsoWeek
    stock: dict[Name, Signed]
    under_way: dict[Name, dict[IsoWeek, Amount]] = {}

    def apply(self, draft: Draft) -> None:
        for sku, product in draft.products.items():
            product.under_way = self.under_way.get(sku, {})
            if sku in self.stock:
                product.values["initial_stock"] = self.stock[sku]

    def misses(self, draft: Draft) -> bool:
        return self.week != draft.weeks[0]

    def words(self, currency: str) -> str:
        return _("Actual stock at the start of %s") % self.week


AnyChange = Annotated[
    DemandChange
    | UncertaintyChange
    | LineDown
    | ExtraShift
    | CapacityChange
    | CostChange
    | ValuesChange
    | RunOutChange
    | MethodChange
    | Actuals
    | SupplierLate
    | RouteClosed
    | RouteAdded
    | SupplierTerms
    | ChangeoverChange,
    Field(discriminator="kind"),
]


@cache
def _adapter() -> TypeAdapter[Change]:
    return TypeAdapter(AnyChange)


def read_change(stored: dict[str, Any]) -> Change:
    """Raises `InputError`, with each fault at its field."""
    try:
        return _adapter().validate_python(stored)
    except ValidationError as error:
        raise InputError([Fault(fault.message, fault.path[1:]) for fault in faults_of(error)]) from None


def describe(stored: dict[str, Any], currency: str) -> str:
    return read_change(stored).words(currency)
