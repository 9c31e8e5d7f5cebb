import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planner.catalog.models import Line
from planner.jobs.attempt import work_off
from planner.plans.models import StoredSimulation
from planner.runs.submit import submit_scenario
from tests.planner.plans.plans import HOSTILE, charts, product, rows, stored, two_products, words
from tests.plant import small_scenario


def finished(scenario):
    scenario.method = "lot_for_lot"
    scenario.save()
    run = submit_scenario(scenario)
    work_off()
    return run


def test_the_headline_table_and_charts_agree_with_paper(plant, as_owner):
    page = as_owner.get(two_products(plant).get_absolute_url())
    assert "Expected cost 540.00 HUF" in words(page)
    assert "Simulated range 540.00 – 540.00" in words(page)
    assert "Peak load 90% Press, week W52" in words(page)
    assert "W52 Dec 21 W53 Dec 28 W01 Jan 4" in words(page)
    assert rows(page) == [
        ["A A", "100", "100.0%", "260", "30", "", "70", ""],
        ["A B", "100", "100.0%", "280", "60", "", "", "40"],
    ]
    assert rows(page, "data-line")[0][4:] == ["90% 90", "0%", "70% 70", "40% 40"]
    weekly = charts(page)["Cost by week"]
    assert (weekly["Set-up"]["y"], weekly["Holding"]["y"]) == ([200, 0, 100, 100], [70, 30, 40, 0])


@pytest.mark.parametrize(
    ("bound", "claim"),
    [(540, "Proven the best"), (539, "At most 0.2% above"), (534.6, "At most 1.1% above"), (None, "Not proven")],
)
def test_the_gap_is_rounded_up(plant, as_owner, bound, claim):
    assert claim in words(as_owner.get(two_products(plant, amend={"lower_bound": bound}).get_absolute_url()))


def test_the_table_switches_searches_sorts_and_filters(plant, as_owner):
    products = [product("P10", unit_cost=90), product("P9", unit_cost=9), product("Q", unit_cost=1)]
    made = [[30, 0, 70, 0], [0, 30, 0, 75], [10, 20, 30, 20]]
    run = stored(plant, products, made, labels={"products": {"Q": "Plum jam"}})

    def table(query):
        return rows(as_owner.get(f"/plans/{run.pk}/table/?{query}"))

    def skus(query):
        return [row[0].split()[1] for row in table(query)]

    assert table("view=stock")[1][4:] == ["-10", "", "-30", "5"]
    assert table("view=risk")[1][4:] == ["100% 100%", "", "100% 100%", ""]
    assert skus("q=JAM+plum") == ["Q"]
    assert skus("q=nothing") == []
    assert [skus(f"abc={letter}") for letter in "ABC"] == [["P10"], ["P9"], ["Q"]]
    assert skus("sort=sku") == ["P9", "P10", "Q"]
    assert skus("sort=quantity") == ["P9", "P10", "Q"]
    assert skus("sort=cost") == skus("sort=fill_rate") == ["P9", "Q", "P10"]
    assert [skus(f"alert={kind}") for kind in ("any", "shortage", "capacity")] == [["P9", "Q"], ["P9"], ["P9", "Q"]]
    assert skus("view=x&sort=x&abc=x&line=x&alert=x&page=x") == ["P10", "P9", "Q"]


def test_each_line_has_its_load_beneath_it(plant, as_owner):
    lines = [{"name": "Press", "capacity": [100, 0, 100, 100]}, {"name": "Oven", "capacity": 200}]
    products = [product("A", resource="Oven"), product("B", resource=None), product("C")]
    run = stored(plant, products, [[100, 0, 0, 0]] * 3, resources=lines)
    table = rows(as_owner.get(f"/plans/{run.pk}/table/"), "")[1:]
    starts = ["Press", "A C", "Load of Press", "Oven", "A A", "Load of Oven", "On no line", "A B"]
    assert [row[0][: len(start)] for row, start in zip(table, starts, strict=True)] == starts
    assert (table[2][4:6], table[5][4]) == (["100% 100", "closed"], "50% 100")
    assert [row[0] for row in rows(as_owner.get(f"/plans/{run.pk}/table/?line=1"))] == ["A A"]


def test_a_product_has_its_demand_orders_production_and_stock_together(plant, as_owner):
    products = [product("A", orders=[0, 25, 5, 0], receipts=[0, 0, 0, 5]), product("B")]
    run = stored(plant, products, [[35, 0, 70, 0], [100, 0, 0, 0]], line={"capacity": 200})
    table = rows(as_owner.get(f"/plans/{run.pk}/table/?view=together"), "")[1:-1]
    assert [[row[0], *row[4:]] for row in table] == [
        ["A A Demand", "10", "25", "30", "40"],
        ["of it ordered", "", "25", "5", ""],
        ["Receipts", "", "", "", "5"],
        ["Production", "35", "", "70", ""],
        ["Stock", "25", "", "40", "5"],
        ["A B Demand", "10", "20", "30", "40"],
        ["Production", "100", "", "", ""],
        ["Stock", "90", "70", "40", ""],
    ]


def test_the_warning_that_costs_part_quotes_the_simulation_on_the_page(plant, as_owner):
    falling = product("A", mean=[1000] + [20] * 11, sd=[300] + [6] * 11, resource=None)
    page = as_owner.get(stored(plant, [falling], [[1400, 1] + [0] * 10]).get_absolute_url())
    excess = page.context["simulated"].mean_cost / page.context["headline"].cost - 1
    (quoted,) = re.findall(r"Simulated cost is ([\d.]+)% above", words(page))
    assert float(quoted) == round(100 * excess, 1)
    assert "Simulated cost is" not in words(as_owner.get(two_products(plant).get_absolute_url()))


def test_a_service_target_shows_the_shortage_cost_that_it_implies(plant, as_owner):
    contract = product("A", shortage_cost=None, allowed_shortage=0.5, sd=[3] * 4)
    run = stored(plant, [contract, product("B")], [[35, 0, 70, 0], [60, 0, 0, 40]])
    used = run.load_plan().products[0].shortage_cost
    (target,) = as_owner.get(run.get_absolute_url()).context["targets"]
    assert (target.sku, target.wanted, target.shortage_cost) == ("A", "0.5 units short a cycle", used)
    pages = [words(as_owner.get(f"/plans/{run.pk}/products/{row}/")) for row in (0, 1)]
    assert ["service target implies" in page for page in pages] == [True, False]


def test_a_plan_says_when_its_inputs_have_changed_and_keeps_its_figures(plant, as_owner):
    run = finished(small_scenario(plant))
    before = as_owner.get(f"/plans/{run.pk}/")
    Line.objects.update(capacity=50)
    after = as_owner.get(f"/plans/{run.pk}/")
    assert ["inputs have changed" in words(page) for page in (before, after)] == [False, True]
    assert "inputs have changed" in words(as_owner.get(f"/plans/{run.pk}/outdated/"))
    assert rows(before, "data-line") == rows(after, "data-line")


def test_the_worker_stores_the_simulation(plant, django_capture_on_commit_callbacks):
    scenario = small_scenario(plant)
    with django_capture_on_commit_callbacks(execute=True):
        run = finished(scenario)
    assert StoredSimulation.objects.filter(run=run).exists()


def test_a_large_plan_is_paged_simulated_later_and_takes_no_more_queries(plant, as_owner):
    def queries(run):
        counts = []
        for page in ("", "table/?view=risk", "products/0/", "sample/", "edit/", "download/csv/"):
            with CaptureQueriesContext(connection) as captured:
                assert as_owner.get(f"/plans/{run.pk}/{page}").status_code == 200
            counts.append(len(captured))
        return counts

    small = two_products(plant)
    large = stored(plant, [product(f"P{row}") for row in range(520)], [[100, 0, 0, 0]] * 520, line={"capacity": 1e6})
    assert "Simulating" in words(as_owner.get(large.get_absolute_url()))
    for run in (small, large):
        assert "Simulating" not in words(as_owner.get(run.get_absolute_url(), headers={"HX-Request": "true"}))
    assert queries(large) == queries(small)
    shown = [len(rows(as_owner.get(f"/plans/{large.pk}/table/?{query}"))) for query in ("", "page=6", "print")]
    assert shown == [100, 20, 520]


def test_hostile_names_stay_text_and_keep_their_links(plant, as_owner):
    line, products = HOSTILE[3], [product(name, resource=HOSTILE[3]) for name in HOSTILE]
    labels = {"products": dict.fromkeys(HOSTILE, HOSTILE[0]), "units": {line: line}}
    made = [[40, 0, 0, 0]] * len(HOSTILE)
    run = stored(plant, products, made, name=HOSTILE[0], line={"name": line}, labels=labels)
    plan = as_owner.get(run.get_absolute_url())
    links = sorted(set(re.findall(r'href="([^"]*/products/\d+/)"', plan.text)))
    pages = [as_owner.get(link) for link in links]
    assert [page.context["sku"] for page in pages] == HOSTILE
    others = [as_owner.get(f"/plans/{run.pk}/{end}/") for end in ("edit", "products/0/sample", "delete", "rename")]
    preview = as_owner.post(f"/plans/{run.pk}/edit/preview/", {"edits": '{"0-0": "x"}'}).json()
    texts = [page.text for page in (plan, as_owner.get("/plans/"), *pages, *others)]
    for text in (*texts, preview["outcome"], *preview["loads"]):
        assert not re.search(r'<img src=x|<b>|"quoted"', text)
    assert "%{x}" not in "".join(re.findall(r"<script[^>]*json.*?</script>", plan.text))


@pytest.mark.parametrize(
    ("terms", "made", "problem"),
    [
        ({"mean": [0], "sd": [0], "resource": None}, [0], {"resources": [], "start": None}),
        ({"setup_cost": 0, "holding_cost": 0, "shortage_cost": 0}, [100, 0, 0, 0], {"execution": "fixed"}),
        ({"initial_stock": -5, "min_stock": 5}, [0] * 4, {"line": {"capacity": 0}}),
        ({"lead_time": 3, "run_out_week": 2, "unit_cost": 5, "receipts": [9, 0, 0, 0]}, [70, 0, 0, 5], {}),
        ({"mean": [0.3] * 60, "sd": [1] * 60, "distribution": "auto", "multiple": 0}, [2.5] + [0] * 59, {}),
        ({"distribution": "poisson"}, [110, 0, 0, 0], {"line": {"overtime_limit": 20, "overtime_cost": 2}}),
        ({"distribution": "uniform", "sd": [2] * 4, "locked": [50, None, None, None]}, [50, 0, 55, 0], {}),
    ],
)
def test_an_odd_plan_has_all_its_pages(plant, as_owner, terms, made, problem):
    run = stored(plant, [product("A", **terms)], [made], **problem)
    for end in ("", "table/?view=stock", "table/?view=risk", "products/0/", "products/0/sample/", "sample/", "edit/"):
        page = as_owner.get(f"/plans/{run.pk}/{end}")
        assert page.status_code == 200
        assert not re.search(r"\b(nan|inf|None)\b", words(page))
    for kind in ("xlsx", "csv"):
        assert as_owner.get(f"/plans/{run.pk}/download/{kind}/").status_code == 200
