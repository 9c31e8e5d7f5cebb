import numpy as np
import pytest

from solvers.formats.problem import Problem
from solvers.model.arrays import to_arrays
from solvers.model.on_time import on_time_chances
from solvers.planning.pegging import PeggedOrder, peg

WEEKS = 6
TERMS = {"setup_cost": 1, "holding_cost": 1, "shortage_cost": 9, "sd": [0] * WEEKS}


def arrays(*products):
    return to_arrays(Problem.from_dict({"products": [TERMS | {"mean": [0] * WEEKS} | each for each in products]}))


def weekly(orders):
    return np.bincount([order.week for order in orders], [order.units for order in orders], WEEKS).tolist()


@pytest.mark.parametrize("seed", range(40))
def test_without_chance_an_order_ships_in_its_week_exactly_if_the_model_says_so(seed):
    random = np.random.default_rng(seed)
    orders = [PeggedOrder(0, int(week), 10.0 * random.integers(1, 5)) for week in np.sort(random.integers(0, WEEKS, 4))]
    mean = weekly(orders) + 10.0 * random.integers(0, 3, WEEKS)
    product = {"sku": "A", "mean": mean.tolist(), "orders": weekly(orders), "lead_time": int(random.integers(2))}
    data = arrays(product | {"initial_stock": 10.0 * random.integers(8)})
    made = 20.0 * random.integers(0, 3, (1, WEEKS))
    chances = on_time_chances(data, made, *list(zip(*orders, strict=True))[:3])
    found = peg(data, made, orders).shipments
    assert [shipment.week == order.week for shipment, order in zip(found, orders, strict=True)] == list(chances > 0.5)


@pytest.mark.parametrize("seed", range(40))
def test_priorities_never_ship_more_than_there_is_and_never_delay_the_first(seed):
    random = np.random.default_rng(seed)
    orders = [PeggedOrder(0, int(random.integers(WEEKS)), 10.0 * random.integers(1, 5), rank) for rank in range(5)]
    data = arrays({"sku": "A", "mean": weekly(orders), "orders": weekly(orders), "initial_stock": 20})
    made = 20.0 * random.integers(0, 2, (1, WEEKS))
    there = 20 + np.cumsum(made)
    found = peg(data, made, orders).shipments
    shipped = [
        order._replace(week=each.week) for order, each in zip(orders, found, strict=True) if each.week is not None
    ]
    assert (np.cumsum(weekly(shipped)) <= there).all()
    alone = [week for week in range(orders[0].week, WEEKS) if there[week] >= orders[0].units]
    assert found[0].week == min(alone, default=None)


def test_an_order_waits_down_the_bill_for_the_component_that_comes_last():
    orders = [PeggedOrder(0, 1, 29), PeggedOrder(0, 1, 1)]
    data = arrays(
        {"sku": "A", "mean": weekly(orders), "orders": weekly(orders), "components": {"SUB": 1, "BOX": 1}},
        {"sku": "SUB", "components": {"PART": 2}, "lead_time": 1},
        {"sku": "BOX", "receipts": [0, 30, 0, 0, 0, 0]},
        {"sku": "PART", "initial_stock": 58, "receipts": [0, 0, 0, 9, 0, 0]},
    )
    made = np.zeros((4, WEEKS))
    made[0, 1] = made[1, 0] = 30
    (first, last), as_made = peg(data, made, orders)
    assert as_made[:2].tolist() == [[0, 29, 0, 0, 1, 0], [29, 0, 0, 1, 0, 0]]
    assert (first.week, last.week) == (1, 4)
    assert [(source.kind, source.row, source.week) for source in last.source.chain] == [
        ("run", 0, 4),
        ("run", 1, 4),
        ("receipt", 3, 3),
    ]
    data.receipts[3] = 0
    never = peg(data, made, orders).shipments[1]
    assert (never.week, never.source.chain[-1][:2]) == (None, ("nothing", 3))


def test_an_overdue_order_ships_first_and_expired_stock_ships_nothing():
    orders = [PeggedOrder(0, 2, 5), PeggedOrder(0, -3, 10)]
    sold = {"mean": weekly(orders[:1]), "orders": weekly(orders[:1])}
    data = arrays({"sku": "A", **sold, "initial_stock": 8, "shelf_life": 2})
    later, overdue = peg(data, np.array([[0.0, 0, 0, 5, 0, 0]]), orders).shipments
    assert (overdue.week, overdue.source.kind, later.week) == (0, "stock", 3)
