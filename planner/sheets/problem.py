"""A forecast from a sheet, completed to a problem."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from planner.sheets.extract.lines import SHARED_LINE
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures, Forecast, Lines, Structure, Values
from planner.sheets.structure import place_of
from planner.sheets.values.vocabulary import from_hours
from planner.sheets.ways import Way, way_of, with_scrap, with_ways
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Problem
from solvers.formats.terms import SERVICE_FIELDS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_NOT_PLANNED = ("name", "group", "selling_price")


@dataclass(frozen=True)
class Defaults:
    """What to use where the sheet says nothing: fields of `Terms`, sd as a share of the mean, and capacity."""

    terms: Mapping[str, Any] = field(default_factory=dict)
    uncertainty: float | None = None
    capacity: float | None = None


def build_problem(forecast: Forecast, defaults: Defaults, findings: Findings) -> Problem:
    """What is still lacking is raised as a question, whose option is the name of the default."""
    sd = np.full_like(forecast.quantity, np.nan) if forecast.sd is None else forecast.sd
    if defaults.uncertainty is not None:
        sd = np.where(np.isnan(sd), defaults.uncertainty * forecast.quantity, sd)
    products = []
    for row, (sku, given) in enumerate(forecast.products.items()):
        product = _terms(sku, given, defaults.terms)
        product |= {"mean": forecast.quantity[row].tolist(), "sd": sd[row].tolist()}
        if forecast.receipts is not None and np.nansum(forecast.receipts[row]):
            product["receipts"] = np.nan_to_num(forecast.receipts[row]).tolist()
        if forecast.locked is not None and not np.isnan(forecast.locked[row]).all():
            product["locked"] = [None if np.isnan(value) else value for value in forecast.locked[row].tolist()]
        products.append(product)
    structure = forecast.structure
    costs = {name: value for name, value in defaults.terms.items() if name in ("setup_cost", "holding_cost")}
    products += [_terms(sku, given, costs) for sku, given in structure.materials.items()]
    by_sku = {product["sku"]: product for product in products}
    _add_components(by_sku, structure, findings)
    families = _families(by_sku, structure)
    _ask_for_lacking(products, sd, findings)
    ways = _ways(by_sku, forecast, findings)
    resources = _resources(forecast, products, ways, defaults.capacity, findings)
    _add_changeovers(resources, forecast, by_sku.keys() | {str(family["name"]) for family in families}, findings)
    _cover_as_stock(by_sku)
    findings.check()
    products = [with_ways(each, ways[sku]) if sku in ways else each for sku, each in by_sku.items()]
    start = forecast.start and forecast.start.isoformat()
    return Problem.from_dict({"start": start, "resources": resources, "families": families, "products": products})


def _terms(sku: str, given: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, Any]:
    served = any(name in given for name in SERVICE_FIELDS)
    terms = {name: value for name, value in usual.items() if not (served and name in SERVICE_FIELDS)}
    return terms | {name: value for name, value in given.items() if name not in _NOT_PLANNED} | {"sku": sku}


def _add_components(products: Values, structure: Structure, findings: Findings) -> None:
    for record in structure.components:
        if unknown := [name for name in (record.sku, record.component) if name not in products]:
            place = place_of(structure, "components", record.row)
            findings.fault(place, _("there is no product named {name}"), name=unknown[0])
        else:
            products[record.sku].setdefault("components", {})[record.component] = with_scrap(
                record.quantity, record.scrap
            )


def _cover_as_stock(products: Values) -> None:
    """Weeks of cover become a minimum stock, by the product's own demand and what its parents take."""
    parents = defaultdict(list)
    for sku, product in products.items():
        for part, units in product.get("components", {}).items():
            parents[part].append((sku, units))

    @cache
    def weekly(sku: str) -> float:
        return float(np.mean(products[sku].get("mean", 0))) + sum(
            units * weekly(parent) for parent, units in parents[sku]
        )

    for sku, product in products.items():
        if (cover := product.pop("min_cover", None)) is not None:
            product["min_stock"] = round(cover * weekly(sku), 6)


def _add_changeovers(resources: list[dict[str, Any]], forecast: Forecast, names: set[str], findings: Findings) -> None:
    """Those between the products and families that are planned."""
    by_name = {resource["name"].casefold(): resource for resource in resources}
    lines = forecast.lines.lines if forecast.lines else {}
    for record in forecast.structure.changeovers:
        resource = by_name.get(record.line.casefold())
        if resource is None:
            place = place_of(forecast.structure, "changeovers", record.row)
            findings.fault(place, _("there is no line named {name}"), name=record.line)
        elif {record.from_name, record.to_name} <= names:
            time = record.time or 0.0
            if record.in_hours:
                time = from_hours(time, resource["name"], lines.get(resource["name"], {}).get("unit", ""))
            changeover = {"from": record.from_name, "to": record.to_name, "time": time, "cost": record.cost or 0.0}
            resource.setdefault("changeovers", []).append(changeover)
        else:
            findings.note(_("Changeovers of products that are not planned were left out."))


def _families(products: Values, structure: Structure) -> list[dict[str, object]]:
    families = {}
    for record in structure.families:
        if record.sku in products:
            products[record.sku]["family"] = record.family
            figures = {"setup_cost": record.setup_cost or 0.0, "setup_time": record.setup_time or 0.0}
            families[record.family] = {"name": record.family, **figures}
    return list(families.values())


def _ways(products: Values, forecast: Forecast, findings: Findings) -> dict[str, list[Way]]:
    """By SKU. They take the place of a line that stands beside the product."""
    lines = forecast.lines.lines if forecast.lines else {}
    spelled = {name.casefold(): name for name in lines}
    ways: dict[str, list[Way]] = {}
    for record in forecast.structure.routes:
        if record.sku not in products:
            findings.note(_("Routes of products that are not planned were left out."))
            continue
        line = record.line and spelled.setdefault(record.line.casefold(), record.line)
        crews = {spelled.setdefault(crew.casefold(), crew): use for crew, use in record.also_uses.items()}
        try:
            way = way_of(record._replace(line=line, also_uses=crews), lambda name: lines.get(name, {}).get("unit", ""))
        except InputError as error:
            findings.faults.append(
                Fault(error.faults[0].message, place=place_of(forecast.structure, "routes", record.row))
            )
            continue
        ways.setdefault(record.sku, []).append(way)
        products[record.sku].pop("resource", None)
    return ways


def weekly_figures(lines: Lines, role: str, forecast: Forecast) -> Figures | None:
    """Lines by the forecast's weeks, NaN where there is no figure. None if the two count their weeks differently."""
    weeks = forecast.quantity.shape[1]
    if role not in lines.weekly:
        return np.full((len(lines.lines), weeks), np.nan)
    if lines.start and forecast.start:
        offset = (forecast.start - lines.start).days // 7
    elif lines.start:
        return None
    else:
        offset = (forecast.start.isocalendar().week if forecast.start else forecast.first_week) - lines.first_week
    columns = np.arange(weeks) + offset
    columns[(columns < 0) | (columns >= lines.weekly[role].shape[1])] = -1
    return np.pad(lines.weekly[role], ((0, 0), (0, 1)), constant_values=np.nan)[:, columns]


def _ask_for_lacking(products: list[dict[str, Any]], sd: Figures, findings: Findings) -> None:
    parts = {part for product in products for part in product.get("components", ())}
    sold = [product for product in products if product["sku"] not in parts or any(product.get("mean", ()))]
    lacking = {
        "uncertainty": [product["sku"] for product, row in zip(products, sd, strict=False) if np.isnan(row).any()],
        "setup_cost": [product["sku"] for product in products if "setup_cost" not in product],
        "holding_cost": [product["sku"] for product in products if "holding_cost" not in product],
        "shortage_cost": [product["sku"] for product in sold if product.keys().isdisjoint(SERVICE_FIELDS)],
    }
    for option, skus in lacking.items():
        if skus:
            name = "sd" if option == "uncertainty" else option
            findings.ask(option, "", Message(_("{field} is missing for {names}."), field=name, names=listed(skus)))


def _resources(
    forecast: Forecast,
    products: list[dict[str, Any]],
    ways: dict[str, list[Way]],
    capacity: float | None,
    findings: Findings,
) -> list[dict[str, Any]]:
    lines = forecast.lines or Lines(lines={})
    spelled = {name.casefold(): name for name in lines.lines}
    for product in products:
        if "resource" in product and product["resource"] not in lines.lines:
            product["resource"] = spelled.setdefault(product["resource"].casefold(), product["resource"])
    routed = (line for each in ways.values() for way in each for line in way.lines)
    names = list(dict.fromkeys([*lines.lines, *spelled.values(), *routed]))
    # A material that names no line is bought.
    products = [product for product in products if "mean" in product and product["sku"] not in ways]
    if (
        not ways
        and not any("resource" in product for product in products)
        and (len(names) == 1 or (not names and capacity is not None))
    ):
        names = names or [SHARED_LINE]
        for product in products:
            product["resource"] = names[0]
    elif names and (free := [product["sku"] for product in products if "resource" not in product]):
        findings.note(_("These products name no line, so no capacity limits them: {names}."), names=listed(free))
    resources: list[dict[str, Any]] = [{"name": name} | lines.lines.get(name, {}) for name in names]
    for resource in resources:
        resource.pop("unit", None)
    for role, fallback in (("capacity", capacity), ("overtime_limit", 0.0)):
        table = weekly_figures(lines, role, forecast)
        if table is None:
            raise findings.refusal("", _("capacity is given by date, but the forecast's weeks have no year"))
        for row, resource in enumerate(resources):
            usual = resource.get(role, fallback)
            weekly = table[row] if row < len(table) else np.array([np.nan])
            if usual is None and np.isnan(weekly).any():
                message = Message(_("Line {name} lacks a capacity for some or all weeks."), name=resource["name"])
                findings.ask("capacity", "", message)
            else:
                resource[role] = usual if np.isnan(weekly).all() else np.nan_to_num(weekly, nan=usual or 0).tolist()
    return resources
