from collections import defaultdict

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.catalog.calendar import stored_calendar
from planner.catalog.calendar_forms import CalendarForm
from planner.catalog.changeovers import live_changeovers
from planner.catalog.crews import crew_names, routes_using
from planner.catalog.forms import LineDeletionForm, LineForm
from planner.catalog.models import Line, Product, Route
from planner.catalog.structure import shows_structure
from planner.common.http import Request, in_turn, matching, owned, page_of
from planner.common.text import some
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
    entries = dict(live_changeovers(request.plant.pk).order_by().values_list("line").annotate(Count("pk")))
    for line in page:
        line.changeover_count = entries.get(line.pk, 0)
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
        if request.POST.get("then") == "changeovers":
            return redirect("catalog:changeovers", line.pk)
        return redirect("catalog:lines")
    entries = live_changeovers(request.plant.pk).filter(line=line).count() if line.pk else 0
    return render(request, "catalog/line.html", {"form": form, "line": line, "title": title, "entries": entries})


@needs(Role.PLANNER)
@in_turn
def delete(request: Request, pk: int) -> HttpResponse:
    line = owned(Line, request, pk)
    form = LineDeletionForm(request.POST if request.method == "POST" else None, line=line)
    if form.save():
        return redirect("catalog:lines")
    consequences = [_("Products that will be left on no line, with no capacity limit: %d.") % len(form.stranded)]
    if form.stranded:
        consequences[0] += f" ({some([product.sku for product in form.stranded], 10)})"
    if routes := line.routes.count() + len(routes_using(line.plant_id, line.name)):
        consequences.append(_("Routes that go, or that lose it as their crew: %d.") % routes)
    if line.changeovers.exists():
        consequences.append(_("Its changeover table goes too."))
    consequences.append(_("Finished plans stay as they are."))
    return render(request, "catalog/delete_line.html", {"line": line, "form": form, "consequences": consequences})


@in_turn
def calendar(request: Request) -> HttpResponse:
    form = CalendarForm(request.POST or None, record=stored_calendar(request.plant.pk))
    if form.save():
        messages.success(request, _("%s saved.") % _("Calendar"))
        return redirect("catalog:calendar")
    return render(request, "catalog/calendar.html", {"form": form})
