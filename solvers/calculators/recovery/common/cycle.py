"""The cycle that most recovery models share, and the search for its whole numbers of lots.

A cycle meets x units of demand: the share u in m equal recovery lots and the rest in n equal new lots.

    K = K0 + m Kr + n Kn        V = V0 + Vm / m + Vn / n        cost = D K / x + x V / 2

The best x is sqrt(2 D K / V) and costs sqrt(2 D K V), so the best (m, n) has the least K V. A model has only to
supply u and the holding terms V0, Vm and Vn.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from solvers.calculators.minimize import TIE, first_cheapest
from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# The full search gives up when both m and n may be above this.
MAX_SEARCH = 20_000

Pair = tuple[int, int]


def lots_for(y: float) -> int:
    """The least k >= 1 with k (k + 1) >= y, which minimizes k + y / k. Rounding sqrt(y) does not.

    >>> lots_for(2), lots_for(2.1), lots_for(-5)
    (1, 2, 1)
    """
    return max(math.ceil(math.sqrt(max(y, 0) * (1 - TIE) + 0.25) - 0.5), 1)


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """The terms of the module's cost formula. `vm` may be negative if `k0` is 0."""

    demand: float
    share: float
    kr: float
    kn: float
    v0: float
    vm: float = 0.0
    vn: float = 0.0
    k0: float = 0.0

    @property
    def mixed(self) -> bool:
        """Whether there are both recovery lots and new lots."""
        return 0 < self.share < 1

    def setup(self, m: float, n: float) -> float:
        return self.k0 + m * self.kr + n * self.kn

    def holding(self, m: float, n: float) -> float:
        return self.v0 + (self.vm / m if m else 0) + (self.vn / n if n else 0)

    def cost(self, m: float, n: float) -> float:
        return math.sqrt(2 * self.demand * self._product((m, n)))

    def quantity(self, m: float, n: float) -> float:
        return math.sqrt(2 * self.demand * self.setup(m, n) / self.holding(m, n))

    def outputs(self, m: float, n: float) -> dict[str, Any]:
        """The fields of a `CycleResult`."""
        x = self.quantity(m, n)
        return {
            "recovery_lot": self.share * x / m if m else 0.0,
            "new_lot": (1 - self.share) * x / n if n else 0.0,
            "recovery_setups": m,
            "new_setups": n,
            "cycle_quantity": x,
            "cycle_time": x / self.demand,
            "inventory_cost": self.cost(m, n),
        }

    def best_m(self, n: int) -> int:
        return lots_for((self.k0 + n * self.kn) * self.vm / (self.kr * (self.v0 + self.vn / n)))

    def best_n(self, m: int) -> int:
        return lots_for((self.k0 + m * self.kr) * self.vn / (self.kn * self._holding_without_new(m)))

    def one_new_lot(self) -> Pair:
        """The best pair with n = 1."""
        return (self.best_m(1), 1) if self.mixed else self._pure()

    def one_sided(self) -> Pair:
        """The best pair with m = 1 or n = 1."""
        return self._cheapest(self._pairs_with(1)) if self.mixed else self._pure()

    def full_search(self) -> Pair:
        """The best of all pairs; ties go to the smaller m, then the smaller n.

        Step k tries the best pair with m = k and the best with n = k, so the work grows with the lesser count alone.
        """
        if not self.mixed:
            return self._pure()
        pairs: list[Pair] = []
        least = math.inf
        for k in range(1, MAX_SEARCH + 1):
            pairs += self._pairs_with(k)
            least = min(least, *map(self._product, pairs[-2:]))
            if self._bound_from(k + 1) >= least * (1 - TIE):
                return self._cheapest(pairs)
        template = _("A cycle may need more than {limit:,} lots of each kind, where the search stops. Check the costs.")
        raise InputError(Message(template, limit=MAX_SEARCH))

    def search_up_to(self, most: int) -> Pair:
        """The best pair with neither count above `most`."""
        if not self.mixed:
            return self._pure()
        return self._cheapest((m, min(self.best_n(m), most)) for m in range(1, most + 1))

    def real_counts(self) -> tuple[float, float]:
        """The best real m, n >= 1 of a mixed cycle with K0 = 0. At most one of them is above 1."""
        m_squared = self.kn * self.vm / (self.kr * (self.v0 + self.vn))
        n_squared = self.kr * self.vn / (self.kn * self._holding_without_new(1))
        return math.sqrt(max(m_squared, 1)), math.sqrt(max(n_squared, 1))

    def continuous_outputs(self) -> dict[str, Any]:
        """The fields of a `ContinuousResult`."""
        if not self.mixed:
            return {}
        real = self.outputs(*self.real_counts())
        names = ("recovery_setups", "new_setups", "recovery_lot", "new_lot")
        return {f"continuous_{name}": real[name] for name in names} | {"continuous_cost": real["inventory_cost"]}

    def _pure(self) -> Pair:
        return (1, 0) if self.share else (0, 1)

    def _holding_without_new(self, m: int) -> float:
        holding = self.v0 + self.vm / m
        if holding <= 0:
            raise FloatingPointError("a negative Vm has cancelled V0")
        return holding

    def _product(self, pair: tuple[float, float]) -> float:
        holding = self.holding(*pair)
        if holding <= 0:
            raise FloatingPointError("a negative Vm has cancelled V0")
        return self.setup(*pair) * holding

    def _pairs_with(self, k: int) -> list[Pair]:
        return [(k, self.best_n(k)), (self.best_m(k), k)]

    def _cheapest(self, pairs: Iterable[Pair]) -> Pair:
        return first_cheapest(sorted(pairs), self._product)

    def _bound_from(self, k: int) -> float:
        """No pair with both counts at least k has a lower K V, by the Cauchy-Schwarz inequality."""
        recovery = self.kr * self.vm
        new = self.kn * self.vn
        root = math.sqrt((self.k0 + k * self.kr) * self.v0 + recovery) + math.sqrt(new)
        if recovery > 0:
            root = max(root, math.sqrt((self.k0 + k * self.kn) * self.v0 + new) + math.sqrt(recovery))
        return root**2


def cheaper_form(many_recovery_lots: Cycle, many_new_lots: Cycle) -> tuple[Cycle, Pair]:
    """For a model whose V has one form for (m, 1) and another for (1, n): the better form and its pair."""
    options = [(many_new_lots, (1, many_new_lots.best_n(1))), (many_recovery_lots, (many_recovery_lots.best_m(1), 1))]
    return first_cheapest(sorted(options, key=lambda option: option[1]), lambda option: option[0].cost(*option[1]))
