"""From a problem to a plan: prepare it, run a method, and judge what the method hands back."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.formats.arguments import LARGEST_SEED, check_whole
from solvers.formats.plan import Notice, Plan, ProductPlan, ResourcePlan, RoutePlan, Unfinished, relative_gap
from solvers.formats.problem import Problem
from solvers.methods import method_named
from solvers.methods.search import Outcome, Progress, Search, Stop
from solvers.model.arrays import Arrays, to_arrays
from solvers.model.evaluation import Evaluation, checked_runs, evaluate_arrays
from solvers.model.rules import broken_rules, check_locked
from solvers.model.runs import Runs
from solvers.planning.explaining.notices import plan_notices
from solvers.planning.explaining.screening import screen
from solvers.planning.optimizing import Optimized, Setting, optimized
from solvers.planning.parts.plans import optimized_by
from solvers.planning.parts.pool import WorkerPool
from solvers.planning.reserve import reserves_that_fit
from solvers.planning.rolling import with_previous
from solvers.planning.searching import compile_kernels, kernels_ready
from solvers.planning.service import plan_arrays, priced_arrays, with_shortage_costs
from solvers.planning.steadiness import previous_runs
from solvers.planning.unfinished import NOTABLE_SAVING, has_idle_line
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
# The default time limit grows with the root of routes times weeks beyond this many, within these seconds.
_SMALL_PLANT = 3000
_DEFAULT_SECONDS = (10, 120)
# A search that does not wait for the compiler is meant to be followed by one that has it, and so is kept short.
_SECONDS_WITHOUT_KERNELS = 8.0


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
    pool: WorkerPool | None = None,
    start: Plan | None = None,
    wait_for_compiler: bool = True,
) -> Plan:
    """`solve`, starting from the quantities, prices and reserve of a `parent` that began `passed` weeks earlier.

    The parent becomes the problem's `previous`, which holds as hard as the problem's `steadiness` says. A caller
    who has no use for the simulated cost can save time with fewer `simulated_paths`. A `pool` plans the independent
    groups of a large problem side by side.

    With a `start`, which has the problem's weeks, `optimize` searches on from that plan instead and keeps its reserve.
    If it obeys the rules and meets fill-rate targets as well, the result's expected cost is no higher than its own.

    Unless it may `wait_for_compiler`, `optimize` makes do without kernels that are not compiled yet, and says so.
    """
    check_whole("seed", seed, 0, LARGEST_SEED)
    classic = method_named(method)
    data = to_arrays(with_previous(problem, parent, passed) if parent else problem)
    check_locked(data)
    has_kernels = wait_for_compiler or method != "optimize" or kernels_ready(data)
    if not has_kernels:
        stop = replace(stop, time_limit=min(stop.time_limit, _SECONDS_WITHOUT_KERNELS), patient=False)
    elif method == "optimize" or not np.isnan(data.fill_rate).all():
        compile_kernels(data)
    clock = Search(stop, progress, seed, has_kernels=has_kernels)
    data = with_shortage_costs(data, clock)
    search = _search_within(clock, data, simulated_paths)
    if method == "optimize":
        data, setting = _prepared(problem, data, parent, passed, start)
        result = optimized_by(pool, data, search, setting) if pool else optimized(data, search, setting)
    else:
        result = Optimized(data, classic(data, search))
    if broken := broken_rules(result.data, result.outcome.runs):
        raise RuntimeError(f"The method {method} broke a rule. {broken[0].message}")
    plan = _plan(result, method, clock, problem, simulated_paths)
    clock.report(plan.expected_cost, plan.lower_bound)
    return plan


def default_time_limit(problem: Problem) -> float:
    """The seconds that suit a search on a problem of this size."""
    cells = problem.weeks * sum(len(product.routes or (product,)) for product in problem.products)
    shortest, longest = _DEFAULT_SECONDS
    seconds = 5 * round(shortest * (cells / _SMALL_PLANT) ** 0.5 / 5)
    return float(min(max(seconds, shortest), longest))


def check(problem: Problem) -> None:
    """Raise `InputError` if the problem has no plan, which is when its locked quantities break a rule."""
    check_locked(to_arrays(problem))


def manual_plan(problem: Problem, quantities: Runs | ArrayLike, parent: Plan | None = None) -> Plan:
    """The plan with these runs, or with this table in a good order; its warnings name any broken rule.

    An edit of `parent` keeps that plan's shortage costs and reserve, so that the two can be compared.
    """
    data = plan_arrays(problem, parent) if parent else priced_arrays(problem)
    return _plan(Optimized(data, Outcome(checked_runs(data, quantities), "done")), "manual", Search(), problem)


def _prepared(
    problem: Problem, data: Arrays, parent: Plan | None, passed: int, start: Plan | None
) -> tuple[Arrays, Setting]:
    """An automatic reserve stays the earlier plan's where it can, so that two plans differ by their news alone."""
    automatic = problem.capacity_reserve == "auto"
    runs = None
    if start is not None:
        runs = previous_runs(to_arrays(with_previous(problem, start)))
        parent, passed = start, 0
    if parent is None or parent.method not in ("optimize", "manual"):
        return data, Setting(problem.start, choose_reserve=automatic and not runs, rework=automatic, start=runs)
    if automatic:
        reserves = [reserve for reserve in reserves_that_fit(data) if reserve <= parent.capacity_reserve]
        data = data.with_reserve(max(reserves, default=0.0))
    known = {line.name: line.price[max(passed, 0) :][: data.weeks] for line in parent.resources}
    prices = np.zeros(data.lines.capacity.shape)
    for row, name in enumerate(data.lines.names):
        price = known.get(name, [])
        prices[row, : len(price)] = price
    return data, Setting(problem.start, rework=automatic, prices=prices, start=runs)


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
    evaluation = evaluate_arrays(data, outcome.runs)
    paths = paths_for(data, _SIMULATED_CELLS, most_paths)
    simulation = simulate_arrays(data, outcome.runs, paths, start=problem.start)
    unfinished = _unfinished(result, evaluation, clock) if method == "optimize" else None
    notices = [*screen(problem), *plan_notices(data, evaluation, simulation, result.capacity_needed, bool(unfinished))]
    cost = evaluation.expected_cost
    bound = outcome.lower_bound
    if bound is not None and cost < bound <= cost + _ROUNDING * max(cost, 1):
        bound = cost
    prices = np.zeros(evaluation.load.shape) if outcome.prices is None else outcome.prices
    lines = zip(data.lines.names, evaluation.load.tolist(), prices.tolist(), strict=True)
    return Plan(
        method=method,
        stopped_by=outcome.stopped_by,
        unfinished=unfinished,
        expected_cost=cost,
        lower_bound=bound,
        capacity_reserve=data.lines.reserve,
        costs=evaluation.costs,
        production_cost=evaluation.production_cost,
        fill_rate=evaluation.fill_rate,
        simulated_cost=simulation.mean_cost,
        steadiness_cost=result.steadiness_cost,
        products=list(_product_plans(problem, data, evaluation)),
        resources=[
            ResourcePlan(name=name, load=load, price=price, sequence=evaluation.sequences.get(name))
            for name, load, price in lines
        ],
        warnings=[str(notice) for notice in notices],
        notices=[Notice(template=notice.template, values=notice.values) for notice in notices],
        seconds=clock.seconds,
    )


def _unfinished(result: Optimized, evaluation: Evaluation, clock: Search) -> Unfinished | None:
    """Why a much cheaper plan is likely to exist, if it is. A plan that is proven near the best is finished."""
    outcome = result.outcome
    gap = relative_gap(evaluation.expected_cost, outcome.lower_bound or 0.0)
    if gap is not None and gap <= NOTABLE_SAVING:
        return None
    if not clock.has_kernels:
        return "compiling"
    if outcome.still_gaining:
        return "still_gaining"
    return "idle_line" if has_idle_line(result.data, evaluation) else None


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
