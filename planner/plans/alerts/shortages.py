"""Shortages that a plan has not chosen. One that is cheaper than preventing it needs no action."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planner.common.numbers import number, percent
from planner.common.text import some
from planner.plans.alerts.alert import MANY, Alert
from planner.plans.alerts.tracing import causes_of, in_words, search_on_first
from planner.plans.reading import Reading
from planner.plans.wording import units
from solvers.interface import SLACK, Floats, apart, pays_to_make, run_limits, span_total, time_to_add_run

# A product runs short when that is more likely than not, by this share of a week's demand and by half a unit.
_LIKELY = 0.5
_SHARE_OF_A_WEEK = 0.2
_FEWEST_UNITS = 0.5
# Nobody acts on more shortages than this one by one.
_MOST_NAMED = 100


@dataclass(frozen=True)
class ShortSpell:
    """Neighbouring weeks in which a product is short. A run in the week `made_in` would arrive just in time."""

    row: int
    first: int
    last: int
    made_in: int
    units: float
    cost: float


class SpareSupply:
    """What more could be made, and when."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._smallest, self._largest = run_limits(reading.data)
        lines = reading.data.with_reserve(reading.plan.capacity_reserve).lines
        self._room = lines.limit - reading.evaluation.load
        data = reading.data
        self._setup_time = time_to_add_run(data, reading.evaluation.route_quantities)[data.routes.first]
        # More than one line may stand in the way of these products.
        self.is_linked = data.routes.counts > 1
        if data.routes.also_uses is not None:
            self.is_linked |= data.routes.totals(data.routes.also_uses.sum(axis=1)) > 0
        if data.bill is not None:
            self.is_linked |= data.bill.sum(axis=1) > 0

    def load_of(self, row: int, quantity: float) -> Floats:
        """What making this much more would take of the line, in each week."""
        data = self._reading.data
        made = self._reading.evaluation.quantities[row]
        more = np.maximum(made + quantity, self._smallest[row])
        return (more - made) * data.capacity_use[row] + self._setup_time[row]

    def lacking(self, row: int, quantity: float) -> Floats:
        """The capacity that is missing for it, in each week."""
        line = self._reading.data.line[row]
        if line < 0:
            return np.zeros(self._reading.data.weeks)
        return np.maximum(self.load_of(row, quantity) - self._room[line], 0)

    def room(self, line: int, week: int) -> float:
        return float(self._room[line, week])

    def remedy(self, row: int, quantity: float, week: int) -> tuple[int, str]:
        """The week in which to act, and how, to have `quantity` more by the end of `week`."""
        reading = self._reading
        lead = int(reading.data.shortest_lead_time[row])
        if self.is_linked[row] and week >= lead:
            causes = causes_of(reading, row, week)
            if causes[0].obstacle == "cost":
                return week - lead, self._more(row, quantity, week - lead)
            return max(min(cause.week for cause in causes), 0), in_words(reading, causes)
        values = {"units": units(quantity)}
        if week < lead:
            if lead >= reading.data.weeks:
                return 0, _("No run arrives in time. Buy it in, or tell the customers.")
            return 0, _("No run arrives before week %s. Buy it in, or tell the customers.") % reading.span([lead])
        weeks = slice(week - lead + 1)
        allowed = reading.evaluation.quantities[row] + max(quantity, self._smallest[row]) <= self._largest[row] + SLACK
        lacking = self.lacking(row, quantity)
        possible = np.flatnonzero((allowed & (lacking <= SLACK))[weeks])
        made_in = int(possible[-1]) if len(possible) else week - lead
        values["week"] = reading.span([made_in])
        if not allowed[made_in]:
            return made_in, _("Allow a larger run in week %(week)s, or buy in %(units)s units.") % values
        if not len(possible) and reading.plan.unfinished:
            return made_in, search_on_first()
        if not len(possible):
            line = reading.data.line[row]
            values |= {"load": units(lacking[made_in]), "unit": reading.unit(line)}
            return made_in, _("Find %(load)s %(unit)s more on its line in week %(week)s.") % values
        if np.isnan(reading.data.locked[row, made_in]):
            return made_in, self._more(row, quantity, made_in)
        return made_in, _("Make %(units)s more in week %(week)s, which is firm or locked.") % values

    def _more(self, row: int, quantity: float, week: int) -> str:
        """Advice for the product's quickest route."""
        reading = self._reading
        route = min(reading.routes_of(row), key=lambda route: reading.data.routes.lead_time[route])
        values = {"units": units(quantity), "week": reading.span([week]), "supplier": reading.supplier_of(route)}
        if values["supplier"]:
            return _("Order %(units)s more from %(supplier)s in week %(week)s.") % values
        return _("Make %(units)s more in week %(week)s.") % values


def shortage_alerts(reading: Reading, supply: SpareSupply) -> Iterator[Alert]:
    """One for each line that lacks capacity, and one for each product that is short for another reason."""
    starved = defaultdict[int, list[ShortSpell]](list)
    others: dict[int, ShortSpell] = {}
    for spell in _spells(reading):
        is_worth_a_run = _is_worth_a_run(reading, spell)
        if not (is_worth_a_run or _is_forced(reading, spell)):
            continue
        # That a line is full says little where the search has not finished filling it well.
        is_plain = spell.made_in >= 0 and not supply.is_linked[spell.row] and not reading.plan.unfinished
        if not (is_plain and supply.lacking(spell.row, spell.units)[spell.made_in] > SLACK):
            others.setdefault(spell.row, spell)
        elif is_worth_a_run:
            starved[int(reading.data.line[spell.row])].append(spell)
    ranked = sorted(others.values(), key=lambda spell: (spell.made_in > 0, -spell.cost))
    given_up = _given_up(reading, ranked[:_MOST_NAMED])
    yield from (_of_product(reading, supply, spell, spell in given_up) for spell in ranked[:_MOST_NAMED])
    if unnamed := ranked[_MOST_NAMED:]:
        yield _of_many(reading, unnamed)
    for line, spells in starved.items():
        yield _of_line(reading, supply, line, spells)


def _spells(reading: Reading) -> Iterator[ShortSpell]:
    evaluation = reading.evaluation
    noticeable = np.maximum(_SHARE_OF_A_WEEK * reading.data.mean.mean(axis=1), _FEWEST_UNITS)
    waiting = evaluation.backlog + evaluation.lost
    short = (evaluation.shortage_chance >= _LIKELY) & (waiting >= noticeable[:, None])
    edges = np.diff(short.astype(int), axis=1, prepend=0, append=0)
    for (row, first), (_row, end) in zip(np.argwhere(edges > 0).tolist(), np.argwhere(edges < 0).tolist(), strict=True):
        most = float(waiting[row, first:end].max())
        cost = float(evaluation.cell_costs["shortage"][row, first:end].sum())
        yield ShortSpell(row, first, end - 1, first - int(reading.data.shortest_lead_time[row]), most, cost)


def _is_forced(reading: Reading, spell: ShortSpell) -> bool:
    return spell.made_in < 0 or not np.isnan(reading.data.locked[spell.row, spell.made_in])


def _is_worth_a_run(reading: Reading, spell: ShortSpell) -> bool:
    """Whether the shortage costs more than the set-up that would prevent it. One in the first week is there already."""
    has_run = reading.evaluation.quantities[spell.row, spell.made_in] > 0
    return bool(has_run or spell.first == 0 or spell.cost > reading.data.setup_cost[spell.row])


def _given_up(reading: Reading, spells: list[ShortSpell]) -> set[ShortSpell]:
    """The lost sales that are cheaper than a new run, be it for one week, for its whole shelf life or for half."""
    data = reading.data
    evaluation = reading.evaluation
    spells = [spell for spell in spells if data.lost_sales[spell.row] and not _is_forced(reading, spell)]
    spells = [spell for spell in spells if not evaluation.quantities[spell.row, spell.made_in]]
    if not spells:
        return set()
    rows, first, last, made_in = np.array([(spell.row, spell.first, spell.last, spell.made_in) for spell in spells]).T
    kept_until = np.minimum(last, first + data.shelf_life[rows] - 1).astype(int)
    alone = apart(data, evaluation.route_quantities)
    pays = np.zeros(len(spells), dtype=bool)
    for until in (first, (first + kept_until) // 2, kept_until):
        lost = span_total(evaluation.lost, rows, first, until)
        pays |= pays_to_make(alone, evaluation.quantities, rows, made_in, lost, instead_of=made_in)
    return {spell for spell, is_worth_it in zip(spells, pays, strict=True) if not is_worth_it}


def _of_product(reading: Reading, supply: SpareSupply, spell: ShortSpell, is_given_up: bool) -> Alert:
    weeks = range(spell.first, spell.last + 1)
    text = ngettext(
        "%(chance)s chance of running short in week %(weeks)s, by about %(units)s units.",
        "Up to %(chance)s chance of running short in weeks %(weeks)s, by up to %(units)s units.",
        len(weeks),
    ) % {
        "weeks": reading.span(weeks),
        "chance": percent(reading.evaluation.shortage_chance[spell.row, weeks].max(), 0),
        "units": units(spell.units),
    }
    if reading.data.lost_sales[spell.row]:
        lost = {"units": units(reading.evaluation.lost[spell.row, weeks].sum()), "weeks": reading.span(weeks)}
        text = (
            ngettext(
                "Sales of about %(units)s units will be lost in week %(weeks)s.",
                "Sales of about %(units)s units will be lost in weeks %(weeks)s.",
                len(weeks),
            )
            % lost
        )
    if is_given_up and not reading.plan.unfinished:
        act_by = reading.data.weeks - 1
        action = _("A run would cost more than these sales. If they matter more, raise the product’s shortage cost.")
    else:
        act_by, action = supply.remedy(spell.row, spell.units, spell.first)
    sku = reading.data.sku[spell.row]
    return Alert("shortage", sku, (spell.row,), spell.first, spell.last, act_by, spell.units, spell.cost, text, action)


def _of_many(reading: Reading, spells: list[ShortSpell]) -> Alert:
    first = min(spell.first for spell in spells)
    last = max(spell.last for spell in spells)
    text = ngettext(
        "%(count)s more product runs short, from week %(week)s.",
        "%(count)s more products run short, from week %(week)s.",
        len(spells),
    ) % {"count": number(len(spells)), "week": reading.span([first])}
    action = _("See them in the weekly table. If the search ended at its time limit, give it longer.")
    act_by = min(spell.made_in for spell in spells)
    rows = tuple(spell.row for spell in spells)
    cost = sum(spell.cost for spell in spells)
    return Alert("shortage", MANY, rows, first, last, act_by, len(spells), cost, text, action)


def _of_line(reading: Reading, supply: SpareSupply, line: int, spells: list[ShortSpell]) -> Alert:
    """The capacity to add is that for the first week's shortages: the later ones may follow from these."""
    act_by = min(spell.made_in for spell in spells)
    first_spells = [spell for spell in spells if spell.made_in == act_by]
    needed = sum(supply.load_of(spell.row, spell.units)[act_by] for spell in first_spells) - supply.room(line, act_by)
    weeks = sorted({week for spell in spells for week in range(spell.first, spell.last + 1)})
    rows = tuple(dict.fromkeys(spell.row for spell in sorted(spells, key=lambda spell: -spell.cost)))
    text = ngettext(
        "Too little capacity: %(count)d product runs short (%(skus)s), from week %(week)s.",
        "Too little capacity: %(count)d products run short (%(skus)s), from week %(week)s.",
        len(rows),
    ) % {"count": len(rows), "skus": some([reading.data.sku[row] for row in rows], 3), "week": reading.span(weeks[:1])}
    action = _("Add about %(load)s %(unit)s by week %(week)s, or tell the customers.") % {
        "load": units(needed),
        "unit": reading.unit(line),
        "week": reading.span([act_by]),
    }
    size = sum(spell.units for spell in spells)
    cost = sum(spell.cost for spell in spells)
    return Alert(
        "capacity", reading.data.lines.names[line], rows, weeks[0], weeks[-1], act_by, size, cost, text, action
    )
