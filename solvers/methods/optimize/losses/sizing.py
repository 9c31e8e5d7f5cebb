"""The best size of one run, by a line search on the paths' cost."""

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.losses.weeks import Item, Week, follow, room
from solvers.methods.optimize.records import Record, Records
from solvers.model.arrays import Floats

# A change must save this share of the cost, or it is a rounding error.
LEAST_GAIN = 1e-11
# With certain demand, the first step is this share of the run.
_CERTAIN_STEP = 0.01
_MOST_STEPS = 200


class Trial(Record):
    """How runs are tried: on weeks up to `end`, where a unit of planned stock is worth `credit`.

    Steps start at `first_step` sds and end at `last_step`. `relaxed` lets later runs ignore whole packs.
    """

    end: int
    credit: float
    first_step: float
    last_step: float
    relaxed: bool


@inner
def cost_of(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, trial: Trial, number: int, quantity: float
) -> float:
    """The trial's cost from week `number` on, with `quantity` as that week's run."""
    weeks[number].quantity = quantity
    return follow(item, weeks, paths, demand, number, trial.end, trial.relaxed) - trial.credit * weeks[trial.end].net


@inner
def size_run(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, trial: Trial, number: int, guess: float
) -> float:
    """Give the week the best run near `guess`, and return the trial's cost; infinite if no run fits.

    Steps are whole packs. They double while they pay, and are then halved.
    """
    week = weeks[number]
    least = max(np.rint(week.smallest / item.pack), 1.0)
    most = np.rint(room(item, week) / item.pack)
    if most < least:
        week.quantity = 0.0
        return np.inf
    packs = min(max(np.rint(guess / item.pack), least), most)
    cost = cost_of(item, weeks, paths, demand, trial, number, packs * item.pack)
    scale = trial.first_step * week.sd / item.pack if week.sd > 0 else _CERTAIN_STEP * packs
    step = 2.0 ** np.floor(np.log2(max(scale, 1.0)))
    finest = max(trial.last_step * week.sd / item.pack, 1.0)
    direction = 1.0
    gains = 0
    turned = False
    bracketed = False
    for _ in range(_MOST_STEPS):
        tried = min(max(packs + direction * step, least), most)
        tried_cost = np.inf
        if tried != packs:
            tried_cost = cost_of(item, weeks, paths, demand, trial, number, tried * item.pack)
        if tried_cost < cost - LEAST_GAIN * abs(cost):
            packs = tried
            cost = tried_cost
            gains += 1
            turned = True
            if gains > 1 and not bracketed:
                step *= 2
        elif not turned:
            direction = -direction
            turned = True
        elif step / 2 >= finest:
            step /= 2
            turned = False
            bracketed = True
        else:
            break
    week.quantity = packs * item.pack
    return cost
