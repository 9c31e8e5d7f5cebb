"""A line's changeover table, as a matrix of families or of products, or as rows."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.catalog.changeover_forms import MEASURES, ChangeoverForm
from planner.catalog.changeovers import made_on
from planner.catalog.models import Line
from planner.common.http import Request, in_turn, owned, page_of, search_text

# A larger matrix is no longer typed by hand, and is shown as rows.
_WIDEST_MATRIX = 60


@in_turn
def table(request: Request, pk: int) -> HttpResponse:
    line = owned(Line, request, pk)
    form = ChangeoverForm(request.POST or None, line=line)
    if form.save():
        messages.success(request, _("Changeovers saved."))
        return redirect(request.get_full_path())
    products = list(made_on(line).values_list("sku", "family__name"))
    axes = {"family": sorted({family for _sku, family in products if family}), "product": [sku for sku, _f in products]}
    axes = {view: names for view, names in axes.items() if 0 < len(names) <= _WIDEST_MATRIX}
    view = request.GET.get("by", "")
    if view not in (*axes, "rows"):
        view = _view_that_shows_all(form, axes)
    measure = "cost" if request.GET.get("measure") == "cost" else "time"
    context = {"line": line, "form": form, "view": view, "views": axes, "measure": measure}
    if view == "rows":
        return render(request, "catalog/changeovers.html", context | _rows(request, form))
    return render(request, "catalog/changeovers.html", context | _matrix(form, axes[view], measure))


def _view_that_shows_all(form: ChangeoverForm, axes: dict[str, list[str]]) -> str:
    named = {name for pair in form.stored for name in pair}
    return next((view for view, names in axes.items() if named.issubset(names)), "rows")


def _matrix(form: ChangeoverForm, names: list[str], measure: str) -> dict[str, object]:
    matrix = [(before, [form.cell(measure, before, after) for after in names]) for before in names]
    elsewhere = sum(not (before in names and after in names) for before, after in form.stored)
    return {"names": names, "matrix": matrix, "elsewhere": elsewhere}


def _rows(request: Request, form: ChangeoverForm) -> dict[str, object]:
    wanted = search_text(request).casefold()
    page = page_of(request, sorted(pair for pair in form.stored if any(wanted in name.casefold() for name in pair)))
    return {"page": page, "rows": [(pair, [form.cell(measure, *pair) for measure in MEASURES]) for pair in page]}
