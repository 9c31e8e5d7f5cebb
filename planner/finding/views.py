import re
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlencode

from django.db.models import Case, Model, Q, QuerySet, When
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.catalog.models import Line, Product, Route
from planner.common.http import Request, holding, search_text
from planner.facts.models import CustomerOrder, ErpOrder, ProductionOrder, PurchaseOrder

_MOST_OF_A_KIND = 10


class Hit(NamedTuple):
    name: str
    about: str
    address: str


@dataclass(frozen=True)
class Found:
    """The first hits of one kind, with one too many if there are more. `listing` is the page that lists them all."""

    title: str
    hits: list[Hit]
    listing: str

    @property
    def shown(self) -> list[Hit]:
        return self.hits[:_MOST_OF_A_KIND]


@require_safe
def find(request: Request) -> HttpResponse:
    """A single hit opens at once."""
    text = search_text(request, "find")
    found = [each for each in _found(request, text) if each.hits] if text else []
    if len(found) == 1 and len(found[0].hits) == 1:
        return redirect(found[0].hits[0].address)
    return render(request, "finding/results.html", {"text": text, "found": found})


def _found(request: Request, text: str) -> list[Found]:
    def listing(view: str, words: str = text) -> str:
        return f"{reverse(view)}?{urlencode({'q': words})}"

    def hits(rows: QuerySet[Model], name: str, *about: str, also: Q | None = None) -> list[Hit]:
        """An exact name comes first."""
        is_exact = Q(**{f"{name}__iregex": f"^{re.escape(text)}$"})
        rows = rows.filter(holding(text, name, *about[:1]) | (also or Q()), plant=request.plant)
        first = rows.order_by(Case(When(is_exact, then=0), default=1), name)[: _MOST_OF_A_KIND + 1]
        return [
            Hit(title or str(pk), " · ".join(filter(None, details)), rows.model(pk=pk).get_absolute_url())  # type: ignore[attr-defined]
            for pk, title, *details in first.values_list("pk", name, *about)
        ]

    by_erp_name = Q(
        number__in=ErpOrder.objects.filter(holding(text, "reference"), plant=request.plant).values("number")
    )
    suppliers = Route.objects.filter(holding(text, "supplier"), plant=request.plant).order_by("supplier")
    names = suppliers.values_list("supplier", flat=True).distinct()[: _MOST_OF_A_KIND + 1]
    customer_orders = hits(CustomerOrder.objects.all(), "number", "customer", "product__sku")
    production = hits(ProductionOrder.objects.all(), "number", "product__sku", also=by_erp_name)
    purchases = hits(PurchaseOrder.objects.all(), "number", "supplier", "product__sku", also=by_erp_name)
    routes = "catalog:routes"
    return [
        Found(_("Products"), hits(Product.objects.all(), "sku", "name"), listing("catalog:products")),
        Found(_("Lines"), hits(Line.objects.all(), "name"), listing("catalog:lines")),
        Found(_("Suppliers"), [Hit(name, "", listing(routes, name)) for name in names], listing(routes)),
        Found(_("Customer orders"), customer_orders, listing("facts:orders")),
        Found(_("Production orders"), production, listing("facts:production")),
        Found(_("Purchase orders"), purchases, listing("facts:purchases")),
    ]
