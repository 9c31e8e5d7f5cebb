"""How long the pages take once a large plant has planned for a year: python -m benchmarks.mondays"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.pages import Timing, migrate, print_timings, timed
from benchmarks.running_plant import WEEK, Erp, Made, store_plant
from benchmarks.servers import Installation, running

TARGET_MS = 1000
STORED_MONDAYS = 52
# The share of the products that have an open customer order.
_ORDERED = 0.3


def first_week(products: int, weeks: int, time_limit: float, user: str = "planner", *, buys: bool = False) -> Erp:
    """A plan in force whose first week is released."""
    from planner.accounts.models import User
    from planner.common.weeks import this_monday
    from planner.decisions.in_force.record import put_in_force
    from planner.jobs.attempt import work_off
    from planner.monday.releasing import release
    from planner.plants.members import plant_of
    from planner.runs.models import Run
    from planner.runs.submit import submit_scenario
    from planner.scenarios.models import Scenario

    plant = plant_of(User.objects.create_user(user))
    erp = Erp(products, this_monday())
    submit_scenario(Scenario.objects.get(pk=store_plant(plant.pk, erp, weeks, time_limit, buys=buys)))
    work_off()
    put_in_force(Run.objects.get(plant=plant))
    release(plant, 1)
    for row in range(int(_ORDERED * products)):
        due = erp.monday + WEEK * (1 + row % 6)
        erp.customer_orders.append((f"SO{row}", f"Customer {row % 40}", erp.skus[row], due, erp.usual[row] // 2))
    return erp


def store_year(erp: Erp) -> None:
    """Copies of that week's plan, orders, release and count, for each Monday before it. Playing them takes an hour."""
    from django.db import transaction
    from django.utils import timezone

    from planner.catalog.models import Product
    from planner.facts.models import ProductionOrder, StockCount
    from planner.monday.models import Release, WeeklyPlan
    from planner.plans.models import Adoption
    from planner.runs.models import Run

    run = Run.objects.defer(None).get()
    release = Release.objects.get()
    orders = list(ProductionOrder.objects.values("plant_id", "number", "product_id", "line_id", "quantity"))
    products = list(Product.objects.order_by("sku").values_list("pk", flat=True))
    with transaction.atomic():
        for back in range(STORED_MONDAYS, 0, -1):
            monday = erp.monday - WEEK * back
            run.pk = release.pk = None
            run.save()
            release.save()
            WeeklyPlan.objects.create(plant=run.plant, week=monday, run=run, status="done")
            Adoption.objects.create(plant=run.plant, run=run, name=run.name, ended_at=timezone.now())
            done = {"week": monday, "status": "done", "reported_on": monday + WEEK}
            ProductionOrder.objects.bulk_create(
                ProductionOrder(**order | done | {"number": f"{back}-{order['number']}", "made": order["quantity"]})
                for order in orders
            )
            StockCount.objects.bulk_create(
                StockCount(plant_id=run.plant_id, product_id=product, date=monday, quantity=units, product_stock=units)
                for product, units in zip(products, erp.stock.tolist(), strict=True)
            )


def play_monday(erp: Erp) -> dict[str, float]:
    """Up to a new plan that waits to be put in force. Returns the seconds of each step."""
    from planner.facts.models import ProductionOrder
    from planner.jobs.attempt import work_off
    from planner.monday.replanning import plan_the_week
    from planner.plants.models import Plant
    from planner.uploads.dropping import drop

    plant = Plant.objects.get()
    orders = ProductionOrder.objects.filter(week=erp.monday).values_list("number", "product__sku", "quantity")
    files = erp.next_monday([Made(*order) for order in orders])
    seconds = {"Store the four files": _seconds(lambda: drop(plant, list(files.items()), trusted=True))}
    plan_the_week(plant)
    return seconds | {"Plan the week": _seconds(work_off)}


def _seconds(step: Callable[[], object]) -> float:
    start = time.perf_counter()
    step()
    return time.perf_counter() - start


def measure(repeats: int) -> tuple[list[Timing], float]:
    """The pages, and the seconds that putting in force and releasing takes."""
    from django.test import Client
    from django.urls import reverse

    from planner.accounts.models import User
    from planner.monday.models import WeeklyPlan

    client = Client(headers={"Host": "localhost", "Accept-Encoding": "gzip"})
    client.force_login(User.objects.get())
    run = WeeklyPlan.objects.exclude(run=None).latest("pk").run
    assert run is not None and run.scenario is not None

    def visit(pages: dict[str, str]) -> list[Timing]:
        return [timed(page, TARGET_MS, partial(client.get, url), repeats) for page, url in pages.items()]

    timings = visit(
        {
            "Monday, with a new plan": "/",
            "What changed": reverse("monday:changes"),
            "Weekly table": reverse("monday:table"),
            "Weekly table, products with an alert": reverse("monday:table_rows", query={"alert": "any"}),
            "Plan": run.get_absolute_url(),
        }
    )
    releasing = _seconds(partial(client.post, reverse("monday:release"), {"plan": run.pk}))
    timings += visit(
        {
            "Monday, released": "/",
            "Lists for the lines": reverse("monday:lists"),
            "Releases": reverse("monday:releases"),
            "Stock counts": reverse("facts:stock"),
            "Customer orders": reverse("facts:orders"),
            "Production orders": reverse("facts:production"),
            "Working forecast": run.scenario.forecast.get_absolute_url(),
            "Scenario": run.scenario.get_absolute_url(),
            "Products": reverse("catalog:products"),
            "Plans": reverse("plans:list"),
            "Plans in force": reverse("decisions:history"),
        }
    )
    return timings, releasing


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=3000)
    parser.add_argument("--weeks", type=int, default=26)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, running(Installation(Path(folder))) as installation:
        installation.call(migrate)
        erp = installation.call(first_week, options.products, options.weeks, options.time_limit)
        installation.call(store_year, erp)
        steps = installation.call(play_monday, erp)
        timings, steps["Put in force and release"] = installation.call(measure, options.repeats)
    print_timings(timings)
    print(*(f"{step}: {seconds:.1f} s" for step, seconds in steps.items()), sep="\n")
    return int(any(each.first_ms > each.target_ms for each in timings))


if __name__ == "__main__":
    sys.exit(main())
