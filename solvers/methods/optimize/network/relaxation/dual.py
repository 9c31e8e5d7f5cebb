"""Raises the Lagrangian bound: prices follow subgradients, and shares of set-ups follow multiplicative weights."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from solvers.methods.optimize.network.relaxation.buyers import solve_buyers
from solvers.methods.optimize.network.relaxation.describe import restated
from solvers.methods.optimize.network.relaxation.records import Paths, Sourcing
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Floats
from solvers.model.load import line_load
from solvers.model.tables import sum_by

# A batch of buyers has about this many weeks, so that a kernel returns within a few hundredths of a second.
_CELLS_IN_A_BATCH = 2500
# Risk and weights are stored to seven digits.
_PRECISION = 5e-7
# A price whose subgradient keeps its sign takes longer steps, and shorter ones again when the sign turns.
_SPEED_UP = 1.3
_SLOW_DOWN = 0.5
_FASTEST = 1e4
_MOMENTUM = 0.6
# A step of full length: for capacity in its stiffness for each user, for stock in a run's cost a unit, and for a
# share in the logarithm of its weight.
_PRICE_STEP = 3.0
_STOCK_STEP = 0.3
_SHARE_STEP = 0.6
_FEWEST_USERS = 8
# Load moves between weeks with the difference of their prices, so a step spreads and fades over so many weeks.
_SPREAD_WEEKS = 1.0
# Weights only grow, so they are scaled back after this many steps. None stays under the second figure.
_STEPS_BETWEEN_SCALINGS = 20
_LEAST_WEIGHT = 1e-7


class _Direction:
    """A smoothed subgradient, lengthened for each price by how long it has kept its sign."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._smoothed = np.zeros(shape)
        self._speed = np.ones(shape)

    def following(self, subgradient: Floats) -> tuple[Floats, Floats]:
        keeps_sign = subgradient * self._smoothed > 0
        self._speed = np.clip(self._speed * np.where(keeps_sign, _SPEED_UP, _SLOW_DOWN), 1, _FASTEST)
        self._smoothed = _MOMENTUM * self._smoothed + (1 - _MOMENTUM) * subgradient
        return self._smoothed, self._speed


class Dual:
    """`bound` is the best so far, and `prices` the capacity prices that gave it."""

    def __init__(self, network: Network, prices: Floats) -> None:
        self._network = network
        self._restated = restated(network)
        self._relaxed = self._restated.relaxed
        data = network.data
        fixed = self._restated.fixed
        self._fixed_load = line_load(data, fixed)
        self._needs_family = network.families.runs(fixed) == 0
        runs = network.rates.route_setup * (fixed > 0) + network.rates.extra_unit * fixed
        self._fixed_cost = float(runs.sum() + network.families.setup_cost @ (~self._needs_family).sum(axis=1))
        self._is_open = self._relaxed.runs["largest"][: len(fixed)] > 0

        self.bound = 0.0
        self.prices = self._prices = np.where(data.lines.limit > 0, prices, 0.0)
        self._stock_prices = np.zeros(data.mean.shape)
        self._family_weights = network.run_costs[data.routes.product, None] * self._is_open
        self._capacity_direction = _Direction(prices.shape)
        self._stock_direction = _Direction(data.mean.shape)
        self._steps = 0
        week = np.arange(data.weeks)
        self._spread = np.exp(-np.abs(week[:, None] - week) / _SPREAD_WEEKS)
        # The more routes use a resource, the more load a change of its price moves.
        users = np.bincount(network.uses.indices, minlength=len(prices))
        self._price_for_load = (network.stiffness / np.maximum(users, _FEWEST_USERS))[:, None]

    def tables(self, error: float, check: Callable[[], None]) -> Iterator[Tables]:
        """The buyers' lower tables, batch by batch."""
        buyers = self._restated.buyers
        count = min(-(-buyers.mean.size // _CELLS_IN_A_BATCH), buyers.products)
        for rows in np.array_split(np.arange(buyers.products), count):
            yield tabulate(buyers.take(rows), error, check, lower=True)

    def step(self, tables: Iterable[Tables], length: float, check: Callable[[], None]) -> float:
        """Solve the relaxation, move the multipliers by a step of this `length`, and return the bound that it gave."""
        if self._steps % _STEPS_BETWEEN_SCALINGS == 0:
            self._scale_weights()
        self._steps += 1
        family_shares = self._family_shares()
        self._write_prices(family_shares)
        optima = self._solve(tables, _SHARE_STEP * length**0.5, check)
        paid = np.array(
            [self._fixed_cost, -self._capacity_value(), -(self._stock_prices * self._restated.supply).sum()]
        )
        bound = float(optima.sum() + paid.sum() - _PRECISION * (np.abs(optima).sum() + np.abs(paid).sum()))
        if bound > self.bound:
            self.bound = bound
            self.prices = self._prices
        self._follow(family_shares, length)
        return bound

    def _scale_weights(self) -> None:
        relaxed = self._relaxed
        routes = self._network.data.routes.rows_of(relaxed.branches["component"])
        weights = relaxed.weights
        totals = sum_by(routes, weights.sum(axis=1, dtype=float), len(relaxed.runs))
        weights /= np.maximum(totals, 1e-30).astype(np.float32)[routes, None, :]
        np.maximum(weights, _LEAST_WEIGHT, out=weights)
        relaxed.runs["weight"] = sum_by(routes, weights.sum(axis=1, dtype=float), len(relaxed.runs))

    def _family_shares(self) -> Floats:
        """Each run's share of its family's set-up, where no locked run has paid for that."""
        place = self._network.families.place
        members = place >= 0
        totals = sum_by(place, self._family_weights, len(self._needs_family))[place[members]]
        shares = np.zeros(self._family_weights.shape)
        shares[members] = (
            self._family_weights[members] / np.maximum(totals, 1e-300) * self._needs_family[place[members]]
        )
        return shares

    def _setup_times(self, family_shares: Floats) -> Floats:
        families = self._network.families
        family_time = np.append(families.setup_time, 0.0)[families.place, None]
        return self._network.data.routes.setup_time[:, None] + family_shares * family_time

    def _write_prices(self, family_shares: Floats) -> None:
        network = self._network
        routes = network.data.routes
        runs = self._relaxed.runs
        line_price = np.vstack([self._prices, np.zeros(network.data.weeks)])[routes.line]
        family_cost = np.append(network.families.setup_cost, 0.0)[network.families.place, None]
        setup = network.rates.route_setup + family_shares * family_cost + line_price * self._setup_times(family_shares)
        runs["setup_cost"][: len(routes)] = setup
        runs["unit_cost"][: len(routes)] = network.rates.extra_unit + network.uses @ self._prices
        for figure in ("quantity", "running", "added_weight"):
            runs[figure] = 0.0
        self._relaxed.stocks["price"] = np.where(self._restated.supply > 0, self._stock_prices, np.inf)
        self._relaxed.stocks["drawn"] = 0.0

    def _solve(self, tables: Iterable[Tables], pace: float, check: Callable[[], None]) -> Floats:
        relaxed = self._relaxed
        sourcing = Sourcing.sized_for(relaxed)
        optima = np.empty(len(relaxed.buyers))
        first = 0
        try:
            for batch in tables:
                check()
                paths = Paths.sized_for(relaxed, batch.products["nodes"].max())
                solve_buyers(batch, first, relaxed, sourcing, paths, pace, optima)
                first += len(batch.products)
        finally:
            relaxed.runs["weight"] += relaxed.runs["added_weight"]
        return optima

    def _capacity_value(self) -> float:
        """The most that the capacity beside locked runs can earn at the prices, after paying for overtime."""
        lines = self._network.data.lines
        regular = np.minimum(lines.capacity, lines.limit)
        overtime = np.maximum(self._prices - lines.overtime_cost[:, None], 0) * (lines.limit - regular)
        return float((self._prices * (regular - self._fixed_load) + overtime).sum())

    def _follow(self, family_shares: Floats, length: float) -> None:
        network = self._network
        data = network.data
        lines = data.lines
        runs = self._relaxed.runs[: len(data.routes)]
        load = self._fixed_load + network.uses.T @ runs["quantity"]
        load += sum_by(data.routes.line, self._setup_times(family_shares) * runs["running"], len(lines.names))
        regular = np.minimum(lines.capacity, lines.limit)
        overtime_cost = np.where(lines.limit > regular, lines.overtime_cost[:, None], np.inf)
        # At the price of overtime, any load between the two limits is as good as any other.
        least = np.select([self._prices > overtime_cost, self._prices > 0], [lines.limit, regular], -np.inf)
        most = np.where(self._prices >= overtime_cost, lines.limit, regular)
        excess, speed = self._capacity_direction.following(load - np.clip(load, least, most))
        prices = np.maximum(
            self._prices + _PRICE_STEP * length * speed * self._price_for_load * (excess @ self._spread), 0
        )
        crosses = np.sign(prices - overtime_cost) * np.sign(self._prices - overtime_cost) < 0
        self._prices = np.where(crosses, overtime_cost, prices)

        supply = self._restated.supply
        lowest = self._restated.lowest_price
        lot = (network.rate * network.cycle)[:, None]
        overdrawn = np.clip((self._relaxed.stocks["drawn"] - supply) / np.maximum(supply, lot), -1, 1)
        excess, speed = self._stock_direction.following(overdrawn * ((overdrawn > 0) | (self._stock_prices > lowest)))
        change = _STOCK_STEP * length * speed * network.run_costs[:, None] / lot * excess
        self._stock_prices = np.maximum(self._stock_prices + change, lowest)

        self._family_weights = (family_shares + _LEAST_WEIGHT * self._is_open) * np.exp(
            _SHARE_STEP * length**0.5 * runs["running"]
        )
