"""Improve the plan of some products within the capacity that the others leave them."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.methods.optimize.annealing import anneal
from solvers.methods.optimize.flow import Schedule
from solvers.methods.optimize.packing import replan, round_to_packs
from solvers.methods.optimize.paths import Workspace
from solvers.methods.optimize.supply import Supply
from solvers.methods.optimize.tables import Tables


@dataclass(frozen=True)
class Effort:
    """`trials` of annealing from the temperature `heat` down, and then `replans` in whole packs."""

    trials: int = 0
    heat: float = 1.0
    replans: int = 0
    seed: int = 0


def polish(tables: Tables, supply: Supply, packs: Floats, price: Floats, effort: Effort, halt: Ints) -> Floats:
    """Whole packs that nearly always fit the supply. After a halt, the best set-ups so far are still rounded."""
    packs = packs.copy()
    if effort.trials:
        plan = Schedule.empty(tables, supply, price, halt)
        anneal(tables, plan, supply.limit, packs, np.array([effort.heat, effort.heat / 20]), effort.trials, effort.seed)
    plan = Schedule.empty(tables, supply, price, np.zeros_like(halt))
    anneal(tables, plan, supply.limit, packs, np.ones(2), 0, 0)
    round_to_packs(tables, plan)
    offer = np.zeros((2, len(price) + 1))
    replan(tables, plan._replace(halt=halt), Workspace.sized_for(tables), offer, effort.replans, effort.seed)
    return np.ascontiguousarray(plan.runs["quantity"][:, :-1])
