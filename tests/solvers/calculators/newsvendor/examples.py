"""Inputs for the newsvendor calculators."""

import numpy as np
import pytest

from solvers.calculators import calculator_named
from solvers.formats.errors import InputError

COSTS = {"setup_cost": 120, "unit_cost": 5, "holding_cost": 2, "shortage_cost": 40}


def weeks(count=1, mean=15, sd=3, distribution="normal"):
    return [{"distribution": distribution, "mean": mean, "sd": sd}] * count


def run(model, *parts, **inputs):
    return calculator_named(model).run({key: value for part in (*parts, inputs) for key, value in part.items()})


def fault_paths(model, *parts, **inputs):
    with pytest.raises(InputError) as refusal:
        run(model, *parts, **inputs)
    return [fault.path for fault in refusal.value.faults]


def simulate(model, inputs, **settings):
    calculator = calculator_named(model)
    read = calculator.read(inputs)
    return calculator.simulator.simulate(read, calculator.calculate(read), settings)


def poisson_chances(mean, count):
    return np.exp(-mean) * np.cumprod(np.append(1, mean / np.arange(1, count)))
