from planner.catalog.models import Calendar
from planner.decisions.in_force.record import put_in_force
from tests.planner.plans.plans import two_products
from tests.plant import small_scenario


def test_the_schedule_is_read_and_its_order_kept(api, plant):
    small_scenario(plant)
    Calendar.objects.create(plant=plant, weekdays=[0, 1, 2, 3, 4])
    run = two_products(plant)
    api("GET", "schedule", expect=404)
    put_in_force(run)
    api("PUT", "schedule/order", {"line": "Press", "week": "2026-W52", "skus": ["B", "A"]}, expect=204)
    (week,) = api("GET", "schedule?weeks=1")["items"]
    assert (week["week"], week["load"], week["kept"]) == ("2026-W52", 90, True)
    assert [(each["position"], each["sku"], each["start"], each["due"]) for each in week["runs"]] == [
        (1, "B", "2026-12-21", "2026-12-23"),
        (2, "A", "2026-12-24", "2026-12-25"),
    ]
    later = api("GET", f"runs/{run.pk}/schedule?first=2027-W02&weeks=5")["items"]
    assert [week["week"] for week in later] == ["2027-W02"]
    assert (
        "typo" in api.faults("PUT", "schedule/order", {"line": "Press", "week": "2026-W52", "skus": ["typo"]})["skus"]
    )
