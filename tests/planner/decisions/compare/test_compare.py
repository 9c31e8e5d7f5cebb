import csv
import io

import numpy as np
import openpyxl
import pytest

from planner.decisions.compare import figures
from planner.decisions.compare.comparison import Comparison
from planner.decisions.compare.moves import Moves
from tests.planner.decisions.made import product, typed, url, what_if

LINE = {"name": "Press", "capacity": 20, "overtime_limit": 20, "overtime_cost": 3}


def table(section, *runs):
    return {figure.label: figure.values for figure in section(Comparison(runs))}


def inputs_of(client, *runs):
    return {(row.label, row.detail): row.values for row in client.get(url("compare", plans=runs)).context["inputs"]}


@pytest.fixture
def pair(plant):
    """Week by week, against two weeks at once with one week late."""
    return [
        typed(plant, product("A", [10, 10, 10, 10], made, resource="Press"), resources=[LINE], name=name)
        for name, made in (("Even", [10, 10, 10, 10]), ("=1+1", [0, 30, 0, 10]))
    ]


def test_figures_are_those_worked_out_by_hand(pair):
    assert table(figures.costs, *pair) == {
        "Expected cost": [400, 440],
        "Set-up": [400, 200],
        "Holding": [0, 10],
        "Shortage": [0, 200],
        "Overtime": [0, 30],
    }
    service = table(figures.service, *pair)
    assert (service["Fill rate"], service["Average stock (units)"], service["Set-ups"]) == ([1, 0.75], [0, 2.5], [4, 2])
    assert table(figures.load, *pair) == {"Average load": [0.5, 0.5], "Peak load": [0.5, 1.5]}
    total, setup = (list(figure.cells)[1] for figure in figures.costs(Comparison(pair))[:2])
    assert (total.change, total.remark, total.tone) == ("+40.00", "+10.0%", "bad")
    assert (setup.change, setup.tone) == ("−200.00", "good")


def test_only_shared_weeks_and_products_count_and_the_page_says_so(plant, as_owner):
    early = typed(plant, product("X", [9, 9, 9], [0, 0, 0]), product("A", [1, 2, 3], [6, 0, 0]))
    late = typed(plant, product("A", [2, 3, 4], [2, 7, 0]), product("Y", [9, 9, 9], [0, 0, 0]), start="2027-01-11")
    assert table(figures.costs, early, late)["Expected cost"] == [3, 204]
    assert table(figures.simulated, early, late)["Simulated cost"] == [3, 204]
    page = as_owner.get(url("compare", plans=[early, late])).text
    assert "Only those they share are compared: W02–W03." in page
    assert "leaves out 2 (X, Y)" in page


@pytest.mark.parametrize(("sku", "start", "lacking"), [("B", "2027-01-04", "product"), ("A", "2027-03-01", "week")])
def test_plans_with_nothing_in_common(plant, as_owner, sku, start, lacking):
    runs = [typed(plant, product("A", [1], [1])), typed(plant, product(sku, [1], [1]), start=start)]
    assert f"no {lacking} in common" in as_owner.get(url("compare", plans=runs)).text
    assert as_owner.get(url("compare_download", "csv", plans=runs)).status_code == 404


def test_plans_meet_the_same_luck_whatever_else_they_hold(plant):
    shared = product("A", [100] * 3, [130, 100, 100], sd=[30] * 3)
    alone, among = typed(plant, shared), typed(plant, product("B", [5] * 3, [15, 0, 0], sd=[2] * 3), shared)
    undated = typed(plant, shared, start=None)
    for runs in ([alone, among], [alone, undated]):
        first, second = (each.total_costs for each in Comparison(runs).simulations)
        assert first.std() > 10
        np.testing.assert_allclose(first, second)
    assert "matched by their number" in Comparison([alone, undated]).caveats[0]


def test_a_difference_within_noise_is_called_that(plant):
    # At the newsvendor's optimum, 150, the cost is flat: one unit more changes next to nothing.
    runs = [typed(plant, product("A", [100], [made], sd=[30])) for made in (150, 151, 100)]
    _, near, far = figures.simulated(Comparison(runs))[0].cells
    assert (near.remark, near.tone) == ("within noise", "")
    assert (far.remark, far.tone) == ("more than noise", "bad")


def test_a_shifted_run_is_a_move_although_the_total_stays(plant):
    before = typed(plant, product("A", [5, 5], [5, 5]), product("B", [0, 50], [0, 50]), product("C", [1, 1], [2, 0]))
    after = typed(plant, product("C", [1, 1], [2, 0]), product("B", [0, 50], [50, 0]), product("A", [5, 5], [5, 9]))
    moves = Moves(Comparison([before, after]))
    assert [(row.label, row.values, row.remarks[1]) for row in moves.products] == [
        ("B", [50, 50], "100 moved"),
        ("A", [10, 14], "4 moved"),
    ]
    assert [(row.label, row.values) for row in moves.weeks] == [("2027-W02", [55, 9]), ("2027-W01", [7, 57])]
    assert (moves.runs[0].label, moves.runs[0].detail, moves.runs[0].values) == ("B", "2027-W01", [0, 50])


def test_only_the_inputs_that_differ_are_listed(as_owner, scenario, plan):
    down = what_if(scenario, kind="line_down", line="Press", first_week="2026-W53", last_week="2027-W01")
    assert inputs_of(as_owner, plan, down) == {
        ("Press is down from 2026-W53 to 2027-W01", ""): ["No", "Yes"],
        ("Capacity", "Press; total of weeks W53–W01"): ["200", "0"],
        ("Overtime limit", "Press; total of weeks W53–W01"): ["20", "0"],
    }


def test_many_products_with_another_value_take_one_row(plant, as_owner):
    runs = [
        typed(plant, *(product(f"P{n}", [1], [1], setup_cost=cost + n, distribution=kind) for n in range(5)))
        for cost, kind in ((100, "normal"), (200, "gamma"))
    ]
    rows = inputs_of(as_owner, *runs)
    assert {detail for _, detail in rows} == {"P0, P1, P2, … (5 in all)"}
    assert sorted(rows.values()) == [["100 – 104", "200 – 204"], ["Normal", "Gamma"]]


def test_downloads_hold_the_figures_and_keep_names_as_text(as_owner, pair):
    book = openpyxl.load_workbook(io.BytesIO(as_owner.get(url("compare_download", "xlsx", plans=pair)).content))
    assert book.sheetnames == ["Summary", "Production", "Stock", "Load", "Costs", "Inputs that differ"]
    assert list(book["Summary"].values)[1][:4] == ("Expected cost, EUR", 400, 440, 40)
    assert list(book["Production"].values)[2][2:] == ("B", 0, 30, 0, 10)
    assert list(book["Costs"].values)[-1][2:] == (400, 440, 40)
    text = as_owner.get(url("compare_download", "csv", plans=pair)).content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["quantity_difference"] for row in rows if row["plan"] == "B"] == ["-10", "20", "-10", "0"]
    assert rows[-1]["plan_name"] == "'=1+1"


def test_the_workbook_lists_each_differing_cell(plant, as_owner):
    runs = [typed(plant, product("A", [1, mean], [9, 0], lead_time=lead)) for mean, lead in ((2, 0), (3, 1))]
    book = openpyxl.load_workbook(io.BytesIO(as_owner.get(url("compare_download", "xlsx", plans=runs)).content))
    assert [row[1:] for row in book["Inputs that differ"].values][1:] == [("A", "2027-W02", 2, 3), ("A", None, 0, 1)]


def test_hostile_names_stay_text(plant, as_owner):
    name = "<img src=x>"
    line = [{"name": name, "capacity": 9}]
    runs = [typed(plant, product(name, [n], [n], resource=name), resources=line, name=name) for n in (1, 2)]
    page = as_owner.get(url("compare", plans=runs))
    assert name not in page.text
    assert page.context["charts"][0].traces[0]["name"] == "A: &lt;img src=x&gt;"


def test_choosing_two_to_five_plans(plant, as_owner):
    runs = [typed(plant, product("A", [1], [n])) for n in range(6)]
    for chosen in ([], runs[:1], [runs[0]] * 2, runs):
        assert "Choose plans to compare" in as_owner.get(url("compare", plans=chosen)).text
    assert len(as_owner.get(url("compare", plans=runs[:5])).context["sides"]) == 5
    ticked = as_owner.get(url("compare", plans=runs[1::-1]) + "&oldest_first")
    assert ticked.url == url("compare", plans=runs[:2])


@pytest.mark.parametrize("name", ["x", "-1", "²", "9" * 30, "", "999999"])
def test_an_address_with_an_unknown_plan_offers_the_others(as_owner, pair, name):
    page = as_owner.get(f"{url('compare', plans=pair)}&plan={name}")
    assert (page.status_code, page.context["chosen"]) == (404, pair)


def test_a_large_comparison_comes_first_and_its_simulation_after(plant, as_owner):
    products = [product(f"P{n}", [1] * 52, [1] * 52) for n in range(20)]
    runs = [typed(plant, *products), typed(plant, *products)]
    page = as_owner.get(url("compare", plans=runs))
    assert "Simulated cost" not in page.text
    assert "104,000" in as_owner.get(page.context["simulation_url"]).text


def test_a_search_that_stopped_far_from_its_bound_is_named(plant):
    runs = [typed(plant, product("A", [1], [1])) for _ in range(3)]
    for run, bound in zip(runs, (99, 80, None), strict=True):
        run.set_plan(run.load_plan().model_copy(update={"stopped_by": "time_limit", "lower_bound": bound}))
        run.save()
    (caveat,) = Comparison(runs).caveats
    assert caveat.endswith("far from the best possible: plan B, C.")


def test_a_difference_that_a_longer_search_could_undo_is_named(plant):
    runs = [typed(plant, product("A", [1], [1], setup_cost=cost)) for cost in (100, 99, 90, 101, 100)]
    for run in runs:
        plan = run.load_plan()
        run.set_plan(plan.model_copy(update={"stopped_by": "time_limit", "lower_bound": plan.expected_cost - 2}))
        run.save()
    (caveat,) = Comparison(runs).caveats
    assert caveat.startswith("Too close to call: plan B, D.")
