"""Which engine gets a group, and what happens while kernels are not compiled."""

from dataclasses import fields

import numba
import numpy as np
import pytest

from benchmarks.plants.make_mixed import make_mixed
from solvers import InputError, Problem, Stop, evaluate, solve
from solvers.methods import optimize
from solvers.methods.optimize import warming
from solvers.methods.optimize.engine import Feature, example_problem, features
from solvers.methods.optimize.milp.engine import MilpEngine
from solvers.model.arrays import Arrays, Lines, to_arrays
from solvers.model.routes import Routes
from solvers.planning import solving
from tests.solvers.problems import problem, product

# What every engine plans for, and what each feature stands for. A new field belongs in one of these, and a new
# feature is accepted only by the engines that have learnt it.
FOR_ALL_ENGINES = """
    top_up steadiness sku distribution shortage_basis capacity_policy lead_time mean sd orders receipts locked firm
    previous setup_charge persistence setup_cost holding_cost shortage_cost fill_rate allowed_shortage unit_cost
    initial_stock min_stock closing_stock min_quantity max_quantity multiple run_out_week write_off_cost leftover_cost
"""
FOR_SOME_ENGINES = {
    Feature.LINE: "lines line capacity_use setup_time names capacity overtime_limit overtime_cost reserve",
    Feature.ROUTES: "listed_routes product extra_unit_cost also_uses suppliers supplier",
    Feature.FAMILIES: "families family",
    Feature.COMPONENTS: "bill components",
    Feature.LOSSES: "lost_sales shelf_life initial_ages",
    Feature.SEQUENCE: "changeovers slot",
}


def test_every_figure_of_the_model_is_planned_for_or_is_a_feature():
    known = set(" ".join([FOR_ALL_ENGINES, *FOR_SOME_ENGINES.values()]).split())
    assert {field.name for kind in (Arrays, Lines, Routes) for field in fields(kind)} == known


@pytest.mark.parametrize(
    ("keys", "feature"),
    [
        ({"unmet": "lost"}, Feature.LOSSES),
        ({"shelf_life": 1}, Feature.LOSSES),
        ({"components": {"B": 1}}, Feature.COMPONENTS),
        ({"resource": None, "routes": [{"resource": "L"}, {}]}, Feature.ROUTES),
        ({"resource": None, "routes": [{"resource": "L"}, {"lead_time": 1}]}, Feature.ROUTES | Feature.OWN_TERMS),
    ],
)
def test_a_group_that_no_engine_accepts_is_refused(keys, feature, monkeypatch):
    case = Problem.from_dict(example_problem(**keys))
    assert features(to_arrays(case)).tolist() == [Feature.LINE | feature, Feature.LINE]
    monkeypatch.setattr(optimize, "ENGINES", [kind for kind in optimize.ENGINES if not kind.accepts & feature])
    with pytest.raises(InputError, match="cannot plan A"):
        solve(case)


def test_a_plan_has_no_bound_unless_every_group_has_one():
    both = solve(problem(product(), product(sku="B", unmet="lost"), capacity_reserve="auto"), stop=Stop(time_limit=0))
    assert both.lower_bound is None


def test_asking_whether_an_engine_is_ready_never_compiles_it():
    kernel = numba.njit(lambda: 1)

    class Cold(MilpEngine):
        example = example_problem()

        def steps(self, pool, share):
            yield bool(kernel())

    assert not warming.load_engines([Cold])
    assert not kernel.signatures
    warming.compile_engines([Cold])
    assert kernel.signatures
    assert warming.load_engines([Cold])


@pytest.mark.parametrize("seed", [7, 11])
def test_a_plan_that_does_not_wait_for_the_compiler_is_usable_and_says_so(seed, monkeypatch):
    record = make_mixed(seed, size=0.5)
    record["products"][0] |= {"shortage_cost": None, "fill_rate": 0.9, "unmet": "lost"}
    case = Problem.from_dict(record)
    monkeypatch.setattr(solving, "kernels_ready", lambda data: False)
    monkeypatch.setattr(solving, "_SECONDS_WITHOUT_KERNELS", np.inf)
    monkeypatch.setattr(optimize, "ENGINES", ())
    plan = solving.solve_from(case, None, stop=Stop(time_limit=np.inf), wait_for_compiler=False)
    at_once = solving.solve_from(case, None, stop=Stop(time_limit=0), wait_for_compiler=False)
    assert plan.unfinished == "compiling"
    assert not evaluate(case, plan).broken
    assert plan.expected_cost < at_once.expected_cost
