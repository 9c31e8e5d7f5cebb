"""A forecast from a sheet, completed to a problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.sheets.extract.lines import SHARED_LINE
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures, Forecast, Lines
from solvers.formats.problem import Problem
from solvers.formats.terms import SERVICE_FIELDS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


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
        served = any(name in given for name in SERVICE_FIELDS)
        product = {name: value for name, value in defaults.terms.items() if not (served and name in SERVICE_FIELDS)}
        product |= {name: value for name, value in given.items() if name != "name"}
        product |= {"sku": sku, "mean": forecast.quantity[row].tolist(), "sd": sd[row].tolist()}
        if forecast.receipts is not None and np.nansum(forecast.receipts[row]):
            product["receipts"] = np.nan_to_num(forecast.receipts[row]).tolist()
        if forecast.locked is not None and not np.isnan(forecast.locked[row]).all():
            product["locked"] = [None if np.isnan(value) else value for value in forecast.locked[row].tolist()]
        products.append(product)
    _ask_for_lacking(products, sd, findings)
    resources = _resources(forecast, products, defaults.capacity, findings)
    findings.check()
    start = forecast.start and forecast.start.isoformat()
    return Problem.from_dict({"start": start, "resources": resources, "products": products})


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
    lacking = {
        "uncertainty": [product["sku"] for product, row in zip(products, sd, strict=True) if np.isnan(row).any()],
        "setup_cost": [product["sku"] for product in products if "setup_cost" not in product],
        "holding_cost": [product["sku"] for product in products if "holding_cost" not in product],
        "shortage_cost": [product["sku"] for product in products if product.keys().isdisjoint(SERVICE_FIELDS)],
    }
    for option, skus in lacking.items():
        if skus:
            name = "sd" if option == "uncertainty" else option
            findings.ask(option, "", Message(_("{field} is missing for {names}."), field=name, names=listed(skus)))


def _resources(
    forecast: Forecast, products: list[dict[str, Any]], capacity: float | None, findings: Findings
) -> list[dict[str, Any]]:
    lines = forecast.lines or Lines(lines={})
    spelled = {name.casefold(): name for name in lines.lines}
    for product in products:
        if "resource" in product and product["resource"] not in lines.lines:
            product["resource"] = spelled.setdefault(product["resource"].casefold(), product["resource"])
    names = list(dict.fromkeys([*lines.lines, *spelled.values()]))
    if not any("resource" in product for product in products) and (
        len(names) == 1 or (not names and capacity is not None)
    ):
        names = names or [SHARED_LINE]
        for product in products:
            product["resource"] = names[0]
    elif names and (free := [product["sku"] for product in products if "resource" not in product]):
        findings.note(_("These products name no line, so no capacity limits them: {names}."), names=listed(free))
    resources: list[dict[str, Any]] = [{"name": name} | lines.lines.get(name, {}) for name in names]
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
