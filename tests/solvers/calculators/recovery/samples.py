"""Seeded random inputs for the recovery models."""

import math
import random

from solvers.calculators import calculator_named


def run(model, inputs, **more):
    return calculator_named(model).run(inputs | more)


def spread(draw, low, high):
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def base(draw):
    return {
        "demand_rate": spread(draw, 100, 5000),
        "recovery_setup_cost": spread(draw, 10, 500),
        "new_setup_cost": spread(draw, 10, 500),
        "serviceable_holding_cost": spread(draw, 1, 20),
        "returns_holding_cost": spread(draw, 0.2, 10),
    }


def samples(count):
    """Pairs of a random generator and base inputs."""
    for seed in range(count):
        draw = random.Random(seed)
        yield draw, base(draw)


def as_teunter(inputs, **more):
    inputs = dict(inputs)
    holding = inputs.pop("serviceable_holding_cost")
    return inputs | {"recovered_holding_cost": holding, "new_holding_cost": holding} | more


def as_oh_hwang(inputs, **more):
    return {
        "demand_rate": inputs["demand_rate"],
        "production_setup_cost": inputs["recovery_setup_cost"],
        "material_order_cost": inputs["new_setup_cost"],
        "serviceable_holding_cost": inputs["serviceable_holding_cost"],
        "material_holding_cost": inputs["returns_holding_cost"],
    } | more
