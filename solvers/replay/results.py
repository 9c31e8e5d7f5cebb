"""What a replay found. Results for separate products join into the result for all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvers.model.arrays import Floats
from solvers.model.stock import share_shipped

COST_KINDS = ("setup", "holding", "shortage", "overtime", "extra_unit", "write_off")
# Churn looks at the runs planned for this many coming weeks.
CHURN_WEEKS = 4


@dataclass(frozen=True)
class Tally:
    """How one way of planning fared. Each measure is summed once for each product and once for each week.

    The measures are the `COST_KINDS` and their sum `cost`; the units of `demand`, of it `short` in its own week,
    `unmet`, `on_hand` and `wasted` at the week's end; the `runs` made; and the runs `planned` for the coming weeks,
    with those of them that the next Monday's plan `moved` or dropped.
    """

    by_product: dict[str, Floats]
    by_week: dict[str, Floats]

    @classmethod
    def of(cls, tables: dict[str, Floats]) -> Self:
        """From tables of products by weeks."""
        tables = tables | {"cost": np.sum([tables[kind] for kind in COST_KINDS], axis=0)}
        return cls(
            by_product={name: table.sum(axis=1, dtype=float) for name, table in tables.items()},
            by_week={name: table.sum(axis=0, dtype=float) for name, table in tables.items()},
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = parts[0].by_week
        return cls(
            by_product={name: np.concatenate([part.by_product[name] for part in parts]) for name in names},
            by_week={name: np.sum([part.by_week[name] for part in parts], axis=0) for name in names},
        )

    def total(self, measure: str) -> float:
        return float(self.by_week[measure].sum())

    @property
    def fill_rate(self) -> float:
        return float(share_shipped(self.total("short"), self.total("demand")))

    @property
    def mean_stock(self) -> float:
        return float(self.by_week["on_hand"].mean())

    @property
    def churn(self) -> float | None:
        """None where no run was planned ahead."""
        planned = self.total("planned")
        return self.total("moved") / planned if planned else None


@dataclass(frozen=True)
class Promise:
    """What the plans whose weeks were all replayed expected, with one entry for each of those plans."""

    short: Floats
    demand: Floats
    weekly_cost: Floats

    @property
    def fill_rate(self) -> float:
        return float(share_shipped(self.short, self.demand).mean())


@dataclass(frozen=True)
class Replay:
    """`rules` has the weeks-of-cover rule's tally for each number of safety weeks tried.

    `quantities` is what Lotwise made, products by weeks. `actual` is the tally of what was really made, which is
    known for the products that `actual_known` marks and is 0 for the others.
    """

    skus: list[str]
    quantities: Floats
    lotwise: Tally
    promise: Promise
    rules: dict[float, Tally]
    actual: Tally
    actual_known: list[bool]

    @property
    def safety_weeks(self) -> float:
        """The rule's best setting, found in hindsight."""
        return min(self.rules, key=lambda weeks: self.rules[weeks].total("cost"))

    @property
    def rule(self) -> Tally:
        return self.rules[self.safety_weeks]


def join(parts: Sequence[Replay]) -> Replay:
    """The result for all the products of `parts`, in their order. The rule is then tuned for all of them at once."""
    promises = [vars(part.promise) for part in parts]
    promised = {name: np.sum([promise[name] for promise in promises], axis=0) for name in promises[0]}
    return replace(
        parts[0],
        skus=[sku for part in parts for sku in part.skus],
        quantities=np.concatenate([part.quantities for part in parts]),
        lotwise=Tally.joined([part.lotwise for part in parts]),
        promise=Promise(**promised),
        rules={weeks: Tally.joined([part.rules[weeks] for part in parts]) for weeks in parts[0].rules},
        actual=Tally.joined([part.actual for part in parts]),
        actual_known=[known for part in parts for known in part.actual_known],
    )


def churn_tables(runs_ahead: Floats) -> dict[str, Floats]:
    """`planned` and `moved`, from each Monday's planned quantities: Mondays by products by weeks from that Monday."""
    before = runs_ahead[:-1, :, 1 : CHURN_WEEKS + 1] > 0
    after = runs_ahead[1:, :, : before.shape[2]] > 0
    counts = {"planned": before.sum(axis=2), "moved": (before & ~after).sum(axis=2)}
    # The first Monday has no plan to change.
    return {name: np.pad(count.T, ((0, 0), (1, 0))).astype(float) for name, count in counts.items()}
