"""What a planner should look at first, ranked by the money at stake."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from planner.common.numbers import money, number, percent
from planner.plans.reading import Reading
from solvers.arrays import Floats

LIKELY = 0.25
_FULL = 0.995
# A full line ranks by what this much more capacity would save at the margin.
_MORE_CAPACITY = 0.05


@dataclass(frozen=True)
class Item:
    """`row` is the product's, or None for a line."""

    kind: str
    subject: str
    text: str
    amount: float
    amount_is: str
    row: int | None = None


def needs_attention(reading: Reading, currency: str, most: int = 30) -> tuple[list[Item], int]:
    """The `most` items that matter most, and how many there are in all."""
    costs, evaluation = reading.evaluation.cell_costs, reading.evaluation
    risky = likely_short(reading)
    unsold = (costs["write_off"] + costs["leftover"]).sum(axis=1)
    below = costs["below_floor"].sum(axis=1)
    noticeable = np.maximum(0.01 * evaluation.product_costs, 0.005)
    kinds: list[tuple[Callable[[Reading, int, float], Item], Floats, np.ndarray]] = [
        (_shortage, (costs["shortage"] * risky).sum(axis=1), risky.any(axis=1)),
        (_write_off, unsold, unsold > noticeable),
        (_below_floor, below, below > noticeable),
    ]
    items = list(_lines(reading, currency))
    count = len(items)
    for describe, amounts, concerned in kinds:
        rows = np.flatnonzero(concerned)
        count += len(rows)
        items += [describe(reading, row, amounts[row]) for row in rows[np.argsort(-amounts[rows])][:most].tolist()]
    return sorted(items, key=lambda item: -item.amount)[:most], count


def likely_short(reading: Reading) -> np.ndarray:
    return (reading.evaluation.shortage_chance >= LIKELY) & (reading.evaluation.backlog >= 0.05)


def units(quantity: float) -> str:
    return number(quantity, 0 if abs(quantity) >= 10 else None)


def _shortage(reading: Reading, row: int, amount: float) -> Item:
    evaluation = reading.evaluation
    weeks = np.flatnonzero(likely_short(reading)[row])
    text = _("May run short in week %(weeks)s: a chance of up to %(chance)s, with up to %(units)s units waiting.") % {
        "weeks": reading.span(weeks.tolist()),
        "chance": percent(evaluation.shortage_chance[row, weeks].max(), 0),
        "units": units(evaluation.backlog[row, weeks].max()),
    }
    return Item(_("Shortage"), reading.data.sku[row], text, amount, _("expected shortage cost"), row)


def _write_off(reading: Reading, row: int, amount: float) -> Item:
    stock = reading.evaluation.on_hand[row]
    if reading.evaluation.cell_costs["write_off"][row].any():
        text = _("Demand may end while stock is left. Stock peaks at %(units)s units in week %(week)s.") % {
            "units": units(stock.max()),
            "week": reading.span([int(stock.argmax())]),
        }
    else:
        text = _("About %(units)s units will be left after the last week.") % {"units": units(stock[-1])}
    return Item(_("Write-off"), reading.data.sku[row], text, amount, _("expected loss"), row)


def _below_floor(reading: Reading, row: int, amount: float) -> Item:
    weeks = np.flatnonzero(reading.evaluation.cell_costs["below_floor"][row] > 0).tolist()
    text = _("Planned stock is under its minimum in week %(weeks)s.") % {"weeks": reading.span(weeks)}
    return Item(_("Low stock"), reading.data.sku[row], text, amount, _("charged as shortage"), row)


def _lines(reading: Reading, currency: str) -> Iterator[Item]:
    lines, evaluation = reading.data.lines, reading.evaluation
    limit = reading.data.with_reserve(reading.plan.capacity_reserve).lines.limit
    for line, name in enumerate(lines.names):
        load, price, overtime = evaluation.load[line], reading.prices[line], evaluation.overtime[line]
        full = (limit[line] > 0) & ((load >= _FULL * limit[line]) | ((price > 1e-9) & (load >= 0.9 * limit[line])))
        if weeks := np.flatnonzero(full).tolist():
            best = weeks[int(price[weeks].argmax())]
            values = {"weeks": reading.span(weeks), "week": reading.span([best]), "unit": reading.unit(line)}
            if price[best] > 1e-9:
                text = _(
                    "Full in week %(weeks)s. In week %(week)s, each extra unit of capacity (%(unit)s) saves %(price)s."
                )
                values["price"] = f"{number(price[best])}\N{NO-BREAK SPACE}{currency}"
            else:
                text = _("Full in week %(weeks)s.")
            saving = float(price[weeks] @ limit[line, weeks]) * _MORE_CAPACITY
            amount_is = _("at most, from %(share)s more capacity") % {"share": percent(_MORE_CAPACITY, 0)}
            yield Item(_("Capacity"), name, text % values, saving, amount_is)
        if weeks := np.flatnonzero(overtime > 1e-6).tolist():
            text = _("Works %(amount)s %(unit)s over its capacity in week %(weeks)s, at %(rate)s each.") % {
                "amount": number(overtime.sum()),
                "unit": reading.unit(line),
                "weeks": reading.span(weeks),
                "rate": money(lines.overtime_cost[line], currency),
            }
            yield Item(_("Overtime"), name, text, overtime.sum() * lines.overtime_cost[line], _("overtime cost"))
