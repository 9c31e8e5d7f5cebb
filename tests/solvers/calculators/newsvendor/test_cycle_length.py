import pytest

from tests.solvers.calculators.newsvendor.examples import COSTS, fault_paths, run, weeks


@pytest.mark.parametrize("best", [1, 2, 5, 9])
def test_steady_certain_demand_gives_the_economic_order_interval(best):
    result = run("cycle_length", COSTS, setup_cost=2 * 15 * best**2 / 2, demand=weeks(12, sd=0))
    assert (result["best_weeks"], result["quantity"]) == (best, 15 * best)


def test_each_length_is_a_newsvendor():
    options = COSTS | {"run_out_week": 6, "run_out_weight": 2, "initial_stock": 4}
    result = run("cycle_length", options, demand=weeks(5))
    for length in range(1, 6):
        alone = run("newsvendor", options, demand=weeks(length))
        assert result["stock_levels"][length - 1] == pytest.approx(alone["stock_level"])
        assert result["unit_costs"][length - 1] == pytest.approx(alone["cycle_cost"] / alone["stock_level"])


def test_a_cycle_without_demand_has_no_unit_cost():
    result = run("cycle_length", COSTS, demand=weeks(1, 0, 0) + weeks(1, 10, 0))
    assert (result["best_weeks"], result["unit_costs"]) == (2, [None, 19])
    assert fault_paths("cycle_length", COSTS, demand=weeks(2, 0, 0)) == [("demand",)]


def test_the_published_levels_follow_from_other_inputs():
    """With a shortage cost of 50 and an sd of the root of 3, the first published level comes out."""
    result = run("cycle_length", COSTS, shortage_cost=50, demand=weeks(sd=3**0.5))
    assert result["stock_levels"] == pytest.approx([16.9135], abs=1e-3)
