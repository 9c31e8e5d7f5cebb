"""axe-core finds nothing serious on the main pages, and none of them is wider than a phone."""

from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

from planner.catalog.models import Line
from planner.decisions.in_force.record import put_in_force
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.scenarios.build import build
from solvers import solve
from tests.plant import small_scenario


def faults_on(page):
    """Of the page as it stands. axe goes in through the browser's debugger, so the page's CSP stays in force."""
    for chart in page.locator("[data-chart]").all()[:1]:
        chart.scroll_into_view_if_needed()
        chart.locator("svg").first.wait_for()
    found = Axe().run(page, options={"reporter": "no-passes"}).response["violations"]
    faults = [
        f"{page.url}: {rule['help']}: {[node['target'] for node in rule['nodes']]}"
        for rule in found
        if rule["impact"] in ("serious", "critical")
    ]
    desk = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=10_000)
    page.set_viewport_size(desk)
    return faults


def faults_at(page, *paths):
    faults = []
    for path in paths:
        assert page.goto(path).ok, path
        faults += faults_on(page)
    return faults


def pages_of_a_plant(plant):
    """Two plans, one of them in force, on a line that is too small for them."""
    scenario, runs = small_scenario(Plant.objects.get(pk=plant)), []
    Line.objects.filter(plant=plant).update(capacity=40)
    problem = build(scenario).problem
    for method in ("lot_for_lot", "unit_cost"):
        run = Run(plant_id=plant, scenario=scenario, name=method, method=method, currency="EUR", status="done")
        run.set_problem(problem)
        run.set_plan(solve(problem, method))
        run.save()
        runs.append(run)
    put_in_force(run)
    product = scenario.forecast.rows.first().product
    return [
        "/",
        reverse("catalog:products"),
        product.get_absolute_url(),
        scenario.forecast.get_absolute_url(),
        reverse("home:first_plan", args=[scenario.forecast_id]),
        scenario.get_absolute_url(),
        reverse("scenarios:add_change", args=[scenario.pk, "demand"]),
        reverse("plans:detail", args=[run.pk]),
        reverse("plans:product", args=[run.pk, 0]),
        reverse("plans:edit", args=[run.pk]),
        reverse("decisions:compare", query={"plan": [run.pk for run in runs]}),
        reverse("monday:table"),
        "/calculators/newsvendor/",
    ]


def test_the_main_pages_are_accessible(signed_in, portal, account):
    page = signed_in
    faults = faults_at(page, reverse("home:quick_plan"), "/")
    sheet = b"SKU,2027-W01,2027-W02\nBox,10,20\n"
    page.locator("#file").set_input_files({"name": "forecast.csv", "mimeType": "text/csv", "buffer": sheet})
    page.get_by_role("heading", name="Check your file").wait_for()
    faults += faults_on(page)
    faults += faults_at(page, *portal.call(pages_of_a_plant, account.plant_id))
    page.context.clear_cookies()
    faults += faults_at(page, reverse("accounts:sign_in"))
    assert not faults, "\n".join(faults)


def test_a_fault_is_found(page):
    page.set_content("<html lang=en><title>Form</title><main><input></main>")
    (fault,) = faults_on(page)
    assert "must have labels" in fault
