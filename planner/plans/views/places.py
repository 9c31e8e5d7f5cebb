"""The pages of a plan's lines and of its purchases."""

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from planner.common.http import Request, page_of
from planner.plans.access import readable_run
from planner.plans.reading import read
from planner.plans.summary.places import loads_of, made_on, purchases_of, weekly_orders

_ROWS_A_PAGE = 100


@require_safe
def lines(request: Request, pk: int) -> HttpResponse:
    """The load of every line, and the runs of the one that `?line=` numbers."""
    run = readable_run(request, pk)
    reading = read(run)
    loads = loads_of(reading)
    chosen = next((each for each in loads if str(each.line) == request.GET.get("line")), loads[0] if loads else None)
    context: dict[str, object] = {"run": run, "reading": reading, "here": "lines", "loads": loads, "chosen": chosen}
    if chosen:
        context |= {
            "page": page_of(request, made_on(reading, chosen.line), _ROWS_A_PAGE),
            "orders": weekly_orders(reading, chosen.line),
            "unit": reading.unit(chosen.line),
            "load": reading.evaluation.load[chosen.line].tolist(),
            "capacity": reading.data.lines.capacity[chosen.line].tolist(),
        }
    return render(request, "plans/lines.html", context)


@require_safe
def purchases(request: Request, pk: int) -> HttpResponse:
    run = readable_run(request, pk)
    reading = read(run)
    found = purchases_of(reading)
    suppliers = sorted({purchase.supplier for purchase in found} - {""})
    chosen = [purchase for purchase in found if purchase.supplier == request.GET.get("supplier")]
    page = page_of(request, chosen if request.GET.get("supplier") in suppliers else found, _ROWS_A_PAGE)
    context = {"run": run, "reading": reading, "here": "purchases", "page": page, "suppliers": suppliers}
    return render(request, "plans/purchases.html", context)
