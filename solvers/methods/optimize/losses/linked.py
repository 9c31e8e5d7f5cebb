"""The engine for linked products of which some lose units.

Annealing and HiGHS follow lost sales and expiry at mean demand. What uncertain demand adds to them is known only on
the lattice's paths, so each plan that they find is finished there, product by product.
"""

import numpy as np

from solvers.methods.optimize.engine import Feature, example_problem
from solvers.methods.optimize.first_plan.plans import repaired
from solvers.methods.optimize.incumbent import cheapest
from solvers.methods.optimize.losses.offers import Charges
from solvers.methods.optimize.losses.passes import search_in_turn
from solvers.methods.optimize.losses.product import ProductSearch
from solvers.methods.optimize.milp.jobs import Polish
from solvers.methods.optimize.network.engine import NetworkEngine
from solvers.methods.optimize.structure import Network
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.evaluation import Evaluation

# The work of a pass, once and for each product-week.
_WORK_A_PASS = 0.01
_WORK_A_CELL = 1e-4


class LinkedLossEngine(NetworkEngine):
    """Plans products that routes, families or components link, where some lose sales or expire."""

    accepts = NetworkEngine.accepts | Feature.LOSSES
    example = example_problem(components={"B": 1}, unmet="lost")

    def _polish(self, pool: ThreadPool) -> Polish | None:
        return polisher(self._network, pool)


def polisher(network: Network, pool: ThreadPool) -> Polish | None:
    """Improves the runs of the uncertain products that lose units, each within the room that the others leave."""
    data = network.data
    products = np.flatnonzero(data.loses_units & network.is_uncertain)
    if not len(products):
        return None
    free_of_charge = np.zeros(data.lines.limit.shape)
    passes = [(Charges(free_of_charge, limited=True), ProductSearch.refine)]
    if network.bill[products].nnz:
        passes.insert(0, (Charges(free_of_charge, limited=True, components_follow=True), ProductSearch.resize))

    def polish(plan: Evaluation) -> tuple[Evaluation, float]:
        for charges, step in passes:
            draft = search_in_turn(data, plan.route_quantities, charges, products, step, pool)
            plan = cheapest([plan, repaired(network, draft.quantities)]) or plan
        return plan, len(passes) * (_WORK_A_PASS + _WORK_A_CELL * len(products) * data.weeks)

    return polish
