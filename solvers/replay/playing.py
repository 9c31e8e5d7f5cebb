"""Play the past weeks once with Lotwise, once for each setting of the rule, and once as they really went."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _
from solvers.methods.search import Stop
from solvers.model.arrays import Arrays, Bools, Floats, Ints, to_arrays
from solvers.model.evaluation import planned_runs
from solvers.model.runs import Runs
from solvers.planning.parts.pool import Figures, Turn, WorkerPool, part_count, split_products
from solvers.planning.solving import solve_from
from solvers.replay.cover import SAFETY_WEEKS, CoverRule, gross_demand
from solvers.replay.past import Forecasts, Past, forecast_mondays
from solvers.replay.results import CHURN_WEEKS, Promise, Replay, Tally, churn_tables, join
from solvers.replay.setting import Keys, Setting, setting_of
from solvers.replay.stock import Stock, booked, in_a_row

# A week's search stops this near its bound, or after this long; both are far inside the noise of real sales.
_GAP = 0.005
_LEAST_SECONDS = 0.75
_SECONDS_A_PRODUCT = 0.0075
# On a busy machine the time limit stretches by up to this much, so that the verdict is not about the machine.
_MOST_STRETCH = 5
# About the shares of a replay's time that go to the forecasts, and then of the rest that go to the plans.
_FORECAST_SHARE = 0.1
_PLAN_SHARE = 0.9
# A smaller part would search each week for as long as a larger one, and gain little.
LEAST_PRODUCTS_A_PART = 50


class CancelledError(InputError):
    """The caller asked for the replay to stop."""


def seconds_a_week(products: int) -> float:
    """The usual time limit of each Monday's search."""
    return max(_LEAST_SECONDS, _SECONDS_A_PRODUCT * products)


def replay(
    past: Past,
    *,
    horizon: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    pool: WorkerPool | None = None,
) -> Replay:
    """Replay all products. Each plan has `horizon` weeks and is searched for `time_limit` seconds at most.

    `progress` hears the share done. Raises `CancelledError` once `cancelled()` is true, and `InputError` if the
    plant cannot be planned. A `pool` replays the independent groups of a large plant side by side.
    """
    products = len(past.plant.products)
    stop = _weekly_stop(seconds_a_week(products) if time_limit is None else time_limit, cancelled)
    tell = progress or (lambda _done: None)

    def tell_after_forecasts(done: float) -> None:
        tell(_FORECAST_SHARE + (1 - _FORECAST_SHARE) * done)

    def foresee() -> Forecasts:
        return forecast_mondays(past, horizon, _checkpoint(cancelled, lambda done: tell(_FORECAST_SHARE * done)))

    count = part_count(pool.size, products // LEAST_PRODUCTS_A_PART) if pool else 1
    parts = split_products(to_arrays(past.plant), count) if count > 1 else []
    if pool is None or len(parts) < 2:
        return replay_products(past, np.arange(products), foresee(), stop, _checkpoint(cancelled, tell_after_forecasts))

    def tasks() -> list[_Part]:
        forecasts = foresee()
        return [_Part(past, rows, forecasts.take(rows), time_limit or seconds_a_week(len(rows))) for rows in parts]

    def hear(figures: list[Figures]) -> None:
        tell_after_forecasts(sum(each[0] or 0.0 for each in figures if each) / len(figures))

    # Each Monday's search has its own limit, so there is no time to share.
    return join(pool.share_out(tasks, time.monotonic(), hear))


@dataclass(frozen=True)
class _Part:
    """`forecasts` are those of its `rows` alone."""

    past: Past
    rows: Ints
    forecasts: Forecasts
    time_limit: float

    @property
    def weight(self) -> int:
        return len(self.rows)

    def do(self, turn: Turn) -> Replay:
        stop = _weekly_stop(self.time_limit, turn.cancelled)
        checkpoint = _checkpoint(turn.cancelled, lambda done: turn.report([done]))
        return _replay_rows(self.past, self.rows, self.forecasts, stop, checkpoint)


def _weekly_stop(time_limit: float, cancelled: Callable[[], bool] | None) -> Stop:
    return Stop(time_limit=time_limit, gap=_GAP, cancelled=cancelled, patient=False)


def _checkpoint(cancelled: Callable[[], bool] | None, tell: Callable[[float], None]) -> Callable[[float], None]:
    def checkpoint(done: float) -> None:
        if cancelled and cancelled():
            raise CancelledError(_("The replay was cancelled."))
        tell(done)

    return checkpoint


def replay_products(
    past: Past, rows: Ints, forecasts: Forecasts, stop: Stop, checkpoint: Callable[[float], None]
) -> Replay:
    """Replay the products in `rows`, which must be whole groups; `results.join` puts such results together.

    `forecasts` is for all products, since each one's forecast learns from the others. `stop` ends each Monday's
    search, and `checkpoint` hears the share done.
    """
    return _replay_rows(past, rows, forecasts.take(rows), stop, checkpoint)


def _replay_rows(past: Past, rows: Ints, own: Forecasts, stop: Stop, checkpoint: Callable[[float], None]) -> Replay:
    setting = setting_of(past, rows, own, stop)
    demand = past.demand[rows]
    quantities, lotwise, promise = _play_lotwise(setting, demand, stop, lambda done: checkpoint(_PLAN_SHARE * done))
    rules = {}
    for done, safety_weeks in enumerate(SAFETY_WEEKS):
        checkpoint(_PLAN_SHARE + (1 - _PLAN_SHARE) * done / len(SAFETY_WEEKS))
        rules[safety_weeks] = play_rule(setting, demand, safety_weeks)
    made = np.full(demand.shape, np.nan) if past.made is None else past.made[rows]
    counted = np.array([sku in past.counted for sku in setting.data.sku])
    actual = _play_actual(setting, demand, made, counted)
    checkpoint(1.0)
    known = [not np.isnan(row).any() for row in made]
    return Replay(setting.data.sku.tolist(), quantities, lotwise, promise, rules, actual, known)


def _play_lotwise(
    setting: Setting, demand: Floats, stop: Stop, checkpoint: Callable[[float], None]
) -> tuple[Floats, Tally, Promise]:
    stock = Stock(setting.data)
    plan = None
    began = time.monotonic()
    computed_before = time.process_time()
    # The first search has no plan to start from.
    stretch = float(_MOST_STRETCH)
    weeks = []
    runs_ahead = []
    made = []
    promised = []
    for week in range(setting.weeks):
        checkpoint(week / setting.weeks)
        problem = setting.problem(week, _states(setting, stock), _set_up_for(setting.data, stock))
        stretched = replace(stop, time_limit=stretch * stop.time_limit)
        plan = solve_from(problem, plan, passed=1, stop=stretched, simulated_paths=2)
        computed = max(time.process_time() - computed_before, 1e-6)
        stretch = float(np.clip((time.monotonic() - began) / computed, 1, _MOST_STRETCH))
        runs = planned_runs(to_arrays(problem), plan)
        runs_ahead.append(runs.quantities[:, : CHURN_WEEKS + 1])
        made.append(Runs(runs.quantities[:, :1], runs.position[:, :1]))
        weeks.append(stock.pass_week(made[-1], demand[:, week]))
        if week <= max(setting.weeks - setting.forecasts.horizon, 0):
            expected = setting.forecasts.mean[week].sum()
            short = expected * (1 - (plan.fill_rate or 0))
            promised.append((short, expected, plan.expected_cost / setting.forecasts.horizon))
    runs = in_a_row(setting.data, made)
    tables = booked(setting.data, runs, weeks) | _churn(setting, runs_ahead)
    return (
        setting.data.routes.totals(runs.quantities[:, : setting.weeks]),
        Tally.of(tables),
        Promise(*np.array(promised).T),
    )


def _states(setting: Setting, stock: Stock) -> list[Keys]:
    """Each product's stock and receipts, as keys of a problem file."""
    states: list[Keys] = []
    receipts = stock.due[:, : setting.forecasts.horizon].tolist()
    for row, terms in enumerate(setting.terms):
        state: Keys = {"initial_stock": float(stock.net[row]), "receipts": receipts[row]}
        if "shelf_life" in terms:
            state["initial_ages"] = stock.ages(row)
        states.append(state)
    return states


def _set_up_for(data: Arrays, stock: Stock) -> dict[str, str]:
    """The SKU that each sequenced line ran last."""
    return {data.lines.names[line]: data.sku[data.routes.product[route]] for line, route in stock.last_routes.items()}


def play_rule(setting: Setting, demand: Floats, safety_weeks: float) -> Tally:
    data = setting.data
    rule = CoverRule(data)
    stock = Stock(data)
    weeks = []
    made = []
    runs_ahead = []
    for week, mean in enumerate(setting.forecasts.mean):
        gross = gross_demand(data, mean)
        # What the rule would do if the forecast came true is its plan for the coming weeks.
        foreseen = stock.copy()
        runs = []
        for ahead in range(min(CHURN_WEEKS + 1, mean.shape[1])):
            runs.append(rule.runs(foreseen, gross[:, ahead:], safety_weeks))
            foreseen.pass_week(runs[-1], mean[:, ahead])
        runs_ahead.append(np.hstack([each.quantities for each in runs]))
        made.append(runs[0])
        weeks.append(stock.pass_week(runs[0], demand[:, week]))
    return Tally.of(booked(data, in_a_row(data, made), weeks) | _churn(setting, runs_ahead))


def _play_actual(setting: Setting, demand: Floats, made: Floats, counted: Bools) -> Tally:
    """What was sold was there to be sold, so stock that nobody counted opens high enough for that."""
    known = ~np.isnan(made).any(axis=1, keepdims=True)
    made = np.where(known, made, 0)
    data = setting.data
    by_route = data.routes.on_first(made)
    played = [(Runs.unordered(by_route[:, [week]]), demand[:, week]) for week in range(setting.weeks)]
    trial = Stock(replace(data, lost_sales=np.zeros_like(data.lost_sales), shelf_life=np.full(data.products, np.inf)))
    lacking = np.max([trial.pass_week(*week).unmet for week in played], axis=0) * ~counted
    ages = data.initial_ages.copy()
    ages[:, 0] += lacking
    stock = Stock(replace(data, initial_stock=data.initial_stock + lacking, initial_ages=ages))
    weeks = [stock.pass_week(*week) for week in played]
    all_weeks = np.pad(by_route, ((0, 0), (0, data.weeks - setting.weeks)))
    tables = booked(data, all_weeks, weeks) | {"planned": 0 * made, "moved": 0 * made}
    return Tally.of({name: table * known for name, table in tables.items()})


def _churn(setting: Setting, runs_ahead: list[Floats]) -> dict[str, Floats]:
    return churn_tables(np.array([setting.data.routes.totals(runs) for runs in runs_ahead]))
