"""Making the week's plan, in the worker: a new forecast, and a search that starts from the plan in force."""

import re
from collections.abc import Collection
from datetime import date
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Product
from planner.demand.models import Foreseen
from planner.demand.working import foresee, renew
from planner.facts.models import OPEN, STEADINESS, USUAL_SEARCH_LIMIT, EmptyWeek, SupplyOrder, policy_of
from planner.facts.stock import newest_counts
from planner.jobs.attempt import Attempt
from planner.jobs.faults import to_json
from planner.monday.book import Book
from planner.plans.reading import first_monday, read
from planner.plants.models import Plant
from planner.runs.models import MANUAL, Run, digest_of
from planner.runs.submit import submit
from planner.scenarios.build import Built, build
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK, weeks_between
from solvers.formats.errors import Fault, InputError
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.interface import fitted, frozen, roll_forward, with_previous

if TYPE_CHECKING:
    from planner.monday.models import WeeklyPlan

_NO_SCENARIO = _(
    "The plan in force has no scenario, so only stock counts and production orders were read, and the plan gets "
    "shorter each week. Put a scenario’s plan in force to plan from sales and customer orders too."
)
_RAN_OUT = _("The plan in force has ended, and has no scenario to take further weeks from. Make a new plan.")


def forecast_the_week(weekly: "WeeklyPlan", attempt: Attempt) -> Foreseen | None:
    """The new forecast's figures, which are not stored yet. None if there is nothing to make them from."""
    if weekly.scenario is None:
        return None
    length = _length(weekly.scenario, _basis(weekly))
    return foresee(weekly.scenario.forecast, weekly.week, length, cancelled=attempt.should_stop)


def start_search(weekly: "WeeklyPlan", foreseen: Foreseen | None) -> None:
    """Store the forecast, build the problem and queue its search. Raises `InputError`, which undoes it all."""
    plant = weekly.plant
    plant.take_turn()
    basis = _basis(weekly)
    # Read afresh, as it may have been edited or deleted while the forecast was made.
    scenario = Scenario.objects.filter(pk=weekly.scenario_id or 0).first()
    built = _moved_on(scenario, weekly.week, basis, foreseen) if scenario else _rolled(basis, weekly.week)
    start = built.problem.start or weekly.week
    book = Book(basis, start)
    previous = _still_planned(book, built.labels)
    problem = with_previous(built.problem, previous, book.column(start), STEADINESS[policy_of(plant).steadiness])
    weekly.run = submit(
        plant,
        _with_frozen_weeks(plant, problem, start),
        name=f"{stem((scenario or basis).name)} · {iso_week(start)}",
        parent=basis if basis.first_week() else None,
        method=built.method,
        time_limit=_search_limit(plant, scenario),
        scenario=scenario,
        labels=built.labels,
        inputs_digest=digest_of(built.problem) if scenario else "",
    )
    weekly.run.row.update(author=weekly.author_id)
    weekly.notes = to_json([Fault(note) for note in built.notes])
    weekly.save(update_fields=["run", "notes"])
    weekly.clear_away_earlier()


def _search_limit(plant: Plant, scenario: Scenario | None) -> float:
    seconds = policy_of(plant).search_limit or (scenario and scenario.time_limit) or USUAL_SEARCH_LIMIT
    return min(seconds, settings.MAX_TIME_LIMIT)


def _still_planned(book: Book, labels: Labels) -> Plan:
    """The book's plan without the purchases that have been placed since, which the new problem has as receipts."""
    plan = book.reading.plan
    placed = set(labels.on_order) - set(book.reading.labels.on_order)
    if not placed:
        return plan
    products = list(plan.products)
    for slot, orders in book.orders.items():
        route = book.route_of(slot)
        if route is None or placed.isdisjoint(order.pk for order in orders):
            continue
        row = book.rows[slot.sku]
        column = book.column(slot.week)
        product = products[row] = products[row].model_copy(deep=True)
        product.quantity[column] = max(product.quantity[column] - book.planned(slot), 0.0)
        if product.routes:
            product.routes[route - book.reading.data.routes.first[row]].quantity[column] = 0.0
    return plan.model_copy(update={"products": products})


def _basis(weekly: "WeeklyPlan") -> Run:
    if weekly.based_on is None:
        raise InputError(_("The plan that this one was to follow has been deleted."))
    return weekly.based_on


def stem(name: str) -> str:
    """A name without the week that an earlier Monday added, so that it does not grow."""
    return re.sub(r" · (\d{4}-W\d\d|\+\d+)$", "", name)[:180]


def _length(scenario: Scenario, basis: Run) -> int:
    return scenario.weeks or read(basis).data.weeks


def _moved_on(scenario: Scenario, week: date, basis: Run, foreseen: Foreseen | None) -> Built:
    scenario.weeks = _length(scenario, basis)
    renew(scenario.forecast, week, scenario.weeks, foreseen)
    scenario.start = None
    in_force_since = min(first_monday(basis, read(basis)), week)
    scenario.changes = [change for change in scenario.changes if _lasts(change, iso_week(in_force_since))]
    scenario.advance()
    scenario.save(update_fields=["start", "weeks", "changes"])
    return build(scenario)


def _lasts(change: dict[str, Any], week: str) -> bool:
    """Whether a change stays in the weekly scenario, once the plan in force begins in `week`.

    Stock that a scenario states would hide every count. Any other change stays until the plan in force has passed it,
    so that it is still there if the news that moved the week is undone.
    """
    is_over = change["kind"] != "run_out" and (change.get("last_week") or week) < week
    return change["kind"] != "actuals" and not is_over


def _rolled(basis: Run, week: date) -> Built:
    """The rest of a plan that has only its own problem to go by."""
    reading = read(basis)
    start = first_monday(basis, reading)
    passed = weeks_between(start, week)
    if passed >= reading.data.weeks:
        raise InputError(_RAN_OUT)
    problem = basis.load_problem().model_copy(update={"start": start})
    rolled = (roll_forward(problem, reading.plan, {}, passed) if passed > 0 else problem).to_dict()
    records = {record["sku"]: record for record in rolled["products"]}
    skus = dict(Product.objects.filter(plant_id=basis.plant_id).values_list("pk", "sku"))
    for product, count in newest_counts(basis.plant, week + WEEK).items():
        if count.date >= week and skus[product] in records:
            records[skus[product]]["initial_stock"] = count.quantity
            records[skus[product]].pop("initial_ages", None)
    weeks = reading.data.weeks - max(passed, 0)
    for (sku, column), quantity in _ordered(basis.plant, week, weeks, set(reading.labels.on_order)).items():
        if sku in records:
            records[sku].setdefault("firm", [None] * weeks)[column] = quantity
    lasting = ("products", "units", "suppliers", "yields", "on_order")
    labels = Labels(**{name: getattr(reading.labels, name) for name in lasting})
    method = "optimize" if basis.method == MANUAL else basis.method
    return Built(fitted(Problem.from_dict(rolled)), method, labels, [_NO_SCENARIO], set())


def _ordered(plant: Plant, start: date, weeks: int, receipts: Collection[int] = ()) -> dict[tuple[str, int], float]:
    """The open quantity by SKU and week, wherever the week is kept empty or has any order but these `receipts`."""
    span = {"plant": plant, "week__gte": start, "week__lt": start + WEEK * weeks}
    empty = EmptyWeek.objects.filter(**span).values_list("product__sku", "week")
    cells = {(sku, weeks_between(start, week)): 0.0 for sku, week in empty}
    orders = SupplyOrder.objects.filter(**span).values_list("pk", "product__sku", "week", "quantity", "status")
    for pk, sku, week, quantity, status in orders:
        if pk not in receipts:
            cell = (sku, weeks_between(start, week))
            cells[cell] = cells.get(cell, 0.0) + (quantity if status in OPEN else 0.0)
    return cells


def _with_frozen_weeks(plant: Plant, problem: Problem, start: date) -> Problem:
    """A run whose order has since been made, cancelled or found not to fit is not held."""
    weeks = min(policy_of(plant).frozen_weeks, problem.weeks)
    if not weeks:
        return problem
    ordered = _ordered(plant, start, weeks)
    products = []
    for product in problem.products:
        if product.previous:
            held = [None if (product.sku, week) in ordered else units for week, units in enumerate(product.previous)]
            product = product.model_copy(update={"previous": held})
        products.append(product)
    return frozen(problem.model_copy(update={"products": products}), weeks)
