"""One product of a plan, and one simulated future."""

import re

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.common.fields import label_of
from planner.common.http import Request
from planner.plans.access import readable_run
from planner.plans.alerts.tracing import causes_of, in_words
from planner.plans.reading import Reading, read
from planner.plans.simulated import simulation_for_page
from planner.plans.summary import charts
from planner.plans.summary.places import route_rows, supply_label
from planner.plans.summary.sample import both_sides, charts_of
from planner.plans.summary.targets import has_target
from planner.plans.summary.why import early_summary, reasons_for
from planner.plans.wording import COST_LABELS, kinds_in
from solvers.formats.fields import unit_of
from solvers.formats.terms import Terms

_SHOWN_TERMS = (
    *("setup_cost", "holding_cost", "shortage_cost", "fill_rate", "allowed_shortage", "initial_stock", "min_stock"),
    *("closing_stock", "lead_time", "min_quantity", "max_quantity", "multiple", "shelf_life"),
)
_ROUTE_TERMS = ("setup_cost", "lead_time", "min_quantity", "multiple")


@require_safe
def product(request: Request, pk: int, row: int) -> HttpResponse:
    run = readable_run(request, pk)
    reading = read(run)
    context = {"run": run, "reading": reading} | _named(reading, row)
    data = reading.data
    evaluation = reading.evaluation
    simulated = simulation_for_page(request, run)
    costs = {kind: float(cells[row].sum()) for kind, cells in evaluation.cell_costs.items()} | {"overtime": 0.0}
    routes = reading.routes_of(row)
    weekly = [
        (_("Forecast"), data.mean[row], False),
        *([(_("Receipts"), data.receipts[row], False)] if data.receipts[row].any() else []),
        *([(_("Used by other products"), reading.used[row], False)] if reading.is_component[row] else []),
        (supply_label(reading, row), evaluation.quantities[row], False),
        *((f"– {label}", values, False) for label, values in route_rows(reading, row)),
        (_("Planned stock"), evaluation.net_stock[row], False),
        (_("Expected lost sales"), evaluation.lost[row], False)
        if data.lost_sales[row]
        else (_("Expected backlog"), evaluation.backlog[row], False),
        *([(_("Expected waste"), evaluation.waste[row], False)] if np.isfinite(data.shelf_life[row]) else []),
        (_("Chance of shortage, expected"), evaluation.shortage_chance[row], True),
        *([(_("Chance of shortage, simulated"), simulated.shortage_chance[row], True)] if simulated else []),
    ]
    reasons = reasons_for(reading, row)
    decimals = 0 if (data.mean + reading.used)[row].mean() >= 10 else 1
    context |= {
        "is_component": reading.is_component[row],
        "abc": reading.abc[row],
        "line": ", ".join(map(reading.place, routes))
        if data.line[row] >= 0 or reading.is_purchase[routes].any()
        else "",
        "is_bought": reading.is_purchase[routes].any(),
        "supply": supply_label(reading, row),
        "routes": _routes(reading, row),
        "is_lost": data.lost_sales[row],
        "made_from": _linked(reading, row, parents=False),
        "used_in": _linked(reading, row, parents=True),
        "shortage": _shortage(reading, row),
        "previous": row - 1 if row else None,
        "next": row + 1 if row + 1 < data.products else None,
        "cost": float(evaluation.product_costs[row]),
        "fill_rate": float(evaluation.fill_rates[row]),
        "made": float(evaluation.quantities[row].sum()),
        "average_stock": float(evaluation.on_hand[row].mean()),
        "simulated": simulated and {"cost": simulated.product_costs[row], "fill_rate": simulated.fill_rates[row]},
        "costs": [(COST_LABELS[kind], costs[kind]) for kind in kinds_in(costs)],
        "terms": _terms(reading, row, run.currency),
        "opening": reading.labels.opening.get(data.sku[row]),
        "covered": evaluation.net_stock[row].min() >= 0 and evaluation.lost[row].sum() < 1,
        "decimals": decimals,
        "reasons": reasons,
        "has_lead_time": any(reason.run.in_lead_time for reason in reasons),
        "early": early_summary(reading, row, reasons),
        "has_target": has_target(reading)[row],
        "weekly": [
            (label, np.round(values, 2 if share else decimals).tolist(), share) for label, values, share in weekly
        ],
        "chart": charts.product_stock(reading, row),
    }
    return render(request, "plans/product.html", context)


@require_safe
def sample(request: Request, pk: int, row: int | None = None) -> HttpResponse:
    run = readable_run(request, pk)
    reading = read(run)
    named = {} if row is None else _named(reading, row)
    wish = request.GET.get("draw", "")
    draw = int(wish) if re.fullmatch(r"[1-9][0-9]{0,5}", wish) else 1
    expected, actual = both_sides(reading, row, draw - 1)
    # Each figure stands beside its counterpart.
    columns = [column for pair in zip(expected.columns, actual.columns, strict=True) for column in pair]
    context = {
        "run": run,
        "draw": draw,
        "next_draw": str(draw + 1),
        "expected": expected,
        "actual": actual,
        "weeks": zip(reading.weeks, np.transpose(columns).tolist(), strict=True),
        "totals": [total for pair in zip(expected.totals, actual.totals, strict=True) for total in pair],
        "titles": [_("Demand"), _("Production"), _("Leftover"), _("Shortage"), _("Cost")],
        "decimals": 0 if expected.demand.mean() >= 100 else 1,
        "charts": charts_of(reading, expected, actual),
    }
    return render(request, "plans/sample.html", context | named)


def _named(reading: Reading, row: int) -> dict[str, object]:
    if row >= reading.data.products:
        raise Http404
    return {"row": row, "sku": reading.data.sku[row], "name": reading.names[row]}


def _linked(reading: Reading, row: int, *, parents: bool) -> list[dict[str, object]]:
    """Its components or its parents, with what a unit of the parent takes."""
    bill = reading.data.bill
    if bill is None:
        return []
    amounts = (bill[:, [row]] if parents else bill[[row]]).toarray().ravel()
    return [
        {"row": other, "sku": reading.data.sku[other], "name": reading.names[other], "units": float(amounts[other])}
        for other in np.flatnonzero(amounts).tolist()
    ]


def _routes(reading: Reading, row: int) -> list[dict[str, object]]:
    """The terms of each way to make or buy it, where it has several."""
    if len(rows := reading.routes_of(row)) == 1:
        return []
    routes = reading.data.routes
    return [
        {
            "place": reading.place(route),
            "is_purchase": reading.is_purchase[route],
            "takes_components": routes.components is not None and routes.components[[route]].nnz > 0,
            "unit_cost": float(reading.data.unit_cost[row] + routes.extra_unit_cost[route]),
            "total": float(reading.evaluation.route_quantities[route].sum()),
            **{name: float(getattr(routes, name)[route]) for name in _ROUTE_TERMS},
        }
        for route in rows
    ]


def _shortage(reading: Reading, row: int) -> dict[str, str] | None:
    """The first week that more likely than not ends short, and what is behind it."""
    short = np.flatnonzero(reading.evaluation.shortage_chance[row] > 0.5).tolist()
    if not short or not reading.has_structure:
        return None
    return {"week": reading.span(short[:1]), "cause": in_words(reading, causes_of(reading, row, short[0]))}


def _terms(reading: Reading, row: int, currency: str) -> list[tuple[str, float]]:
    """Those that differ from their default. A service target shows the shortage cost that it came to."""
    terms = []
    has_routes = len(reading.routes_of(row)) > 1
    for name in _SHOWN_TERMS:
        if has_routes and name in _ROUTE_TERMS:
            continue
        declared = Terms.model_fields[name]
        value = float(getattr(reading.data, name)[row])
        if np.isfinite(value) and value != declared.default:
            label = label_of(declared, currency)
            if name == "shortage_cost" and reading.data.lost_sales[row]:
                label = _("Cost of a lost sale (%(currency)s a unit)") % {"currency": currency}
            terms.append((label, value * (100 if unit_of(declared) == "%" else 1)))
    return terms
