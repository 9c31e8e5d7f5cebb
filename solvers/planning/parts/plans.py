"""`optimize` in parts. Groups share nothing, so their plans side by side are a plan, and their bounds add up."""

from dataclasses import dataclass, replace

from solvers.methods.group_plans import joined, total_if_known
from solvers.methods.search import Outcome, Search, Stop
from solvers.model.arrays import Arrays, Ints
from solvers.model.groups import Group, take_group
from solvers.planning.optimizing import Optimized, Setting, optimized
from solvers.planning.parts.pool import Figures, Turn, WorkerPool, part_count, split_products
from solvers.planning.reserve import reserves_that_fit, with_best_reserve
from solvers.planning.searching import compile_kernels, share_of
from solvers.planning.steadiness import previous_runs

# Handing a part to another worker takes some tenths of a second, which a smaller or shorter one does not win back.
LEAST_CELLS = 10_000
_LEAST_SECONDS = 2.0
# The most of the time that goes to choosing an automatic reserve, during which the other workers wait.
_RESERVE_SHARE = 0.25


@dataclass(frozen=True)
class _Found:
    """`routes` and `lines` are the part's rows in the whole problem's tables."""

    routes: Ints
    lines: Ints
    reserve: float
    outcome: Outcome
    steadiness_cost: float | None
    capacity_needed: dict[int, float]


@dataclass(frozen=True)
class _Part:
    group: Group
    setting: Setting
    stop: Stop
    seed: int

    @property
    def weight(self) -> int:
        return self.group.data.products

    def do(self, turn: Turn) -> _Found:
        data = self.group.data
        compile_kernels(data)
        stop = replace(self.stop, time_limit=turn.seconds, cancelled=turn.cancelled)
        search = Search(stop, lambda step: turn.report([step.cost, step.lower_bound]), self.seed)
        result = optimized(data, search, self.setting)
        return _Found(
            self.group.routes,
            self.group.lines,
            data.lines.reserve,
            result.outcome,
            result.steadiness_cost,
            result.capacity_needed,
        )


def optimized_by(pool: WorkerPool, data: Arrays, search: Search, setting: Setting) -> Optimized:
    """As `optimized`, which is all that a small problem, a short search or a pool of one gets."""
    most = int(min(data.mean.size / LEAST_CELLS, pool.size * search.remaining / _LEAST_SECONDS))
    parts = split_products(data, part_count(pool.size, most))
    if len(parts) == 1 or not search.has_kernels:
        return optimized(data, search, setting)

    def tasks() -> list[_Part]:
        reserved = _with_one_reserve(data, parts, search, setting) if setting.choose_reserve else data
        stop = replace(search.stop, cancelled=None)
        groups = [take_group(reserved, products) for products in parts]
        return [_Part(group, _setting_of(group, setting), stop, search.seed) for group in groups]

    def hear(figures: list[Figures]) -> None:
        if all(figures):
            costs, bounds = zip(*figures, strict=True)
            search.report(total_if_known(costs), total_if_known(bounds))

    return _joined(data, pool.share_out(tasks, search.started + search.stop.time_limit, hear))


def _with_one_reserve(data: Arrays, parts: list[Ints], search: Search, setting: Setting) -> Arrays:
    """A plan has one reserve. It is chosen on a sample, the first part with lines, among those that fit all parts."""
    groups = (take_group(data, products).data for products in parts)
    sample = next((group for group in groups if group.lines.names and group.sd.any()), None)
    if sample is None or not data.top_up:
        return data
    trial = share_of(replace(search, progress=None), min(sample.products / data.products, _RESERVE_SHARE))
    best = with_best_reserve(sample, trial, setting.first_day, previous_runs(sample))[0].lines.reserve
    fitting = reserves_that_fit(data, previous_runs(data))
    return data.with_reserve(max((reserve for reserve in fitting if reserve <= best), default=0.0))


def _setting_of(group: Group, setting: Setting) -> Setting:
    prices = None if setting.prices is None else setting.prices[group.lines]
    start = None if setting.start is None else setting.start.take(group.routes)
    return replace(setting, choose_reserve=False, prices=prices, start=start)


def _joined(data: Arrays, parts: list[_Found]) -> Optimized:
    outcome = joined(data, [(part.routes, part.lines, part.outcome) for part in parts])
    needed = {int(part.lines[line]): extra for part in parts for line, extra in part.capacity_needed.items()}
    held_still = [part.steadiness_cost for part in parts if part.steadiness_cost is not None]
    return Optimized(data.with_reserve(parts[0].reserve), outcome, sum(held_still) if held_still else None, needed)
