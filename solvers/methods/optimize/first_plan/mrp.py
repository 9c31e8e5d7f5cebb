"""Material requirements planning within capacity.

The bill is exploded level by level. Each week's need goes on the cheapest routes that have room, and what does not fit
is made earlier, or else later. A last pass holds back the runs whose components are late.
"""

from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.first_plan.loading import ROUNDING, Loading, entries_by_row
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Floats, Ints
from solvers.model.flow import arrivals, components_lacking, expired_opening_stock, lasting_opening_stock, parents_use

# A repair sets up for no less than this share of a usual week's flow. Smaller amounts wait for a run that is there.
_WORTH_A_RUN = 0.25


@dataclass(frozen=True)
class Cover:
    """The stock to keep, products by weeks, and the weeks that each product's lots last."""

    buffer: Floats
    cycle: Ints


class _Stock:
    """One product's stock at mean demand. Unlike the model's `Shelves`, it lets arrivals be added in weeks gone by."""

    def __init__(self, network: Network, product: int, opening: float, lasting: Floats, inflow: Floats) -> None:
        data = network.data
        first = data.routes.first[product]
        self.product = product
        self.routes = range(first, first + data.routes.counts[product])
        self.net = opening
        self.inflow: list[float] = inflow.tolist()
        self.demand: list[float] = data.mean[product].tolist()
        self.life = int(min(data.shelf_life[product], data.weeks + 1))
        self.is_sold = bool(network.is_sold[product])
        self.loses_sales = bool(data.lost_sales[product])
        self.dust = ROUNDING * float(network.rate[product])
        self.worth_a_run = _WORTH_A_RUN * float(network.rate[product])
        # What was cut from its runs and is still to be made, and the first week that may still have room for it.
        self.behind = 0.0
        self.first_open_week = 0
        self._lasting: list[float] = lasting.tolist()

    def for_parents(self, week: int) -> float:
        """What parents can use in this week."""
        return (max(self.net, 0.0) if self.is_sold else self.net) + self.inflow[week]

    def receive(self, units: float, arrival: int, now: int) -> None:
        self.inflow[arrival] += units
        if arrival < now:
            self.net += units

    def pass_week(self, week: int, used: float) -> None:
        self.net += self.inflow[week] - used - self.demand[week]
        if self.net < 0 and self.loses_sales:
            self.net = 0.0
        elif self.net > self._lasting[week]:
            young = sum(self.inflow[max(week + 2 - self.life, 0) : week + 1])
            self.net = min(self.net, young + self._lasting[week])


class Mrp:
    """Works on the plan `given`, whose runs must be in allowed sizes."""

    def __init__(self, network: Network, given: Floats) -> None:
        self._network = network
        self._data = data = network.data
        self._given = given
        self._loading = Loading(network, given)
        self._lead_time: list[int] = data.routes.lead_time.tolist()
        self._extra_cost: list[float] = data.routes.extra_unit_cost.tolist()

    def plan(self, cover: Cover | None, thrifty: bool = False) -> Floats:
        """The plan, cut to capacity, with what was cut made elsewhere and with the components that it needs.

        With a `cover`, runs are added until it is kept. A `thrifty` plan sets up for no small amount, and cuts parents
        instead. Only locked runs can be left without capacity or components.
        """
        self._loading.cut_to_capacity()
        cut = arrivals(self._data, self._given - self._loading.table())
        for level in range(self._network.depth.max() + 1):
            self._supply(level, cut, cover, thrifty)
        quantities = self._loading.table()
        if self._data.bill is None or not components_lacking(self._data, quantities).any():
            return quantities
        self._wait_for_components(quantities)
        return self._loading.table()

    def _stocks(self, products: Ints, quantities: Floats) -> list[_Stock]:
        data = self._data
        opening = data.initial_stock - expired_opening_stock(data)
        lasting = lasting_opening_stock(data)
        inflow = data.receipts + arrivals(data, quantities)
        return [_Stock(self._network, row, float(opening[row]), lasting[row], inflow[row]) for row in products.tolist()]

    def _supply(self, level: int, cut: Floats, cover: Cover | None, thrifty: bool) -> None:
        """Meet the needs of one level of the bill. In each week, the products with the fewest routes choose first."""
        data = self._data
        quantities = self._loading.table()
        chosen = self._network.depth == level
        if cover is None:
            is_lacking = components_lacking(data, quantities).any(axis=1) if level else False
            chosen &= cut.any(axis=1) | is_lacking
        products = np.flatnonzero(chosen)
        if not len(products):
            return
        products = products[np.argsort(data.routes.counts[products], kind="stable")]
        stocks = self._stocks(products, quantities)
        uses = parents_use(data, quantities)[products].tolist()
        cuts = cut[products].tolist()
        buffers = [None] * len(stocks) if cover is None else cover.buffer[products].tolist()
        for week in range(data.weeks):
            supplied = []
            for stock, used, cut_runs, buffer in zip(stocks, uses, cuts, buffers, strict=True):
                stock.behind += cut_runs[week]
                need = stock.behind if buffer is None else _lot(stock, used, buffer, week, 1)
                if used[week]:
                    need = max(need, used[week] - stock.for_parents(week))
                if need > stock.dust:
                    made = self._make(stock, week, need, sets_up=not thrifty or need >= stock.worth_a_run)
                    stock.behind = max(stock.behind - made, 0.0)
                    supplied.append((stock, used, buffer))
            # Lots grow beyond the week's need only in the room that all needs have left.
            for stock, used, buffer in supplied:
                if cover is not None and buffer is not None:
                    lot = _lot(stock, used, buffer, week, cover.cycle[stock.product])
                    self._make_for(stock, week, week, lot, sets_up=False)
            for stock, used in zip(stocks, uses, strict=True):
                stock.pass_week(week, used[week])

    def _make(self, stock: _Stock, due: int, units: float, sets_up: bool) -> float:
        """Make units as late as possible for the week `due`, and return how many there was room for."""
        made = 0.0
        earliest = max(due + 1 - stock.life, stock.first_open_week)
        for arrival in range(due, earliest - 1, -1):
            made += self._make_for(stock, arrival, due, units - made, sets_up)
            if made >= units - stock.dust:
                return made
        if sets_up:
            stock.first_open_week = due + 1
        return made

    def _make_for(self, stock: _Stock, arrival: int, now: int, units: float, sets_up: bool) -> float:
        """Make units that arrive in one week, on the routes that cost least a unit. Returns how many were made."""
        loading = self._loading
        options = []
        for route in stock.routes:
            week = arrival - self._lead_time[route]
            if week < 0 or not loading.resizable[route][week] or not (sets_up or loading.quantities[route][week]):
                continue
            room = loading.most(route, week) - loading.quantities[route][week]
            if room > stock.dust and units > stock.dust:
                cost = self._extra_cost[route] + loading.cost_to_set_up(route, week) / min(room, units)
                options.append((cost, route, week))
        made = 0.0
        for _, route, week in sorted(options):
            before = loading.quantities[route][week]
            run = min(loading.rounded_up(route, before + units - made), loading.most(route, week))
            if run > before:
                loading.put(route, week, run)
                stock.receive(run - before, arrival, now)
                made += run - before
            if made >= units - stock.dust:
                break
        return made

    def _wait_for_components(self, quantities: Floats) -> None:
        """Week by week, cut the runs that lack components, and make what was cut as soon as they are there."""
        network = self._network
        data = self._data
        takes = entries_by_row(network.takes)
        stocks = self._stocks(np.arange(data.products), quantities)
        locked_use = parents_use(data, quantities * ~network.resizable)
        reserved = _reserved(locked_use, data.receipts + arrivals(data, quantities))
        parents = [stocks[row] for row in np.argsort(-network.depth) if any(takes[r] for r in stocks[row].routes)]
        components = [stocks[row] for row in np.flatnonzero(network.is_component)]
        for week in range(data.weeks):
            used = locked_use[:, week].tolist()
            held = reserved[:, week].tolist()
            for parent in parents:
                for route in sorted(parent.routes, key=lambda route: not self._loading.quantities[route][week]):
                    most = min(
                        (
                            (stocks[part].for_parents(week) - used[part] - held[part] + stocks[part].dust) / per_unit
                            for part, per_unit in takes[route]
                        ),
                        default=np.inf,
                    )
                    run = self._resize(parent, route, week, most)
                    for part, per_unit in takes[route]:
                        used[part] += per_unit * run
                if parent.loses_sales:
                    parent.behind = max(parent.behind - parent.demand[week], 0.0)
            for component in components:
                component.pass_week(week, used[component.product])

    def _resize(self, stock: _Stock, route: int, week: int, most: float) -> float:
        """Let a free run catch up with its product's plan, up to `most` units. Returns its size, or 0 if locked."""
        loading = self._loading
        if not loading.resizable[route][week]:
            return 0.0
        before = loading.quantities[route][week]
        run = before
        if stock.behind > (stock.dust if before else stock.worth_a_run):
            run = max(min(loading.rounded_up(route, before + stock.behind), loading.most(route, week)), before)
        if run > most:
            run = loading.rounded_down(route, most)
        if run != before:
            loading.put(route, week, run)
            stock.receive(run - before, week + self._lead_time[route], week)
            stock.behind = max(stock.behind + before - run, 0.0)
        return run


def _lot(stock: _Stock, used: list[float], buffer: list[float], week: int, cycle: int) -> float:
    """What must arrive in `week` to keep the buffer for `cycle` weeks."""
    net = stock.net
    lot = 0.0
    for later in range(week, min(week + cycle, len(used))):
        net += stock.inflow[later] - used[later] - stock.demand[later]
        lot = max(lot, buffer[later] - net)
    return lot


def _reserved(locked_use: Floats, inflow: Floats) -> Floats:
    """Products by weeks: the stock that must be left at a week's end for the locked runs of later weeks."""
    reserved = np.zeros(inflow.shape)
    for week in range(inflow.shape[1] - 1, 0, -1):
        lack = locked_use[:, week] + reserved[:, week] - np.maximum(inflow[:, week], 0)
        reserved[:, week - 1] = np.maximum(lack, 0)
    return reserved
