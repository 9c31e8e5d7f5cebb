import pytest
from django.urls import reverse
from pytest import approx

from planner.calculators.answers import answer_to
from planner.calculators.forms import InputsForm
from solvers.calculators import MODELS, calculator_named
from tests.solvers.calculators.cases import CASES


def address(model):
    return reverse("calculators:calculator", args=[model])


def test_the_index_links_every_model_under_its_question(as_owner):
    page = as_owner.get(reverse("calculators:index")).text
    assert all(f'href="{address(model)}"' in page for model in MODELS)
    assert page.index("What penalty does") < page.index(address("implied_penalty")) < page.index("Should we repair")
    assert as_owner.get(address("eoq")).status_code == 404


@pytest.mark.parametrize("model", MODELS)
def test_the_example_sent_back_unchanged_gives_the_models_answer(submit, model):
    calculator = calculator_named(model)
    page = submit(address(model))
    assert page.context["answer"].result.to_dict() == calculator.run(calculator.example)
    assert "data-chart" in page.text
    assert "{currency}" not in page.text


def test_every_reference_case_passes_through_the_form():
    for case in CASES:
        calculator = calculator_named(case["model"])
        form = InputsForm.holding(calculator.inputs, case["inputs"], "EUR")
        assert form.is_valid(), (case["id"], form.errors)
        outputs = calculator.run(form.values)
        for name, expected in case["expected"].items():
            assert outputs[name] == approx(expected, rel=case["tolerance"], abs=case["tolerance"]), case["id"]


def test_a_share_is_typed_as_a_percentage(submit):
    result = submit(address("schrady"), return_fraction="0", demand_rate="2,000").context["answer"].result
    assert result.new_lot == approx((2 * 2000 * 200 / 5) ** 0.5)


@pytest.mark.parametrize(
    ("model", "field", "text", "message"),
    [
        ("schrady", "return_fraction", "120", "at most 100"),
        ("schrady", "demand_rate", "nan", "Enter a number"),
        ("schrady", "demand_rate", "", "required"),
        ("koh", "recovery_rate", "900", "demand"),
        ("newsvendor", "demand-1-mean", "-1", "at least 0"),
        ("dynamic_policy", "shortage_cost", "0.0000001", "stock levels"),
        ("shortage_or_setup", "quantities", "28; 1,200", "without thousands marks"),
        ("cycle_reduction", "products-1-unit_costs", "2; 1", "each of the 3 run sizes"),
        ("mabini_multi", "items-1-demand_rate", "0", "more than 0"),
    ],
)
def test_a_fault_stands_beside_its_field(submit, model, field, text, message):
    page = submit(address(model), **{field: text})
    assert page.context["answer"] is None
    assert list(page.context["form"].errors) == [field]
    assert message in page.context["form"].errors[field][0]
    assert "errorlist" in page.text


def test_an_empty_week_between_others_is_not_skipped(submit):
    page = submit(address("newsvendor"), **{"demand-1-mean": "", "demand-1-sd": ""})
    assert list(page.context["form"].errors) == ["demand-1-mean", "demand-1-sd"]


def test_rows_beyond_the_limit_are_refused_and_not_dropped():
    calculator = calculator_named("mabini_multi")
    items = calculator.example["items"] * 7
    form = InputsForm.holding(calculator.inputs, {"recovery_capacity": 800, "items": items}, "EUR")
    assert answer_to(form, calculator) is None
    assert "at most 12 rows" in form.non_field_errors()[0]


@pytest.mark.parametrize("model", ["newsvendor", "dynamic_policy"])
@pytest.mark.parametrize("weeks", [52, 150])
def test_a_rule_is_simulated_with_stock_production_and_its_running_average(submit, model, weeks):
    page = submit(address(model), "simulate", **{"simulation-weeks": weeks})
    stock, production = page.context["simulation"]["charts"]
    made, average = production.traces
    assert len(stock.traces[0]["y"]) == weeks
    assert average["y"][-1] == approx(sum(made["y"]) / weeks)


def test_steady_flows_cost_in_simulation_what_the_model_says(submit):
    page = submit(
        address("schrady"), "simulate", **{"simulation-demand_variation": 0, "simulation-returns_variation": 0}
    )
    assert "cost 1,218 a period, against 1,218 with steady flows, and 0% of demand waits" in page.text


def test_each_model_side_by_side_links_to_its_own_page_with_the_same_answer(as_owner):
    rows = as_owner.get(reverse("calculators:side_by_side")).context["fitting"]
    assert len(rows) == 8
    for row in rows:
        assert as_owner.get(row["url"]).context["answer"].result.to_dict() == row["outputs"]


def test_side_by_side_says_why_a_model_does_not_fit(as_owner):
    data = calculator_named("schrady").example | {"return_fraction": 100}
    page = as_owner.get(reverse("calculators:side_by_side"), data)
    reasons = [row["reason"] for row in page.context["unfit"]]
    assert "It cannot take this “Share returned”." in reasons
    assert all(row["outputs"]["recovery_lot"] == approx((2 * 1000 * 50 / 7) ** 0.5) for row in page.context["fitting"])
