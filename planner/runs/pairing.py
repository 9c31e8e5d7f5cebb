"""The two sides of a what-if, each improved from the other's plan.

A search from a plan that was cut short finds savings that have nothing to do with the change. So each side takes over
what the other has found, until neither gains. A change that only tightens then never saves, and one that only loosens
never costs.
"""

from collections.abc import Callable
from dataclasses import dataclass

from solvers.formats.plan import Plan
from solvers.formats.problem import Problem

# Searches a problem from a plan, for a share of the time limit. It ends no dearer than that plan, if that fits.
SearchFrom = Callable[[Problem, Plan, float], Plan]

# The time that the changed problem gets first, and then that each side gets in each round. With no time, a side only
# tries the other's plan as it is.
FIRST_SHARE = 0.5
_ROUNDS = (0.25, 0.0, 0.0, 0.0)
_ROUNDING = 1e-9
# A gain under this share of the difference between the two sides is not worth another plan in the planner's list.
_TRIFLE = 0.05


@dataclass(frozen=True)
class WhatIfPlans:
    """`unchanged` is None where the plan that the what-if was asked of is still a fair match."""

    changed: Plan
    unchanged: Plan | None = None


def evened_out(before: Problem, original: Plan, after: Problem, found: Plan, search: SearchFrom) -> WhatIfPlans:
    """`original` is a plan for the problem `before` the change, and `found` one for the problem `after` it."""
    unchanged = original
    changed = found
    for share in _ROUNDS:
        better = _better(unchanged, search(before, changed, share), is_searched=share > 0)
        if better is unchanged:
            break
        unchanged = better
        changed = _better(changed, search(after, unchanged, share), is_searched=share > 0)
    gain = original.expected_cost - unchanged.expected_cost
    if gain <= _TRIFLE * abs(changed.expected_cost - unchanged.expected_cost):
        return WhatIfPlans(changed)
    return WhatIfPlans(changed, unchanged)


def _better(known: Plan, new: Plan, *, is_searched: bool) -> Plan:
    """The cheaper of two plans for one problem, with what the searches so far have shown."""
    if new.expected_cost >= known.expected_cost * (1 - _ROUNDING):
        return known
    update: dict[str, object] = {"seconds": known.seconds + new.seconds}
    if not is_searched:
        update |= {"stopped_by": known.stopped_by, "unfinished": known.unfinished}
    bound = known.lower_bound
    if bound and new.capacity_reserve == known.capacity_reserve and (new.lower_bound or 0) < bound <= new.expected_cost:
        update["lower_bound"] = bound
    return new.model_copy(update=update)
