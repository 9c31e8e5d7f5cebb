"""Lost sales and shelf life: weekly replanning against the optimal policy, and the time that a plan takes.

    python -m benchmarks.lost_sales policy
    python -m benchmarks.lost_sales speed

`policy` is the test bed of Zipkin (2008), "Old and new methods for lost-sales inventory systems": Poisson demand of 5
a week, holding cost 1, no set-up cost. Each state that the policy can reach is planned once, and the policy's cost is
that of the Markov chain's stationary distribution, so it has no sampling error.
"""

import argparse
import time

import numpy as np
from scipy import sparse, stats

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, solve

MEAN = 5
# The least possible cost a week, by shortage cost, for lead times 1, 2 and 3.
OPTIMA = {4: (4.04, 4.40, 4.60), 9: (5.44, 6.09, 6.53), 19: (6.68, 7.66, 8.36), 39: (7.84, 9.11, 10.04)}
# Enough weeks for the chain to forget where it began.
_SETTLING_WEEKS = 300
KINDS: dict[str, dict[str, object]] = {
    "backlog": {},
    "lost": {"unmet": "lost"},
    "lost, lead time 2": {"unmet": "lost", "lead_time": 2},
    "shelf life 4": {"shelf_life": 4, "write_off_cost": 10},
    "both, lead time 2": {"unmet": "lost", "lead_time": 2, "shelf_life": 4, "write_off_cost": 10},
}

# The stock on hand once this week's arrival is in, and what arrives in each later week of the lead time.
State = tuple[int, ...]


def first_runs(states: list[State], shortage_cost: float, weeks: int) -> list[int]:
    """What the plan makes now, in each state. The states are planned together, as products that share nothing."""
    terms = {"mean": [MEAN] * weeks, "sd": [0] * weeks, "distribution": "poisson", "unmet": "lost"}
    costs = {"setup_cost": 0, "holding_cost": 1, "shortage_cost": shortage_cost}
    products = [
        {
            "sku": str(state),
            "lead_time": len(state),
            "receipts": [*state, *[0] * (weeks - len(state))],
            **terms,
            **costs,
        }
        for state in states
    ]
    return (
        solve(Problem.from_dict({"products": products}), stop=Stop(time_limit=600))
        .quantities[:, 0]
        .astype(int)
        .tolist()
    )


def policy_cost(shortage_cost: float, lead_time: int, weeks: int) -> float:
    """The long-run cost a week of making each Monday's first run."""
    number_of: dict[State, int] = {(MEAN,) * lead_time: 0}
    moves: list[tuple[float, int, int]] = []
    costs: list[float] = []
    while new := list(number_of)[len(costs) :]:
        for state, run in zip(new, first_runs(new, shortage_cost, weeks), strict=True):
            on_hand = state[0]
            due = (*state[1:], run)
            chances = stats.poisson.pmf(on_hand - np.arange(on_hand + 1), MEAN)
            chances[0] = 1 - chances[1:].sum()
            for left, chance in enumerate(chances):
                following = number_of.setdefault((left + due[0], *due[1:]), len(number_of))
                moves.append((chance, following, number_of[state]))
            held = float(chances @ np.arange(on_hand + 1))
            costs.append(held + shortage_cost * (MEAN - on_hand + held))
    chances, targets, sources = zip(*moves, strict=True)
    step = sparse.csr_array((chances, (targets, sources)), shape=(len(costs), len(costs)))
    shares = np.full(len(costs), 1 / len(costs))
    for _ in range(_SETTLING_WEEKS):
        shares = step @ shares
    return float(shares @ costs)


def policy(weeks: int) -> None:
    print("| Shortage cost | Lead time 1 | 2 | 3 |\n|---|---|---|---|")
    excesses = []
    for shortage_cost, optima in OPTIMA.items():
        costs = np.array([policy_cost(shortage_cost, lead_time, weeks) for lead_time in (1, 2, 3)])
        excesses.append(costs / optima - 1)
        cells = (f"{cost:.2f} ({excess:+.1%})" for cost, excess in zip(costs, excesses[-1], strict=True))
        print(f"| {shortage_cost} | {' | '.join(cells)} |", flush=True)
    print(f"On average {np.mean(excesses):+.2%} over the optimal policy.")


def speed() -> None:
    print("| 100 products x 26 weeks | No line, s | One line at 80% load, s |\n|---|---|---|")
    for kind, keys in KINDS.items():
        seconds = []
        for on_a_line in (False, True):
            data = make_problem(100, 26, 0.8, 1)
            for product in data["products"]:
                product |= keys | ({} if on_a_line else {"resource": None})
                product["initial_stock"] += sum(product["mean"][: product.get("lead_time", 0)])
            problem = Problem.from_dict(data)
            solve(problem, stop=Stop(time_limit=0.1))
            began = time.perf_counter()
            solve(problem, stop=Stop(gap=0.005, patient=False))
            seconds.append(time.perf_counter() - began)
        print(f"| {kind} | {seconds[0]:.2f} | {seconds[1]:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["policy", "speed"])
    parser.add_argument("--weeks", type=int, default=13, help="of each plan in the test bed")
    arguments = parser.parse_args()
    if arguments.what == "policy":
        policy(arguments.weeks)
    else:
        speed()
