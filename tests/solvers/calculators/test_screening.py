import random
from math import exp, sqrt

import numpy as np
import pytest
from pytest import approx

from solvers.calculators.screening import CALCULATOR
from solvers.formats.errors import InputError

FORMS = {"inverse": lambda z: 1 / z, "inverse_square": lambda z: 1 / z**2, "exponential": lambda z: exp(-z)}


def run(**changes):
    return CALCULATOR.run(dict(CALCULATOR.example) | changes)


def random_inputs(count):
    draw = random.Random(3)
    for _ in range(count):
        yield dict(CALCULATOR.example) | {
            "backlog_cost": draw.uniform(0, 8),
            "max_defect_fraction": draw.uniform(0.05, 0.95),
            "current_screening_rate": draw.choice([137, 160]),
            "speed_cost_coefficient": draw.uniform(0, 15),
            "speed_cost_form": draw.choice(list(FORMS)),
            "cycles": draw.choice(["connected", "independent"]),
            "lot_arrival": draw.choice(["gradual", "instant"]),
        }


def integrated_cost(inputs, rate):
    """The cost at the best lot, from single cycles averaged numerically over the defective share."""
    d, z, h, b = 137, 137 / rate, inputs["holding_cost"], inputs["backlog_cost"]
    f, e = (np.arange(2000) + 0.5) / 2000 * inputs["max_defect_fraction"], inputs["lot_arrival"] == "instant"
    length = np.maximum(1 - f, z) / d
    stock = np.where(f <= 1 - z, h * (2 * z * f + (1 - f) ** 2 - z + e * z), z * (h * (f + e) + b * (z + f - 1))) / (
        2 * d
    )
    paid = rate > inputs["current_screening_rate"]
    speed = paid * inputs["speed_cost_coefficient"] * FORMS[inputs["speed_cost_form"]](z) * z / d
    weight = 1 / length if inputs["cycles"] == "connected" else 1 / length.mean()
    return 2 * sqrt(np.mean(inputs["setup_cost"] * weight) * np.mean(stock * weight)) + np.mean(speed * weight)


def test_the_best_speed_agrees_with_numerical_integration_over_a_grid():
    for inputs in random_inputs(25):
        result = run(**inputs)
        assert result["cost"] == approx(integrated_cost(inputs, result["screening_rate"]), rel=1e-5)
        grid = np.geomspace(inputs["current_screening_rate"], 1370, 80)
        assert result["cost"] <= min(integrated_cost(inputs, rate) for rate in grid) * (1 + 1e-5)


@pytest.mark.parametrize("cycles", ["connected", "independent"])
def test_limits(cycles):
    draw = random.Random(4)
    for _ in range(20):
        z, a, h, b = draw.uniform(0.1, 0.9), draw.uniform(0.05, 0.95), draw.uniform(0.5, 3), draw.uniform(0, 5)
        given = {"cycles": cycles, "holding_cost": h, "backlog_cost": b}
        flawless = given | {"max_defect_fraction": 1e-9, "screening_rate": 137 / z}
        assert run(**flawless)["lot_size"] == approx(sqrt(2 * 100 * 137 / (h * (1 - z))))
        assert run(**flawless, lot_arrival="instant")["lot_size"] == approx(sqrt(2 * 100 * 137 / h))
        assert run(**given, max_defect_fraction=a, screening_rate=137)["cost"] == approx(sqrt(100 * 137 * a * (h + b)))


@pytest.mark.parametrize(
    ("field", "rate"), [("current_screening_rate", 100), ("max_screening_rate", 130), ("screening_rate", 2000)]
)
def test_speeds_out_of_order_are_refused(field, rate):
    with pytest.raises(InputError, match=f"^{field}: must"):
        run(**{field: rate})
