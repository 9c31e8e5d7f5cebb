"""What a planner should look at first, ranked by the money at stake."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planner.common.numbers import money, number, percent
from planner.plans.reading import Reading
from solvers.model.arrays import Floats

LIKELY = 0.25
_FULL = 0.995
# A full line ranks by what this much more capacity would save at the margin.
_MORE_CAPACITY = 0.05


@dataclass(frozen=True)
class Item:
    """`row` and `name` are a product's; a line has neither."""

    kind: str
    subject: str
    text: str
    amount: float
    amount_is: str
    row: int | None = None
    name: str = ""


def needs_attention(reading: Reading, currency: str, most: int = 30) -> tuple[list[Item], int]:
    """The `most` that matter most of the lines' items and of the products', and how many there are in all."""
    costs, evaluation = reading.evaluation.cell_costs, reading.evaluation
    risky = _likely_short(reading)
    unsold = (costs["write_off"] + costs["leftover"]).sum(axis=1)
    below = costs["below_floor"].sum(axis=1)
    noticeable = np.maximum(0.01 * evaluation.product_costs, 0.005)
    kinds: list[tuple[Callable[[Reading, int, float], Item], Floats, np.ndarray | np.bool_]] = [
        (_shortage, (costs["shortage"] * risky).sum(axis=1), risky.any(axis=1)),
        (_write_off, unsold, unsold > noticeable),
        (_below_floor, below, below > noticeable),
    ]
    of_lines, items = list(_lines(reading, currency)), []
    count = len(of_lines)
    for describe, amounts, concerned in kinds:
        rows = np.flatnonzero(concerned)
        count += len(rows)
        items += [describe(reading, row, amounts[row]) for row in rows[np.argsort(-amounts[rows])][:most].tolist()]
    return _ranked(_ranked(of_lines)[:most] + _ranked(items)[:most]), count


def _ranked(items: list[Item]) -> list[Item]:
    return sorted(items, key=lambda item: -item.amount)


def _likely_short(reading: Reading, rows: int | slice = slice(None)) -> np.ndarray:
    return (reading.evaluation.shortage_chance[rows] >= LIKELY) & (reading.evaluation.backlog[rows] >= 0.05)


def units(quantity: float) -> str:
    size = abs(quantity)
    return number(quantity, 0) if size >= 10 else number(round(float(quantity), 1) if size >= 1 else quantity)


def _shortage(reading: Reading, row: int, amount: float) -> Item:
    evaluation = reading.evaluation
    weeks = np.flatnonzero(_likely_short(reading, row))
    text = ngettext(
        "%(chance)s chance of running short in week %(weeks)s, with about %(units)s units waiting.",
        "Up to %(chance)s chance of running short in weeks %(weeks)s, with up to %(units)s units waiting.",
        len(weeks),
    ) % {
        "weeks": reading.span(weeks.tolist(), most=4),
        "chance": percent(evaluation.shortage_chance[row, weeks].max(), 0),
        "units": units(evaluation.backlog[row, weeks].max()),
    }
    return Item(
        _("Shortage"), reading.data.sku[row], text, amount, _("expected shortage cost"), row, reading.names[row]
    )


def _write_off(reading: Reading, row: int, amount: float) -> Item:
    stock = reading.evaluation.on_hand[row]
    if reading.evaluation.cell_costs["write_off"][row].any():
        text = _("Demand may end while stock is left. Stock peaks at %(units)s units in week %(week)s.") % {
            "units": units(stock.max()),
            "week": reading.span([int(stock.argmax())]),
        }
    else:
        text = _("About %(units)s units will be left after the last week.") % {"units": units(stock[-1])}
    return Item(_("Write-off"), reading.data.sku[row], text, amount, _("expected loss"), row, reading.names[row])


def _below_floor(reading: Reading, row: int, amount: float) -> Item:
    weeks = np.flatnonzero(reading.evaluation.cell_costs["below_floor"][row] > 0).tolist()
    text = ngettext(
        "Planned stock is under its minimum in week %(weeks)s.",
        "Planned stock is under its minimum in weeks %(weeks)s.",
        len(weeks),
    ) % {"weeks": reading.span(weeks)}
    return Item(_("Low stock"), reading.data.sku[row], text, amount, _("charged as shortage"), row, reading.names[row])


def _lines(reading: Reading, currency: str) -> Iterator[Item]:
    lines = reading.data.with_reserve(reading.plan.capacity_reserve).lines
    for line, limit in enumerate(np.minimum(lines.limit, lines.capacity)):
        load, priced = reading.evaluation.load[line], reading.prices[line] > 1e-9
        # Whole lots rarely fill a line to the brim, but a price shows that it binds.
        full = (limit > 0) & (load >= np.where(priced, 0.9, _FULL) * limit)
        if weeks := np.flatnonzero(full).tolist():
            yield _full(reading, line, weeks, limit, currency)
        if weeks := np.flatnonzero(reading.evaluation.overtime[line] > 1e-6).tolist():
            yield _overtime(reading, line, weeks, currency)


def _full(reading: Reading, line: int, weeks: list[int], limit: Floats, currency: str) -> Item:
    price = reading.prices[line]
    best = weeks[int(price[weeks].argmax())]
    text = ngettext("Full in week %(weeks)s.", "Full in weeks %(weeks)s.", len(weeks)) % {"weeks": reading.span(weeks)}
    if reserve := reading.plan.capacity_reserve:
        text += " " + _("%(share)s is kept free for adjustments on the day.") % {"share": percent(reserve, None)}
    if price[best] > 1e-9:
        text += " " + _("In week %(week)s, one more unit of capacity (%(unit)s) is worth %(price)s.") % {
            "week": reading.span([best]),
            "unit": reading.unit(line),
            "price": f"{number(price[best])}\N{NO-BREAK SPACE}{currency}",
        }
    saving = float(price[weeks] @ limit[weeks]) * _MORE_CAPACITY
    amount_is = _("saved at most by %(share)s more capacity") % {"share": percent(_MORE_CAPACITY, 0)}
    return Item(_("Capacity"), reading.data.lines.names[line], text, saving, amount_is)


def _overtime(reading: Reading, line: int, weeks: list[int], currency: str) -> Item:
    lines, amount = reading.data.lines, float(reading.evaluation.overtime[line].sum())
    text = ngettext(
        "Works %(amount)s %(unit)s over its capacity in week %(weeks)s, at %(rate)s each.",
        "Works %(amount)s %(unit)s over its capacity in weeks %(weeks)s, at %(rate)s each.",
        len(weeks),
    ) % {
        "amount": units(amount),
        "unit": reading.unit(line),
        "weeks": reading.span(weeks),
        "rate": money(lines.overtime_cost[line], currency),
    }
    return Item(_("Overtime"), lines.names[line], text, amount * lines.overtime_cost[line], _("overtime cost"))
