"""Planning the week: a new forecast, and a search that starts from the plan in force."""

import re
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Product
from planner.demand.models import Foreseen
from planner.demand.working import foresee, make_working, renew, working_forecast
from planner.facts.calendar import WEEK
from planner.facts.models import STEADINESS, ProductionOrder, policy_of
from planner.facts.stock import newest_counts
from planner.jobs.attempt import Attempt
from planner.jobs.faults import to_json
from planner.jobs.queue import enqueue
from planner.monday.models import WeeklyPlan
from planner.monday.standing import Standing, held_standing
from planner.plans.reading import first_monday, read
from planner.plans.wording import MANUAL
from planner.plants.models import Plant
from planner.runs.models import Run, digest_of
from planner.runs.submit import SWEPT, check_room, submit
from planner.scenarios.build import Built, build
from planner.scenarios.copying import copy_of
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Problem
from solvers.planning.firming import fitted, frozen
from solvers.planning.rolling import roll_forward, with_previous

_NO_SCENARIO = _(
    "The plan in force has no scenario, so only stock counts and production orders were read, and the plan gets "
    "shorter each week. Put a scenario’s plan in force to plan from sales and customer orders too."
)
_RAN_OUT = _("The plan in force has ended, and has no scenario to take further weeks from. Make a new plan.")


@transaction.atomic
def plan_the_week(plant: Plant) -> None:
    """Queue it, unless that has been done already. Raises `InputError`."""
    standing = held_standing(plant)
    if not standing.busy_job:
        check_room(plant)
        scenario = weekly_scenario(standing)
        enqueue(WeeklyPlan(plant=plant, week=standing.week, based_on=standing.in_force, scenario=scenario))


def weekly_scenario(standing: Standing) -> Scenario | None:
    """The one scenario that serves every week: that of the plan in force, or a copy if that must stay as it is."""
    in_force = standing.in_force
    scenario = Scenario.objects.filter(pk=standing.scenario_id or 0).first()
    if scenario is None:
        return None
    forecast = working_forecast(standing.plant) or make_working(scenario.forecast)
    swept = in_force.labels.get(SWEPT) if scenario.pk == in_force.scenario_id else None
    if scenario.forecast_id == forecast.pk and not swept:
        return scenario
    twin = copy_of(scenario, _stem(scenario.name))
    twin.forecast = forecast
    twin.changes += [swept] if swept else []
    twin.save()
    return twin


def foresee_week(weekly: WeeklyPlan, attempt: Attempt) -> Foreseen | None:
    if weekly.scenario is None:
        return None
    length = _length(weekly.scenario, _basis(weekly))
    return foresee(weekly.scenario.forecast, weekly.week, length, cancelled=attempt.should_stop)


def start_search(weekly: WeeklyPlan, foreseen: Foreseen | None) -> None:
    """Raises `InputError`, which undoes all that it did."""
    plant = weekly.plant
    plant.take_turn()
    basis = _basis(weekly)
    # Read afresh, as it may have been edited or deleted while the forecast was made.
    scenario = Scenario.objects.filter(pk=weekly.scenario_id or 0).first()
    built = _moved_on(scenario, weekly.week, basis, foreseen) if scenario else _rolled(basis, weekly.week)
    start = built.problem.start or weekly.week
    reading = read(basis)
    passed = (start - first_monday(basis, reading)).days // 7
    problem = with_previous(built.problem, reading.plan, passed, STEADINESS[policy_of(plant).steadiness])
    weekly.run = submit(
        plant,
        _with_frozen_weeks(plant, problem, start),
        name=f"{_stem((scenario or basis).name)} · {iso_week(start)}",
        parent=basis if basis.first_week() else None,
        method=built.method,
        time_limit=(scenario or basis).time_limit,
        scenario=scenario,
        labels=built.labels,
        inputs_digest=digest_of(built.problem) if scenario else "",
    )
    weekly.run.row.update(author=weekly.author_id)
    weekly.notes = to_json([Fault(note) for note in built.notes])
    weekly.save(update_fields=["run", "notes"])
    clear_away(weekly)


def clear_away(newest: WeeklyPlan) -> None:
    """Delete the earlier proposals that nobody took up or shared, and the reviews that no page shows any more."""
    earlier = WeeklyPlan.objects.filter(plant_id=newest.plant_id, pk__lt=newest.pk)
    Run.objects.filter(weekly__in=earlier, adoptions=None, shared=None).delete()
    earlier.filter(Q(run=None) | Q(run__adoptions=None)).delete()
    earlier.filter(run__valid_adoption=None, review__isnull=False).update(review=None)


def _basis(weekly: WeeklyPlan) -> Run:
    if weekly.based_on is None:
        raise InputError(_("The plan that this one was to follow has been deleted."))
    return weekly.based_on


def _stem(name: str) -> str:
    """Without the week that an earlier Monday added, so that a name does not grow."""
    return re.sub(r" · (\d{4}-W\d\d|\+\d+)$", "", name)[:180]


def _length(scenario: Scenario, basis: Run) -> int:
    return scenario.weeks or read(basis).data.weeks


def _moved_on(scenario: Scenario, week: date, basis: Run, foreseen: Foreseen | None) -> Built:
    scenario.weeks = _length(scenario, basis)
    renew(scenario.forecast, week, scenario.weeks, foreseen)
    scenario.start = None
    scenario.changes = [change for change in scenario.changes if _lasts(change, iso_week(week))]
    scenario.advance()
    scenario.save(update_fields=["start", "weeks", "changes"])
    return build(scenario)


def _lasts(change: dict[str, Any], week: str) -> bool:
    """Stock that a scenario states would hide every count, and a change for weeks that have passed is over."""
    is_over = change["kind"] != "run_out" and (change.get("last_week") or week) < week
    return change["kind"] != "actuals" and not is_over


def _rolled(basis: Run, week: date) -> Built:
    """The rest of a plan that has only its own problem to go by."""
    reading = read(basis)
    start = first_monday(basis, reading)
    passed = (week - start).days // 7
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
    for (sku, column), quantity in _ordered(basis.plant, week, weeks).items():
        if sku in records:
            records[sku].setdefault("firm", [None] * weeks)[column] = quantity
    labels: dict[str, Any] = {key: reading.labels[key] for key in ("products", "units") if key in reading.labels}
    method = "optimize" if basis.method == MANUAL else basis.method
    return Built(fitted(Problem.from_dict(rolled)), method, labels, [_NO_SCENARIO], set())


def _ordered(plant: Plant, start: date, weeks: int) -> dict[tuple[str, int], float]:
    """The open quantity by SKU and week, wherever there is any production order."""
    orders = ProductionOrder.objects.filter(plant=plant, week__gte=start, week__lt=start + WEEK * weeks)
    cells: dict[tuple[str, int], float] = {}
    for sku, week, quantity, status in orders.values_list("product__sku", "week", "quantity", "status"):
        cell = (sku, (week - start).days // 7)
        cells[cell] = cells.get(cell, 0.0) + (quantity if status in ProductionOrder.OPEN else 0.0)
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
