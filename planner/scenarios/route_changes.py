"""What-ifs about where products are made or bought."""

from typing import Annotated, Literal

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from pydantic import Field

from planner.scenarios.change_base import Change, OfProducts, OfWeeks
from planner.scenarios.draft import Draft, DraftProduct, DraftWay
from solvers.formats.fields import Amount, Whole
from solvers.formats.problem import Name
from solvers.formats.terms import MAX_WEEKS

_NO_LINE = "Null for the route without a line: a supplier or subcontractor."


class SupplierLate(Change):
    """What is on order comes `weeks` later, and so does what is ordered from now on.

    A product that is also made on a line has one lead time for both, so its supplier delivers nothing for so long.
    """

    kind: Literal["supplier_late"] = "supplier_late"
    supplier: Name
    weeks: Annotated[Whole, Field(ge=1, le=MAX_WEEKS)]

    def apply(self, draft: Draft) -> None:
        for product, way in self._supplied(draft):
            if len(product.ways) == 1:
                product.late += self.weeks
            else:
                way.closed.update(range(self.weeks))

    def misses(self, draft: Draft) -> bool:
        return not self._supplied(draft)

    def _supplied(self, draft: Draft) -> list[tuple[DraftProduct, DraftWay]]:
        return [(each, way) for each in draft.products.values() for way in each.ways if way.supplier == self.supplier]

    def words(self, currency: str) -> str:
        text = ngettext("%(supplier)s is %(weeks)d week late", "%(supplier)s is %(weeks)d weeks late", self.weeks)
        return text % {"supplier": self.supplier, "weeks": self.weeks}


class RouteClosed(OfProducts, OfWeeks):
    kind: Literal["route_closed"] = "route_closed"
    line: Name | None = Field(description=_NO_LINE)

    def apply(self, draft: Draft) -> None:
        for way in self._ways(draft):
            way.closed.update(np.flatnonzero(draft.during(self.first_week, self.last_week)).tolist())

    def misses(self, draft: Draft) -> bool:
        return not self._ways(draft) or super().misses(draft)

    def _ways(self, draft: Draft) -> list[DraftWay]:
        return [way for product in draft.chosen(self.skus) for way in product.ways if way.line == self.line]

    def words(self, currency: str) -> str:
        parts = {"line": self.line, "products": self._products(), "weeks": self._weeks()}
        if self.line is None:
            return _("No supplier delivers %(products)s %(weeks)s") % parts
        return _("%(line)s cannot make %(products)s %(weeks)s") % parts


class RouteAdded(OfProducts):
    """A figure that is null is that of the product's first route, whose crews a route on a line takes too."""

    kind: Literal["route_added"] = "route_added"
    line: Name | None = Field(description=_NO_LINE)
    capacity_use: Amount | None = None
    setup_time: Amount | None = None
    setup_cost: Amount | None = None
    extra_unit_cost: Amount | None = None

    def apply(self, draft: Draft) -> None:
        if self.line in draft.spare_lines:
            draft.lines[self.line] = draft.spare_lines.pop(self.line)
        figures = self.model_dump(exclude={"kind", "id", "skus", "line"}, exclude_none=True)
        for product in self._gaining(draft):
            first = product.ways[0]
            product.ways.append(
                DraftWay(self.line, "", first.figures | figures, dict(first.also_uses) if self.line else {})
            )

    def misses(self, draft: Draft) -> bool:
        return not self._gaining(draft) or super().misses(draft)

    def _gaining(self, draft: Draft) -> list[DraftProduct]:
        if self.line not in (None, *draft.lines, *draft.spare_lines):
            return []
        return [product for product in draft.chosen(self.skus) if all(way.line != self.line for way in product.ways)]

    def words(self, currency: str) -> str:
        parts = {"line": self.line, "products": self._products()}
        if self.line is None:
            return _("A subcontractor can make %(products)s too") % parts
        return _("%(line)s can make %(products)s too") % parts
