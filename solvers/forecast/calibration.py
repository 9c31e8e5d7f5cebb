"""What a plan needs beyond each period's sd in order to keep its promise.

A plan's shortage comes from the total demand of several periods, and from that total's upper tail. So the earlier
forecasts are asked two more things: how far one period's error goes with another's (persistence), and by what factor
the sds must change. It is the factor at which stock that was set from them would have cost least, among those at which
it would have run short by about as much as they foretold. Where sales come in bursts, that factor does not keep the
promise, and every product also gains room for them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.forecast.backtest import Backtest
from solvers.forecast.errors import ErrorModel
from solvers.forecast.periods import Rhythm, ratio
from solvers.model.arrays import Floats, Ints
from solvers.model.distributions import Demand, span_variance

Names = NDArray[np.str_]

# Under about this many units a year, one unit more or less in stock changes the service noticeably.
_FEW_UNITS_A_YEAR = 520
# Sales with less variance than this, for each unit of their mean, are steadier than a count can be.
_LEAST_DISPERSION = 0.6
# What all products say about persistence counts as this many quarters of a product's own errors.
_SHARED_QUARTERS = 8
_GREATEST_PERSISTENCE = 0.9
# Stock is tested over a short cycle and a longer one, in quarters, each at a usual chance of lasting.
_TESTS = ((2 / 13, 0.9), (4 / 13, 0.75))
_FACTORS = np.geomspace(0.55, 1.8, 8)
# The tested stock may miss this share of demand beyond its promise, since replanning every week makes up about as much.
_SHORTAGE_MADE_UP = 0.01
# How far the logarithm of the right factor differs between histories, as an sd.
_FACTOR_SPREAD = 0.15
# The factor goes half of its way from 1 once it rests on this many periods with a sale.
_SALES_TO_TRUST_FACTOR = 200
# A skewed history has seldom shown its greatest peaks yet. Later sales of slow movers and of promoted goods bore out
# an sd this much larger where it is as large as the mean, and less in step with the variance where it is smaller.
_UNSEEN_PEAKS = 0.15
# The rooms for bursts that are tried, in usual variances, until the shortage beyond the promise is within this share.
_ROOMS = (0.0, 0.5, 1.0, 2.0)
_BURSTS_MADE_UP = 0.0125
# A shortage counts as at most this many times its forecast, so that one wrong figure does not widen every sd.
_GREATEST_BURST = 10.0
# The room that suffices for the bursts of one year is too small for the next: the greatest are rare, and they leave a
# backlog on a full line. Replays of slow items with unmarked promotions needed this many times as much.
_BURSTS_TO_COME = 3.0
# More products than this add time and no knowledge.
_MOST_TESTED = 600
# A product's variance without its largest errors is not taken to be less than this share of it.
_LEAST_VARIANCE_LEFT = 0.1


@dataclass(frozen=True)
class Calibration:
    """Each product's persistence, and the factor for its sds."""

    persistence: Floats
    sd_factor: Floats


@dataclass(frozen=True)
class _Cuts:
    """The quarter after each cut, as products by cuts by periods ahead; all 0 where a period has no figure.

    `origin` is each cut's first period.
    """

    origin: Ints
    mean: Floats
    sd: Floats
    actual: Floats
    weight: Floats


def distributions(history: Floats, mean: Floats, sd: Floats, rhythm: Rhythm) -> Names:
    """The negative binomial for products that sell a few whole units, and otherwise `auto`."""
    whole = (np.nan_to_num(history) % 1 == 0).all(axis=1)
    few = mean * rhythm.year < _FEW_UNITS_A_YEAR
    return np.where(whole & few & (mean > 0) & (sd**2 >= _LEAST_DISPERSION * mean), "negative_binomial", "auto")


def room_for_unseen_peaks(mean: Floats, sd: Floats, distribution: Names) -> Floats:
    """A factor for each product's sd. What mere chance gives a count is known, and needs no room."""
    variance = sd**2 - np.where(distribution == "negative_binomial", mean, 0)
    return 1 + _UNSEEN_PEAKS * np.clip(ratio(variance, mean**2), 0, 1)


def calibrate(test: Backtest, errors: ErrorModel, distribution: Names, rhythm: Rhythm) -> Calibration:
    """Fit persistence and the sds' factors to the earlier forecasts; none and 1 where nothing could be tested."""
    products = len(distribution)
    if not test.trials.weight.any():
        return Calibration(np.zeros(products), np.ones(products))
    cuts = _by_cut(test, errors, rhythm.quarter)
    persistence = _persistence(cuts, test.trials.weight.sum(axis=1) / rhythm.quarter)
    trial = _StockTrial(test, errors, cuts, persistence, distribution, rhythm)
    sales = (test.trials.weight * (test.trials.actual > 0)).sum()
    trust = float(sales / (sales + _SALES_TO_TRUST_FACTOR))
    common = _common_factor(trial) ** trust
    room = trust * _room_for_bursts(trial, common, errors.calmness)
    return Calibration(persistence, _widened(common, room, errors.calmness))


class _StockTrial:
    """Sets stock from each cut's forecast, and meets it with what was then sold."""

    def __init__(
        self, test: Backtest, errors: ErrorModel, cuts: _Cuts, persistence: Floats, distribution: Names, rhythm: Rhythm
    ) -> None:
        rows = np.flatnonzero(cuts.mean.any(axis=(1, 2)))
        self._rows = rows = rows[:: len(rows) // _MOST_TESTED + 1]
        self._distribution = distribution[:, None]
        self._cycles = []
        for quarters, chance in _TESTS:
            periods = max(round(quarters * rhythm.quarter), 1)
            mean, sd, actual, weight = _totals(cuts, persistence, periods)
            sd *= np.sqrt(_variance_left(test, errors, cuts.origin, periods))
            # Shortage counts in units, as in a fill rate, but no giant product decides for all.
            # An sd of 0 has no factor.
            weight = ratio(weight * (sd > 0), periods**2 * (errors.size + errors.size.mean())[:, None])
            self._cycles.append((chance, mean[rows], sd[rows], actual[rows], weight[rows]))
        self.demanded = np.sum([weight * mean for _chance, mean, _sd, _actual, weight in self._cycles], axis=(0, 1))

    def outcome(self, factor: Floats | float, greatest_burst: float = np.inf) -> tuple[Floats, Floats]:
        """For each cut, the cost and the shortage beyond the foretold one, with each sd multiplied by `factor`."""
        factors = np.broadcast_to(factor, len(self._distribution))[self._rows, None]
        cost, excess = np.zeros((2, len(self.demanded)))
        for chance, mean, sd, actual, weight in self._cycles:
            demand = Demand(self._distribution[self._rows], mean, factors * sd)
            level = demand.quantile(chance)
            short = np.maximum(actual - level, 0)
            if greatest_burst < np.inf:
                short = np.minimum(short, greatest_burst * mean)
            # The newsvendor's cost, at the prices for which this chance is the best one.
            cost += (weight * (short + (1 - chance) * level)).sum(axis=0)
            excess += (weight * (short - demand.shortage(level))).sum(axis=0)
        return cost, excess


def _common_factor(trial: _StockTrial) -> float:
    """The cheapest factor for all sds, among those at which stock runs short by about as much as foretold."""
    cost, excess = np.stack([trial.outcome(factor) for factor in _FACTORS], axis=1)
    cheapest = _factor_without_excess(-np.gradient(cost, axis=0))
    least = _factor_without_excess(excess - _SHORTAGE_MADE_UP * trial.demanded)
    return min(max(cheapest, least), _factor_without_excess(excess))


def _room_for_bursts(trial: _StockTrial, common: float, calmness: Floats) -> float:
    """How much of the usual variance every product must gain, if stock would still have run short by too much.

    Bursts, such as promotions that nobody marked, strike calm products as often as those that have just had one. So
    this room is shared out alike, where a factor would give most of it to the latter.
    """
    surpluses = []
    for room in _ROOMS:
        _cost, excess = trial.outcome(_widened(common, room, calmness), _GREATEST_BURST)
        shares = ratio(excess, trial.demanded)
        # One surge of all products is not a habit, so the worst cut counts as the second worst does.
        shares = np.minimum(shares, np.sort(shares)[-2:][0])
        surpluses.append((_BURSTS_MADE_UP - shares) @ trial.demanded)
        if surpluses[-1] >= 0:
            break
    return _BURSTS_TO_COME * float(np.interp(0, np.maximum.accumulate(surpluses), _ROOMS[: len(surpluses)]))


def _widened(common: float, room: float, calmness: Floats) -> Floats:
    """Each sd's factor, when `room` times the variance that is usual for its size is added to its own."""
    return np.sqrt(common**2 + room * calmness)


def _factor_without_excess(excess: Floats) -> float:
    """The factor at which `excess` sums to 0, drawn towards 1 as far as the cuts disagree about it.

    `excess` is a table of `_FACTORS` by cuts, of something that falls as the factor rises.
    """
    steps = np.log(_FACTORS)
    surplus = np.maximum.accumulate(-excess.sum(axis=1))
    if surplus[-1] <= surplus[0]:
        return 1.0
    found = np.interp(0, surplus, steps)
    slope = (surplus[-1] - surplus[0]) / (steps[-1] - steps[0])
    standard_error = np.linalg.norm(excess[np.abs(steps - found).argmin()]) / slope
    return float(np.exp(found * _FACTOR_SPREAD**2 / (_FACTOR_SPREAD**2 + standard_error**2)))


def _by_cut(test: Backtest, errors: ErrorModel, periods: int) -> _Cuts:
    trials = test.trials
    origin, cut = np.unique(test.origin, return_inverse=True)
    near = trials.ahead <= periods

    def arranged(table: Floats) -> Floats:
        result = np.zeros((len(table), len(origin), periods))
        result[:, cut[near], trials.ahead[near].astype(int) - 1] = (table * (trials.weight > 0))[:, near]
        return result

    sd = errors.sd_of(trials)
    return _Cuts(origin, arranged(trials.forecast), arranged(sd), arranged(trials.actual), arranged(trials.weight))


def _persistence(cuts: _Cuts, quarters: Floats) -> Floats:
    """The mean correlation between two errors after one cut. `quarters` is how much each product was tested."""
    weight = cuts.weight.mean(axis=2)

    def squares(table: Floats) -> Floats:
        return (weight * (table**2).sum(axis=2)).sum(axis=1)

    def pairs(table: Floats) -> Floats:
        return (weight * table.sum(axis=2) ** 2).sum(axis=1) - squares(table)

    errors = cuts.actual - cuts.mean
    # Errors of a billionth of the sales are rounding, and would seem to persist.
    measurable = (squares(errors) > 1e-18 * squares(cuts.actual)) & (pairs(cuts.sd) > 1e-9 * squares(cuts.sd))
    own = np.minimum(ratio(ratio(pairs(errors), squares(errors)), ratio(pairs(cuts.sd), squares(cuts.sd))), 1)
    quarters = quarters * measurable
    usual = quarters @ own / (quarters.sum() + 1)
    drawn = (quarters * own + _SHARED_QUARTERS * usual) / (quarters + _SHARED_QUARTERS)
    return np.clip(drawn, 0, _GREATEST_PERSISTENCE)


def _totals(cuts: _Cuts, persistence: Floats, periods: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The mean, sd, sales and weight of the first `periods` after each cut, as products by cuts."""
    products, count, _quarter = cuts.sd.shape
    flat_sd = cuts.sd.reshape(products * count, -1)
    variance = span_variance(flat_sd, np.repeat(persistence, count), np.arange(len(flat_sd)), 0, periods - 1)
    mean, actual, weight = (table[:, :, :periods].sum(axis=2) for table in (cuts.mean, cuts.actual, cuts.weight))
    return mean, np.sqrt(variance).reshape(products, count), actual, weight


def _variance_left(test: Backtest, errors: ErrorModel, origin: Ints, periods: int) -> Floats:
    """Products by cuts: the variance that would have been fitted without the tested periods, over the one that was.

    An sd that has seen the errors on which it is tested passes too easily.
    """
    target = test.origin + test.trials.ahead - 1
    unseen = (target[:, None] < origin) | (target[:, None] >= origin + periods)
    weight = test.trials.relevance * errors.sd_of(test.trials) ** 2
    own_share = errors.scale_shares.sum(axis=1, keepdims=True)
    share_kept = ratio(weight @ unseen, weight.sum(axis=1, keepdims=True))
    left = 1 - own_share + ratio(errors.scale_shares @ unseen, share_kept)
    return np.maximum(left, _LEAST_VARIANCE_LEFT)
