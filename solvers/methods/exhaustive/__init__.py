"""The proven optimum in whole units, for one product or a few small ones."""

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.classic import refuse_other_keys
from solvers.methods.exhaustive.alone import Alone, FreeCapacity, StoppedError, total_packs
from solvers.methods.exhaustive.together import CrowdedError, better_plans
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load
from solvers.model.runs import Runs

MAX_PRODUCTS = 20
MAX_ON_A_LINE = 4
_MAX_STATES = 10_000_000


def plan(data: Arrays, search: Search) -> Outcome:
    """Raises `InputError` for a problem that is too large, allows fractions or has keys that only `optimize` takes."""
    refuse_other_keys(data)
    sizes = _sizes(data)
    best = np.nan_to_num(data.locked)
    locked_load = line_load(data, best)
    groups = [np.flatnonzero(data.line == line) for line in np.unique(data.line[data.line >= 0])]
    try:
        for rows in groups + list(np.flatnonzero(data.line < 0)[:, None]):
            line = FreeCapacity.of(data, data.line[rows[0]], locked_load)
            products = [Alone(data.take([int(row)]), sizes[row], line, search) for row in rows]
            for quantities in better_plans(products, line, search):
                best[rows] = quantities
                search.report(evaluate_arrays(data, best).expected_cost)
    except StoppedError:
        return Outcome(Runs.unordered(best), search.reason_to_stop() or "cancelled")
    except CrowdedError:
        reason = _("Exhaustive search finds too many ways to share the line among these products. Use optimize.")
        raise _refusal(reason) from None
    return Outcome(Runs.unordered(best), "done", evaluate_arrays(data, best).expected_cost)


def _sizes(data: Arrays) -> list[int]:
    """The packs to consider for each product, or a refusal."""
    if data.products > MAX_PRODUCTS or np.bincount(data.line + 1)[1:].max(initial=0) > MAX_ON_A_LINE:
        template = _("Exhaustive search takes at most {products} products, and {on_a_line} on one line. Use optimize.")
        raise _refusal(Message(template, products=MAX_PRODUCTS, on_a_line=MAX_ON_A_LINE))
    if (fractional := data.multiple == 0).any():
        template = _("Exhaustive search counts whole units, but {sku} allows fractions.")
        raise _refusal(Message(template, sku=data.sku[fractional][0]))
    sizes: list[int] = []
    for row in range(data.products):
        sizes.append(int(total_packs(data.take([row]))))
        if sum(sizes) * data.weeks * ((data.weeks + 1) / 2 if data.top_up else 1) > _MAX_STATES:
            raise _refusal(_("This problem has too many weeks and units for exhaustive search. Use optimize."))
    return sizes


def _refusal(reason: str) -> InputError:
    return InputError(Fault(reason, ("method",)))
