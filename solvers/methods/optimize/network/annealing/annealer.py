"""Plans by simulated annealing: the schedule on which temperature falls and capacity turns from soft to hard."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.network.annealing.describe import empty_state
from solvers.methods.optimize.network.annealing.kernels import enter, sweep
from solvers.methods.optimize.network.annealing.records import PlanState
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Bools, Floats

# At each share of the way: the temperature and the stiffness of capacity, as multiples of what is at stake in a run,
# and the share of moves that only resize runs. Set-ups freeze in the long middle part, and quantities in the last.
_WAY = [0.0, 0.8, 0.93, 1.0]
_TEMPERATURE = [0.08, 0.008, 1e-3, 1e-5]
_STIFFNESS = [0.05, 1.0, 100.0, 1e4]
_RESIZING = [0.1, 0.2, 0.7, 0.85]
# The share of a full step that prices take while each product-week gets one move.
_PACE = 0.05
# A temperature of its own gives each product the whole schedule to settle in. A common one lets the large settle first
# and the small fit in around them. This power of its own stake lies between the two.
_HEAT_POWER = 0.7
# Prices on an overloaded plant must rise to the cost of shortage, far above what is at stake in a run. A resource
# stiffens by a factor at each call while it is over its limits by more than this share, and eases again afterwards.
_TOLERATED_OVERLOAD = 0.015
_BOOST = 2.0
_EASING = 0.7
_MOST_BOOST = 1e4
# A kernel call takes about 20 ms, and there are never fewer calls than this.
_MOVES_IN_A_CALL = 20_000
_FEWEST_CALLS = 40


@dataclass(frozen=True)
class Effort:
    """An anneal tries so many `moves`, and starts at the share `begin` of the schedule.

    `extra_heat` multiplies the first temperature and stiffness, and fades until set-ups freeze.
    `hurry` gets the share that is done, and returns it or a larger one. It may raise in order to end the anneal.
    """

    moves: float
    begin: float = 0.0
    hurry: Callable[[float], float] = float
    extra_heat: float = 1.0


class Annealer:
    """Its methods may run side by side in threads. A plan is routes by weeks."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._empty = empty_state(network)

    def annealed(self, plan: Floats, prices: Floats, effort: Effort, seed: int) -> list[Floats]:
        """The plans worth judging after an anneal from `plan` and these capacity prices."""
        state = self._entered(plan)
        state.loads["price"] = prices
        state.move["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        state.move["best_cost"] = np.inf
        heat = state.products["heat"]
        heat[:] = heat**_HEAT_POWER * heat.mean() ** (1 - _HEAT_POWER)
        best = np.zeros(plan.shape)
        products, weeks = state.net.shape
        in_a_call = min(_MOVES_IN_A_CALL, effort.moves / _FEWEST_CALLS)
        moves = int(np.clip(in_a_call / products, 1, weeks))
        sweeps = max(round(in_a_call / products / moves), 1)
        boost = np.ones(len(state.resources))
        done = 0.0
        while done < 1:
            done = min(effort.hurry(done + sweeps * moves * products / effort.moves), 1.0)
            way = effort.begin + (1 - effort.begin) * done
            extra = effort.extra_heat ** max(1 - way / _WAY[1], 0)
            temperature = extra * _geometric(way, _TEMPERATURE)
            state.resources["stiffness"] = self._network.stiffness * boost * extra * _geometric(way, _STIFFNESS)
            resizing = float(np.interp(way, _WAY, _RESIZING))
            sweep(state, sweeps, moves, temperature, resizing, _PACE * moves / weeks, best)
            enter(state, _plan_of(state))
            boost = np.clip(boost * np.where(_is_underpriced(state), _BOOST, _EASING), 1, _MOST_BOOST)
        plans = [_plan_of(state), best]
        return plans if state.move["best_cost"] < np.inf else plans[:1]

    def _entered(self, plan: Floats) -> PlanState:
        state = self._empty.copy()
        enter(state, np.ascontiguousarray(plan))
        return state


def _plan_of(state: PlanState) -> Floats:
    return np.array(state.runs["quantity"], dtype=float)


def _is_underpriced(state: PlanState) -> Bools:
    """The resources whose busy weeks are overloaded on the whole, and not just some over and some under."""
    excess = state.loads["load"] - state.loads["limit"]
    is_busy = (excess > 0) | (state.loads["price"] > 0)
    return np.asarray((excess * is_busy).sum(axis=1) > _TOLERATED_OVERLOAD * state.loads["limit"].sum(axis=1))


def _geometric(way: float, values: list[float]) -> float:
    return float(np.exp(np.interp(way, _WAY, np.log(values))))
