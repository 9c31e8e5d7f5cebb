"""Turns a scenario into the problem that it stands for."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from planner.catalog.models import Line, Product
from planner.catalog.values import to_terms
from planner.common.text import some
from planner.common.weeks import weeks_from
from planner.demand.models import ForecastRow
from planner.plants.models import Plant
from planner.scenarios.changes import read_change
from planner.scenarios.draft import Draft, DraftLine, DraftProduct
from planner.scenarios.facts import Facts
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Problem
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats
from solvers.planning.firming import fitted

_NAMED = 5
_LACKING = {
    "setup_cost": _("Products without a set-up cost: {count} ({skus})."),
    "holding_cost": _("Products without a holding cost: {count} ({skus})."),
    "shortage_cost": _("Products without a shortage cost or a service target: {count} ({skus})."),
    "sd": _("Products whose forecast has no uncertainty: {count} ({skus})."),
}


@dataclass(frozen=True)
class Built:
    """`labels` is what a run keeps beside its problem. `idle` holds the ids of changes that miss their target."""

    problem: Problem
    method: str
    labels: dict[str, Any]
    notes: list[str]
    idle: set[str]


def build(scenario: Scenario, only: Collection[int] | None = None) -> Built:
    """Raises `InputError` if the inputs are incomplete. The number of queries does not grow with the products.

    With `only`, the problem has just the products with those ids, whether or not they have a forecast.
    """
    start, count = horizon(scenario)
    lines = {line.pk: line for line in Line.objects.filter(plant_id=scenario.plant_id)}
    stored = ForecastRow.objects.filter(forecast=scenario.forecast).select_related("product__source")
    rows = list(stored if only is None else stored.filter(product__in=only))
    facts = Facts(scenario, [row.product for row in rows], start, count, only)
    draft = _draft(scenario, rows, lines, facts)
    facts.open(draft)
    idle = set()
    for change in map(read_change, scenario.changes):
        if change.misses(draft):
            idle.add(change.id)
        if not facts.outdates(change):
            change.apply(draft)
    facts.leave_out_incomplete(draft)
    _require_complete(draft)
    known = facts.settle(draft, lines)
    reserve = "auto" if scenario.capacity_reserve is None else scenario.capacity_reserve
    problem = _problem(draft, {"execution": scenario.execution, "start": start, "capacity_reserve": reserve})
    labels = {
        "products": {sku: product.name for sku, product in draft.products.items() if product.name},
        "units": {name: line.unit for name, line in draft.lines.items()},
        "changes": scenario.changes,
    }
    return Built(fitted(problem), draft.method, labels | known, _notes(scenario, draft) + facts.notes, idle)


def plant_problem(plant: Plant, skus: Collection[str], start: date, count: int) -> Problem:
    """The lasting terms of those of `skus` that have their costs, and their lines in `count` weeks from `start`.

    It has no demand and no stock. Raises `InputError` if none of them can be planned.
    """
    lines = {line.pk: line for line in Line.objects.filter(plant=plant)}
    stored = Product.objects.filter(plant=plant).select_related("source").order_by("sku")
    products = {product.sku: _draft_product(product, lines, count) for product in stored if product.sku in skus}
    for product in products.values():
        product.values.pop("initial_stock", None)
        product.receipts = {}
        product.last_week = None
    complete = {sku: product for sku, product in products.items() if not product.lacking}
    draft = _with_lines(complete or products, lines, start, count, "optimize")
    _require_complete(draft)
    return _problem(draft, {"start": start})


def horizon(scenario: Scenario) -> tuple[date, int]:
    """The first Monday and the number of weeks, as far as the forecast reaches.

    When the working forecast moves on, its scenarios move with it.
    """
    forecast = scenario.forecast
    start = scenario.start or forecast.start
    if forecast.working:
        start = max(start, forecast.start)
    skipped = (start - forecast.start).days // 7
    if not 0 <= skipped < forecast.weeks:
        message = Message(_("The forecast does not cover {week}, the first week to plan."), week=iso_week(start))
        raise InputError(Fault(message, ("start",)))
    return start, min(scenario.weeks or MAX_WEEKS, forecast.weeks - skipped)


def _draft(scenario: Scenario, rows: list[ForecastRow], lines: dict[int, Line], facts: Facts) -> Draft:
    forecast = scenario.forecast
    start, count = facts.horizon.start, facts.horizon.weeks
    skipped = (start - forecast.start).days // 7
    span = slice(skipped, skipped + count)
    uncertainty = np.nan if forecast.uncertainty is None else forecast.uncertainty
    products = {sku: _draft_product(product, lines, count) for sku, product in sorted(facts.products.items())}
    for row in rows:
        product = products[row.product.sku]
        product.mean = np.array(row.mean[span], dtype=float)
        product.sd = product.mean * uncertainty if row.sd is None else np.array(row.sd[span], dtype=float)
        product.persistence = row.persistence
        # A count cannot be steadier than chance, so it would overrule a percentage that was typed.
        product.distribution = "" if row.sd is None else row.distribution
    return _with_lines(products, lines, start, count, scenario.method)


def _draft_product(product: Product, lines: dict[int, Line], weeks: int) -> DraftProduct:
    """Without demand."""
    return DraftProduct(
        name=product.name,
        line=lines[product.line_id].name if product.line_id in lines else None,
        values=product.effective_values,
        mean=np.zeros(weeks),
        sd=np.zeros(weeks),
        receipts=product.receipts,
        last_week=iso_week(product.last_week) if product.last_week else None,
    )


def _with_lines(
    products: dict[str, DraftProduct], lines: dict[int, Line], start: date, count: int, method: str
) -> Draft:
    weeks = [week.label for week in weeks_from(start, count)]
    used = {product.line for product in products.values()}
    drafts = {line.name: _draft_line(line, weeks) for line in lines.values() if line.name in used}
    return Draft(weeks, products, drafts, method)


def _draft_line(line: Line, weeks: list[str]) -> DraftLine:
    capacity = np.array([line.weekly_capacity.get(week, line.capacity) for week in weeks], dtype=float)
    # A line that is shut works no overtime either.
    return DraftLine(capacity, np.where(capacity > 0, float(line.overtime_limit), 0.0), line.overtime_cost, line.unit)


def _require_complete(draft: Draft) -> None:
    if not draft.products:
        raise InputError(_("The forecast has no products."))
    lacking: dict[str, list[str]] = {}
    for sku, product in draft.products.items():
        for name in product.lacking:
            lacking.setdefault(name, []).append(sku)
    if lacking:
        raise InputError(
            Fault(Message(_LACKING[name], count=len(skus), skus=some(skus, _NAMED)), (name,))
            for name, skus in lacking.items()
        )


def _problem(draft: Draft, settings: dict[str, object]) -> Problem:
    resources = [_resource(name, line) for name, line in sorted(draft.lines.items())]
    products = [_product(sku, product, draft) for sku, product in draft.products.items()]
    return Problem.from_dict(settings | {"resources": resources, "products": products})


def _figures(weekly: Floats) -> list[float]:
    """Without the binary noise that a percentage leaves."""
    return np.round(weekly, 9).tolist()


def _resource(name: str, line: DraftLine) -> dict[str, Any]:
    resource: dict[str, Any] = {"name": name, "capacity": _figures(line.capacity)}
    if line.overtime_limit.any():
        resource |= {"overtime_limit": _figures(line.overtime_limit), "overtime_cost": line.overtime_cost}
    return resource


def _product(sku: str, product: DraftProduct, draft: Draft) -> dict[str, Any]:
    terms, mean, sd = to_terms(product.values), product.mean, product.sd
    if product.last_week and product.last_week <= draft.weeks[-1]:
        selling = draft.during(None, product.last_week)
        mean, sd = mean * selling, sd * selling
        # What is left then is lost, and there is no demand left for a floor to protect.
        terms.setdefault("leftover_cost", terms.get("write_off_cost", terms.get("unit_cost", 0.0)))
        terms |= {"min_stock": None, "closing_stock": None}
    if product.receipts or product.under_way or product.arriving is not None:
        stated = [product.receipts.get(week, 0.0) + product.under_way.get(week, 0.0) for week in draft.weeks]
        receipts = np.add(stated, 0.0 if product.arriving is None else product.arriving)
        terms["receipts"] = receipts.tolist() if receipts.any() else None
    terms["persistence"] = product.persistence
    if product.distribution and terms["distribution"] == "auto":
        terms["distribution"] = product.distribution
    if product.orders is not None:
        terms["orders"] = _figures(product.orders)
    if product.firm:
        terms["firm"] = [product.firm.get(week) for week in range(len(draft.weeks))]
    return terms | {"sku": sku, "resource": product.line, "mean": _figures(mean), "sd": _figures(sd)}


def _notes(scenario: Scenario, draft: Draft) -> list[str]:
    notes: list[str] = []
    if scenario.weeks and len(draft.weeks) < scenario.weeks:
        template = _("The forecast ends with {week}, so {count} weeks are planned instead of {wanted}.")
        notes.append(Message(template, week=draft.weeks[-1], count=len(draft.weeks), wanted=scenario.weeks))
    if overdue := [sku for sku, item in draft.products.items() if min(item.receipts, default="~") < draft.weeks[0]]:
        template = _("Receipts due before {week} count as part of the opening stock ({skus}).")
        notes.append(Message(template, week=draft.weeks[0], skus=some(overdue, _NAMED)))
    if draft.lines and (free := [sku for sku, item in draft.products.items() if item.line is None]):
        template = _("Products on no line, and so with no capacity limit: {count} ({skus}).")
        notes.append(Message(template, count=len(free), skus=some(free, _NAMED)))
    return notes
