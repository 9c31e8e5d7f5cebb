from dataclasses import fields

import numpy as np
import pytest

from planner.decisions.in_force.record import put_in_force
from planner.plans import snapshots
from planner.plans.models import Snapshot
from planner.plans.reading import forget, read
from planner.runs.models import Run
from tests.planner.plans.plans import HOSTILE, product, stored, two_products


@pytest.fixture(autouse=True)
def _of_every_plan(monkeypatch):
    monkeypatch.setattr(snapshots, "_FEWEST_CELLS", 0)


def test_a_plan_reads_the_same_from_its_snapshot(plant, monkeypatch):
    routes = [{"resource": "Press", "also_uses": {"Crew": 0.5}}, {"extra_unit_cost": 2}]
    products = [product(HOSTILE[0], resource=None, routes=routes, components={"B": 2}), product("B", shelf_life=2)]
    lines = [{"name": "Press", "capacity": 500}, {"name": "Crew", "capacity": 500}]
    run = stored(plant, products, [[30, 0, 70, 0], [200, 0, 250, 0]], resources=lines)
    first = read(run)
    forget()
    monkeypatch.delattr(Run, "load_problem")
    second = read(run)
    assert (second.weeks, second.evaluation.costs) == (first.weeks, first.evaluation.costs)
    assert second.evaluation.load.tolist() == first.evaluation.load.tolist()
    for field in fields(first.data):
        if isinstance(wanted := getattr(first.data, field.name), np.ndarray):
            np.testing.assert_array_equal(getattr(second.data, field.name), wanted, strict=True)


def test_only_the_newest_and_the_plan_in_force_keep_one_and_another_layout_is_replaced(plant, monkeypatch):
    runs = [two_products(plant) for _plan in range(7)]
    put_in_force(runs[0])
    for run in runs:
        read(run)
    assert sorted(Snapshot.objects.values_list("run", flat=True)) == [run.pk for run in (runs[0], *runs[3:])]
    monkeypatch.setattr(snapshots, "_LAYOUT", [0])
    assert snapshots.load_snapshot(runs[0]) is None
    forget()
    read(runs[0])
    assert snapshots.load_snapshot(runs[0]).data.sku.tolist() == ["A", "B"]
