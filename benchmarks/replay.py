"""Replays of real sales, with costs made up from a seed.

    python -m benchmarks.replay WEEKLY_HISTORY [--products 60] [--first WEEK] [--weeks 52] [--unmet lost] ...

Exits 1 if Lotwise costs more than the weeks-of-cover rule, or its fill rate is over 2 points from the promised one.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from planner.sheets.reader import read_history
from solvers import Problem
from solvers.model.arrays import Floats
from solvers.replay.past import Past
from solvers.replay.playing import replay
from solvers.replay.results import Replay

PROMISE_TOLERANCE = 0.02


def made_up_past(sales: Floats, weeks: int, load: float, terms: dict[str, object], lead_time: int) -> Past:
    """Economic cycles of 1 to 6 weeks, shortage at 8 to 30 times holding, and one line of which `load` is used."""
    random = np.random.default_rng(0)
    count = len(sales)
    before = sales[:, :-weeks]
    holding = np.round(0.01 * random.uniform(5, 50, count), 3)
    cycle = random.uniform(1, 6, count)
    setup = np.round(holding * np.maximum(before[:, -52:].mean(axis=1), 0.1) * cycle**2 / 2, 2)
    shortage = np.round(holding * random.uniform(8, 30, count), 2)
    stock = np.round(before[:, -4:].mean(axis=1) * (lead_time + 1 + random.uniform(0, cycle)))
    columns = {"holding_cost": holding, "setup_cost": setup, "shortage_cost": shortage, "initial_stock": stock}
    common = {"mean": [0], "sd": [0], "distribution": "auto", "lead_time": lead_time} | terms
    lines = []
    if load:
        lines = [{"name": "Line", "capacity": round(sales[:, -weeks:].sum() / weeks / load)}]
        common["resource"] = "Line"
    products = [
        {"sku": f"P{row}"} | {key: float(column[row]) for key, column in columns.items()} | common
        for row in range(count)
    ]
    plant = Problem.from_dict({"resources": lines, "products": products})
    return Past(plant, sales, weeks, counted={product.sku for product in plant.products})


def summary(result: Replay) -> str:
    ours = result.lotwise
    rule = result.rule
    return (
        f"cost {ours.total('cost'):,.0f}, {ours.total('cost') / rule.total('cost') - 1:+.1%} against the rule at "
        f"{result.safety_weeks:g} safety weeks; fill rate promised {result.promise.fill_rate:.1%}, achieved "
        f"{ours.fill_rate:.1%}, the rule's {rule.fill_rate:.1%}; churn {ours.churn or 0:.0%}, the rule's "
        f"{rule.churn or 0:.0%}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--products", type=int, default=60, help="drawn at random")
    parser.add_argument("--first", type=int, help="weeks of history before the replay; default: all but the last")
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--load", type=float, default=0.8, help="of the one line; 0 for none")
    parser.add_argument("--lead-time", type=int, default=1)
    parser.add_argument("--unmet", choices=["backlog", "lost"], default="backlog")
    parser.add_argument("--shelf-life", type=int)
    parser.add_argument("--no-setup-cost", action="store_true")
    arguments = parser.parse_args()

    sales = read_history(arguments.file.read_bytes()).quantity
    sales = np.maximum(np.nan_to_num(sales[:, ~np.isnan(sales).all(axis=0)]), 0)
    if arguments.products < len(sales):
        sales = sales[np.sort(np.random.default_rng(0).choice(len(sales), arguments.products, replace=False))]
    if arguments.first:
        sales = sales[:, : arguments.first + arguments.weeks]
    terms: dict[str, object] = {"unmet": arguments.unmet, "shelf_life": arguments.shelf_life}
    if arguments.no_setup_cost:
        terms["setup_cost"] = 0
    began = time.perf_counter()
    result = replay(made_up_past(sales, arguments.weeks, arguments.load, terms, arguments.lead_time))
    print(f"{summary(result)}; {time.perf_counter() - began:.0f} s, {time.process_time():.0f} s of CPU")
    honest = abs(result.lotwise.fill_rate - result.promise.fill_rate) <= PROMISE_TOLERANCE
    return 0 if honest and result.lotwise.total("cost") <= result.rule.total("cost") else 1


if __name__ == "__main__":
    sys.exit(main())
