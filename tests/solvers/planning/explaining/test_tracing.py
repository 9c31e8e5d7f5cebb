import copy

import numpy as np
import pytest

from solvers import Problem, Stop, evaluate, solve
from solvers.model.arrays import to_arrays
from solvers.planning.explaining.tracing import trace_shortage

COSTS = {"setup_cost": 5, "holding_cost": 1}
PLANT = {
    "resources": [{"name": name, "capacity": 100} for name in ("packer", "spare", "crew", "mixer")],
    "products": [
        COSTS
        | {
            "sku": "JAR",
            "mean": [0, 30, 0],
            "sd": [0, 0, 0],
            "shortage_cost": 50,
            "routes": [{"resource": line, "also_uses": {"crew": 1}} for line in ("packer", "spare")],
            "components": {"JAM": 1},
        },
        COSTS | {"sku": "JAM", "resource": "mixer", "components": {"FRUIT": 2}},
        COSTS | {"sku": "FRUIT"},
    ],
}


def changed(changes):
    plant = copy.deepcopy(PLANT)
    for record in plant["resources"] + plant["products"]:
        record |= changes.get(record.get("name") or record["sku"], {})
    return Problem.from_dict(plant)


def backlog_and_causes(problem):
    plan = solve(problem, stop=Stop(time_limit=np.inf, patient=False))
    data = to_arrays(problem)
    causes = {
        (
            cause.obstacle,
            " > ".join(data.sku[list(cause.path)]),
            None if cause.line is None else data.lines.names[cause.line],
        )
        for cause in trace_shortage(data, plan.route_quantities, 0, 1)
    }
    return evaluate(problem, plan).backlog[0, 1], causes


@pytest.mark.parametrize(
    ("cause", "beside", "expected"),
    [
        (
            {"crew": {"capacity": 10}},
            {"packer": {"capacity": 0}},
            {("capacity", "JAR", "crew"), ("capacity", "JAR", "packer")},
        ),
        (
            {"packer": {"capacity": 5}},
            {"spare": {"capacity": 5}},
            {("capacity", "JAR", "packer"), ("capacity", "JAR", "spare")},
        ),
        ({"mixer": {"capacity": 10}}, {"spare": {"capacity": 0}}, {("capacity", "JAR > JAM", "mixer")}),
        ({"FRUIT": {"lead_time": 2, "initial_stock": 20}}, {}, {("lead_time", "JAR > JAM > FRUIT", None)}),
        ({"FRUIT": {"max_quantity": 20}}, {}, {("max_quantity", "JAR > JAM > FRUIT", None)}),
        ({"JAM": {"firm": [10, 0, None]}}, {}, {("locked", "JAR > JAM", None)}),
        ({"JAR": {"setup_cost": 9000}}, {}, {("cost", "JAR", None)}),
    ],
)
def test_a_shortage_is_traced_to_its_cause_and_goes_when_that_is_removed(cause, beside, expected):
    backlog, causes = backlog_and_causes(changed(cause | beside))
    assert backlog >= 10
    assert causes == expected
    assert backlog_and_causes(changed(beside))[0] == 0
