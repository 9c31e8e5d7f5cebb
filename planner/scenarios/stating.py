"""A finished draft as a problem."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from planner.catalog.values import to_terms
from planner.scenarios.draft import Draft, DraftLine, DraftProduct, DraftWay
from planner.sheets.ways import Weeks, takes_components, with_ways
from solvers.formats.problem import Problem
from solvers.formats.terms import MAX_WEEKS, SERVICE_FIELDS
from solvers.interface import Floats


def problem_of(draft: Draft, settings: dict[str, object], usual_sales: Mapping[str, float] | None = None) -> Problem:
    """`usual_sales` a week, by SKU, stand in for the draft's demand where a minimum stock is given in weeks."""
    made_on = defaultdict(set)
    for sku, each in draft.products.items():
        for way in each.ways:
            made_on[way.line].add(sku)
    resources = [
        _resource(name, line) | _sequencing(line, made_on[name], draft) for name, line in sorted(draft.lines.items())
    ]
    floors = _floors_from_cover(draft, usual_sales or {})
    products = [_product(sku, product, draft, floors.get(sku)) for sku, product in draft.products.items()]
    parts = {part for product in products for part in product["components"]}
    for product in products:
        # A component whose parents were all left out has nobody to be short for.
        if product["sku"] not in parts and product.keys().isdisjoint(SERVICE_FIELDS):
            product["shortage_cost"] = 0.0
    used = {product.family for product in draft.products.values()}
    families = [family for name, family in draft.families.items() if name in used]
    return Problem.from_dict(settings | {"resources": resources, "families": families, "products": products})


def _figures(weekly: Floats) -> list[float]:
    """Without the binary noise that a percentage leaves."""
    return np.round(weekly, 9).tolist()


def _resource(name: str, line: DraftLine) -> dict[str, Any]:
    resource: dict[str, Any] = {"name": name, "capacity": _figures(line.capacity)}
    if line.overtime_limit.any():
        resource |= {"overtime_limit": _figures(line.overtime_limit), "overtime_cost": line.overtime_cost}
    return resource


def _sequencing(line: DraftLine, skus: set[str], draft: Draft) -> dict[str, Any]:
    """The keys of a line that makes these products, without the names that have no say in this problem."""
    if not skus:
        return {}
    set_up_for = line.set_up_for if line.carry_over and line.set_up_for in draft.products else None
    running = skus | {set_up_for} if set_up_for else skus
    names = running | {draft.products[sku].family for sku in running}
    changeovers = [entry for entry in line.changeovers if entry["from"] in names and entry["to"] in names]
    if not (line.carry_over or changeovers):
        return {}
    keys: dict[str, Any] = {"carry_over": line.carry_over, "set_up_for": set_up_for, "changeovers": changeovers}
    locked = [[sku for sku in line.kept.get(week, ()) if sku in skus] or None for week in range(len(draft.weeks))]
    if any(locked):
        keys["locked_sequence"] = locked
    return keys


def _floors_from_cover(draft: Draft, usual_sales: Mapping[str, float]) -> dict[str, float]:
    """The minimum stocks that are given in weeks: so many of an average week's sales and use by parents."""
    covers = {sku: each.values["min_cover"] for sku, each in draft.products.items() if each.values.get("min_cover")}
    if not covers:
        return {}
    weekly = {}
    for sku, product in draft.products.items():
        demand = product.mean if product.orders is None else np.maximum(product.mean, product.orders)
        weekly[sku] = usual_sales.get(sku, float((demand * draft.during(None, product.last_week)).mean()))
    parts_first = TopologicalSorter({sku: product.components for sku, product in draft.products.items()})
    for sku in reversed(list(parts_first.static_order())):
        product = draft.products[sku]
        if any(takes_components(way, product.ways) for way in product.ways):
            for part, units in product.components.items():
                weekly[part] += units * weekly[sku]
    return {sku: round(weeks * weekly[sku], 6) for sku, weeks in covers.items()}


def _product(sku: str, product: DraftProduct, draft: Draft, floor: float | None) -> dict[str, Any]:
    terms = to_terms(product.values)
    if floor:
        terms["min_stock"] = floor
    mean = product.mean
    sd = product.sd
    if product.last_week and product.last_week <= draft.weeks[-1]:
        selling = draft.during(None, product.last_week)
        mean = mean * selling
        sd = sd * selling
        # What is left then is lost, and there is no demand left for a floor to protect.
        terms.setdefault("leftover_cost", terms.get("write_off_cost", terms.get("unit_cost", 0.0)))
        terms |= {"min_stock": None, "closing_stock": None}
    if product.receipts or product.under_way or product.arriving is not None:
        stated = [product.receipts.get(week, 0.0) + product.under_way.get(week, 0.0) for week in draft.weeks]
        receipts = np.add(stated, 0.0 if product.arriving is None else product.arriving)
        receipts = np.pad(receipts, (product.late, 0))[: len(draft.weeks)]
        terms["receipts"] = receipts.tolist() if receipts.any() else None
    terms["lead_time"] = min(terms.get("lead_time", 0) + product.late, MAX_WEEKS)
    terms["persistence"] = product.persistence
    if product.distribution and terms["distribution"] == "auto":
        terms["distribution"] = product.distribution
    if product.orders is not None:
        terms["orders"] = _figures(product.orders)
    terms |= {"initial_ages": product.ages, "family": product.family, "components": product.components}
    terms |= {"sku": sku, "mean": _figures(mean), "sd": _figures(sd)}
    ways = [_delayed(way, product) for way in product.ways]
    weeks = len(draft.weeks)
    ordered = {week for way in ways for week in way.firm}
    each = [_kept([way], ordered, weeks) for way in ways] if len(ways) > 1 else []
    return with_ways(terms | _kept(ways, ordered, weeks), ways, each)


def _delayed(way: DraftWay, product: DraftProduct) -> DraftWay:
    """With a lead time of its own if it has one or is late. Otherwise it follows its product's."""
    if "lead_time" not in way.figures and not way.late:
        return way
    lead_time = min(product.lead_time_on(way) + way.late + product.late, MAX_WEEKS)
    return replace(way, figures=way.figures | {"lead_time": lead_time})


def _kept(ways: list[DraftWay], ordered: set[int], weeks: int) -> dict[str, Weeks]:
    """For these ways together. A week that has an order for the product is firm on each of them."""
    kept: dict[str, Weeks] = {}
    if closed := set.intersection(*(way.closed for way in ways)):
        kept["locked"] = [0.0 if week in closed else None for week in range(weeks)]
    if ordered:
        totals = {week: round(sum(way.firm.get(week, 0.0) for way in ways), 9) for week in ordered}
        kept["firm"] = [totals.get(week) for week in range(weeks)]
    return kept
