"""From a problem to a plan: prepare it, run a method, and judge what the method hands back."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.formats.arguments import LARGEST_SEED, check_whole
from solvers.formats.plan import Notice, Plan, ProductPlan, ResourcePlan, RoutePlan
from solvers.formats.problem import Problem
from solvers.methods import method_named
from solvers.methods.search import Outcome, Progress, Search, Stop
from solvers.model.arrays import Arrays, to_arrays
from solvers.model.evaluation import Evaluation, as_quantities, evaluate_arrays
from solvers.model.rules import broken_rules, check_locked
from solvers.planning.notices import plan_notices
from solvers.planning.service import SHARE_OF_TIME, plan_arrays, priced_arrays, with_shortage_costs
from solvers.simulation.paths import paths_for, simulate_arrays

_DEFAULT_STOP = Stop()
# A plan's own simulation is a quick one: at most this many product-weeks and paths.
_SIMULATED_CELLS, _SIMULATED_PATHS = 1e6, 400


def solve(
    problem: Problem,
    method: str = "optimize",
    stop: Stop = _DEFAULT_STOP,
    progress: Callable[[Progress], None] | None = None,
    seed: int = 0,
) -> Plan:
    """The best plan that `method` finds before `stop`. Raises `InputError` for a problem that it cannot take."""
    check_whole("seed", seed, 0, LARGEST_SEED)
    run, data = method_named(method), to_arrays(problem)
    check_locked(data)
    if method == "optimize" or not np.isnan(data.fill_rate).all():
        from solvers.methods.optimize import warm_up

        warm_up()
    clock = Search(stop, progress, seed)
    search = clock.until(max(stop.time_limit - _seconds_to_finish(data), 0.75 * stop.time_limit))
    data = with_shortage_costs(data, search)
    hurried = not np.isnan(data.fill_rate).all() and search.seconds > SHARE_OF_TIME * search.stop.time_limit
    if method == "optimize" and problem.capacity_reserve == "auto":
        from solvers.planning.reserve import plan_for_the_day

        data, outcome = plan_for_the_day(data, search, problem.start)
    else:
        outcome = run(data, search)
    if hurried and outcome.stopped_by != "cancelled":
        outcome = replace(outcome, stopped_by="time_limit")
    if broken := broken_rules(data, outcome.quantities):
        raise RuntimeError(f"The method {method} broke a rule. {broken[0].message}")
    plan = _plan(data, outcome, method, clock, problem)
    clock.report(plan.expected_cost, plan.lower_bound)
    return plan


def check(problem: Problem) -> None:
    """Raise `InputError` if the problem has no plan, which is when its locked quantities break a rule."""
    check_locked(to_arrays(problem))


def manual_plan(problem: Problem, quantities: ArrayLike, parent: Plan | None = None) -> Plan:
    """The plan with these quantities; its warnings name any broken rule.

    An edit of `parent` keeps that plan's shortage costs and reserve, so that the two can be compared.
    """
    data = plan_arrays(problem, parent) if parent else priced_arrays(problem)
    return _plan(data, Outcome(as_quantities(data, quantities), "done"), "manual", Search(), problem)


def _seconds_to_finish(data: Arrays) -> float:
    """About what `_plan` takes, so that the whole run ends within its time limit."""
    return 0.02 + data.mean.size * (1e-6 + 1e-7 * paths_for(data, _SIMULATED_CELLS, _SIMULATED_PATHS))


def _plan(data: Arrays, outcome: Outcome, method: str, clock: Search, problem: Problem) -> Plan:
    evaluation = evaluate_arrays(data, outcome.quantities)
    paths = paths_for(data, _SIMULATED_CELLS, _SIMULATED_PATHS)
    simulation = simulate_arrays(data, evaluation.route_quantities, paths, start=problem.start)
    notices = plan_notices(data, evaluation, simulation)
    cost, bound = evaluation.expected_cost, outcome.lower_bound
    if bound is not None and cost < bound <= cost + 1e-7 * max(cost, 1):
        bound = cost
    prices = np.zeros(evaluation.load.shape) if outcome.prices is None else outcome.prices
    lines = zip(data.lines.names, evaluation.load.tolist(), prices.tolist(), strict=True)
    return Plan(
        method=method,
        stopped_by=outcome.stopped_by,
        expected_cost=cost,
        lower_bound=bound,
        capacity_reserve=data.lines.reserve,
        costs=evaluation.costs,
        production_cost=evaluation.production_cost,
        fill_rate=evaluation.fill_rate,
        simulated_cost=simulation.mean_cost,
        products=list(_product_plans(problem, data, evaluation)),
        resources=[ResourcePlan(name=name, load=load, price=price) for name, load, price in lines],
        warnings=[str(notice) for notice in notices],
        notices=[Notice(template=notice.template, values=notice.values) for notice in notices],
        seconds=clock.seconds,
    )


def _product_plans(problem: Problem, data: Arrays, evaluation: Evaluation) -> Iterator[ProductPlan]:
    for row, product in enumerate(problem.products):
        routes = [
            RoutePlan(resource=route.resource, quantity=evaluation.route_quantities[route_row].tolist())
            for route_row, route in enumerate(product.routes or (), data.routes.first[row])
        ]
        yield ProductPlan(
            sku=product.sku,
            quantity=evaluation.quantities[row].tolist(),
            fill_rate=evaluation.fill_rates[row],
            shortage_cost=data.shortage_cost[row],
            routes=routes or None,
            waste=None if product.shelf_life is None else evaluation.waste[row].tolist(),
        )
