"""The lists of routes, components and families, and the page of each one."""

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.catalog.models import Component, Family, Product, Route
from planner.catalog.moving import move_own_line
from planner.catalog.structure_forms import ComponentForm, FamilyForm, RouteForm, StructureForm
from planner.common.http import Request, confirm_delete, ids_in, in_turn, matching, owned, page_of
from planner.plants.access import needs, require
from planner.plants.models import Role


def routes(request: Request) -> HttpResponse:
    found = Route.objects.filter(matching(request, "product__sku", "line__name", "supplier"), plant=request.plant)
    page = page_of(request, found.select_related("product", "line").order_by("product__sku", "pk"))
    return render(request, "catalog/routes.html", {"page": page, "kind": "routes"})


def components(request: Request) -> HttpResponse:
    found = Component.objects.filter(matching(request, "product__sku", "part__sku"), plant=request.plant)
    page = page_of(request, found.select_related("product", "part").order_by("product__sku", "pk"))
    return render(request, "catalog/components.html", {"page": page, "kind": "components"})


def families(request: Request) -> HttpResponse:
    found = Family.objects.filter(matching(request, "name"), plant=request.plant)
    page = page_of(request, found.annotate(members=Count("products")).order_by("name"))
    return render(request, "catalog/families.html", {"page": page, "kind": "families"})


@in_turn
def route(request: Request, pk: int | None = None) -> HttpResponse:
    record = Route(plant=request.plant, product=_product(request)) if pk is None else owned(Route, request, pk)
    lead = _("A product may be made on any of its routes. A figure that is left empty is the product's.")
    return _edit(request, RouteForm(request.POST or None, record=record), _("New route"), lead, "route", "routes")


@in_turn
def component(request: Request, pk: int | None = None) -> HttpResponse:
    record = Component(plant=request.plant, product=_product(request)) if pk is None else owned(Component, request, pk)
    lead = _("A run takes its components in the week in which it starts.")
    form = ComponentForm(request.POST or None, record=record)
    return _edit(request, form, _("New component"), lead, "component", "components")


@in_turn
def family(request: Request, pk: int | None = None) -> HttpResponse:
    record = Family(plant=request.plant) if pk is None else owned(Family, request, pk)
    lead = _("A family's set-up comes on top of its members' own.")
    return _edit(request, FamilyForm(request.POST or None, record=record), _("New family"), lead, "family", "families")


def _product(request: Request) -> Product | None:
    """The one from whose page the user comes."""
    return Product.objects.filter(plant=request.plant, pk__in=ids_in([request.GET.get("product", "")])).first()


def _edit(request: Request, form: StructureForm, new_title: str, lead: str, name: str, listing: str) -> HttpResponse:
    record = form.record
    if record.pk is None:
        require(request, Role.PLANNER)
    title = str(record) if record.pk else new_title
    product = _product(request)
    back = product.get_absolute_url() if product else reverse(f"catalog:{listing}")
    if form.save():
        messages.success(request, _("%s saved.") % record)
        return redirect(back)
    delete = record.pk and reverse(f"catalog:delete_{name}", args=[record.pk])
    context = {"form": form, "title": title, "lead": lead, "back": back, "delete": delete}
    return render(request, "catalog/structure_form.html", context)


@needs(Role.PLANNER)
@in_turn
def delete_route(request: Request, pk: int) -> HttpResponse:
    record = owned(Route, request, pk)
    other = record.product.routes.exclude(pk=pk).first()
    is_last = other is None and record.product.line_id in (None, record.line_id)
    if request.method == "POST":
        move_own_line(record, other.line if other else None)
    consequences = [_("The product will be left on no line, with no capacity limit.")] if is_last else []
    return _delete(request, record, consequences, "routes")


@needs(Role.PLANNER)
def delete_component(request: Request, pk: int) -> HttpResponse:
    return _delete(request, owned(Component, request, pk), [_("Both products stay.")], "components")


@needs(Role.PLANNER)
def delete_family(request: Request, pk: int) -> HttpResponse:
    return _delete(request, owned(Family, request, pk), [_("Its products stay.")], "families")


def _delete(
    request: Request, record: Route | Component | Family, consequences: list[str], listing: str
) -> HttpResponse:
    consequences = [*consequences, _("Finished plans stay as they are.")]
    return confirm_delete(request, record, consequences, record.get_absolute_url(), reverse(f"catalog:{listing}"))
