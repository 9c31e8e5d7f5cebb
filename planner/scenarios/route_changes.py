"""What-ifs about where products are made or bought, and what it takes to change over between them."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from pydantic import Field, model_validator

from planner.common.numbers import number
from planner.scenarios.change_base import Change, OfProducts, OfWeeks, Rise, up_or_down
from planner.scenarios.draft import Draft, DraftProduct, DraftWay
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Whole, left_out
from solvers.formats.problem import Name
from solvers.formats.terms import MAX_WEEKS, LeadTime, Multiple
from solvers.formats.text import gettext_noop

_NO_LINE = "Null for a route without a line: a supplier or subcontractor."
# What a new route on a line does not take over from a supplier's, nor a supplier's from any other.
_OWN_FIGURES = ("price", "yield_rate", "lead_time", "multiple")


def _supplied(draft: Draft, supplier: str, skus: list[str]) -> list[tuple[DraftProduct, DraftWay]]:
    return [(each, way) for each in draft.chosen(skus) for way in each.ways if way.supplier == supplier]


class SupplierLate(Change):
    """What is on order from this supplier comes `weeks` later, and so does what is ordered from now on."""

    kind: Literal["supplier_late"] = "supplier_late"
    supplier: Name
    weeks: Annotated[Whole, Field(ge=1, le=MAX_WEEKS)]

    def apply(self, draft: Draft) -> None:
        for product, way in _supplied(draft, self.supplier, []):
            if len(product.ways) == 1:
                product.late += self.weeks
            else:
                way.late += self.weeks

    def misses(self, draft: Draft) -> bool:
        return not _supplied(draft, self.supplier, [])

    def words(self, currency: str) -> str:
        text = ngettext("%(supplier)s is %(weeks)d week late", "%(supplier)s is %(weeks)d weeks late", self.weeks)
        return text % {"supplier": self.supplier, "weeks": self.weeks}


class SupplierTerms(OfProducts):
    """The terms of new orders. What is null stays as it is, and so does what is on order."""

    kind: Literal["supplier_terms"] = "supplier_terms"
    supplier: Name
    price_by: Rise | None = None
    lead_time: LeadTime | None = None
    min_quantity: Amount | None = None
    multiple: Multiple | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.price_by is None and not self._figures():
            raise InputError(gettext_noop("Enter at least one value."))
        return self

    def _figures(self) -> dict[str, float]:
        return self.model_dump(include={"lead_time", "min_quantity", "multiple"}, exclude_none=True)

    def apply(self, draft: Draft) -> None:
        for product, way in _supplied(draft, self.supplier, self.skus):
            way.figures = way.figures | self._figures()
            if self.price_by is not None:
                usual = product.values.get("unit_cost", 0.0) + way.figures.pop("extra_unit_cost", 0.0)
                way.figures["price"] = way.figures.get("price", usual) * (1 + self.price_by)

    def misses(self, draft: Draft) -> bool:
        return not _supplied(draft, self.supplier, self.skus) or super().misses(draft)

    def words(self, currency: str) -> str:
        titles = {
            "lead_time": _("lead time in weeks %s"),
            "min_quantity": _("smallest order %s"),
            "multiple": _("packs of %s"),
        }
        terms = [titles[name] % number(value) for name, value in self._figures().items()]
        if self.price_by is not None:
            terms.insert(0, _("price %s") % up_or_down(self.price_by))
        parts = {"supplier": self.supplier, "terms": ", ".join(terms), "products": self._products()}
        return _("%(supplier)s: %(terms)s for %(products)s") % parts


class _OfRoute(OfProducts):
    line: Name | None = Field(description=_NO_LINE)
    supplier: Name | None = Field(description="For a route without a line.", **left_out(None))

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.line and self.supplier:
            raise InputError(Fault(gettext_noop("is only for a route without a line"), ("supplier",)))
        return self

    def _is_about(self, way: DraftWay) -> bool:
        return way.line == self.line and self.supplier in (None, way.supplier)


class RouteClosed(_OfRoute, OfWeeks):
    """Without a line and a supplier, it closes every supplier's route."""

    kind: Literal["route_closed"] = "route_closed"

    def apply(self, draft: Draft) -> None:
        for way in self._ways(draft):
            way.closed.update(np.flatnonzero(draft.during(self.first_week, self.last_week)).tolist())

    def misses(self, draft: Draft) -> bool:
        return not self._ways(draft) or super().misses(draft)

    def _ways(self, draft: Draft) -> list[DraftWay]:
        return [way for product in draft.chosen(self.skus) for way in product.ways if self._is_about(way)]

    def words(self, currency: str) -> str:
        parts = {"line": self.line, "supplier": self.supplier, "products": self._products(), "weeks": self._weeks()}
        if self.supplier:
            return _("%(supplier)s takes no orders for %(products)s %(weeks)s") % parts
        if self.line is None:
            return _("No supplier delivers %(products)s %(weeks)s") % parts
        return _("%(line)s cannot make %(products)s %(weeks)s") % parts


class RouteAdded(_OfRoute):
    """A figure that is null is that of the product's first route, whose crews a route on a line takes too.

    A supplier's price, lead time and pack are instead the product's own.
    """

    kind: Literal["route_added"] = "route_added"
    capacity_use: Amount | None = None
    setup_time: Amount | None = None
    setup_cost: Amount | None = None
    extra_unit_cost: Amount | None = None
    price: Amount | None = Field(description="Of a unit, in place of `extra_unit_cost`.", **left_out(None))
    lead_time: LeadTime | None = Field(**left_out(None))
    min_quantity: Amount | None = Field(**left_out(None))
    multiple: Multiple | None = Field(**left_out(None))
    we_supply: bool = Field(description="Whether a bought unit takes our components.", **left_out(False))

    def apply(self, draft: Draft) -> None:
        if self.line in draft.spare_lines:
            draft.lines[self.line] = draft.spare_lines.pop(self.line)
        own = self.model_dump(exclude={"kind", "id", "skus", "line", "supplier", "we_supply"}, exclude_none=True)
        for product in self._gaining(draft):
            first = product.ways[0]
            left_behind = () if self.line and first.line else _OWN_FIGURES
            figures = {name: value for name, value in first.figures.items() if name not in left_behind}
            if self.extra_unit_cost is not None:
                figures.pop("price", None)
            crews = {crew: use for crew, use in first.also_uses.items() if self.line and crew != self.line}
            product.ways.append(DraftWay(self.line, self.supplier or "", figures | own, crews, self.we_supply))

    def misses(self, draft: Draft) -> bool:
        return not self._gaining(draft) or super().misses(draft)

    def _gaining(self, draft: Draft) -> list[DraftProduct]:
        if self.line not in (None, *draft.lines, *draft.spare_lines):
            return []
        return [product for product in draft.chosen(self.skus) if not any(map(self._is_about, product.ways))]

    def words(self, currency: str) -> str:
        parts = {"line": self.line, "supplier": self.supplier, "products": self._products()}
        if self.supplier:
            return _("%(supplier)s can supply %(products)s too") % parts
        if self.line is None:
            return _("A subcontractor can make %(products)s too") % parts
        return _("%(line)s can make %(products)s too") % parts


class ChangeoverChange(Change):
    """Scales every entry of a line's changeover table. The set-ups of products and families stay as they are."""

    kind: Literal["changeovers"] = "changeovers"
    line: Name | None = Field(None, description="Null for every line.")
    by: Rise = Field(0.0, description="The change in time.")
    cost_by: Rise = 0.0

    def apply(self, draft: Draft) -> None:
        for name, line in draft.lines.items():
            if self.line in (None, name):
                line.changeovers = [self._scaled(entry) for entry in line.changeovers]

    def _scaled(self, entry: dict[str, Any]) -> dict[str, Any]:
        rises = {"time": self.by, "cost": self.cost_by}
        return entry | {name: round(entry.get(name, 0.0) * (1 + rise), 9) for name, rise in rises.items()}

    def misses(self, draft: Draft) -> bool:
        return not any(line.changeovers for name, line in draft.lines.items() if self.line in (None, name))

    def words(self, currency: str) -> str:
        parts = {"line": self.line or _("every line"), "time": up_or_down(self.by), "cost": up_or_down(self.cost_by)}
        if not self.cost_by:
            return _("Changeover times %(time)s on %(line)s") % parts
        if not self.by:
            return _("Changeover costs %(cost)s on %(line)s") % parts
        return _("Changeover times %(time)s and costs %(cost)s on %(line)s") % parts
