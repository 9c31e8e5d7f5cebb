"""What the plant offers one product while all others keep their plans: room on lines, components and prices."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solvers.methods.optimize.losses.weeks import Week
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.costs import cost_rates
from solvers.model.flow import parents_use
from solvers.model.load import line_load, run_load
from solvers.model.run_sizes import route_limits
from solvers.model.setups import family_setups
from solvers.model.stock import net_stock

# Stands for no limit. Infinity would make a difference of two limits undefined.
_UNLIMITED = 1e18
# Where a line may be overdrawn, one run may ask for this many times its limit. That is what raises its price.
_MOST_OVERDRAFT = 1.5
# A run that fills its line must still fit after its load has been added and taken off again.
_ROUNDING = 1e-8


@dataclass(frozen=True)
class Charges:
    """What load costs, by line and week. Unless it is `limited`, lines and components may be overdrawn.

    With a `slope` for each line, `prices` hold at the line's limit and rise that fast with its load. Where
    `components_follow`, they limit no run, because the caller will make them afterwards.
    """

    prices: Floats
    limited: bool
    slope: Floats | None = None
    components_follow: bool = False


class Offers:
    """Keeps a plan, routes by weeks, and its load.

    In each week a product may change one route's run: its largest that is free, or else its first that has room. Its
    other runs count as receipts, and so do all on routes with other terms than its first.
    """

    def __init__(self, data: Arrays, quantities: Floats, charges: Charges) -> None:
        self.quantities = quantities.copy()
        self._data = data
        self._limited = charges.limited
        self._within_components = charges.limited and not charges.components_follow
        self._rates = cost_rates(data)
        self._smallest, self._largest = route_limits(data)
        self._families = family_setups(data)
        self._like_first = _like_first(data)
        self._week = np.arange(data.weeks)
        # Each table of lines ends with a row for the routes without one.
        self._prices = _with_row(charges.prices, 0.0)
        self._slope = np.zeros(len(self._prices))
        self._priced_room = np.zeros(self._prices.shape)
        if charges.slope is not None:
            self._slope[:-1] = charges.slope
            self._priced_room[:-1] = charges.prices / charges.slope[:, None]
            self._prices[:] = 0
        self._alone = not charges.limited and charges.slope is None
        self._most_load = _with_row(_MOST_OVERDRAFT * data.lines.limit, _UNLIMITED)
        self._room = _with_row(data.lines.limit - line_load(data, quantities), _UNLIMITED)
        self._overtime_room = _with_row(data.lines.limit - data.lines.capacity, 0.0)
        self._overtime_cost = np.append(data.lines.overtime_cost * (not self._alone), 0.0)
        self._family_runs = self._families.runs(quantities)
        self._used = parents_use(data, quantities)
        self._spare = net_stock(data, quantities)
        self._hard_to_spare = data.expires | data.mean.any(axis=1) | data.sd.any(axis=1)
        self._lent: dict[int, tuple[Ints, Floats]] = {}

    def lend(self, product: int, weeks: Records[Week]) -> None:
        """Take the product's runs off the lines, and write into `weeks` what it may do instead."""
        data = self._data
        routes = data.routes
        week = self._week
        rows = self._rows(product)
        self._book(rows, -1)
        route = self._choose(product, rows)
        quantity = self.quantities[route, week]
        self._lent[product] = (route, quantity)
        self.quantities[route, week] = 0
        self._book(rows, 1)
        line = routes.line[route]
        free = np.isnan(data.locked[product]) & np.isnan(routes.locked[route, week])
        family_cost, family_time = self._family_setup(route)
        setup_time = routes.setup_time[route] + family_time
        room = self._room[line, week]
        most_load = room if self._limited else self._most_load[line, week]
        columns = {
            "quantity": quantity,
            "free": free,
            "resized": data.top_up & ~data.firm[product] & ~routes.firm[route, week],
            "receipt": data.receipts[product] + self._other_arrivals(rows),
            "used": self._used[product],
            "setup": self._rates.route_setup[route, week],
            "setup_price": family_cost + self._prices[line, week] * setup_time,
            "unit_price": self._rates.extra_unit[route, week] + self._prices[line, week] * routes.capacity_use[route],
            "capacity_use": routes.capacity_use[route],
            "setup_time": setup_time,
            "regular": np.maximum(room - self._overtime_room[line, week], 0),
            "overtime_cost": self._overtime_cost[line],
            "slack": room - self._priced_room[line, week],
            "slope": self._slope[line],
            "smallest": self._smallest[route],
            "largest": self._largest[route],
            "most": np.minimum(self._largest[route], _units(most_load - setup_time, routes.capacity_use[route])),
            "most_so_far": np.full(data.weeks, _UNLIMITED),
        }
        self._add_other_lines(columns, route)
        if self._within_components:
            self._add_components(columns, product, quantity * free)
        if self._alone:
            columns["most"] = np.minimum(self._largest[route], _UNLIMITED)
        for name, column in columns.items():
            weeks[name][:-1] = column

    def take_back(self, product: int, weeks: Records[Week]) -> range:
        """Put the runs that `weeks` now holds on the lines, and return the product's rows of `quantities`."""
        route, lent = self._lent.pop(product)
        rows = self._rows(product)
        quantity = np.where(weeks["free"], np.round(weeks["quantity"], 9), weeks["quantity"])[:-1]
        self._book(rows, -1)
        self.quantities[route, self._week] = quantity
        self._book(rows, 1)
        components, per_unit = self._components(product)
        more = per_unit[:, None] * (quantity - lent)
        self._used[components] += more
        self._spare[components] -= np.cumsum(more, axis=1)
        return rows

    def _rows(self, product: int) -> range:
        first = self._data.routes.first[product]
        return range(first, first + self._data.routes.counts[product])

    def _book(self, rows: range, sign: int) -> None:
        routes = self._data.routes
        for route in rows:
            made = self.quantities[route]
            line = routes.line[route]
            load = sign * run_load(made, routes.capacity_use[route], routes.setup_time[route])
            if (place := self._families.place[route]) >= 0:
                was_set_up = self._family_runs[place] > 0
                self._family_runs[place] += sign * (made > 0)
                load += self._families.setup_time[place] * (1.0 * (self._family_runs[place] > 0) - was_set_up)
            if line >= 0:
                self._room[line] -= load
            lines, per_unit = _entries(routes.also_uses, route)
            self._room[lines] -= sign * per_unit[:, None] * made

    def _choose(self, product: int, rows: range) -> Ints:
        routes = self._data.routes
        if len(rows) == 1:
            return np.full(self._data.weeks, rows[0])
        free = np.isnan(routes.locked[rows]) & self._like_first[rows, None]
        needed = run_load(self._data.mean[product] + self._used[product], routes.capacity_use[rows, None], 0)
        has_room = self._room[routes.line[rows]] > needed + routes.setup_time[rows, None]
        return rows[0] + np.argmax(free * (1.0 + has_room + 2 * (self.quantities[rows] > 0)), axis=0)

    def _other_arrivals(self, rows: range) -> Floats:
        weeks = self._data.weeks
        arriving = np.zeros(weeks)
        for route in rows:
            lead_time = min(self._data.routes.lead_time[route], weeks)
            arriving[lead_time:] += self.quantities[route, : weeks - lead_time]
        return arriving

    def _family_setup(self, route: Ints) -> tuple[Floats, Floats]:
        """The cost and time of the family's set-up, in the weeks in which no other run needs it."""
        place = self._families.place[route]
        if place[0] < 0:
            return np.zeros(len(route)), np.zeros(len(route))
        alone = self._family_runs[place, self._week] == 0
        return self._families.setup_cost[place] * alone, self._families.setup_time[place] * alone

    def _add_other_lines(self, columns: dict[str, Floats], route: Ints) -> None:
        """Overtime on a second line is priced only where that line has gone into it."""
        routes = self._data.routes
        if routes.also_uses is None:
            return
        for row in np.unique(route):
            weeks = route == row
            for line, per_unit in zip(*_entries(routes.also_uses, row), strict=True):
                room = self._room[line]
                on_overtime = room - per_unit * columns["quantity"] < self._overtime_room[line]
                price = self._prices[line] + self._overtime_cost[line] * on_overtime
                columns["unit_price"] += weeks * per_unit * price
                if line == routes.line[row]:
                    most = _units(room - columns["setup_time"], per_unit + routes.capacity_use[row])
                else:
                    most = _units(room, per_unit)
                columns["most"] = np.where(weeks, np.minimum(columns["most"], most), columns["most"])

    def _add_components(self, columns: dict[str, Floats], product: int, free_quantity: Floats) -> None:
        """A parent may use what its components have to spare from then on, which also saves holding that."""
        data = self._data
        for component, per_unit in zip(*self._components(product), strict=True):
            if self._hard_to_spare[component]:
                columns["most"] = np.minimum(columns["most"], columns["quantity"])
                continue
            spare = np.minimum.accumulate(self._spare[component, ::-1])[::-1] - max(data.min_stock[component], 0)
            most = np.cumsum(free_quantity) + np.maximum(spare, 0) / per_unit
            columns["most_so_far"] = np.minimum(columns["most_so_far"], most)
            held = self._rates.holding[component] + self._rates.leftover[component]
            columns["unit_price"] -= per_unit * np.cumsum(held[::-1])[::-1]

    def _components(self, product: int) -> tuple[Ints, Floats]:
        routes = self._data.routes
        return _entries(routes.components, routes.first[product])


def _like_first(data: Arrays) -> Bools:
    """The routes with the lead time, pack and components of their product's first."""
    routes = data.routes
    first = routes.first[routes.product]
    alike = (routes.lead_time == routes.lead_time[first]) & (routes.multiple == routes.multiple[first])
    if routes.components is not None and routes.differ.any():
        alike[(routes.components != routes.components[first]).nonzero()[0]] = False
    return alike


def _entries(table: csr_array | None, row: int) -> tuple[Ints, Floats]:
    """The columns and values of one row of a sparse table."""
    if table is None:
        return np.zeros(0, dtype=np.int64), np.zeros(0)
    cells = slice(table.indptr[row], table.indptr[row + 1])
    return table.indices[cells].astype(np.int64), table.data[cells]


def _with_row(table: Floats, value: float) -> Floats:
    return np.vstack([table, np.full(table.shape[1], value)])


def _units(room: Floats, capacity_use: Floats) -> Floats:
    """How many units fit into `room`."""
    return np.where(
        room < -_ROUNDING, 0.0, np.minimum((room + _ROUNDING) / np.maximum(capacity_use, 1e-30), _UNLIMITED)
    )
