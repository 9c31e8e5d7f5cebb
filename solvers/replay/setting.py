"""The plant as a replay sees it: the terms that hold in every week, and a problem for each Monday."""

import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from solvers.formats.line import ORDER_KEYS
from solvers.formats.problem import Problem, Product, Resource
from solvers.methods.search import Search, Stop
from solvers.model.arrays import Arrays, Floats, Ints, to_arrays
from solvers.planning.service import with_shortage_costs
from solvers.replay.cover import cycle_weeks, gross_demand
from solvers.replay.past import Forecasts, Past

Keys = dict[str, object]

# These tell of particular weeks, or of what is known today, and did not hold on a Monday in the past.
_DATED = {"mean", "sd", "orders", "locked", "firm", "previous", "run_out_week", "persistence"}
_STATE = {"initial_stock", "initial_ages", "receipts"}
_TARGETS = ("fill_rate", "allowed_shortage")


@dataclass(frozen=True)
class Setting:
    """`terms` has each product's lasting keys. `data` spans the replayed weeks and the last plan's, without demand."""

    plant: Problem
    terms: list[Keys]
    forecasts: Forecasts
    data: Arrays

    @property
    def weeks(self) -> int:
        return len(self.forecasts.mean)

    def problem(self, week: int, states: Sequence[Keys], set_up_for: Mapping[str, str]) -> Problem:
        """What is planned on the Monday of a replayed `week`.

        `states` has each product's stock and receipts, and `set_up_for` the SKU that lines have run last.
        """
        products = [
            terms | _forecast_keys(self.forecasts, week, row, terms) | state
            for row, (terms, state) in enumerate(zip(self.terms, states, strict=True))
        ]
        return _problem(self.plant, products, week, self.forecasts.horizon, set_up_for)


def setting_of(past: Past, rows: Ints, forecasts: Forecasts, stop: Stop) -> Setting:
    """For the products in `rows`, whose `forecasts` these are."""
    products = [past.plant.products[row] for row in rows]
    terms = _with_shortage_costs(past.plant, [_lasting_terms(product) for product in products], forecasts, stop)
    weeks = past.weeks + forecasts.horizon - 1
    no_demand: Keys = {"mean": [0.0] * weeks, "sd": [0.0] * weeks}

    def arrays(states: Sequence[Keys]) -> Arrays:
        keys = [own | no_demand | state for own, state in zip(terms, states, strict=True)]
        return to_arrays(_problem(past.plant, keys, 0, weeks))

    assumed = _assumed_states(arrays([{}] * len(terms)), forecasts.mean[0])
    states = [
        _counted_state(product, weeks) if product.sku in past.counted else state
        for product, state in zip(products, assumed, strict=True)
    ]
    return Setting(past.plant, terms, forecasts, arrays(states))


def _lasting_terms(product: Product) -> Keys:
    terms = product.model_dump(exclude_defaults=True, exclude=_DATED | _STATE)
    if product.routes:
        terms["routes"] = [route.model_dump(exclude_defaults=True, exclude=_DATED) for route in product.routes]
    return terms


def _forecast_keys(forecasts: Forecasts, week: int, row: int, terms: Keys) -> Keys:
    keys: Keys = {
        "mean": forecasts.mean[week, row].tolist(),
        "sd": forecasts.sd[week, row].tolist(),
        "persistence": float(forecasts.persistence[week, row]),
    }
    if terms.get("distribution") == "auto":
        keys["distribution"] = str(forecasts.distribution[week, row])
    return keys


def _with_shortage_costs(plant: Problem, terms: list[Keys], forecasts: Forecasts, stop: Stop) -> list[Keys]:
    """A service target is priced once, on the product's first forecast, so that all are judged on one scale."""
    if not any(target in own for own in terms for target in _TARGETS):
        return terms
    first_mondays = forecasts.mean.any(axis=2).argmax(axis=0)
    products = [own | _forecast_keys(forecasts, first_mondays[row], row, own) for row, own in enumerate(terms)]
    data = to_arrays(_problem(plant, products, 0, forecasts.horizon))
    search = Search(Stop(time_limit=np.inf, cancelled=stop.cancelled))
    costs = with_shortage_costs(data, search).shortage_cost
    return [
        {key: value for key, value in own.items() if key not in _TARGETS} | {"shortage_cost": cost}
        for own, cost in zip(terms, costs.tolist(), strict=True)
    ]


def _counted_state(product: Product, weeks: int) -> Keys:
    receipts = [*(product.receipts or ()), *[0.0] * weeks][:weeks]
    return {"initial_stock": product.initial_stock, "initial_ages": product.initial_ages, "receipts": receipts}


def _assumed_states(data: Arrays, mean: Floats) -> list[Keys]:
    """A running plant: the lead time's demand is on its way, and each product is somewhere in its cycle."""
    demand = gross_demand(data, mean)
    # By the SKU, so that runs are staggered and a product opens alike in whatever company it is replayed.
    cycle_left = np.array([zlib.crc32(sku.encode()) / 2**32 for sku in data.sku])
    cover = np.minimum(1 + cycle_left * cycle_weeks(data, demand), data.shelf_life)
    stock = np.round(cover * demand[:, 0])
    receipts = np.zeros(data.mean.shape)
    receipts[:, : demand.shape[1]] = np.round(demand) * (np.arange(demand.shape[1]) < data.lead_time[:, None])
    return [
        {"initial_stock": float(units), "receipts": due.tolist()} for units, due in zip(stock, receipts, strict=True)
    ]


def _problem(
    plant: Problem, products: list[Keys], first: int, weeks: int, set_up_for: Mapping[str, str] | None = None
) -> Problem:
    settings = plant.model_dump(exclude_defaults=True, exclude={"products", "resources"})
    start = plant.start and plant.start + timedelta(weeks=first)
    names = {product["sku"] for product in products} | {family.name for family in plant.families}
    resources = [_line(line, first, weeks, names, (set_up_for or {}).get(line.name)) for line in plant.resources]
    return Problem.from_dict(settings | {"start": start, "resources": resources, "products": products})


def _line(line: Resource, first: int, weeks: int, names: Collection[object], ran_last: str | None) -> Keys:
    """A line in some of the weeks, for the products and families with these `names`."""
    keys = line.model_dump(exclude={"set_up_for", "changeovers", *ORDER_KEYS})
    for key, value in keys.items():
        if isinstance(value, list):
            keys[key] = [value[min(week, len(value) - 1)] for week in range(first, first + weeks)]
    keys["changeovers"] = [entry for entry in line.changeovers if entry.before in names and entry.after in names]
    set_up_for = ran_last or line.set_up_for
    if line.carry_over and set_up_for in names:
        keys["set_up_for"] = set_up_for
    return keys
