"""Turns any table of quantities into a plan that obeys the rules, and judges it by the model itself."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.optimize.network.annealing.annealer import Annealer, Effort
from solvers.methods.optimize.network.structure import Network
from solvers.model.arrays import Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import SLACK, BrokenRule, broken_rules
from solvers.model.stock import arrivals

# Moves for each product and week, in the anneals that look for any plan at all where locked runs make that hard.
_RESCUE_EFFORTS = (30, 300, 300, 3000)
_FEWEST_RESCUE_MOVES = 20_000
_MOST_RESCUE_MOVES = 1e6
# Each of them starts this many times hotter than the one before.
_RESCUE_HEAT = 5.0
_NO_PLAN = _("No plan was found that keeps the locked and firm quantities. {reason}")


@dataclass(frozen=True)
class Judged:
    """A plan that obeys every rule, as routes by weeks, and its cost."""

    quantities: Floats
    cost: float


def cheapest(plans: Iterable[Judged | None]) -> Judged | None:
    """Of equally cheap plans, the first."""
    return min(filter(None, plans), key=lambda plan: plan.cost, default=None)


class Judge:
    def __init__(self, network: Network, annealer: Annealer) -> None:
        self._network = network
        self._annealer = annealer

    def as_it_is(self, quantities: Floats) -> Judged | None:
        """None if the quantities break a rule."""
        data = self._network.data
        if broken_rules(data, quantities):
            return None
        return Judged(quantities, evaluate_arrays(data, quantities).expected_cost)

    def repaired(self, quantities: Floats) -> Judged | None:
        """The nearest plan that fits; None if locked runs are left without capacity or components."""
        packed = self.in_packs(quantities)
        if plan := self.as_it_is(self._tidy(packed)):
            return plan
        return self.as_it_is(self._tidy(self._annealer.fitted(self._annealer.supplied(packed))))

    def _tidy(self, quantities: Floats) -> Floats:
        """Three packs of 0.1 should read 0.3."""
        network = self._network
        is_packed = (network.data.multiple[network.data.routes.product, None] > 0) & network.free
        return np.where(is_packed & (quantities < 1e4), quantities.round(11), quantities)

    def in_packs(self, quantities: Floats) -> Floats:
        """The quantities within the locks and the limits on each run. Rounding errors do not add up over weeks."""
        network = self._network
        routes = network.data.routes
        runs = np.where(network.free, np.maximum(quantities, 0), 0.0)
        pack = network.data.multiple[routes.product, None]
        packed = pack[:, 0] > 0
        packs_so_far = np.floor(np.cumsum(runs[packed], axis=1) / pack[packed] + 0.5)
        runs[packed] = np.diff(packs_so_far, prepend=0) * pack[packed]
        runs = np.where(runs > 0, np.minimum(np.maximum(runs, network.smallest[:, None]), network.largest), 0.0)
        runs = np.where(network.free, runs, network.kept)
        is_off_total = np.abs(routes.totals(runs) - network.totals) > SLACK
        return np.where(is_off_total[routes.product], network.kept, runs)

    def first_plan(self, start: Floats | None) -> Judged:
        """A plan at once, no dearer than `start` if that obeys the rules. Raises `InputError` if none is found."""
        network = self._network
        plans = [] if start is None else [self.as_it_is(start), self.repaired(start)]
        periodic = self._annealer.periodic()
        if plan := cheapest([*plans, self.repaired(periodic)]):
            return plan
        if plan := self.repaired(self._annealer.for_locked_runs()) or self.repaired(network.kept):
            return plan
        self._refuse_if_hopeless()
        prices = np.zeros(network.data.lines.limit.shape)
        for seed, effort in enumerate(_RESCUE_EFFORTS):
            moves = min(max(effort * network.data.mean.size, _FEWEST_RESCUE_MOVES), _MOST_RESCUE_MOVES)
            found = self._annealer.annealed(periodic, prices, Effort(moves, extra_heat=_RESCUE_HEAT**seed), seed)
            if plan := cheapest(map(self.repaired, found)):
                return plan
        raise _no_plan(broken_rules(network.data, self._tidy(self.in_packs(found[-1])))[0])

    def _refuse_if_hopeless(self) -> None:
        """A search can only make a lacking component in time, or split a locked total over other routes."""
        network = self._network
        can_have_arrived = np.cumsum(arrivals(network.data, network.free.astype(float)), axis=1) > 0
        can_split = np.count_nonzero(~np.isnan(network.totals), axis=0) > 0
        for broken in broken_rules(network.data, network.kept):
            is_lack = broken.rule == "components"
            if not (can_have_arrived[broken.product, broken.week] if is_lack else can_split[broken.week]):
                raise _no_plan(broken)


def _no_plan(broken: BrokenRule) -> InputError:
    return InputError(Fault(Message(_NO_PLAN, reason=broken.message), ("products",), _("locked")))
