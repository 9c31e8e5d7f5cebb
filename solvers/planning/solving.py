"""From a problem to a plan: prepare it, run a method, and judge what the method hands back."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.formats.arguments import LARGEST_SEED, check_whole
from solvers.formats.errors import InputError
from solvers.formats.plan import Notice, Plan, ProductPlan, ResourcePlan, RoutePlan
from solvers.formats.problem import Problem
from solvers.methods import method_named
from solvers.methods.search import Outcome, Progress, Search, Stop
from solvers.model.arrays import Arrays, to_arrays
from solvers.model.evaluation import Evaluation, as_quantities, evaluate_arrays
from solvers.model.rules import broken_rules, check_locked
from solvers.planning.explaining.notices import plan_notices
from solvers.planning.explaining.screening import screen
from solvers.planning.optimizing import Optimized, Setting, optimized
from solvers.planning.parts.crew import Crew
from solvers.planning.parts.plans import optimized_by
from solvers.planning.reserve import reserves_that_fit
from solvers.planning.rolling import with_previous
from solvers.planning.searching import warm_up
from solvers.planning.service import plan_arrays, priced_arrays, with_shortage_costs
from solvers.simulation.paths import paths_for, simulate_arrays

_DEFAULT_STOP = Stop()
# A plan's own simulation is a quick one: at most this many product-weeks and paths.
_SIMULATED_CELLS = 1e6
_SIMULATED_PATHS = 400
# The search keeps this share of the time limit, however long it takes to price targets and to judge the plan.
_LEAST_SEARCH = 0.75
_LEAST_SEARCH_AFTER_PRICING = 0.4
# What it takes to judge a plan: once, for each product-week, and for each of those on each simulated path.
_SECONDS_TO_JUDGE = 0.02
_SECONDS_A_CELL = 1e-6
_SECONDS_A_SIMULATED_CELL = 1e-7
# A bound over the cost by less than this share is a rounding error.
_ROUNDING = 1e-7


def solve(
    problem: Problem,
    method: str = "optimize",
    stop: Stop = _DEFAULT_STOP,
    progress: Callable[[Progress], None] | None = None,
    seed: int = 0,
) -> Plan:
    """Plan how much of each product to make in each week.

    Args:
        problem: The products, their demand and costs, and the lines.
        method: `optimize`, or one of the classic methods `unit_cost`, `lot_for_lot`, `genetic` and `exhaustive`.
        stop: When the search ends.
        progress: Called with the best cost and bound so far, as they improve.
        seed: Sets the search's random choices.

    Returns:
        The best plan found. It obeys every rule of the problem, also when the search was cut short.

    Raises:
        InputError: The method is unknown or cannot take this problem, the seed is out of range, or locked and firm
            quantities break a rule.
    """
    return solve_from(problem, None, method=method, stop=stop, progress=progress, seed=seed)


def solve_from(
    problem: Problem,
    parent: Plan | None,
    passed: int = 0,
    *,
    method: str = "optimize",
    stop: Stop = _DEFAULT_STOP,
    progress: Callable[[Progress], None] | None = None,
    seed: int = 0,
    simulated_paths: int = _SIMULATED_PATHS,
    crew: Crew | None = None,
) -> Plan:
    """`solve`, starting from the quantities, prices and reserve of a `parent` that began `passed` weeks earlier.

    The parent becomes the problem's `previous`, which holds as hard as the problem's `steadiness` says. A caller
    who has no use for the simulated cost can save time with fewer `simulated_paths`. A `crew` plans the independent
    groups of a large problem side by side.
    """
    check_whole("seed", seed, 0, LARGEST_SEED)
    classic = method_named(method)
    data = to_arrays(with_previous(problem, parent, passed) if parent else problem)
    check_locked(data)
    if method == "optimize" and (data.routes.differ.any() or data.routes.sequenced.any()):
        raise InputError("The optimizer cannot plan changeovers, or routes with terms of their own.")
    if method == "optimize" or not np.isnan(data.fill_rate).all():
        warm_up(data)
    clock = Search(stop, progress, seed)
    data = with_shortage_costs(data, clock)
    search = _search_within(clock, data, simulated_paths)
    if method == "optimize":
        data, setting = _prepared(problem, data, parent, passed)
        result = optimized_by(crew, data, search, setting) if crew else optimized(data, search, setting)
    else:
        result = Optimized(data, classic(data, search))
    if broken := broken_rules(result.data, result.outcome.quantities):
        raise RuntimeError(f"The method {method} broke a rule. {broken[0].message}")
    plan = _plan(result, method, clock, problem, simulated_paths)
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
    return _plan(Optimized(data, Outcome(as_quantities(data, quantities), "done")), "manual", Search(), problem)


def _prepared(problem: Problem, data: Arrays, parent: Plan | None, passed: int) -> tuple[Arrays, Setting]:
    """An automatic reserve stays the parent's where it can, so that two plans differ by their news alone."""
    automatic = problem.capacity_reserve == "auto"
    if parent is None or parent.method not in ("optimize", "manual"):
        return data, Setting(problem.start, choose_reserve=automatic, rework=automatic)
    if automatic:
        reserves = [reserve for reserve in reserves_that_fit(data) if reserve <= parent.capacity_reserve]
        data = data.with_reserve(max(reserves, default=0.0))
    known = {line.name: line.price[max(passed, 0) :][: data.weeks] for line in parent.resources}
    prices = np.zeros(data.lines.capacity.shape)
    for row, name in enumerate(data.lines.names):
        price = known.get(name, [])
        prices[row, : len(price)] = price
    return data, Setting(problem.start, rework=automatic, prices=prices)


def _search_within(clock: Search, data: Arrays, most_paths: int) -> Search:
    """The search ends early enough for its plan to be judged within the time limit."""
    paths = paths_for(data, _SIMULATED_CELLS, most_paths)
    judging = _SECONDS_TO_JUDGE + data.mean.size * (_SECONDS_A_CELL + _SECONDS_A_SIMULATED_CELL * paths)
    limit = clock.stop.time_limit
    end = max(limit - judging, _LEAST_SEARCH * limit, clock.seconds + _LEAST_SEARCH_AFTER_PRICING * limit)
    return replace(clock, stop=replace(clock.stop, time_limit=end))


def _plan(result: Optimized, method: str, clock: Search, problem: Problem, most_paths: int = _SIMULATED_PATHS) -> Plan:
    data = result.data
    outcome = result.outcome
    evaluation = evaluate_arrays(data, outcome.quantities)
    paths = paths_for(data, _SIMULATED_CELLS, most_paths)
    simulation = simulate_arrays(data, evaluation.route_quantities, paths, start=problem.start)
    notices = [*screen(problem), *plan_notices(data, evaluation, simulation, result.capacity_needed)]
    cost = evaluation.expected_cost
    bound = outcome.lower_bound
    if bound is not None and cost < bound <= cost + _ROUNDING * max(cost, 1):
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
        steadiness_cost=result.steadiness_cost,
        products=list(_product_plans(problem, data, evaluation)),
        resources=[ResourcePlan(name=name, load=load, price=price) for name, load, price in lines],
        warnings=[str(notice) for notice in notices],
        notices=[Notice(template=notice.template, values=notice.values) for notice in notices],
        seconds=clock.seconds,
    )


def _product_plans(problem: Problem, data: Arrays, evaluation: Evaluation) -> Iterator[ProductPlan]:
    for row, product in enumerate(problem.products):
        routes = [
            RoutePlan(
                resource=route.resource,
                supplier=route.supplier,
                quantity=evaluation.route_quantities[route_row].tolist(),
            )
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
