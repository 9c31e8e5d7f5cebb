"""The engine that needs no compiler, and the first plan that the engines for linked products share with it."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.optimize.engine import LINKS, Feature, Share, Start
from solvers.methods.optimize.first_plan.plans import first_plans, for_locked_runs, repaired
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.milp.search import MilpSearch
from solvers.methods.optimize.milp.subproblem import Form, Part, Subproblem
from solvers.methods.optimize.structure import Network, network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.rules import broken_rules

# Any plan will do where locked runs make it hard to find one. That search ignores the time limit, up to a point.
_ANY_PLAN: dict[str, bool | float] = {"mip_rel_gap": 1e9, "time_limit": 60.0}
_NO_PLAN = _("No plan was found that keeps the locked and firm quantities. {reason}")


class MilpEngine:
    """Plans any group without a sequenced line by MRP and HiGHS alone, while the other engines are being compiled."""

    accepts = Feature.LINE | LINKS | Feature.LOSSES
    example = None

    def __init__(self, data: Arrays, start: Start) -> None:
        self._network = network_of(data)
        self.incumbent = Incumbent(data)
        offer_first_plans(self.incumbent, self._network, start)

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        yield from MilpSearch(self.incumbent, self._network, pool, share.of_memory).steps(
            patient=pool.search.stop.patient
        )


def offer_first_plans(incumbent: Incumbent, network: Network, start: Start) -> None:
    """Give an incumbent its first plan and prices. Raises `InputError` if no plan keeps the locked runs."""
    for quantities in first_plans(network, start.quantities):
        incumbent.offer(quantities)
    if start.prices is not None:
        incumbent.prices = start.prices
    if incumbent.cost < np.inf:
        return
    barest = for_locked_runs(network)
    if not (incumbent.offer(barest) or incumbent.keep(_any_plan(network))):
        reason = broken_rules(network.data, barest)[0].message
        raise InputError(Fault(Message(_NO_PLAN, reason=reason), ("products",), _("locked")))


def _any_plan(network: Network) -> Evaluation | None:
    """A plan that only makes components for locked runs and splits locked totals, if HiGHS finds one."""
    needed = network.free & (network.is_component[network.data.routes.product, None] | ~network.resizable)
    if not needed.any():
        return None
    plan = evaluate_arrays(network.data, network.kept)
    subproblem = Subproblem(network, plan, Part(needed, needed), Form.LAWFUL)
    # HiGHS fixes its number of threads for each thread that calls it, and the caller's may have chosen another.
    with ThreadPoolExecutor(1) as thread:
        solution = thread.submit(subproblem.program.solve, _ANY_PLAN, lambda: False, is_warm=False).result()
    return None if solution.values is None else repaired(network, subproblem.plan_from(solution.values))
