"""The optimizer: a plan for any problem and, where it can, a bound that no plan can beat.

This module divides a problem into groups that share nothing, gives each to the first engine that accepts all of its
features, and joins their plans. `docs/optimizer.md` explains the engines.
"""

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.group_plans import in_lanes, joined
from solvers.methods.optimize.alone import engine as alone
from solvers.methods.optimize.engine import LINKS, Engine, Feature, Start, features
from solvers.methods.optimize.first_plan.plans import first_plans
from solvers.methods.optimize.incumbent import Incumbent, exact_costs
from solvers.methods.optimize.line.engine import LineEngine
from solvers.methods.optimize.losses import engine as losses
from solvers.methods.optimize.losses.linked import LinkedLossEngine
from solvers.methods.optimize.milp.engine import MilpEngine
from solvers.methods.optimize.network.engine import NetworkEngine
from solvers.methods.optimize.scheduling import Ending, improve
from solvers.methods.optimize.sequencing.engine import SequenceEngine
from solvers.methods.optimize.structure import network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.optimize.warming import compile_engines, load_engines
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.groups import group_labels, take_group
from solvers.model.runs import Runs

__all__ = ["is_warm", "plan", "plan_alone", "warm_up"]

# From the most special to the most general.
ENGINES: tuple[type[Engine], ...] = (
    alone.AloneEngine,
    LineEngine,
    losses.LossEngine,
    NetworkEngine,
    LinkedLossEngine,
    SequenceEngine,
)
# Linked groups of one kind are planned in at most this many bundles, because each has the overhead of an engine.
_MOST_BUNDLES = 8
# A search that was cut short is checked against MRP unless it is proven to this gap, or has more product-weeks.
_PROVEN = 0.02
_MOST_CELLS_FOR_MRP = 20_000
_NO_ENGINE = _("The optimizer cannot plan {sku} together with the products that it is linked to.")


def plan(data: Arrays, search: Search, start: Runs | None = None, prices: Floats | None = None) -> Outcome:
    """The best plan found before the search must stop, a bound if every engine proves one, and each line's prices.

    The search begins at the runs `start` and the `prices`, such as those of an earlier `Outcome`. A start is repaired
    where it breaks a rule. The plan is never dearer than one that breaks none, however short the time.

    Raises `InputError` if no engine accepts a group, or locked runs leave no plan.
    """
    bundles = _bundles(data, search.has_kernels)
    kinds = [kind for kind, _products in bundles]
    bound = None
    if start is None and kinds == [alone.AloneEngine] and alone.is_instant(data):
        quantities, bound = alone.solve_instantly(data)
        start = Runs.unordered(quantities)
        if reason := search.reason_to_stop(float(exact_costs(data, quantities).sum()), bound):
            return Outcome(start, reason, bound)
    began = search.seconds
    groups = [take_group(data, products) for _kind, products in bundles]
    whole = Start(start, prices)
    engines = [kind(group.data, whole.of(group)) for kind, group in zip(kinds, groups, strict=True)]
    if bound is not None:
        engines[0].incumbent.prove(bound)
    # A plan found at the last moment takes about as long to fit and to judge as one of these first ones did.
    seconds_to_finish = min((search.seconds - began) / len(groups), search.remaining / 10)
    with ThreadPool(search.until(search.stop.time_limit - seconds_to_finish)) as pool:
        # An engine whose kernels are missing keeps its first plan.
        ending = improve([engine for engine in engines if search.has_kernels or engine.example is None], pool)
    for engine in ending.cut_off:
        if not engine.accepts & LINKS:
            _check_against_mrp(engine.incumbent, data)
    outcomes = [_outcome(engine.incumbent, ending) for engine in engines]
    return joined(data, [(group.routes, group.lines, outcome) for group, outcome in zip(groups, outcomes, strict=True)])


def plan_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """Each product's best quantities if it had no line; None if the search stops first. `rough` is much faster.

    `data` has no routes or components.
    """
    quantities = np.zeros(data.mean.shape)
    for rows, method in ((~data.loses_units, alone.plan_alone), (data.loses_units, losses.plan_alone)):
        if rows.any():
            found = method(data.take(rows), search, rough)
            if found is None:
                return None
            quantities[rows] = found
    return quantities


def warm_up(data: Arrays | None = None) -> None:
    """Compile or load the kernels that a problem needs, or all of them."""
    compile_engines(_needed(data))


def is_warm(data: Arrays | None = None) -> bool:
    """`warm_up` without compiling. Returns whether it succeeded."""
    return load_engines(_needed(data))


def _needed(data: Arrays | None) -> list[type[Engine]]:
    """Service targets are priced on each product alone, with the kernels of the engines for one line."""
    if data is None:
        return list(ENGINES)
    kinds = {LineEngine, *(kind for kind, _products in _bundles(data, has_kernels=True))}
    if data.loses_units.any():
        kinds.add(losses.LossEngine)
    return [kind for kind in ENGINES if kind in kinds]


def _bundles(data: Arrays, has_kernels: bool) -> list[tuple[type[Engine], Ints]]:
    """Each engine that is needed, with its products: one or more whole groups."""
    of_product = features(data)
    if has_kernels and not of_product.any():
        return [(alone.AloneEngine, np.arange(data.products))]
    labels = group_labels(data)
    sizes = np.bincount(labels)
    of_group = np.zeros(len(sizes), dtype=np.int64)
    np.bitwise_or.at(of_group, labels, of_product)
    kinds: tuple[type[Engine], ...] = ENGINES if has_kernels else (MilpEngine, *ENGINES)
    left = np.ones(len(sizes), dtype=bool)
    bundles = []
    for kind in kinds:
        groups = np.flatnonzero(left & (of_group & ~kind.accepts.value == 0))
        left[groups] = False
        for bundle in _bundled(kind, groups, of_group, sizes):
            bundles.append((kind, np.flatnonzero(np.isin(labels, bundle))))
    if left.any():
        raise InputError(Fault(Message(_NO_ENGINE, sku=data.sku[left[labels]][0]), ("products",)))
    return bundles


def _bundled(kind: type[Engine], groups: Ints, of_group: Ints, sizes: Ints) -> list[Ints]:
    """An engine for one line takes one at a time, and all products without a line at once."""
    if kind.accepts & LINKS:
        groups = groups[np.argsort(-sizes[groups], kind="stable")]
        count = len(groups) if kind.accepts & Feature.SEQUENCE else _MOST_BUNDLES
        bundles = [groups[lane] for lane in in_lanes(sizes[groups].tolist(), count)]
    else:
        has_line = of_group[groups] & Feature.LINE.value > 0
        bundles = [groups[~has_line], *groups[has_line, None]]
    return [bundle for bundle in bundles if len(bundle)]


def _check_against_mrp(incumbent: Incumbent, whole: Arrays) -> None:
    """The engines for one line start from a plan that is quicker to make, and can be worse."""
    if whole.mean.size <= _MOST_CELLS_FOR_MRP and not incumbent.is_within(_PROVEN):
        for quantities in first_plans(network_of(incumbent.data), incumbent.quantities):
            incumbent.offer(quantities)


def _outcome(incumbent: Incumbent, ending: Ending) -> Outcome:
    bound = incumbent.bound if incumbent.proves else None
    return Outcome(incumbent.runs, ending.stopped_by, bound, incumbent.prices, ending.still_gaining)
