"""A plan's alerts. What the plan has weighed and chosen, such as a full line or a small risk, is none."""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from planner.common.numbers import percent
from planner.plans.alerts.alert import Alert
from planner.plans.alerts.shortages import SpareSupply, shortage_alerts
from planner.plans.reading import Reading
from planner.plans.wording import units
from solvers.interface import counted_fill_rates

# Orders are at risk when they ship on time in fewer than this share of cases.
_SAFE_CHANCE = 0.8
# Overtime has to be arranged this many weeks ahead. Later overtime may yet be planned away.
_OVERTIME_NOTICE = 2
# Less overtime than this share of capacity is absorbed on the day.
_LEAST_OVERTIME = 0.02
# Stock is low under this share of its minimum, within this many weeks.
_LOW_SHARE = 0.5
_LOW_STOCK_WEEKS = 4
# Expiry is worth a warning from this share of a week's demand.
_WASTED_SHARE = 0.2
# A fill rate has missed its target when it is a whole point under it.
_MISSED_BY = 0.01
# Stock is in surplus when it exceeds what uncertainty calls for, at this many standard deviations.
_SAFETY_FACTOR = 3

_found: WeakKeyDictionary[Reading, dict[str | None, list[Alert]]] = WeakKeyDictionary()


def alerts_of(reading: Reading) -> list[Alert]:
    """Those that need action in the first week come first, and then those with the most money at stake.

    A product has one alert at most: the first of these kinds that it has.
    """
    by_language = _found.setdefault(reading, {})
    if get_language() not in by_language:
        by_language[get_language()] = _ranked(reading)
    return by_language[get_language()]


def _ranked(reading: Reading) -> list[Alert]:
    supply = SpareSupply(reading)
    found = [
        *_late_orders(reading, supply),
        *shortage_alerts(reading, supply),
        *_expiry(reading),
        *_low_stock(reading, supply),
        *_targets(reading),
        *_surplus(reading),
    ]
    alerts = list(_overtime(reading))
    covered: set[int] = set()
    for alert in found:
        if not alert.is_of_product or alert.rows[0] not in covered:
            alerts.append(replace(alert, name=reading.names[alert.rows[0]]) if alert.is_of_product else alert)
            covered.update(alert.rows)
    return sorted(alerts, key=lambda alert: (not alert.is_urgent, -alert.amount))


def _late_orders(reading: Reading, supply: SpareSupply) -> Iterator[Alert]:
    evaluation = reading.evaluation
    for (row, week), chance in reading.order_chances.items():
        if chance < _SAFE_CHANCE:
            ordered = float(reading.data.orders[row, week])
            values = {"units": units(ordered), "week": reading.span([week]), "chance": percent(chance, 0)}
            text = _("The chance that orders for %(units)s units ship in week %(week)s is %(chance)s.") % values
            # Enough to make up for the planned shortage, and for one standard deviation of demand.
            lacking = max(float(evaluation.stock_sd[row, week] - evaluation.net_stock[row, week]), 1.0)
            act_by, action = supply.remedy(row, lacking, week)
            cost = float(evaluation.cell_costs["shortage"][row, week])
            size = ordered * (1 - chance)
            yield Alert("orders", reading.data.sku[row], (row,), week, week, act_by, size, cost, text, action)


def _overtime(reading: Reading) -> Iterator[Alert]:
    lines = reading.data.lines
    overtime = reading.evaluation.overtime[:, :_OVERTIME_NOTICE]
    noticeable = overtime > _LEAST_OVERTIME * lines.capacity[:, :_OVERTIME_NOTICE] + 1e-6
    for line in np.flatnonzero(noticeable.any(axis=1)).tolist():
        weeks = np.flatnonzero(noticeable[line]).tolist()
        load = float(overtime[line, weeks].sum())
        text = ngettext(
            "Works %(load)s %(unit)s over its capacity in week %(weeks)s.",
            "Works %(load)s %(unit)s over its capacity in weeks %(weeks)s.",
            len(weeks),
        ) % {"load": units(load), "unit": reading.unit(line), "weeks": reading.span(weeks)}
        action = _("Arrange the overtime, or lower the line’s overtime limit and plan again.")
        routes = reading.data.routes
        made = reading.evaluation.route_quantities[:, weeks].any(axis=1) & routes.uses(line)
        rows = tuple(np.unique(routes.product[made]).tolist())
        cost = load * float(lines.overtime_cost[line])
        yield Alert("overtime", lines.names[line], rows, weeks[0], weeks[-1], weeks[0], load, cost, text, action)


def _expiry(reading: Reading) -> Iterator[Alert]:
    """Stock that is there or on order already. What the plan's own runs waste, it has weighed against lost sales."""
    data = reading.data
    evaluation = reading.evaluation
    first_free = np.isnan(data.locked).argmax(axis=1)
    is_given = np.arange(data.weeks) < (first_free + data.shortest_lead_time + data.shelf_life)[:, None]
    waste = evaluation.waste * is_given
    noticeable = np.maximum(_WASTED_SHARE * (data.mean + reading.used).mean(axis=1), 1)
    for row in np.flatnonzero((waste >= noticeable[:, None]).any(axis=1)).tolist():
        weeks = np.flatnonzero(waste[row] >= noticeable[row]).tolist()
        wasted = float(waste[row, weeks].sum())
        text = ngettext(
            "About %(units)s units will expire at the end of week %(weeks)s.",
            "About %(units)s units will expire in weeks %(weeks)s.",
            len(weeks),
        ) % {"units": units(wasted), "weeks": reading.span(weeks)}
        action = _("Sell or use them before then.")
        cost = float(evaluation.cell_costs["write_off"][row, weeks].sum())
        yield Alert("expiry", data.sku[row], (row,), weeks[0], weeks[-1], weeks[0] - 1, wasted, cost, text, action)


def _low_stock(reading: Reading, supply: SpareSupply) -> Iterator[Alert]:
    data = reading.data
    stock = reading.evaluation.net_stock[:, :_LOW_STOCK_WEEKS]
    low = (data.min_stock[:, None] > 0) & (stock < _LOW_SHARE * data.min_stock[:, None])
    for row in np.flatnonzero(low.any(axis=1)).tolist():
        weeks = np.flatnonzero(low[row]).tolist()
        lowest = float(stock[row, weeks].min())
        values = {"units": units(lowest), "week": reading.span(weeks[:1]), "minimum": units(data.min_stock[row])}
        text = _("Stock is far under its minimum of %(minimum)s from week %(week)s, down to %(units)s.") % values
        gap = float(data.min_stock[row]) - lowest
        act_by, action = supply.remedy(row, gap, weeks[0])
        cost = float(reading.evaluation.cell_costs["below_floor"][row, weeks].sum())
        yield Alert("low_stock", data.sku[row], (row,), weeks[0], weeks[-1], act_by, gap, cost, text, action)


def _targets(reading: Reading) -> Iterator[Alert]:
    data = reading.data
    if np.isnan(data.fill_rate).all():
        return
    evaluation = reading.evaluation
    rates = counted_fill_rates(data, evaluation.newly_short)
    for row in np.flatnonzero(rates <= data.fill_rate - _MISSED_BY).tolist():
        lead = int(data.shortest_lead_time[row])
        worst = lead + int(evaluation.newly_short[row, lead:].argmax())
        values = {"rate": percent(rates[row]), "target": percent(data.fill_rate[row], None)}
        text = _("The fill rate is %(rate)s, under its target of %(target)s.") % values
        action = _("Most is late in week %s. Make more before then, or lower the target.") % reading.span([worst])
        miss = float(data.fill_rate[row] - rates[row])
        cost = float(evaluation.cell_costs["shortage"][row].sum())
        yield Alert("target", data.sku[row], (row,), worst, data.weeks - 1, worst - lead, miss, cost, text, action)


def _surplus(reading: Reading) -> Iterator[Alert]:
    """Stock that is left at the end although it will then be lost, and that no safety stock or floor accounts for."""
    data = reading.data
    evaluation = reading.evaluation
    # What expires is written off too, but is not left at the end.
    at_risk = evaluation.cell_costs["write_off"] * ~np.isnan(data.run_out_week)[:, None]
    loss = (at_risk + evaluation.cell_costs["leftover"]).sum(axis=1)
    floor = np.maximum(np.maximum(data.min_stock, data.closing_stock), 0)
    left = evaluation.net_stock[:, -1]
    surplus = left - floor - _SAFETY_FACTOR * evaluation.stock_sd[:, -1]
    last = data.weeks - 1
    for row in np.flatnonzero((loss > 0) & (surplus > np.maximum(data.multiple, data.min_quantity))).tolist():
        text = _("About %(units)s units will be left after the last week, and may be lost.") % {
            "units": units(left[row])
        }
        runs = np.flatnonzero(evaluation.quantities[row]).tolist()
        action = (
            _("Make less in week %s.") % reading.span(runs[-1:]) if runs else _("Sell it off while there is demand.")
        )
        act_by = runs[-1] if runs else last
        yield Alert("surplus", data.sku[row], (row,), last, last, act_by, left[row], loss[row], text, action)
