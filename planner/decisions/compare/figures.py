"""The figures of a comparison: a row has a value for each plan, and its difference from the first."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import isfinite

import numpy as np
from django.utils.translation import gettext as _

from planner.common.numbers import number, percent
from planner.decisions.compare.comparison import ComparedPlan, Comparison
from planner.plans.differences import signed, signed_points
from planner.plans.reading import load_shares
from planner.plans.wording import COST_LABELS, kinds_in
from solvers.interface import paired_difference, share_shipped

LOWER = -1
HIGHER = 1


@dataclass(frozen=True)
class ComparedCell:
    value: str
    change: str = ""
    tone: str = ""
    remark: str = ""


@dataclass(frozen=True)
class ComparedFigure:
    """`better` is the direction that is welcome, if any. `noise` marks differences that chance could explain."""

    label: str
    values: list[float]
    decimals: int | None = 0
    is_share: bool = False
    better: int = 0
    is_total: bool = False
    detail: str = ""
    remarks: dict[int, str] = field(default_factory=dict)
    noise: frozenset[int] = frozenset()

    @property
    def cells(self) -> Iterator[ComparedCell]:
        for place, value in enumerate(self.values):
            shown = self._shown(value)
            change = value - self.values[0]
            if place == 0 or not isfinite(change):
                yield ComparedCell(shown, remark=self.remarks.get(place, ""))
                continue
            words = signed_points(change) if self.is_share else signed(change, self.decimals)
            telling = self.better and "±" not in words and place not in self.noise
            tone = ("good" if change * self.better > 0 else "bad") if telling else ""
            yield ComparedCell(shown, words, tone, self.remarks.get(place, ""))

    def _shown(self, value: float) -> str:
        return percent(value, self.decimals) if self.is_share else number(value, self.decimals)


def _each(comparison: Comparison, figure: Callable[[ComparedPlan], float]) -> list[float]:
    return [float(figure(side)) for side in comparison.sides]


def _money_decimals(comparison: Comparison) -> int:
    return 0 if sum(comparison.baseline.costs.values()) >= 1000 else 2


def costs(comparison: Comparison) -> list[ComparedFigure]:
    by_kind = [side.costs for side in comparison.sides]
    decimals = _money_decimals(comparison)
    totals = [sum(each.values()) for each in by_kind]
    shares = {
        place: f"{signed(100 * (total / totals[0] - 1), 1)}%"
        for place, total in enumerate(totals)
        if place and totals[0]
    }
    in_doubt = frozenset(place for place, side in enumerate(comparison.sides) if side in comparison.mismatched)
    figures = [
        ComparedFigure(
            _("Expected cost"),
            totals,
            decimals,
            better=0 if comparison.has_other_unit_costs else LOWER,
            noise=in_doubt,
            is_total=True,
            detail=comparison.currency,
            remarks=shares,
        ),
        *(
            ComparedFigure(str(COST_LABELS[kind]), [each.get(kind, 0.0) for each in by_kind], decimals, better=LOWER)
            for kind in kinds_in(*by_kind)
        ),
    ]
    if comparison.has_other_unit_costs:
        production = _each(comparison, lambda side: side.unit_costs @ side.quantities.sum(axis=1))
        together = np.add(totals, production).tolist()
        figures += [
            ComparedFigure(_("Production cost"), production, decimals),
            ComparedFigure(_("Expected cost with production cost"), together, decimals, better=LOWER, is_total=True),
        ]
    return figures


def service(comparison: Comparison) -> list[ComparedFigure]:
    """Under the names that a plan's own page gives them."""
    short = np.array(_each(comparison, lambda side: side.cut(side.reading.evaluation.newly_short).sum()))
    lost = _each(comparison, lambda side: side.cut(side.reading.evaluation.lost).sum())
    waste = _each(comparison, lambda side: side.cut(side.reading.evaluation.waste).sum())
    demand = _each(comparison, lambda side: side.cut(side.reading.data.mean).sum())
    stock = _each(comparison, lambda side: side.cut(side.reading.evaluation.on_hand).sum(axis=0).mean())
    fill_rates = share_shipped(short, np.array(demand)).tolist()
    decimals = 0 if min(demand) >= 1000 else None
    bought = _each(comparison, lambda side: side.cut(side.reading.bought).sum())
    made = np.subtract(_each(comparison, lambda side: side.quantities.sum()), bought).tolist()
    where_any = [
        ComparedFigure(_("Lost sales (units)"), lost, decimals, better=LOWER),
        ComparedFigure(_("Waste (units)"), waste, decimals, better=LOWER),
        ComparedFigure(_("Purchases (units)"), bought, decimals),
    ]
    return [
        ComparedFigure(_("Fill rate"), fill_rates, 2, is_share=True, better=HIGHER, is_total=True),
        ComparedFigure(_("Shipped late (units)"), np.maximum(short - lost, 0).tolist(), decimals, better=LOWER),
        *(figure for figure in where_any if any(figure.values)),
        ComparedFigure(_("Average stock (units)"), stock, decimals),
        ComparedFigure(_("Production (units)"), made, decimals),
        ComparedFigure(_("Set-ups"), _each(comparison, lambda side: side.cut(side.reading.setup_counts()).sum())),
    ]


def load(comparison: Comparison) -> list[ComparedFigure]:
    """As a share of capacity without overtime."""
    figures = []
    for name in comparison.lines:
        used = np.array([side.on_line(name, side.reading.evaluation.load) for side in comparison.sides])
        room = np.array([side.on_line(name, side.reading.data.lines.capacity) for side in comparison.sides])
        average = load_shares(used.sum(axis=1), room.sum(axis=1))
        peak = np.fmax.reduce(load_shares(used, room), axis=1)
        figures += [
            ComparedFigure(_("Average load"), average.tolist(), 1, is_share=True, detail=name),
            ComparedFigure(_("Peak load"), peak.tolist(), 1, is_share=True, detail=name),
        ]
        if any(name in side.reading.data.lines.changeovers for side in comparison.sides):
            figures.append(_setup_time(comparison, name))
    return figures


def _setup_time(comparison: Comparison, name: str) -> ComparedFigure:
    having = [side for side in comparison.sides if name in side.lines]
    times = {side: float(side.reading.setup_times(side.lines[name])[side.weeks].sum()) for side in having}
    detail = f"{name}, {having[0].reading.unit(having[0].lines[name])}"
    return ComparedFigure(
        _("Set-ups and changeovers"), [times.get(side, np.nan) for side in comparison.sides], 1, detail=detail
    )


def simulated(comparison: Comparison) -> list[ComparedFigure]:
    # A larger plan is simulated on fewer paths, which are the first of a smaller one's.
    paths = min(each.paths for each in comparison.simulations)
    decimals = _money_decimals(comparison)
    totals = np.array([each.total_costs[:paths] for each in comparison.simulations])
    fill_rates = np.array([each.path_fill_rates[:paths] for each in comparison.simulations])
    figures = []
    for label, table, is_share in ((_("Simulated cost"), totals, False), (_("Simulated fill rate"), fill_rates, True)):
        others = range(1, len(table))
        noise = frozenset(place for place in others if paired_difference(table[0], table[place]).within_noise)
        figures.append(
            ComparedFigure(
                label,
                table.mean(axis=1).tolist(),
                2 if is_share else decimals,
                is_share=is_share,
                better=HIGHER if is_share else LOWER,
                is_total=not is_share,
                detail="" if is_share else _("average of %(paths)s futures") % {"paths": number(paths)},
                remarks={place: _("within noise") if place in noise else _("more than noise") for place in others},
                noise=noise,
            )
        )
    bad_case = np.quantile(totals, 0.95, axis=1).tolist()
    return [*figures, ComparedFigure(_("Cost in a bad case"), bad_case, decimals, detail=_("1 future in 20 is worse"))]
