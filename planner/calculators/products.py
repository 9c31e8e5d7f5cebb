"""A stored product, as the inputs of the newsvendor calculators."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from planner.catalog.models import Product
from planner.catalog.values import to_terms
from planner.common.numbers import number, percent
from planner.common.weeks import this_monday, weeks_from
from planner.demand.models import ForecastRow
from planner.sheets.values.dates import iso_week
from planner.workdays import weeks_between
from solvers.calculators import calculator_named
from solvers.formats.errors import InputError
from solvers.formats.terms import RISK_HORIZONS

PRODUCT_MODELS = ("cycle_length", "newsvendor", "dynamic_policy", "shortage_or_setup", "implied_penalty")
_MOST_WEEKS = 52
_ASSUMED_FILL_RATE = 0.98
_AS_STORED = ("setup_cost", "holding_cost", "shortage_cost", "initial_stock", "allowed_shortage")


@dataclass
class Prefill:
    """Inputs, which may lack some that the model needs, and what the user should know of their origin."""

    inputs: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def prefill(product: Product, model: str) -> Prefill:
    terms = to_terms(product.effective_values)
    notes = list[str]()
    weeks = _demand(product, terms["distribution"], notes)
    cycle = _economic_weeks(terms, weeks)
    offered = {name: terms[name] for name in _AS_STORED if name in terms} | {
        "basis": terms.get("shortage_basis", "expected") if "allowed_shortage" in terms else "expected",
        "capacity": _largest_run(product, terms),
        "demand": weeks[:cycle],
        **_run_out(terms, len(weeks)),
    }
    if weeks:
        _convert_service(offered, terms, model, notes)
    if model in ("cycle_length", "shortage_or_setup"):
        # Units already in stock would count as free, and so distort the cost per unit of each cycle.
        offered |= {"demand": weeks[: max(2 * cycle + 2, 8)], "initial_stock": None}
    if model == "shortage_or_setup":
        offered["quantities"] = _run_sizes(offered)
    if model == "dynamic_policy":
        offered |= {"demand": weeks, "initial_stock": round(terms.get("initial_stock", 0))}
    if terms.get("unit_cost") and "unit_cost" in calculator_named(model).inputs.model_fields:
        text = _("The unit cost is left out, because leftovers serve the next cycle. Enter {cost} if they are lost.")
        notes.append(text.format(cost=number(terms["unit_cost"])))
    return Prefill(_taken_by(model, offered), notes)


def _taken_by(model: str, offered: dict[str, Any]) -> dict[str, Any]:
    names = calculator_named(model).inputs.model_fields
    return {name: value for name, value in offered.items() if name in names and value is not None}


def _demand(product: Product, distribution: str, notes: list[str]) -> list[dict[str, Any]]:
    """From the newest forecast that has the product, leaving out weeks that are past unless all are."""
    rows = ForecastRow.objects.filter(product=product, forecast__plant=product.plant_id).select_related("forecast")
    row = rows.order_by("-forecast__created_at", "-forecast_id").first()
    if row is None:
        notes.append(_("No forecast has this product, so type its demand below."))
        return []
    forecast = row.forecast
    past = weeks_between(forecast.start, this_monday())
    first = past if 0 <= past < forecast.weeks else 0
    weeks = weeks_from(forecast.start, forecast.weeks)[first : first + _MOST_WEEKS]
    notes.append(_("Demand is from “{forecast}”, starting in {week}.").format(forecast=forecast, week=weeks[0].label))
    demand: list[dict[str, Any]] = []
    for week in weeks:
        if demand and product.last_week and week.label > iso_week(product.last_week):
            break
        mean = row.mean[week.index]
        sd = row.sd[week.index] if row.sd else None if forecast.uncertainty is None else mean * forecast.uncertainty
        spread = {} if sd is None or distribution == "poisson" else {"sd": round(sd, 4)}
        demand.append({"distribution": distribution, "mean": round(mean, 4), **spread})
    return demand


def _economic_weeks(terms: dict[str, Any], weeks: list[dict[str, Any]]) -> int:
    """How long the economic order quantity lasts, and at least until the first week with demand."""
    weekly_holding = terms.get("holding_cost", 0) * sum(week["mean"] for week in weeks) / max(len(weeks), 1)
    lasts = round(math.sqrt(min(2 * terms.get("setup_cost", 0) / weekly_holding, 1e6))) if weekly_holding else 1
    return max(lasts, next((count for count, week in enumerate(weeks, 1) if week["mean"]), 1))


def _largest_run(product: Product, terms: dict[str, Any]) -> float | None:
    limits = [terms["max_quantity"]] if "max_quantity" in terms else []
    if product.line and (use := terms.get("capacity_use", 1)):
        limits.append(round(max(product.line.capacity - terms.get("setup_time", 0), 0) / use, 2))
    return min(limits, default=None)


def _run_out(terms: dict[str, Any], horizon: int) -> dict[str, float]:
    if (week := terms.get("run_out_week")) is None:
        return {}
    return {
        "run_out_week": RISK_HORIZONS[week] * max(horizon, 1) if isinstance(week, str) else week,
        "write_off_cost": terms.get("write_off_cost", terms.get("unit_cost", 0)),
    }


def _convert_service(offered: dict[str, Any], terms: dict[str, Any], model: str, notes: list[str]) -> None:
    """A product states its service in one of three ways, and each model needs a particular one."""
    if "allowed_shortage" not in terms and ("fill_rate" in terms or model == "implied_penalty"):
        fill_rate = terms.get("fill_rate", _ASSUMED_FILL_RATE)
        allowed = (1 - fill_rate) * sum(week["mean"] for week in offered["demand"])
        offered["allowed_shortage"] = float(f"{allowed:.4g}")
        if model == "implied_penalty":
            text = _("The allowed shortage is what a fill rate of {rate} leaves. Replace it with the contract's.")
            notes.append(text.format(rate=percent(fill_rate, None)))
    if "shortage_cost" not in terms and model != "implied_penalty":
        with suppress(InputError):
            implied = calculator_named("implied_penalty").run(_taken_by("implied_penalty", offered))
            offered["shortage_cost"] = float(f"{implied['shortage_cost']:.4g}")
            notes.append(_("The shortage cost is the one that the product's service target implies."))


def _run_sizes(offered: dict[str, Any]) -> list[float] | None:
    """For each length of cycle up to the best."""
    try:
        cycles = calculator_named("cycle_length").run(_taken_by("cycle_length", offered))
    except InputError:
        return None
    return [round(level, 2) for level in cycles["stock_levels"][: cycles["best_weeks"]]]
