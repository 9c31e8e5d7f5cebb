from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planner.catalog.forms import ProductForm, ProductRowForm
from planner.catalog.models import Catalog, Component, Line, Product
from planner.catalog.structure import shows_structure
from planner.catalog.values import missing
from planner.common.http import Request, confirm_delete, ids_in, in_turn, matching, owned, page_of
from planner.plants.access import needs, require
from planner.plants.models import Role
from solvers.formats.product import MAX_COMPONENTS

_ROWS_A_PAGE = 30
# Where a button on a product's page leads, once what was typed there is saved.
_NEXT_PAGES = {"route": "catalog:new_route", "component": "catalog:new_component"}


@in_turn
def table(request: Request) -> HttpResponse:
    products = Product.objects.filter(plant=request.plant).select_related("source")
    page = page_of(request, products.filter(matching(request, "sku", "name")), _ROWS_A_PAGE)
    lines = list(Line.objects.filter(plant=request.plant))
    currency = request.plant.currency
    edited: dict[int, ProductRowForm] = {}
    shown = list(page)
    if request.method == "POST":
        # The rows that were posted, which are not the page's rows if products have come or gone since.
        posted = ids_in(request.POST.getlist("row")[:_ROWS_A_PAGE])
        shown = list(products.filter(pk__in=posted))
        rows = (ProductRowForm(request.POST, record=product, lines=lines, currency=currency) for product in shown)
        edited = {row.record.pk: row for row in rows if row.touched}
        if _save_all(list(edited.values())):
            _report_rows(request, list(edited.values()), deleted=len(set(posted)) - len(shown))
            return redirect(request.get_full_path())
    forms = [edited.get(item.pk) or ProductRowForm(record=item, lines=lines, currency=currency) for item in shown]
    parts = set(Component.objects.filter(plant=request.plant, part__in=shown).values_list("part", flat=True))
    context = {
        "page": page,
        "rows": [
            (form, bool(missing(form.record.effective_values, is_sold=form.record.pk not in parts))) for form in forms
        ],
        "refused": bool(edited),
        "has_catalogs": Catalog.objects.filter(groups__user=request.user).exists(),
    }
    return render(request, "catalog/products.html", context)


def _report_rows(request: Request, saved: list[ProductRowForm], deleted: int) -> None:
    if saved or not deleted:
        messages.success(request, ngettext("%d product saved.", "%d products saved.", len(saved)) % len(saved))
    if deleted:
        text = ngettext(
            "Someone has deleted %d of these products meanwhile, so its row was not saved.",
            "Someone has deleted %d of these products meanwhile, so their rows were not saved.",
            deleted,
        )
        messages.warning(request, text % deleted)
    for form in saved:
        _report_routes(request, form)


def _report_routes(request: Request, form: ProductForm | ProductRowForm) -> None:
    """Say what a change of line did to the product's route on its old line."""
    for route in form.moved_routes:
        text = _("The route of %(sku)s has moved to %(line)s with its figures. Check that they hold there.")
        messages.success(request, text % {"sku": form.record.sku, "line": route.line})
    for route in form.staying_routes:
        text = _("%(sku)s can still be made on %(line)s. Delete that route if it should not.")
        messages.warning(request, text % {"sku": form.record.sku, "line": route.line})


@transaction.atomic
def _save_all(rows: list[ProductRowForm]) -> bool:
    saved = [row.save() for row in rows]
    if not all(saved):
        transaction.set_rollback(True)
    return all(saved)


@in_turn
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    if pk is None:
        require(request, Role.PLANNER)
    product = Product(plant=request.plant) if pk is None else owned(Product, request, pk)
    title = product.sku or _("New product")
    lines = list(Line.objects.filter(plant=request.plant))
    form = ProductForm(request.POST or None, record=product, lines=lines, currency=request.plant.currency)
    if form.save():
        messages.success(request, _("%s saved.") % product)
        _report_routes(request, form)
        if page := _NEXT_PAGES.get(request.POST.get("then", "")):
            return redirect(reverse(page, query={"product": product.pk}))
        return redirect("catalog:products")
    context: dict[str, object] = {"form": form, "product": product, "title": title}
    if product.pk and shows_structure(request.plant.pk):
        context |= {
            "structured": True,
            "routes": product.routes.select_related("line"),
            "made_from": product.components.select_related("part"),
            "used_in": product.uses.select_related("product")[:MAX_COMPONENTS],
        }
    return render(request, "catalog/product.html", context)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    product = owned(Product, request, pk)
    consequences = [_("Its rows in your forecasts and sales histories go too."), _("Finished plans stay as they are.")]
    if parents := product.uses.count():
        consequences.insert(0, _("Products that will be planned without this component: %d.") % parents)
    if released := product.supply_orders.filter(status="released").count():
        consequences.insert(0, _("Released orders that the next release cancels in the ERP: %d.") % released)
    return confirm_delete(request, product, consequences, product.get_absolute_url(), reverse("catalog:products"))
