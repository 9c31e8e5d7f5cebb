from collections import defaultdict

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.catalog.crews import crew_names, routes_using
from planner.catalog.forms import LineForm
from planner.catalog.models import Line, Product, Route
from planner.catalog.structure import shows_structure
from planner.common.http import Request, confirm_delete, in_turn, matching, owned, page_of
from planner.plants.access import needs, require
from planner.plants.models import Role


def table(request: Request) -> HttpResponse:
    lines = Line.objects.filter(matching(request, "name"), plant=request.plant)
    page = page_of(request, lines)
    users = defaultdict(set)
    for name, product in Product.objects.filter(plant=request.plant).values_list("line__name", "pk"):
        users[name].add(product)
    for name, crews, product in Route.objects.filter(plant=request.plant).values_list(
        "line__name", "also_uses", "product"
    ):
        for used in (name, *crews):
            users[used].add(product)
    for line in page:
        line.product_count = len(users[line.name])
    context = {"page": page, "structured": shows_structure(request.plant.pk), "crews": crew_names(request.plant.pk)}
    return render(request, "catalog/lines.html", context)


@in_turn
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    if pk is None:
        require(request, Role.PLANNER)
    line = Line(plant=request.plant) if pk is None else owned(Line, request, pk)
    title = line.name or _("New line")
    form = LineForm(request.POST or None, record=line, currency=request.plant.currency)
    if form.save():
        messages.success(request, _("%s saved.") % line)
        return redirect("catalog:lines")
    return render(request, "catalog/line.html", {"form": form, "line": line, "title": title})


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    line = owned(Line, request, pk)
    elsewhere = Route.objects.filter(product=OuterRef("pk")).exclude(line=line)
    consequences = [
        _("Products that will be left on no line, with no capacity limit: %d.")
        % line.products.filter(~Exists(elsewhere)).count(),
        _("Finished plans stay as they are."),
    ]
    if routes := line.routes.count() + len(routes_using(line.plant_id, line.name)):
        consequences.insert(1, _("Routes that go, or that lose it as their crew: %d.") % routes)
    return confirm_delete(request, line, consequences, line.get_absolute_url(), reverse("catalog:lines"))
