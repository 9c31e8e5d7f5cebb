"""Whatever a problem file holds, it is refused with a reason or can be written and read again."""

import json

import pytest

from solvers.formats.errors import InputError
from solvers.formats.problem import Problem
from solvers.formats.product import MAX_ALSO_USES, MAX_COMPONENTS
from tests.mutations import mutations

CASES = 1000
COSTS = {"setup_cost": 9, "holding_cost": 1}
KEPT = {"locked": [5, None], "firm": [None, 5], "previous": [4, 4]}
ROUTE = {"resource": "Press", "capacity_use": 1, "setup_time": 1, "min_quantity": 1, "max_quantity": 90}
PARENT = {
    "sku": "A",
    "mean": [5, 5],
    "sd": [1, 1],
    "orders": [2, 0],
    "shortage_cost": 9,
    "persistence": 0.3,
    "unmet": "lost",
    "shelf_life": 3,
    "initial_stock": 3,
    "initial_ages": [1, 2],
    "family": "Red",
    "components": {"B": 2},
    "routes": [ROUTE | KEPT | {"also_uses": {"Crew": 1}}, {"extra_unit_cost": 2, "setup_cost": 1}],
}
SOUND = {
    "start": "2027-01-04",
    "steadiness": 2,
    "resources": [{"name": "Press", "capacity": 50}, {"name": "Crew", "capacity": [9, 9]}],
    "families": [{"name": "Red", "setup_cost": 5, "setup_time": 1}],
    "products": [PARENT | COSTS, {"sku": "B", "resource": "Press", "also_uses": {"Crew": 1}} | COSTS | KEPT],
}


def test_changed_problems():
    assert Problem.from_dict(SOUND).weeks == 2
    for data in mutations(SOUND, CASES):
        try:
            problem = Problem.from_dict(data)
        except InputError as error:
            assert str(error).encode()
        else:
            assert problem.weeks == 2
            assert Problem.from_json(json.dumps(problem.to_dict())) == problem


@pytest.mark.parametrize(("key", "most"), [("components", MAX_COMPONENTS), ("also_uses", MAX_ALSO_USES)])
def test_too_large_a_mapping_is_refused_before_its_entries_are_read(key, most):
    entries = dict.fromkeys(map(str, range(most + 1)), "wrong")
    with pytest.raises(InputError, match="may have at most") as raised:
        Problem.from_dict({"products": [{"sku": "A", key: entries} | COSTS]})
    assert [fault.path for fault in raised.value.faults] == [("products", 0, key)]
