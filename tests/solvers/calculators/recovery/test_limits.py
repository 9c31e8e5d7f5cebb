"""Each model falls back to a simpler one where theory says that it must."""

from math import sqrt

import pytest
from pytest import approx

from solvers.calculators.recovery.common.fields import BASE_EXAMPLE
from solvers.formats.errors import InputError
from tests.solvers.calculators.recovery.samples import as_oh_hwang, as_teunter, run, samples


def cost(model, inputs, **more):
    return run(model, inputs, **more)["inventory_cost"]


def test_a_single_flow_gives_the_economic_order_quantity():
    for draw, inputs in samples(40):
        d, kr, kn, hs, hr = inputs.values()
        new, repair = approx(sqrt(2 * d * kn * hs)), approx(sqrt(2 * d * kr * (hs + hr)))
        assert cost("schrady", inputs, return_fraction=0) == new
        assert cost("schrady", inputs, return_fraction=1) == repair
        assert cost("repair_disposal", inputs, disposal_fraction=1) == new
        assert cost("repair_disposal", inputs, disposal_fraction=0) == repair
        assert cost("teunter", as_teunter(inputs), return_fraction=draw.uniform(0.1, 1), reuse_fraction=0) == new


def test_a_single_flow_at_a_finite_rate_gives_the_economic_production_quantity():
    for draw, inputs in samples(40):
        d, kr, kn, hs, hr = inputs.values()
        g, p = draw.uniform(0.1, 0.9), draw.uniform(0.1, 0.9)
        rates = inputs | {"recovery_rate": d / g, "production_rate": d / p}
        nothing, everything = ({"buyback_fraction": share, "use_fraction": share} for share in (0, 1))
        assert cost("production_recycling", rates | nothing) == approx(sqrt(2 * d * kn * hs * (1 - p)))
        assert cost("production_recycling", rates | everything) == approx(sqrt(2 * d * kr * (hs + hr) * (1 - g)))
        free_material = as_oh_hwang(inputs, production_rate=d / p, material_holding_cost=1e-11)
        assert cost("oh_hwang", free_material, return_fraction=0.4) == approx(sqrt(2 * d * kr * hs * (1 - p)), rel=1e-4)


def test_richer_models_reduce_to_those_with_one_purchase():
    compared = dict.fromkeys(("teunter", "el_saadany_jaber", "production_recycling", "koh"), 0)
    for draw, inputs in samples(80):
        a, rate = draw.uniform(0.1, 0.9), {"recovery_rate": inputs["demand_rate"] * draw.uniform(1.2, 5)}
        returns = inputs | {"return_fraction": a}
        instant, gradual = run("schrady", returns), run("nahmias_rivera", returns | rate)
        assert run("nahmias_rivera", returns) == instant
        assert run("nahmias_rivera", returns, recovery_rate=1e12) == approx(instant)
        assert instant["classic_cost"] <= instant["inventory_cost"]
        for model, given, simpler in [
            ("teunter", as_teunter(returns, reuse_fraction=a), instant),
            ("el_saadany_jaber", returns, instant),
            ("production_recycling", inputs | rate | {"buyback_fraction": a, "use_fraction": 1}, gradual),
            ("koh", returns | rate, gradual),
        ]:
            result = run(model, given)
            if result["new_setups"] == 1 and (
                model != "koh" or result["recovery_setups"] == 1 == simpler["recovery_setups"]
            ):
                compared[model] += 1
                assert result["inventory_cost"] == approx(simpler["inventory_cost"])
                assert result["recovery_lot"] == approx(simpler["recovery_lot"])
    assert min(compared.values()) >= 10


def test_no_backorders_give_the_classical_lots():
    for draw, inputs in samples(15):
        inputs["return_fraction"] = draw.uniform(0.05, 0.95)
        classic, result = run("schrady", inputs), run("mabini_single", inputs, max_mean_backorders=0)
        assert result["new_lot"] == approx(classic["classic_new_lot"], rel=1e-5)
        assert result["recovery_lot"] == approx(classic["classic_recovery_lot"], rel=1e-5)
        assert result["inventory_cost"] == approx(classic["classic_cost"])


def test_one_lot_of_each_kind_is_richters_first_model():
    for draw, inputs in samples(40):
        d, kr, kn, hs, hr = inputs.values()
        w = draw.uniform(0.05, 0.95)
        holding = hs * (w**2 + (1 - w) ** 2) + hr * (1 - w)
        fixed = cost("repair_disposal", inputs, disposal_fraction=w, recovery_setups=1, new_setups=1)
        assert fixed == approx(sqrt(2 * d * (kr + kn) * holding))


def test_the_thresholds_solve_their_equations():
    for _draw, inputs in samples(40):
        result = run("repair_disposal", inputs, disposal_fraction=0.5)
        upper = run("repair_disposal", inputs, disposal_fraction=result["upper_threshold"])
        assert upper["coefficient_a"] == approx(upper["coefficient_b"] + upper["coefficient_d"])
        lower = run("repair_disposal", inputs, disposal_fraction=result["lower_threshold"] or 1e-6)
        balance = lower["coefficient_b"] / (lower["coefficient_a"] + lower["coefficient_c"])
        assert balance == approx(1) if result["lower_threshold"] else balance < 1


@pytest.mark.parametrize(
    ("model", "inputs", "field"),
    [
        ("schrady", {"return_fraction": 1.2}, "return_fraction"),
        ("schrady", {"return_fraction": 0.5, "demand_rate": 0}, "demand_rate"),
        ("schrady", {"return_fraction": 0.5, "new_setup_cost": 1e-200}, "new_setup_cost"),
        ("schrady", {"return_fraction": 0.5, "recovery_rate": 2000}, "recovery_rate"),
        ("nahmias_rivera", {"return_fraction": 0.5, "recovery_rate": 1000}, "recovery_rate"),
        ("koh", {"return_fraction": 1}, "return_fraction"),
        ("repair_disposal", {"disposal_fraction": 0.5, "recovery_setups": 2}, "new_setups"),
        ("repair_disposal", {"recovery_setups": 2, "new_setups": 2}, "disposal_fraction"),
        ("production_recycling", {"buyback_fraction": 0.5}, "use_fraction"),
        ("production_recycling", {"buyback_fraction": 1, "use_fraction": 0.8, "usable_fraction": 0.7}, "use_fraction"),
        ("el_saadany_jaber", {"return_fraction": 0.5, "first_new_setup_cost": 199}, "first_new_setup_cost"),
    ],
)
def test_input_out_of_range_names_its_field(model, inputs, field):
    with pytest.raises(InputError) as refusal:
        run(model, BASE_EXAMPLE | inputs)
    assert [fault.path for fault in refusal.value.faults] == [(field,)]
