"""Tiny problems against every plan that there is."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from solvers import Problem, Stop, solve
from tests.solvers.methods.optimize.sequencing.sequenced_problems import paints

SKUS = "ABC"
WEEKS = 4


def tiny_problem(seed):
    rng = np.random.default_rng(seed)
    products = [
        {"sku": sku, "resource": "L", "mean": rng.integers(0, 3, WEEKS).tolist(), "sd": [0] * WEEKS}
        | {"setup_cost": int(rng.integers(0, 8)), "setup_time": int(rng.integers(0, 2))}
        | {"holding_cost": int(rng.integers(1, 4)), "shortage_cost": int(rng.integers(3, 25))}
        | {"min_quantity": int(rng.integers(0, 3)), "unmet": str(rng.choice(["backlog", "lost"]))}
        for sku in SKUS
    ]
    changeovers = [
        {"from": old, "to": new, "time": int(rng.integers(0, 3)), "cost": int(rng.integers(0, 15))}
        for old, new in permutations(SKUS, 2)
    ]
    line = {"name": "L", "capacity": rng.integers(3, 7, WEEKS).tolist(), "changeovers": changeovers}
    if seed % 4:
        line |= {"carry_over": True, "set_up_for": [None, "A"][seed % 2]}
    return {"resources": [line], "products": products}


def least_cost(problem):
    """Tries each week's every order with every quantity, from each state that can be reached."""
    (line,) = problem["resources"]
    items = {item["sku"]: item for item in problem["products"]}
    changeovers = {(entry["from"], entry["to"]): entry for entry in line["changeovers"]}
    keeps = line.get("carry_over", False)

    @cache
    def ways(week, last, is_prepared):
        """The least set-up cost for each way to end the week: what is made, the last set-up, and whether it is bare."""
        found = {((0, 0, 0), last, is_prepared): 0}
        for order in (order for count in (1, 2, 3) for order in permutations(SKUS, count)):
            pairs = [pair for pair in zip((last, *order), order, strict=False) if pair[0] != pair[1]]
            cost = sum(items[new]["setup_cost"] + changeovers.get((old, new), {}).get("cost", 0) for old, new in pairs)
            time = sum(items[new]["setup_time"] + changeovers.get((old, new), {}).get("time", 0) for old, new in pairs)
            room = line["capacity"][week] - time
            for sizes in product(range(room + 1), repeat=len(order)):
                least = [max(items[sku]["min_quantity"], 1) for sku in order]
                if order[0] == last and not is_prepared:
                    least[0] = 1
                ends_bare = keeps and sizes[-1] == 0 and order != (last,)
                fits = sum(sizes) <= room and all(map(int.__ge__, sizes[: len(sizes) - ends_bare], least))
                if fits and (not is_prepared or (order[0] == last and sizes[0])):
                    made = tuple(dict(zip(order, sizes, strict=True)).get(sku, 0) for sku in SKUS)
                    end = (made, order[-1], ends_bare)
                    found[end] = min(cost, found.get(end, cost))
        return found

    @cache
    def from_here(week, stocks, last, is_prepared):
        if week == WEEKS:
            return 0
        costs = []
        for (made, new_last, ends_bare), cost in ways(week, last if keeps else None, is_prepared).items():
            closing = []
            for item, stock, units in zip(items.values(), stocks, made, strict=True):
                net = stock + units - item["mean"][week]
                cost += item["holding_cost"] * max(net, 0) + item["shortage_cost"] * max(-net, 0)
                closing.append(max(net, 0) if item["unmet"] == "lost" else net)
            costs.append(cost + from_here(week + 1, tuple(closing), new_last if keeps else None, ends_bare))
        return min(costs)

    return from_here(0, (0, 0, 0), line.get("set_up_for"), False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_tiny_problem_gets_the_optimum(seed):
    problem = tiny_problem(seed)
    plan = solve(Problem.from_dict(problem), stop=Stop(time_limit=np.inf))
    assert plan.expected_cost == pytest.approx(least_cost(problem))
    assert plan.lower_bound is None


def test_lots_are_sized_for_their_order():
    plan = solve(Problem.from_dict(paints()), stop=Stop(time_limit=np.inf))
    assert plan.expected_cost == pytest.approx(80)
    assert plan.resources[0].sequence[-1] == ["BLACK"]
