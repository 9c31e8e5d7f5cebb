"""The last imports with their undo, the plant's layouts, and what it has learned of its products' names and units."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.common.files import attachment
from planner.common.http import Request, confirm_delete, ids_in, in_turn, matching, owned, page_of
from planner.facts.filing import role_to_undo, undoable
from planner.facts.models import Fact
from planner.imports.forms import LayoutForm
from planner.imports.layouts import layout_file
from planner.imports.models import Alias, Kind, Layout, ProductUnit
from planner.plants.access import may, needs
from planner.plants.models import Role

_SHOWN_IMPORTS = 20


@require_safe
def index(request: Request) -> HttpResponse:
    titles = dict(Kind.choices) | dict(Fact.choices) | {"demand": _("Forecast or sales history")}
    seen = set()
    imports = []
    for filing in undoable(request.plant).select_related("author")[:_SHOWN_IMPORTS]:
        may_undo = filing.kind not in seen and may(request.user, request.plant, role_to_undo(filing.kind))
        imports.append((filing, titles.get(filing.kind, filing.kind), may_undo))
        seen.add(filing.kind)
    has_names = any(model.objects.filter(plant=request.plant).exists() for model in (Alias, ProductUnit))
    context = {"imports": imports, "layouts": Layout.objects.filter(plant=request.plant), "has_names": has_names}
    return render(request, "imports/index.html", context)


@in_turn
def layout(request: Request, pk: int) -> HttpResponse:
    record = owned(Layout, request, pk)
    form = LayoutForm(request.POST if request.method == "POST" else None, record)
    if form.is_valid():
        form.save()
        messages.success(request, _("%s saved.") % record)
        return redirect("imports:index")
    return render(request, "imports/layout.html", {"layout": record, "form": form})


@require_safe
def download_layout(request: Request, pk: int) -> HttpResponse:
    record = owned(Layout, request, pk)
    return attachment(layout_file(record).encode(), "application/json", str(record), ".json")


@needs(Role.PLANNER)
def delete_layout(request: Request, pk: int) -> HttpResponse:
    record = owned(Layout, request, pk)
    consequences = [_("The next file with these headers gets a preview again. What was imported stays.")]
    return confirm_delete(request, record, consequences, record.get_absolute_url(), reverse("imports:index"))


@in_turn
def names(request: Request) -> HttpResponse:
    aliases = Alias.objects.filter(plant=request.plant).select_related("product")
    units = ProductUnit.objects.filter(plant=request.plant).select_related("product").order_by("product__sku")
    if request.method == "POST":
        aliases.filter(pk__in=ids_in(request.POST.getlist("alias")[:500])).delete()
        units.filter(pk__in=ids_in(request.POST.getlist("unit")[:500])).delete()
        return redirect("imports:names")
    context = {
        "aliases": aliases.filter(matching(request, "name", "product__sku"))[:500],
        "rows": page_of(request, units.filter(matching(request, "product__sku", "unit"))),
    }
    return render(request, "imports/names.html", context)
