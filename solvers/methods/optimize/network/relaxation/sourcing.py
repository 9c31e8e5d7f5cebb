"""The cheapest way for each slice of a buyer to get its components in each week, down the whole bill of material."""

import math

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.network.relaxation.records import NONE, Buyer, Relaxed, Sourcing


@inner
def price_components(relaxed: Relaxed, buyer: Buyer, work: Sourcing) -> None:
    """Fill `costs` and `choices`, from the deepest branch up. `widths` has the units in each slice."""
    weeks = relaxed.runs.shape[1]
    branches = buyer.end_branch - buyer.first_branch
    for place in range(branches + 1):
        for part in range(weeks + 1):
            for week in range(weeks):
                work.costs[place, part, week] = 0.0
    for place in range(branches, 0, -1):
        branch = relaxed.branches[buyer.first_branch + place - 1]
        for part in range(weeks + 1):
            if not work.widths[part]:
                continue
            per_unit = 1 / (branch.per_buyer * work.widths[part]) if part < weeks else 0.0
            cheapest = np.inf
            choice = 0
            for week in range(weeks):
                stock = relaxed.stocks[branch.component, week]
                if stock.price < cheapest:
                    cheapest = stock.price
                    choice = -1 - week
                made = week - branch.lead_time
                for r in range(branch.first_route, branch.end_route if made >= 0 else 0):
                    run = relaxed.runs[r, made]
                    weight = relaxed.weights[branch.first_weight + r - branch.first_route, min(part, weeks - 1), made]
                    cost = (
                        run.unit_cost + work.costs[place, part, made] + run.setup_cost * weight / run.weight * per_unit
                    )
                    if run.largest and cost < cheapest:
                        cheapest = cost
                        choice = r * weeks + made
                work.costs[branch.parent, part, week] += branch.per_parent * cheapest
                work.choices[place, part, week] = choice
                cheapest += stock.holding


@inner
def draw_components(
    relaxed: Relaxed, buyer: Buyer, work: Sourcing, part: int, week: int, units: float, pace: float
) -> None:
    """Book the components of so many units of a slice, made in `week`. The set-ups that it uses weigh more on it."""
    weeks = relaxed.runs.shape[1]
    share = units / work.widths[part]
    work.made_in[0] = week
    for place in range(1, buyer.end_branch - buyer.first_branch + 1):
        branch = relaxed.branches[buyer.first_branch + place - 1]
        work.made_in[place] = NONE
        if work.made_in[branch.parent] == NONE:
            continue
        choice = work.choices[place, part, work.made_in[branch.parent]]
        if choice < 0:
            relaxed.stocks[branch.component, -1 - choice].drawn += units * branch.per_buyer
            continue
        r, made = divmod(choice, weeks)
        work.made_in[place] = made
        run = relaxed.runs[r, made]
        run.quantity += units * branch.per_buyer
        if part < weeks:
            weights = relaxed.weights[branch.first_weight + r - branch.first_route, part]
            before = np.float64(weights[made])
            run.running += share * before / run.weight
            weights[made] = before * math.exp(pace * share)
            run.added_weight += weights[made] - before
