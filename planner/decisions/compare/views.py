"""Two to five plans side by side."""

from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.common.files import attachment
from planner.common.http import Request, matching
from planner.decisions.compare import charts, figures, inputs, workbook
from planner.decisions.compare.addresses import address_of, named_plans
from planner.decisions.compare.comparison import MOST_PLANS, Comparison
from planner.decisions.compare.differing import differing_inputs
from planner.decisions.compare.moves import Moves
from planner.decisions.compare.orders import changed_orders
from planner.errands.handing import LARGE_CELLS, here_or_in_worker
from planner.plans.access import of_today, readable_runs
from planner.plans.baseline import plan_in_force
from planner.runs.models import Run
from planner.sheets.writing import CSV_TYPE, XLSX_TYPE, to_csv, to_xlsx

# Beyond this many product-weeks the page comes first, and asks for its simulation afterwards.
_SIMULATED_AT_ONCE = 2000
_OFFERED = 50
_LISTED_ORDERS = 8


@require_safe
def compare(request: Request) -> HttpResponse:
    runs, complete = named_plans(request, readable_runs(request))
    if not complete:
        fault = _("A plan in this comparison has been deleted, or is not shared with you.")
        return _choose(request, runs, fault, status=404)
    if len(runs) > MOST_PLANS or (len(runs) < 2 and "oldest_first" in request.GET):
        return _choose(request, runs, _("Tick two to five plans."))
    if len(runs) < 2 or "choose" in request.GET:
        return _choose(request, runs)
    if "oldest_first" in request.GET:
        return redirect(address_of(sorted(runs, key=lambda run: run.pk)))
    comparison = Comparison(runs)
    context = _heading(request, comparison)
    if not comparison.is_empty:
        context |= _tables(comparison) | {"moves": Moves(comparison), "charts": charts.overlaid(comparison)}
        if sum(side.reading.cells for side in comparison.sides) <= _SIMULATED_AT_ONCE:
            context["simulated"] = figures.simulated(comparison)
    return render(request, "decisions/compare.html", context)


@require_safe
def simulation(request: Request) -> HttpResponse:
    return render(request, "decisions/simulated.html", {"simulated": figures.simulated(_comparison(request))})


@require_safe
def download(request: Request, kind: str) -> HttpResponse:
    is_large = kind == "xlsx" and sum(side.reading.cells for side in _comparison(request).sides) > LARGE_CELLS
    return here_or_in_worker(request, _file, kind, is_large=is_large, title=_("Comparison"))


def _file(request: Request, kind: str) -> HttpResponse:
    comparison = _comparison(request)
    name = _("Comparison of %(plans)s") % {"plans": " - ".join(side.run.name for side in comparison.sides)}
    if kind == "xlsx":
        return attachment(to_xlsx(workbook.sheets(comparison)), XLSX_TYPE, name, ".xlsx")
    if kind == "csv":
        return attachment(to_csv(workbook.tidy(comparison)), CSV_TYPE, name, ".csv")
    raise Http404


def _comparison(request: Request) -> Comparison:
    runs, complete = named_plans(request, readable_runs(request))
    if not complete or not 2 <= len(runs) <= MOST_PLANS or (comparison := Comparison(runs)).is_empty:
        raise Http404
    return comparison


def _choose(request: Request, chosen: list[Run], fault: str = "", status: int = 200) -> HttpResponse:
    others = readable_runs(request).filter(matching(request, "name") or of_today())
    others = others.exclude(pk__in=[run.pk for run in chosen]).select_related("plant").defer("trace")
    context = {"chosen": chosen, "runs": [*chosen, *others[:_OFFERED]], "in_force": plan_in_force(request.plant)}
    return render(request, "decisions/choose.html", context | {"fault": fault}, status=status)


def _heading(request: Request, comparison: Comparison) -> dict[str, Any]:
    runs = [side.run for side in comparison.sides]
    costs: Iterable[figures.ComparedCell] = []
    fill_rates: Iterable[figures.ComparedCell] = []
    if not comparison.is_empty:
        costs = figures.costs(comparison)[0].cells
        fill_rates = figures.service(comparison)[0].cells
    as_baseline = [address_of(dict.fromkeys([run, *runs])) for run in runs]
    return {
        "comparison": comparison,
        "in_force": plan_in_force(request.plant),
        "sides": list(zip_longest(comparison.sides, as_baseline, costs, fill_rates)),
        "address": address_of(runs),
        "simulation_url": address_of(runs, "decisions:compare_simulation"),
        "workbook_url": address_of(runs, "decisions:compare_download", "xlsx"),
        "csv_url": address_of(runs, "decisions:compare_download", "csv"),
        "share_url": all(run.plant_id == request.plant.pk for run in runs)
        and address_of(runs, "decisions:share_comparison"),
    }


def _tables(comparison: Comparison) -> dict[str, Any]:
    differing = [row for each in differing_inputs(comparison) for row in inputs.summed_up(each, comparison)]
    orders = changed_orders(comparison)
    return {
        "costs": figures.costs(comparison),
        "service": figures.service(comparison),
        "load": figures.load(comparison),
        "orders": orders[:_LISTED_ORDERS],
        "more_orders": len(orders[_LISTED_ORDERS:]),
        "inputs": inputs.stated_changes(comparison) + inputs.settings(comparison) + differing,
    }
