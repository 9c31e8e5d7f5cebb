import pytest
from pytest import approx
from scipy import stats

from solvers.calculators import calculator_named
from solvers.formats.errors import InputError
from tests.solvers.calculators.recovery.samples import as_teunter, samples

STEADY = {"demand_variation": 0, "returns_variation": 0}


def simulate(model, settings, inputs=None, **changes):
    calculator = calculator_named(model)
    read = calculator.read((inputs or dict(calculator.example)) | changes)
    result = calculator.calculate(read)
    return result, calculator.simulator.simulate(read, result, settings).figures


@pytest.mark.parametrize(
    ("seed", "a", "kept"),
    [(0, 0.6, None), (1, 0, None), (2, 1, None), (3, 0.8, 0.6), (4, 0.3, 0.4), (5, 1, 0.7), (6, 0.7, 0)],
)
def test_without_randomness_the_simulation_gives_the_models_cost(seed, a, kept):
    *_, (_draw, inputs) = samples(seed + 1)
    if kept is not None:
        prices = {"new_unit_cost": 3, "recovery_unit_cost": 2, "disposal_unit_cost": 1}
        inputs = as_teunter(inputs | prices, reuse_fraction=a * kept, recovered_holding_cost=3)
    result, figures = simulate(
        "schrady" if kept is None else "teunter", STEADY | {"lead_time": seed / 5}, inputs, return_fraction=a
    )
    assert figures.simulated_cost == approx(getattr(result, "total_cost", result.inventory_cost))
    assert (figures.shortage_fraction, figures.margin) == (0, 0)


def test_shortage_matches_the_loss_function_of_lead_time_demand():
    settings = {"demand_variation": 0.2, "lead_time": 0.1, "safety_stock": 20}
    result, figures = simulate("schrady", settings, return_fraction=0)

    def backlog(lead_time):
        """With the stock position uniform over one lot above the reorder level of 120."""
        demand = stats.gamma(lead_time / 0.2**2, scale=1000 * 0.2**2)
        low, high = (demand.expect(lambda x, y=y: (x - y) ** 2, lb=y) for y in (120, 120 + result.new_lot))
        return (low - high) / (2 * result.new_lot)

    assert figures.mean_backorders == approx(backlog(0.1), rel=0.1)
    # A longer lead time adds to the backlog just the demand that arrives meanwhile and finds no stock.
    assert figures.shortage_fraction == approx((backlog(0.101) - backlog(0.099)) / 0.002 / 1000, rel=0.05)


def test_randomness_costs_more_and_safety_stock_cuts_the_shortage():
    (_, bare), (_, again), (_, safe) = (simulate("teunter", {"safety_stock": units}) for units in (0, 0, 60))
    assert bare == again
    assert bare.simulated_cost - bare.margin > bare.deterministic_cost
    assert safe.shortage_fraction < bare.shortage_fraction / 5
    assert safe.simulated_cost > bare.simulated_cost


def test_a_lead_time_beyond_the_run_is_refused_at_its_field():
    with pytest.raises(InputError, match="lead_time: is too large"):
        simulate("schrady", {"lead_time": 1000})
