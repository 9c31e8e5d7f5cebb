"""The stock movements behind five of the models: one store of returns, emptied by the last recovery lot.

Returns arrive at the rate a D. All recovery lots run in a row, then all new lots, each starting as ready stock runs
out. If u < a, arrivals are scrapped for the share 1 - u / a of the cycle that follows the last recovery lot. With h1
and h2 the holding costs of recovered and of new items:

    V0 = hr u^2 (1 - a) / a        Vm = (h1 + hr) (1 - g) u^2        Vn = h2 (1 - p) (1 - u)^2
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

from solvers.calculators.protocol import Chart
from solvers.calculators.recovery.common.cycle import Cycle
from solvers.calculators.recovery.common.fields import BaseInputs, CycleResult
from solvers.calculators.recovery.common.stock import READY, RETURNS, Move, back_to_back, drawable, stock_chart


@dataclass(frozen=True, kw_only=True)
class Store:
    """A system with one returns store, in the symbols above."""

    demand: float
    a: float
    u: float
    kr: float
    kn: float
    h1: float
    h2: float
    hr: float
    g: float = 0.0
    p: float = 0.0
    k0: float = 0.0

    @classmethod
    def of(cls, inputs: BaseInputs, *, a: float, u: float, g: float = 0.0, p: float = 0.0, k0: float = 0.0) -> Self:
        """Where recovered and new items cost the same to hold."""
        return cls(
            demand=inputs.demand_rate,
            kr=inputs.recovery_setup_cost,
            kn=inputs.new_setup_cost,
            h1=inputs.serviceable_holding_cost,
            h2=inputs.serviceable_holding_cost,
            hr=inputs.returns_holding_cost,
            a=a,
            u=u,
            g=g,
            p=p,
            k0=k0,
        )

    @property
    def kept(self) -> float:
        """The share of returns that is recovered, which is also the share of time in which they are collected."""
        return self.u / self.a if self.u else 0.0

    @property
    def cycle(self) -> Cycle:
        return Cycle(
            demand=self.demand,
            share=self.u,
            k0=self.k0,
            kr=self.kr,
            kn=self.kn,
            v0=self.hr * self.u * self.kept * (1 - self.a),
            vm=(self.h1 + self.hr) * (1 - self.g) * self.u**2,
            vn=self.h2 * (1 - self.p) * (1 - self.u) ** 2,
        )

    def opening_returns(self, recovery_lot: float, m: int) -> float:
        """The returns in store when the first recovery lot of a cycle starts."""
        return recovery_lot * ((1 - self.a) * m + self.a * (1 - self.g))

    def stock(self, result: CycleResult) -> Chart | None:
        if not drawable(result.recovery_setups, result.new_setups):
            return None
        recovery, new = back_to_back(result, self.g, self.p)
        stores = {READY: [*recovery, *new, Move(0, 1, -result.cycle_quantity)]}
        if recovery:
            emptied = recovery[-1].start + recovery[-1].duration
            collection = Move(emptied + 1 - self.kept, self.kept, self.u * result.cycle_quantity)
            stores[RETURNS] = [collection, *(run.reversed() for run in recovery)]
        return stock_chart(result.cycle_time, stores)


class UnitCosts(NamedTuple):
    """cn, cr, cw and cb."""

    new: float = 0.0
    recovery: float = 0.0
    disposal: float = 0.0
    buyback: float = 0.0

    def per_period(self, store: Store) -> float:
        a = store.a
        u = store.u
        return store.demand * ((1 - u) * self.new + u * self.recovery + (a - u) * self.disposal + a * self.buyback)
