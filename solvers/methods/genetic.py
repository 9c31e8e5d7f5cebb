"""A genetic algorithm whose genes are weekly stock levels. It proves nothing, and suits only small problems.

Production follows from the genes: each week makes what lifts planned stock to its level, as far as the rules allow.
A level of 0 or less means no run.
"""

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.plan import StoppedBy
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.classic import refuse_other_keys
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Floats
from solvers.model.distributions import span_total, span_variance
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load, run_load
from solvers.model.run_sizes import SLACK, run_limits
from solvers.model.runs import Runs
from solvers.model.stock import net_stock

POPULATION = 700
MUTATION_CHANCE = 0.2
NEAR_UNITS = 3
MAX_CELLS = 20_000
# The search has stalled after this many generations that gain less than `_GAIN` in all.
_PATIENCE = 60
_GAIN = 1e-4
_BATCH = 100_000


def plan(data: Arrays, search: Search) -> Outcome:
    refuse_other_keys(data)
    if data.mean.size > MAX_CELLS:
        template = _("Genetic search takes at most {most} products times weeks; this problem has {size}. Use optimize.")
        raise InputError(Fault(Message(template, most=MAX_CELLS, size=data.mean.size), ("method",)))
    rng = np.random.default_rng(search.seed)
    genome = _Genome(data)
    batch = max(_BATCH // data.mean.size, 1)
    # Making only what is locked is always allowed, so there is a plan from the start.
    genes = np.zeros((POPULATION, *data.mean.shape))
    costs = np.full(POPULATION, np.inf)
    costs[0] = genome.costs(genes[:1])[0]
    history: list[float] = []
    stopped_by: StoppedBy | None = None
    survivors = np.arange(1)
    newcomers = np.arange(1, POPULATION)
    while not stopped_by:
        for places in np.array_split(newcomers, -(-len(newcomers) // batch)):
            count = len(places)
            genes[places] = genome.children(rng, genes, survivors, count) if history else genome.founders(rng, count)
            costs[places] = genome.costs(genes[places])
            if stopped_by := search.reason_to_stop():
                break
        survivors, newcomers = np.split(np.argsort(costs, kind="stable"), 2)
        history.append(float(costs[survivors[0]]))
        if len(history) == 1 or history[-1] < history[-2]:
            search.report(history[-1])
        if len(history) > _PATIENCE and history[-1] >= history[-1 - _PATIENCE] * (1 - _GAIN):
            stopped_by = stopped_by or "done"
    return Outcome(Runs.unordered(genome.production(genes[survivors[:1]])[0][0]), stopped_by)


class _Genome:
    """Breeds and reads genes, which are individuals by products by production weeks."""

    def __init__(self, data: Arrays) -> None:
        self._data = data
        arrival = np.arange(data.weeks) + data.lead_time[:, None]
        self._free = np.isnan(data.locked) & (arrival < data.weeks)
        self._locked = np.nan_to_num(data.locked)
        self._arrival = np.minimum(arrival, data.weeks - 1)
        self._base_stock = np.take_along_axis(net_stock(data, self._locked) + data.mean, self._arrival, axis=1)
        self._floor = np.maximum(np.maximum(data.min_stock, data.closing_stock), 0)[:, None]
        self._highest = self._level(np.full((1, data.products, 1), data.weeks), 4.0)[0]
        self._smallest, self._largest = run_limits(data)
        self._pack = np.maximum(data.multiple, SLACK)
        self._members = 1.0 * (data.line[:, None] == np.arange(len(data.lines.names)))
        self._locked_load = line_load(data, self._locked)

    def founders(self, rng: np.random.Generator, count: int) -> Floats:
        """Each product runs in cycles of random length, with a random safety stock."""
        data = self._data
        shape = (count, data.products, data.weeks)
        week = np.arange(data.weeks)
        runs = rng.random(shape) < rng.uniform(0.1, 1, (count, data.products, 1))
        runs[:, :, 0] = True
        later = np.where(np.roll(runs, -1, axis=2), week + 1, data.weeks)
        next_run = np.minimum.accumulate(later[..., ::-1], axis=2)[..., ::-1]
        return runs * self._level(next_run + data.lead_time[:, None], rng.uniform(0, 2.5, (count, data.products, 1)))

    def children(self, rng: np.random.Generator, genes: Floats, parents: np.ndarray, count: int) -> Floats:
        """Uniform crossover; then each product may have one gene moved, near or anywhere."""
        mothers, fathers = genes[rng.choice(parents, (2, count))]
        children = np.where(rng.random(mothers.shape) < 0.5, mothers, fathers)
        child, row = np.nonzero(rng.random(children.shape[:2]) < MUTATION_CHANCE)
        week = rng.integers(self._data.weeks, size=len(row))
        step = rng.uniform(-NEAR_UNITS, NEAR_UNITS, len(row)) * np.maximum(self._pack[row], 1)
        anywhere = rng.uniform(-0.5, 1, len(row)) * self._highest[row, week]
        children[child, row, week] = np.where(rng.random(len(row)) < 0.5, children[child, row, week] + step, anywhere)
        return children

    def costs(self, genes: Floats) -> Floats:
        data = self._data
        (made, load) = self.production(genes)
        copies = data.take(np.tile(np.arange(data.products), len(genes)))
        costs = evaluate_arrays(copies, made.reshape(-1, data.weeks)).product_costs.reshape(len(genes), -1)
        return costs.sum(axis=1) + np.maximum(load - data.lines.capacity, 0).sum(axis=2) @ data.lines.overtime_cost

    def production(self, genes: Floats) -> tuple[Floats, Floats]:
        """Each individual's quantities and load. Runs that overfill a line all shrink in proportion."""
        data = self._data
        pack = self._pack
        made = np.empty(genes.shape)
        load = np.empty((len(genes), *self._locked_load.shape))
        so_far = np.zeros(genes.shape[:2])
        room = np.maximum(data.lines.limit - self._locked_load, 0)
        for week in range(data.weeks):
            level = genes[:, :, week]
            wanted = np.rint((level - self._base_stock[:, week] - so_far) / pack) * pack
            run = np.minimum(np.maximum(wanted, self._smallest), self._largest)
            run *= (level > 0) & (wanted > 0) & (run >= self._smallest) & self._free[:, week]
            running = run_load(run, data.capacity_use, 0) @ self._members
            setting_up = run_load(run, 0, data.setup_time) @ self._members
            left = room[:, week] - setting_up
            cut = np.where(running > left, 1 - np.maximum(left, 0) / np.maximum(running, 1e-300), 0) @ self._members.T
            run = np.where(cut > 0, np.floor(run * (1 - cut) / pack) * pack, run)
            run = np.round(run * (run >= self._smallest), 9)
            so_far += run
            made[:, :, week] = run
            load[:, :, week] = run_load(run, data.capacity_use, data.setup_time) @ self._members
        return made + self._locked, load + self._locked_load

    def _level(self, until: np.ndarray, safety_factor: Floats | float) -> Floats:
        """The stock on arrival that lasts until the week before `until`."""
        data = self._data
        rows = np.arange(data.products)[:, None]
        last = np.minimum(until, data.weeks) - 1
        variance = span_variance(data.sd, data.persistence, rows, np.arange(data.weeks) * data.top_up, last)
        safety = safety_factor * np.sqrt(np.maximum(variance, 0))
        return span_total(data.mean, rows, self._arrival, last) + safety + self._floor + SLACK
