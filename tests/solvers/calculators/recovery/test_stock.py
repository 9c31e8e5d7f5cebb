"""The stock that a chart traces from movements must cost what the model's formula says."""

import numpy as np
import pytest

from solvers.calculators import calculator_named
from tests.solvers.calculators.recovery.samples import as_oh_hwang, as_teunter, run, samples


def inputs_for(model, draw, base):
    a, demand = draw.uniform(0.1, 0.9), base["demand_rate"]
    returns = base | {"return_fraction": a}
    recovery, production = ({name: demand * draw.uniform(1.2, 4)} for name in ("recovery_rate", "production_rate"))
    return {
        "repair_disposal": base | {"disposal_fraction": a},
        "schrady": returns,
        "nahmias_rivera": returns | recovery,
        "koh": returns | recovery,
        "teunter": as_teunter(returns, reuse_fraction=a * draw.uniform(0.3, 1)),
        "el_saadany_jaber": returns | {"first_new_setup_cost": 3 * base["new_setup_cost"]},
        "production_recycling": base
        | recovery
        | production
        | {"buyback_fraction": a, "use_fraction": draw.uniform(0.5, 1)},
        "oh_hwang": as_oh_hwang(base, return_fraction=a, **production),
    }[model]


@pytest.mark.parametrize(
    "model",
    [
        "repair_disposal",
        "schrady",
        "nahmias_rivera",
        "koh",
        "teunter",
        "el_saadany_jaber",
        "production_recycling",
        "oh_hwang",
    ],
)
def test_the_area_under_the_stock_is_the_holding_cost(model):
    calculator = calculator_named(model)
    for draw, base in samples(25):
        inputs = calculator.read(inputs_for(model, draw, base))
        result = calculator.calculate(inputs)
        ready, *waiting = (np.trapezoid(line.y, line.x) for line in calculator.stock(inputs, result).series)
        holding = base["serviceable_holding_cost"] * ready + base["returns_holding_cost"] * sum(waiting)
        assert holding / result.cycle_time == pytest.approx(result.inventory_cost / 2)


def test_the_initial_returns_are_where_the_traced_stock_starts():
    calculator = calculator_named("production_recycling")
    for draw, base in samples(25):
        given = inputs_for("production_recycling", draw, base)
        inputs = calculator.read(given)
        returns = calculator.stock(inputs, calculator.calculate(inputs)).series[1]
        assert returns.y[0] == pytest.approx(run("production_recycling", given)["initial_returns_stock"])
