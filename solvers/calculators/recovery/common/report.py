"""The sentences and cost curves that recovery models share."""

from collections.abc import Callable, Sequence
from typing import Any

from solvers.calculators.figures import rounded
from solvers.calculators.minimize import evenly
from solvers.calculators.protocol import Chart, Mark, Series
from solvers.calculators.recovery.common.fields import CycleResult
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

COST_AXIS = _("Cost a period")
BEST = _("Best")


def lots_answer(_inputs: Any, result: CycleResult) -> str:
    if not result.recovery_setups:
        template = _("Get new items in lots of {new:,}. Set-ups and holding cost {cost:,} a period.")
    elif not result.new_setups:
        template = _("Recover in lots of {recovery:,} and get nothing new. Set-ups and holding cost {cost:,} a period.")
    else:
        template = _(
            "In each cycle, recover {m} × {recovery:,} units and get {n} × {new:,} new. "
            "Set-ups and holding cost {cost:,} a period."
        )
    return Message(template, cost=rounded(result.inventory_cost), **lot_figures(result))


def lot_figures(result: CycleResult) -> dict[str, float]:
    return {
        "m": result.recovery_setups,
        "n": result.new_setups,
        "recovery": rounded(result.recovery_lot),
        "new": rounded(result.new_lot),
    }


def cycle_curve(_inputs: Any, result: Any) -> Chart:
    """Cost against the cycle's length, for a result with `cycle_time` and `inventory_cost`.

    Set-up cost falls as 1 / length and holding cost rises in proportion, and the two are equal at the optimum.
    """
    scales = evenly(0.25, 2.5, 90)
    lengths = [scale * result.cycle_time for scale in scales]
    half = result.inventory_cost / 2
    series = [
        Series(_("Set-ups and holding"), lengths, [half / scale + half * scale for scale in scales]),
        Series(_("Set-ups"), lengths, [half / scale for scale in scales], "dashed"),
        Series(_("Holding"), lengths, [half * scale for scale in scales], "dashed"),
    ]
    best = Mark(BEST, result.cycle_time, result.inventory_cost)
    return Chart(_("Cost by cycle length"), _("Cycle length (periods)"), COST_AXIS, series, [best])


def share_curve(x_label: str, cost: Callable[[float], float], most: float, marks: Sequence[Mark]) -> Chart:
    """Total cost against a share from 0 to `most`. The marks are given in shares, and drawn in percent."""
    shares = sorted({*evenly(0, most, 100), *(mark.x for mark in marks)})
    series = Series(_("Total cost"), [100 * share for share in shares], [cost(share) for share in shares])
    in_percent = [Mark(mark.label, 100 * mark.x, mark.y) for mark in marks]
    return Chart(_("Cost by share"), x_label, COST_AXIS, [series], in_percent)
