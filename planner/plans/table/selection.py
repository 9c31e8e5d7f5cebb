"""Which products a table shows, and in what order."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from django.core.paginator import Page
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from planner.common.http import page_of, search_text
from planner.plans.reading import Reading

VIEWS = {"production": _("Production"), "stock": _("Stock"), "risk": _("Shortage risk")}
ORDERS = {
    "line": _("By line"),
    "sku": _("By SKU"),
    "quantity": _("Most made first"),
    "cost": _("Highest cost first"),
    "fill_rate": _("Lowest fill rate first"),
}
CLASSES = {"": _("All classes"), "A": _("Class A"), "B": _("Class B"), "C": _("Class C")}
_PAGE_SIZE = 100
# A browser redraws a table of more input boxes than this too slowly for typing.
_EDITED_CELLS = 2600
# What a printed table holds, so that its size has a limit too.
_PRINTED_CELLS = 110_000


@dataclass(frozen=True)
class Selection:
    view: str
    order: str
    abc: str
    search: str
    page: Page

    @classmethod
    def of(cls, request: HttpRequest, reading: Reading, *, editable: bool = False) -> Self:
        view, order, abc = (
            _chosen(request.GET.get(name), choices)
            for name, choices in (("view", VIEWS), ("sort", ORDERS), ("abc", CLASSES))
        )
        search = search_text(request)
        rows = _ordered(reading, order)
        if abc:
            rows = rows[reading.abc[rows] == abc]
        found = rows.tolist()
        if words := search.casefold().split():
            texts = _searched(reading)
            found = [row for row in found if all(word in texts[row] for word in words)]
        size = _PRINTED_CELLS // reading.data.weeks if "print" in request.GET else _PAGE_SIZE
        if editable:
            size = min(_EDITED_CELLS // reading.data.weeks, _PAGE_SIZE)
        return cls(view, order, abc, search, page_of(request, found, size))

    @property
    def choices(self) -> dict[str, dict]:
        return {"views": VIEWS, "orders": ORDERS, "classes": CLASSES}


def _chosen(wish: str | None, choices: dict) -> str:
    return wish if wish in choices and wish is not None else next(iter(choices))


def _searched(reading: Reading) -> list[str]:
    lines = [*reading.data.lines.names, ""]
    products = zip(reading.data.sku, reading.names, reading.data.line.tolist(), strict=True)
    return [f"{sku} {name} {lines[line]}".casefold() for sku, name, line in products]


def _ordered(reading: Reading, order: str) -> np.ndarray:
    data, evaluation = reading.data, reading.evaluation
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
