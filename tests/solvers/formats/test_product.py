import pytest

from solvers import InputError, Problem
from solvers.planning.solving import manual_plan
from tests.solvers.plain_plant import random_plant
from tests.solvers.problems import five_weeks, problem, product

PART = {"sku": "PART", "setup_cost": 1, "holding_cost": 1}
FREE = [None] * 4


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"orders": [1, 2]}, "product BOX-1, orders: has 2 weeks, but the problem has 5"),
        ({"previous": [1, -1, 0, 0, 0]}, "product BOX-1, previous, week 2: must be at least 0"),
        ({"firm": [3, *FREE], "locked": [4, *FREE]}, "product BOX-1, firm, week 1: differs from the 4"),
        ({"persistence": 1.1}, "product BOX-1, persistence: must be at most 1"),
        ({"unmet": "gone"}, "product BOX-1, unmet: must be 'backlog' or 'lost'"),
        ({"shelf_life": 0}, "product BOX-1, shelf_life: must be at least 1"),
        ({"initial_ages": [1, -2]}, "product BOX-1, initial_ages: must be at least 0"),
        ({"initial_ages": [1, 2], "initial_stock": 4}, "initial_ages: adds up to 3, but the opening stock is 4"),
        ({"routes": []}, "product BOX-1, routes: needs at least 1 entries"),
        ({"routes": [{}] * 101}, "product BOX-1, routes: may have at most 100 entries"),
        ({"routes": [{}, {"resource": "X"}]}, "product BOX-1, route 2, resource: there is no line named X"),
        ({"routes": [{"firm": [0, -1, 0, 0, 0]}]}, "product BOX-1, route 1, firm, week 2: must be at least 0"),
        ({"routes": [{"locked": [0]}]}, "product BOX-1, route 1, locked: has 1 weeks"),
        ({"routes": [{"max_quantity": 2}], "min_quantity": 3}, "route 1, max_quantity: must not be less"),
        ({"routes": [{}], "setup_time": 2}, "product BOX-1, setup_time: belongs on each route"),
        ({"also_uses": {"crew": 1}}, "product BOX-1, also_uses, crew: there is no line named crew"),
        ({"family": "F"}, "product BOX-1, family: there is no family named F"),
        ({"components": {"X": 1}}, "product BOX-1, components, X: there is no product named X"),
        ({"components": ["X"]}, "product BOX-1, components: must be an object"),
        ({"components": {"BOX-1": 1}}, "product BOX-1, components: is made from itself: BOX-1 > BOX-1"),
        ({"mean": None, "sd": None}, "product BOX-1, mean: is required"),
        ({"sd": None}, "product BOX-1, sd: is required"),
        ({"mean": [0] * 5, "sd": [0] * 5, "shortage_cost": None}, "give exactly one of"),
    ],
)
def test_a_fault_has_its_place(keys, fault):
    with pytest.raises(InputError, match=fault):
        problem(product(**keys))


def test_a_family_is_named_once():
    with pytest.raises(InputError, match="family F, name: is used more than once"):
        problem(families=[{"name": "F"}, {"name": "F"}])


def test_a_cycle_is_refused_with_its_path():
    links = {"A": "B", "B": "C", "C": "A"}
    with pytest.raises(InputError, match="product A, components: is made from itself: A > B > C > A"):
        problem(*(product(sku=sku, components={part: 1}) for sku, part in links.items()))


def test_a_bill_may_not_be_endlessly_deep():
    chain = [product(sku=f"P{level}", components={f"P{level + 1}": 1}) for level in range(3000)]
    with pytest.raises(InputError, match="at most 50 levels deep"):
        problem(*chain, product(sku="P3000"))


def test_components_and_ordered_products_need_no_forecast():
    ordered = product(mean=None, sd=None, orders=[0, 3], components={"PART": 2})
    assert problem(PART, ordered).weeks == 2


def test_new_keys_are_written_only_where_they_are_used():
    plant = random_plant(1, steadiness=2)
    assert Problem.from_dict(plant.to_dict()) == plant
    plain = five_weeks().model_dump()
    assert not {"steadiness", "families"} & plain.keys() and not {"firm", "unmet"} & plain["products"][0].keys()
    plan = manual_plan(five_weeks(), [[47, 0, 50, 0, 0]]).to_dict()
    assert list(plan["products"][0]) == ["sku", "quantity", "fill_rate", "shortage_cost"] and len(plan["costs"]) == 7
