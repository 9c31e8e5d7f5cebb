from planner.facts.models import CustomerOrder, ProductionOrder, StockCount
from planner.home.example import load_example
from planner.home.example_files import FILE_NAMES
from planner.jobs.attempt import work_off
from planner.monday.standing import standing_of
from planner.plans.alerts.finding import alerts_of
from planner.plans.reading import read
from planner.uploads.dropping import drop
from tests.planner.decisions.made import planned, url
from tests.planner.plans.plans import words


def test_a_newcomer_plays_the_next_monday_from_the_examples_files_and_meets_few_alerts(plant, as_owner):
    scenario = load_example(plant)
    scenario.time_limit = 2
    scenario.save()
    first = planned(scenario)
    as_owner.post(url("put_in_force", first))
    as_owner.post("/monday/release/", {"plan": first.pk})
    files = [(f"{name}.csv", as_owner.get(f"/example/news/{name}/").content) for name in FILE_NAMES]
    as_owner.post("/example/news/")
    assert (StockCount.objects.count(), CustomerOrder.objects.count()) == (25, 5)
    assert {order.status for order in ProductionOrder.objects.all()} == {"done"}
    assert not any(each.preview.plan.report.changes_anything for each in drop(plant, files, trusted=True))

    as_owner.post("/monday/plan/")
    work_off()
    page = words(as_owner.get("/"))
    assert "Not in force yet" in page
    assert "Stale" not in page
    assert max(len(alerts_of(read(run))) for run in (first, standing_of(plant).plan)) <= 5
