"""Whatever the figures, a model answers with finite numbers or names the field at fault."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.calculators import calculator_named
from solvers.formats.errors import InputError
from tests.solvers.problems import FAMILIES

amount = st.sampled_from([0, 1e-300, 1e-9, 0.5, 1, 3, 40, 1e6, 1e12]) | st.floats(0, 100)
signed = amount | amount.map(lambda value: -value)


def record(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


def demand(most):
    def of(family):
        return st.lists(
            record({"distribution": st.just(family), "mean": amount, "sd": amount}), min_size=1, max_size=most
        )

    return st.sampled_from(FAMILIES).flatmap(of)


def line(product):
    return record({"capacity": amount, "products": st.lists(product, min_size=1, max_size=4)})


costs = {"setup_cost": amount, "holding_cost": amount, "shortage_cost": amount}
use = {"capacity_use": amount, "setup_time": amount}
three = st.lists(amount, min_size=3, max_size=3)
run_out = {"run_out_week": amount, "run_out_weight": amount, "write_off_cost": amount}
one_product = record(costs | {"demand": demand(4)}, unit_cost=amount, initial_stock=signed, capacity=amount, **run_out)
INPUTS = {
    "newsvendor": one_product,
    "cycle_length": one_product,
    "shared_capacity": line(record(costs | {"demand": demand(1)}, unit_cost=amount, initial_stock=signed, **use)),
    "shortage_or_setup": record(costs | {"quantities": three.map(sorted), "capacity": amount}),
    "cycle_reduction": line(record({"quantities": three.map(sorted), "unit_costs": three}, **use)),
    "implied_penalty": record(
        {"allowed_shortage": amount, "holding_cost": amount, "demand": demand(4)},
        unit_cost=amount,
        basis=st.sampled_from(["expected", "below_mean", "worst_case"]),
    ),
    "dynamic_policy": record(costs | {"demand": demand(3)}, initial_stock=signed.map(int)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", INPUTS)
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_finite_figures_or_a_fault_at_a_field(model, data):
    calculator = calculator_named(model)
    try:
        inputs = calculator.read(data.draw(INPUTS[model]))
        result = calculator.calculate(inputs)
    except InputError as error:
        assert all(fault.path for fault in error.faults)
        return
    assert "nan" not in calculator.answer(inputs, result)
    for chart in calculator.charts(inputs, result):
        assert all(np.isfinite([series.x, series.y]).all() for series in chart.series)
