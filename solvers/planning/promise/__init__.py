"""Can a new order be promised? From the plan as it stands, and from the plan with room made for it."""

from dataclasses import dataclass

from solvers.model.arrays import Arrays, Floats
from solvers.planning.promise.replanning import Replan, replan
from solvers.planning.promise.request import SAFE_CHANCE, Endangered, Request, Trial

__all__ = ["SAFE_CHANCE", "Promise", "Request", "promise"]


@dataclass(frozen=True)
class Promise:
    """Weeks count from 0. A week is safe if the order ships in it with `SAFE_CHANCE` and endangers no other.

    `chance`, `endangered` and `safe_week` hold for the plan as it stands. `replan` is for the week that was asked for,
    or else for the first later one that replanning can make safe. Each is None if no week of the plan will do.
    """

    chance: float
    endangered: list[Endangered]
    safe_week: int | None
    replan: Replan | None


def promise(data: Arrays, quantities: Floats, request: Request) -> Promise:
    """`quantities` is products by weeks, and `data` has its shortage costs."""
    own = quantities[request.row]
    trial = Trial(data, quantities, request)
    safe_week = next((week for week in range(data.weeks) if trial.in_week(week).is_safe(own)), None)
    chance, endangered = trial.outlook(own)
    replans = (replan(data, quantities, trial.in_week(week)) for week in range(request.week, data.weeks))
    return Promise(chance, endangered, safe_week, next(filter(None, replans), None))
