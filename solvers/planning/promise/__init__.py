"""Can a new order be promised? From the plan as it stands, and from the plan with room made for it."""

from dataclasses import dataclass

from solvers.model.arrays import Arrays, Floats
from solvers.model.flow import as_components_allow
from solvers.model.ordering import as_runs, with_quantities
from solvers.model.runs import Runs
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


def promise(data: Arrays, plan: Runs | Floats, request: Request) -> Promise:
    """Answer a request from a plan's runs, or its table of routes by weeks. `data` has its shortage costs.

    Runs count only as far as their components are there.
    """
    planned = as_runs(data, plan)
    runs = with_quantities(data, planned, as_components_allow(data, planned.quantities))
    trial = Trial(data, runs.quantities, request)
    weeks = (week for week in range(data.weeks) if trial.asking(request.in_week(week)).is_safe(trial.planned))
    chance, endangered = trial.outlook(trial.planned)
    return Promise(chance, endangered, next(weeks, None), replan(data, planned.quantities, runs, trial))
