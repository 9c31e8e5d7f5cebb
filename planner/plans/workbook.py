"""A plan as the tables of a workbook, and as a list of production orders."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from planner.plans.input_tables import input_tables
from planner.plans.reading import Reading
from planner.plans.simulated import Simulated
from planner.plans.summary.places import arrival_of, purchases_of, weekly_orders
from planner.plans.wording import COST_LABELS, gap_words, kinds_in, method_label, warnings_of
from planner.runs.models import Run
from planner.scenarios.changes import describe
from planner.sheets.values.dates import period_labels
from planner.sheets.writing import MONEY, PERCENT, QUIET_WHOLE, WHOLE, Table
from solvers.interface import UNLISTED, Floats


def orders(reading: Reading) -> Table:
    """One row for each run that is made; what is bought is in `purchases`. Programs read the untranslated header."""
    header = ["sku", "name", "line", "week", "week_start", "quantity", "arrival_week"]
    if reading.data.lines.changeovers:
        header += ["position", "setup_time"]
    if reading.labels.yields:
        header.append("quantity_to_start")
    return Table("Orders", header, ([order[key] for key in header] for order in _orders(reading)))


def _orders(reading: Reading) -> Iterator[dict[str, Any]]:
    data = reading.data
    runs = reading.evaluation.runs
    for route in np.flatnonzero(~reading.is_purchase).tolist():
        row = data.routes.product[route]
        to_start = reading.to_start(route) or runs.quantities[route].tolist()
        for index in np.flatnonzero(runs.quantities[route]).tolist():
            week = reading.weeks[index]
            position = int(runs.position[route, index])
            yield {
                "sku": data.sku[row],
                "name": reading.names[row],
                "line": data.place_of(route),
                "week": week.label,
                "week_start": week.monday,
                "quantity": float(runs.quantities[route, index]),
                "arrival_week": arrival_of(reading, route, week)[0],
                "position": None if position == UNLISTED else position + 1,
                "setup_time": float(reading.evaluation.setups.time[route, index]),
                "quantity_to_start": to_start[index],
            }


def _run_order(reading: Reading) -> Table:
    header = [
        _("Line"),
        _("Week"),
        _("Position"),
        _("SKU"),
        _("Good units"),
        _("Time to change over"),
        _("Cost to change over"),
    ]
    rows = (
        [name, order.week.label, position, run.sku, run.quantity, run.setup_time, run.changeover_cost]
        for line, name in enumerate(reading.data.lines.names)
        for order in weekly_orders(reading, line)
        for position, run in enumerate(order.runs, 1)
    )
    return Table(_("Order of runs"), header, rows)


def purchases(reading: Reading) -> Table:
    """One row for each order to place. Programs read this too."""
    header = ["supplier", "sku", "name", "order_week", "order_date", "quantity", "arrival_week", "value"]
    rows = (
        [each.supplier, each.sku, each.name, each.week.label, each.week.monday, each.quantity, each.arrival, each.value]
        for each in purchases_of(reading)
    )
    return Table(_("Purchases"), header, rows)


def _where_used(reading: Reading) -> Iterator[Table]:
    """The sheets that only some plants need."""
    data = reading.data
    evaluation = reading.evaluation
    if reading.has_structure:
        made = evaluation.route_quantities
        rows = [
            [reading.place(route), data.sku[row], reading.names[row], *made[route].tolist()]
            for route, row in enumerate(data.routes.product.tolist())
        ]
        header = [_("Made by"), _("SKU"), _("Name"), *_weeks(reading)]
        yield Table(_("By line"), header, sorted(rows), quantity_format(made), frozen_columns=2)
    if to_start := [
        [reading.place(route), data.sku[row], reading.names[row], *started]
        for route, row in enumerate(data.routes.product.tolist())
        if (started := reading.to_start(route))
    ]:
        yield Table(_("To start"), [_("Made by"), _("SKU"), _("Name"), *_weeks(reading)], to_start, frozen_columns=2)
    if data.lines.changeovers:
        yield _run_order(reading)
    if reading.is_purchase.any():
        yield purchases(reading)
    if data.lost_sales.any():
        yield by_week(_("Lost units"), reading, evaluation.lost, "#,##0.0;;")
    if np.isfinite(data.shelf_life).any():
        yield by_week(_("Waste"), reading, evaluation.waste, "#,##0.0;;")


def plan_tables(run: Run, reading: Reading, simulated: Simulated) -> list[Table]:
    evaluation = reading.evaluation
    return [
        by_week(_("Production"), reading, evaluation.quantities, quantity_format(evaluation.quantities)),
        by_week(_("Stock"), reading, evaluation.net_stock, WHOLE),
        by_week(_("Shortage risk"), reading, simulated.shortage_chance, "0%;;"),
        Table(_("Load"), [_("Line"), _("Figure"), *_weeks(reading)], load_rows(reading), "#,##0.0", frozen_columns=2),
        *_where_used(reading),
        _costs(reading, run.currency),
        _summary(run, reading, simulated),
        *input_tables(run.load_problem(), reading),
    ]


def quantity_format(quantities: Floats) -> str:
    return "#,##0.00;-#,##0.00;" if (quantities % 1).any() else QUIET_WHOLE


def by_week(name: str, reading: Reading, table: Floats, number_format: str) -> Table:
    products = zip(reading.data.sku, reading.names, table.tolist(), strict=True)
    rows = ([sku, title, *figures] for sku, title, figures in products)
    return Table(name, [_("SKU"), _("Name"), *_weeks(reading)], rows, number_format)


def load_rows(reading: Reading) -> Iterator[list[Any]]:
    lines = reading.data.lines
    evaluation = reading.evaluation
    figures = {
        _("Load"): evaluation.load,
        _("Capacity"): lines.capacity,
        _("Overtime"): evaluation.overtime,
        _("Worth of more capacity"): reading.prices,
    }
    for line, name in enumerate(lines.names):
        for label, table in figures.items():
            yield [name, label, *table[line].tolist()]


def _weeks(reading: Reading) -> list[str]:
    return period_labels(reading.start, reading.data.weeks)


def _costs(reading: Reading, currency: str) -> Table:
    """By product. Overtime belongs to the lines, which have a row each."""
    evaluation = reading.evaluation
    lines = reading.data.lines
    totals = evaluation.costs.model_dump()
    kinds = kinds_in(totals)
    sums = {kind: cells.sum(axis=1).tolist() for kind, cells in evaluation.cell_costs.items()}
    rows: list[list[Any]] = [
        [sku, evaluation.fill_rates[row], reading.data.shortage_cost[row], evaluation.product_costs[row]]
        + [sums[kind][row] if kind in sums else None for kind in kinds]
        for row, sku in enumerate(reading.data.sku)
    ]
    for name, cost in zip(lines.names, evaluation.overtime.sum(axis=1) * lines.overtime_cost, strict=True):
        if cost:
            rows.append([name, None, None, cost, *(cost if kind == "overtime" else None for kind in kinds)])
    rows.append([_("Total"), evaluation.fill_rate, None, evaluation.expected_cost, *(totals[kind] for kind in kinds)])
    # No title is that of an input, or an upload of this workbook would take results for inputs.
    charge = (
        _("Charge for a unit short a week, or lost")
        if reading.data.lost_sales.any()
        else _("Charge for a unit short a week")
    )
    titles = [charge, _("Expected cost")]
    titles += [_("Of which: %(kind)s") % {"kind": COST_LABELS[kind]} for kind in kinds]
    header = [_("SKU"), _("Expected fill rate"), *(f"{title} ({currency})" for title in titles)]
    return Table(_("Costs"), header, rows, MONEY, {1: PERCENT, 2: "#,##0.00##"})


def _summary(run: Run, reading: Reading, simulated: Simulated) -> Table:
    low, high = simulated.cost_range
    rows: list[list[Any]] = [
        [_("Currency"), run.currency],
        [_("Expected cost"), reading.evaluation.expected_cost],
        [_("Simulated average"), simulated.mean_cost],
        [_("Simulated range, low"), low],
        [_("Simulated range, high"), high],
        [_("Expected fill rate (%)"), 100 * reading.evaluation.fill_rate],
        [_("Simulated fill rate (%)"), 100 * simulated.fill_rate],
        [_("Method"), method_label(reading.plan.method)],
        [_("Quality"), gap_words(reading.plan)],
        *([[_("Warning"), _("This plan is unfinished.")]] if run.unfinished else []),
        *([_("Change"), describe(change, run.currency)] for change in reading.labels.changes),
        *([_("Warning"), warning] for warning in warnings_of(reading, simulated)),
    ]
    return Table(_("Summary"), [_("Plan"), run.name], rows, MONEY)
