"""Turns a scenario into the problem that it stands for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from planner.catalog.calendar import calendar_of
from planner.catalog.changeovers import changeovers_by_line
from planner.catalog.models import Family, Line, Product
from planner.catalog.structure import Bill, bill_of, stored_routes, ways_of
from planner.common.text import some
from planner.common.weeks import weeks_from
from planner.demand.models import ForecastRow
from planner.facts.models import policy_of
from planner.plants.models import Plant
from planner.scenarios.changes import read_change
from planner.scenarios.draft import Draft, DraftLine, DraftProduct, DraftWay
from planner.scenarios.facts import Facts
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from planner.scenarios.set_ups import kept_orders, opening_set_ups
from planner.scenarios.stating import problem_of
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK, WorkCalendar, weeks_between
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Problem
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.interface import fitted

_NAMED = 5
_LACKING = {
    "setup_cost": _("Products without a set-up cost: {count} ({skus})."),
    "holding_cost": _("Products without a holding cost: {count} ({skus})."),
    "shortage_cost": _("Products without a shortage cost or a service target: {count} ({skus})."),
    "sd": _("Products whose forecast has no uncertainty: {count} ({skus})."),
}


@dataclass(frozen=True)
class Built:
    """`labels` is what a run keeps beside its problem. `idle` holds the ids of changes that miss their target."""

    problem: Problem
    method: str
    labels: Labels
    notes: list[str]
    idle: set[str]


def build(scenario: Scenario, only: Collection[int] | None = None) -> Built:
    """Raises `InputError` if the inputs are incomplete. The number of queries does not grow with the products.

    With `only`, the problem has just the products with those ids, whether or not they have a forecast,
    and their components.
    """
    start, count = horizon(scenario)
    lines = {line.pk: line for line in Line.objects.filter(plant_id=scenario.plant_id)}
    stored = ForecastRow.objects.filter(forecast=scenario.forecast).select_related("product__source")
    rows = list(stored if only is None else stored.filter(product__in=only))
    bill = bill_of(scenario.plant_id, gross=True)
    facts = Facts(scenario, [row.product for row in rows], start, count, bill, only)
    draft = _draft(scenario, rows, lines, bill, facts)
    _open_lines(draft, lines, facts)
    facts.open(draft)
    idle = set()
    for change in map(read_change, scenario.changes):
        if change.misses(draft):
            idle.add(change.id)
        if not facts.outdates(change):
            change.apply(draft)
    facts.leave_out_incomplete(draft)
    _require_complete(draft)
    known = facts.settle(draft, lines)
    reserve = "auto" if scenario.capacity_reserve is None else scenario.capacity_reserve
    problem = problem_of(draft, {"execution": scenario.execution, "start": start, "capacity_reserve": reserve})
    labels = Labels(
        products={sku: product.name for sku, product in draft.products.items() if product.name},
        units={name: line.unit for name, line in draft.lines.items()},
        yields={sku: shares for sku, product in draft.products.items() if (shares := _yields(product))},
        changes=scenario.changes,
        **known,
    )
    return Built(fitted(problem), draft.method, labels, _notes(scenario, draft) + facts.notes, idle)


def plant_problem(
    plant: Plant, skus: Collection[str], start: date, count: int, usual_sales: Mapping[str, float] | None = None
) -> Problem:
    """The lasting terms of the sold `skus` and their components, and their lines in `count` weeks from `start`.

    It has no demand and no stock. A product without its costs is left out, and as a component is taken to be at hand.
    `usual_sales` a week, by SKU, turn a minimum cover into units. Raises `InputError` if none of them can be planned.
    """
    lines = {line.pk: line for line in Line.objects.filter(plant=plant)}
    stored = list(Product.objects.filter(plant=plant).select_related("source").order_by("sku"))
    products = _draft_products(plant, stored, lines, bill_of(plant.pk, gross=True), count)
    for sku, product in products.items():
        product.values.pop("initial_stock", None)
        product.receipts = {}
        product.last_week = None
        product.is_component = sku not in skus
    sold = {sku: product for sku, product in products.items() if sku in skus}
    complete = {}
    waiting = list(sold)
    while waiting:
        sku = waiting.pop()
        product = products[sku]
        if sku not in complete and not product.lacking:
            complete[sku] = product
            product.components = {
                part: units for part, units in product.components.items() if not products[part].lacking
            }
            waiting += product.components
    draft = _with_lines(plant, dict(sorted(complete.items())) or sold, lines, start, count, "optimize")
    _require_complete(draft)
    return problem_of(draft, {"start": start}, usual_sales)


def horizon(scenario: Scenario) -> tuple[date, int]:
    """The first Monday and the number of weeks, as far as the forecast reaches.

    When the working forecast moves on, its scenarios move with it.
    """
    forecast = scenario.forecast
    start = scenario.start or forecast.start
    if forecast.working:
        start = max(start, forecast.start)
    skipped = weeks_between(forecast.start, start)
    if not 0 <= skipped < forecast.weeks:
        message = Message(_("The forecast does not cover {week}, the first week to plan."), week=iso_week(start))
        raise InputError(Fault(message, ("start",)))
    return start, min(scenario.weeks or MAX_WEEKS, forecast.weeks - skipped)


def _draft(scenario: Scenario, rows: list[ForecastRow], lines: dict[int, Line], bill: Bill, facts: Facts) -> Draft:
    forecast = scenario.forecast
    start = facts.horizon.start
    count = facts.horizon.weeks
    skipped = weeks_between(forecast.start, start)
    span = slice(skipped, skipped + count)
    uncertainty = np.nan if forecast.uncertainty is None else forecast.uncertainty
    planned = [product for _sku, product in sorted(facts.products.items())]
    products = _draft_products(scenario.plant, planned, lines, bill, count)
    for row in rows:
        product = products[row.product.sku]
        product.mean = np.array(row.mean[span], dtype=float)
        product.sd = product.mean * uncertainty if row.sd is None else np.array(row.sd[span], dtype=float)
        product.persistence = row.persistence
        # A count cannot be steadier than chance, so it would overrule a percentage that was typed.
        product.distribution = "" if row.sd is None else row.distribution
    return _with_lines(scenario.plant, products, lines, start, count, scenario.method)


def _draft_products(
    plant: Plant, products: list[Product], lines: dict[int, Line], bill: Bill, weeks: int
) -> dict[str, DraftProduct]:
    """Without demand."""
    routes = stored_routes(plant.pk)
    families = dict(Family.objects.filter(plant=plant).values_list("pk", "name"))
    parts = {part for product in products for part in bill.get(product.sku, ())}
    usual = {"unmet": policy_of(plant).unmet}
    drafts = {}
    for product in products:
        own_line = lines[product.line_id].name if product.line_id in lines else None
        drafts[product.sku] = DraftProduct(
            name=product.name,
            ways=[DraftWay(**vars(way)) for way in ways_of(own_line, routes.get(product.pk, []))],
            values=usual | product.effective_values,
            mean=np.zeros(weeks),
            sd=np.zeros(weeks),
            receipts=product.receipts,
            last_week=iso_week(product.last_week) if product.last_week else None,
            family=families[product.family_id] if product.family_id else None,
            components=bill.get(product.sku, {}),
            is_component=product.sku in parts,
        )
    return drafts


def _with_lines(
    plant: Plant, products: dict[str, DraftProduct], lines: dict[int, Line], start: date, count: int, method: str
) -> Draft:
    weeks = [week.label for week in weeks_from(start, count)]
    used = {line for product in products.values() for way in product.ways for line in way.lines}
    calendar = calendar_of(plant.pk)
    spare = {line.name: _draft_line(line, calendar, start, count) for line in lines.values()}
    for line_id, table in changeovers_by_line(plant.pk).items():
        spare[lines[line_id].name].changeovers = table
    drafts = {name: spare.pop(name) for name in sorted(used)}
    families = Family.objects.filter(plant=plant).values("name", "setup_cost", "setup_time")
    return Draft(weeks, products, drafts, method, spare, {family["name"]: dict(family) for family in families})


def _draft_line(line: Line, calendar: WorkCalendar, start: date, count: int) -> DraftLine:
    """Holidays take their share of a usual week. A week with a capacity of its own is taken as it was typed."""
    capacity = np.full(count, float(line.capacity))
    overtime = np.full(count, float(line.overtime_limit))
    for week in range(count):
        monday = start + WEEK * week
        if iso_week(monday) in line.weekly_capacity:
            capacity[week] = line.weekly_capacity[iso_week(monday)]
        elif calendar.holidays:
            share = calendar.share_open(monday)
            capacity[week] *= share
            overtime[week] *= share
    # A line that is shut works no overtime either.
    return DraftLine(capacity, overtime * (capacity > 0), line.overtime_cost, line.unit, line.carry_over)


def _open_lines(draft: Draft, lines: dict[int, Line], facts: Facts) -> None:
    """Give the lines what they last ran, and the orders that planners have kept."""
    start = facts.horizon.start
    drafts = draft.lines | draft.spare_lines
    for name, sku in opening_set_ups(lines.values(), facts.baseline, start).items():
        drafts[name].set_up_for = sku
    if any(line.carry_over or line.changeovers for line in drafts.values()):
        for name, orders in kept_orders(facts.plant.pk, start).items():
            drafts[name].kept = orders


def _yields(product: DraftProduct) -> dict[str, float]:
    """By line or supplier, where some of what is started is lost."""
    shares = {way.line or way.supplier: way.figures.get("yield_rate", 1.0) for way in product.ways}
    return {place: share for place, share in shares.items() if share < 1}


def _require_complete(draft: Draft) -> None:
    if not draft.products:
        raise InputError(_("The forecast has no products."))
    lacking: dict[str, list[str]] = {}
    for sku, product in draft.products.items():
        for name in product.lacking:
            lacking.setdefault(name, []).append(sku)
    if lacking:
        raise InputError(
            Fault(Message(_LACKING[name], count=len(skus), skus=some(skus, _NAMED)), (name,))
            for name, skus in lacking.items()
        )


def _is_unplaced(product: DraftProduct) -> bool:
    """A component without a line is bought, and so is what has a supplier."""
    return not (product.is_component or any(way.line or way.supplier for way in product.ways))


def _is_free_on_some_routes(product: DraftProduct) -> bool:
    priced = sum("price" in way.figures for way in product.ways)
    return 0 < priced < len(product.ways) and not product.values.get("unit_cost")


def _notes(scenario: Scenario, draft: Draft) -> list[str]:
    notes: list[str] = []
    if scenario.weeks and len(draft.weeks) < scenario.weeks:
        template = _("The forecast ends with {week}, so {count} weeks are planned instead of {wanted}.")
        notes.append(Message(template, week=draft.weeks[-1], count=len(draft.weeks), wanted=scenario.weeks))
    if overdue := [sku for sku, item in draft.products.items() if min(item.receipts, default="~") < draft.weeks[0]]:
        template = _("Receipts due before {week} count as part of the opening stock ({skus}).")
        notes.append(Message(template, week=draft.weeks[0], skus=some(overdue, _NAMED)))
    if draft.lines and (free := [sku for sku, item in draft.products.items() if _is_unplaced(item)]):
        template = _("Products on no line, and so with no capacity limit: {count} ({skus}).")
        notes.append(Message(template, count=len(free), skus=some(free, _NAMED)))
    if unpriced := [sku for sku, item in draft.products.items() if _is_free_on_some_routes(item)]:
        template = _(
            "Products with a price on some routes but no unit cost, so that the others seem free: {count} ({skus})."
        )
        notes.append(Message(template, count=len(unpriced), skus=some(unpriced, _NAMED)))
    return notes
