from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.catalog.forms import LineForm
from planner.catalog.models import Line
from planner.common.http import Request, confirm_delete, in_turn, matching, owned, page_of
from planner.plants.access import needs, require
from planner.plants.models import Role


def table(request: Request) -> HttpResponse:
    lines = Line.objects.filter(matching(request, "name"), plant=request.plant)
    page = page_of(request, lines.annotate(product_count=Count("products")).order_by("name"))
    return render(request, "catalog/lines.html", {"page": page})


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
    consequences = [
        _("Products that will be left on no line, with no capacity limit: %d.") % line.products.count(),
        _("Finished plans stay as they are."),
    ]
    return confirm_delete(request, line, consequences, line.get_absolute_url(), reverse("catalog:lines"))
