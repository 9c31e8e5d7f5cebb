"""Which products a table shows, and in what order."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from django.core.paginator import Page
from django.http import HttpRequest
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from planner.common.http import page_of, search_text
from planner.plans.alerts.alert import Alert
from planner.plans.reading import Reading

Choices = Mapping[str, str | Promise]

VIEWS = {"together": _("Together"), "production": _("Production"), "stock": _("Stock"), "risk": _("Shortage risk")}
ORDERS = {
    "line": _("By line"),
    "sku": _("By SKU"),
    "quantity": _("Most made first"),
    "cost": _("Highest cost first"),
    "fill_rate": _("Lowest fill rate first"),
}
CLASSES = {"": _("All classes"), "A": _("Class A"), "B": _("Class B"), "C": _("Class C")}
_PAGE_SIZE = 100
# Together, a product takes three rows or more.
_PAGE_SIZE_TOGETHER = 50
# What a printed table holds, so that its size has a limit too.
_PRINTED_CELLS = 110_000
_ROWS_TOGETHER = 4


@dataclass(frozen=True)
class TableSelection:
    """`line` is a line's place in the plan, and `alert` a kind of alert or "any". Empty means no such filter."""

    view: str
    order: str
    abc: str
    line: str
    alert: str
    search: str
    page: Page
    choices: dict[str, Choices]

    @classmethod
    def of(cls, request: HttpRequest, reading: Reading, alerts: list[Alert], usual_view: str) -> Self:
        kinds = {str(alert.kind): alert.label for alert in alerts}
        choices: dict[str, Choices] = {
            "view": VIEWS,
            "sort": ORDERS,
            "abc": CLASSES,
            "line": {"": _("All lines")} | {str(line): name for line, name in enumerate(reading.data.lines.names)},
            "alert": {"": _("All products"), "any": _("With an alert")} | kinds,
        }
        view = request.GET["view"] if request.GET.get("view") in VIEWS else usual_view
        order, abc, line, alert = (_chosen(request, name, choices) for name in ("sort", "abc", "line", "alert"))
        rows = _ordered(reading, order)
        if abc:
            rows = rows[reading.abc[rows] == abc]
        if line:
            rows = rows[np.isin(rows, reading.users_of(int(line)))]
        if alert:
            rows = rows[np.isin(rows, [row for each in alerts if alert in ("any", each.kind) for row in each.rows])]
        found = rows.tolist()
        search = search_text(request)
        if words := search.casefold().split():
            texts = _searched(reading)
            found = [row for row in found if all(word in texts[row] for word in words)]
        page = page_of(request, found, _page_size(reading, view, printed="print" in request.GET))
        return cls(view, order, abc, line, alert, search, page, choices)


def _chosen(request: HttpRequest, name: str, choices: dict[str, Choices]) -> str:
    wish = request.GET.get(name, "")
    return wish if wish in choices[name] else next(iter(choices[name]))


def _page_size(reading: Reading, view: str, printed: bool) -> int:
    if view == "together":
        return _PRINTED_CELLS // reading.data.weeks // _ROWS_TOGETHER if printed else _PAGE_SIZE_TOGETHER
    return _PRINTED_CELLS // reading.data.weeks if printed else _PAGE_SIZE


def _searched(reading: Reading) -> list[str]:
    """Each product's SKU and name, and its lines and suppliers."""
    data = reading.data
    texts = [f"{sku} {name}" for sku, name in zip(data.sku, reading.names, strict=True)]
    for route, row in enumerate(data.routes.product.tolist()):
        texts[row] += f" {data.place_of(route) or ''}"
    return [text.casefold() for text in texts]


def _ordered(reading: Reading, order: str) -> np.ndarray:
    data = reading.data
    evaluation = reading.evaluation
    match order:
        case "sku":
            # Padded, so that P9 comes before P10.
            key = np.array([re.sub(r"\d+", lambda digits: digits[0].zfill(20), sku.casefold()) for sku in data.sku])
        case "quantity":
            key = -evaluation.quantities.sum(axis=1)
        case "cost":
            key = -evaluation.product_costs
        case "fill_rate":
            key = evaluation.fill_rates
        case _:
            key = np.where(data.line < 0, len(data.lines.names), data.line)
    return np.argsort(key, kind="stable")
