"""A comparison as the tables of a workbook, and as one tidy table."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from planner.decisions.compare import figures, inputs
from planner.decisions.compare.comparison import ComparedPlan, Comparison
from planner.decisions.compare.differing import differing_inputs
from planner.decisions.compare.orders import changed_orders
from planner.plans.workbook import quantity_format
from planner.sheets.writing import MONEY, WHOLE, Table
from solvers.interface import Floats

Rows = Iterator[list[Any]]


def tidy(comparison: Comparison) -> Table:
    """One row for each plan, product and week. Programs read this, so its header is never translated."""
    keys = ["plan", "plan_name", "sku", "name", "week", "week_start"]
    measures = ["quantity", "quantity_difference", "net_stock", "expected_backlog", "expected_cost"]
    return Table("Comparison", keys + measures, _tidy_rows(comparison))


def _tidy_rows(comparison: Comparison) -> Rows:
    weeks = [(week.label, week.monday) for week in comparison.weeks]
    for side in comparison.sides:
        evaluation = side.reading.evaluation
        change = side.quantities - comparison.baseline.quantities
        tables = [
            side.quantities,
            change,
            side.cut(evaluation.net_stock),
            side.cut(evaluation.backlog),
            side.cell_costs,
        ]
        measures = np.stack(tables, axis=-1).round(6).tolist()
        for sku, name, weekly in zip(comparison.skus, comparison.names, measures, strict=True):
            for week, values in zip(weeks, weekly, strict=True):
                yield [side.letter, side.run.name, sku, name, *week, *values]


def sheets(comparison: Comparison) -> list[Table]:
    titles = [side.title for side in comparison.sides]
    weeks = [week.label for week in comparison.weeks]
    changes = [f"{side.letter} \N{MINUS SIGN} A" for side in comparison.sides[1:]]
    by_week = [_("SKU"), _("Name"), _("Plan"), *weeks]
    production = _by_product(comparison, lambda side: side.quantities)
    stock = _by_product(comparison, lambda side: side.cut(side.reading.evaluation.net_stock))
    quantities = quantity_format(np.array([side.quantities for side in comparison.sides]))
    tables = [
        Table(_("Summary"), [_("Figure"), *titles, *changes, _("Remarks")], _summary(comparison), MONEY),
        Table(_("Production"), by_week, production, quantities, frozen_columns=3),
        Table(_("Stock"), by_week, stock, WHOLE, frozen_columns=3),
        Table(_("Load"), [_("Line"), _("Figure"), _("Plan"), *weeks], _load(comparison), "#,##0.0", frozen_columns=3),
        Table(_("Costs"), [_("SKU"), _("Name"), *titles, *changes], _costs(comparison), MONEY),
        Table(_("Inputs that differ"), [_("Input"), _("Product or line"), _("Week"), *titles], _inputs(comparison)),
    ]
    if orders := changed_orders(comparison):
        rows = ([each.line, each.week.label, *(text for text, _is_changed in each.cells)] for each in orders)
        tables.append(Table(_("Order of runs"), [_("Line"), _("Week"), *titles], rows))
    return tables


def _with_changes(values: list[float]) -> list[float]:
    return [*values, *(value - values[0] for value in values[1:])]


def _summary(comparison: Comparison) -> Rows:
    for section in (figures.costs, figures.service, figures.load, figures.simulated):
        for figure in section(comparison):
            label = ", ".join(filter(None, [figure.label, figure.detail])) + " (%)" * figure.is_share
            values = [value * (100 if figure.is_share else 1) for value in figure.values]
            remarks = "; ".join(f"{comparison.sides[place].letter}: {text}" for place, text in figure.remarks.items())
            yield [label, *_with_changes(values), remarks]
    yield [_("Currency"), *(side.run.currency for side in comparison.sides)]
    yield from ([caveat] for caveat in comparison.caveats)


def _by_product(comparison: Comparison, table_of: Callable[[ComparedPlan], Floats]) -> Rows:
    tables = [table_of(side).tolist() for side in comparison.sides]
    for row, product in enumerate(zip(comparison.skus, comparison.names, strict=True)):
        for side, table in zip(comparison.sides, tables, strict=True):
            yield [*product, side.letter, *table[row]]


def _load(comparison: Comparison) -> Rows:
    for name in comparison.lines:
        for side in comparison.sides:
            yield [name, _("Load"), side.letter, *side.on_line(name, side.reading.evaluation.load).tolist()]
        for side in comparison.sides:
            yield [name, _("Capacity"), side.letter, *side.on_line(name, side.reading.data.lines.capacity).tolist()]


def _costs(comparison: Comparison) -> Rows:
    costs = np.array([side.cell_costs.sum(axis=1) for side in comparison.sides]).T.tolist()
    for sku, name, values in zip(comparison.skus, comparison.names, costs, strict=True):
        yield [sku, name, *_with_changes(values)]
    yield [_("Overtime"), None, *_with_changes([side.costs["overtime"] for side in comparison.sides])]
    yield [_("Total"), None, *_with_changes([sum(side.costs.values()) for side in comparison.sides])]


def _inputs(comparison: Comparison) -> Rows:
    for row in inputs.stated_changes(comparison) + inputs.settings(comparison):
        yield [row.label, None, None, *row.values]
    weeks = [week.label for week in comparison.weeks]
    for each in differing_inputs(comparison):
        differs = each.differs
        for (item, *week), values in zip(
            np.argwhere(differs).tolist(), each.values[:, differs].T.tolist(), strict=True
        ):
            yield [each.label, each.items[item], weeks[week[0]] if week else None, *values]
