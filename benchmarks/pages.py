"""How long the server takes for the pages of a large plan: python -m benchmarks.pages"""

import argparse
import json
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.servers import Installation, running

PAGE_TARGET_MS = 500
EDIT_TARGET_MS = 300
EDITED_PRODUCTS = 100


@dataclass(frozen=True)
class Timing:
    """Medians. A first visit finds the plan not yet unpacked in its process."""

    page: str
    target_ms: int
    first_ms: float
    first_cpu_ms: float
    again_ms: float
    queries: int


def stored_plan(products: int, weeks: int) -> Any:
    """A run of a stored scenario. It makes every product every week, which gives the fullest table."""
    from planner.accounts.models import User
    from planner.catalog.models import Line, Product
    from planner.common.weeks import this_monday
    from planner.demand.models import Forecast, ForecastRow
    from planner.jobs.attempt import work_off
    from planner.plants.members import plant_of
    from planner.runs.submit import submit_scenario
    from planner.scenarios.models import Scenario

    rng = np.random.default_rng(1)
    plant = plant_of(User.objects.create_user(f"planner-{User.objects.count()}"))
    mean = np.round(rng.lognormal(5, 0.8, (products, 1)) * rng.lognormal(0, 0.2, (products, weeks)), 1)
    capacities = [1.1 * mean[first::4].sum() / weeks for first in range(4)]
    lines = [Line.objects.create(plant=plant, name=f"Line {n}", capacity=each) for n, each in enumerate(capacities)]
    costs = {"setup_cost": 150, "holding_cost": 0.2, "shortage_cost": 3}
    stored = Product.objects.bulk_create(
        Product(plant=plant, sku=f"P{row:05d}", name=f"Product {row}", line=lines[row % 4], values=costs)
        for row in range(products)
    )
    forecast = Forecast.objects.create(plant=plant, name="Budget", start=this_monday(), weeks=weeks, uncertainty=0.25)
    ForecastRow.objects.bulk_create(
        ForecastRow(forecast=forecast, product=product, mean=row.tolist())
        for product, row in zip(stored, mean, strict=True)
    )
    run = submit_scenario(Scenario.objects.create(plant=plant, name="Base", forecast=forecast, method="lot_for_lot"))
    work_off()
    return run


def measure(products: int, weeks: int, repeats: int) -> list[Timing]:
    from django.test import Client
    from django.urls import reverse

    client = Client(headers={"Host": "localhost", "Accept-Encoding": "gzip"})
    run = stored_plan(products, weeks)
    client.force_login(run.plant.memberships.get().user)
    table = reverse("plans:table", args=[run.pk])
    pages = {
        "Plan": reverse("plans:detail", args=[run.pk]),
        "Shortage risk, by cost": f"{table}?view=risk&sort=cost",
        "Search": f"{table}?q=product+12&abc=A",
        "Have the inputs changed?": reverse("plans:outdated", args=[run.pk]),
        "Product": reverse("plans:product", args=[run.pk, 0]),
        "One possible future": reverse("plans:sample", args=[run.pk]),
        "Edit by hand": reverse("plans:edit", args=[run.pk]),
    }
    timings = [timed(page, PAGE_TARGET_MS, partial(client.get, url), repeats) for page, url in pages.items()]
    run = stored_plan(EDITED_PRODUCTS, weeks)
    client.force_login(run.plant.memberships.get().user)
    edit = partial(client.post, reverse("plans:preview", args=[run.pk]), {"edits": json.dumps({"0-0": "99999"})})
    return [*timings, timed(f"Changed cell, {EDITED_PRODUCTS} products", EDIT_TARGET_MS, edit, repeats)]


def timed(page: str, target_ms: int, ask: Callable[[], Any], repeats: int) -> Timing:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from planner.plans.reading import forget

    def once() -> tuple[float, float]:
        wall = time.perf_counter()
        cpu = time.process_time()
        if (status := ask().status_code) != 200:
            raise RuntimeError(f"{page} answered with status {status}")
        return 1000 * (time.perf_counter() - wall), 1000 * (time.process_time() - cpu)

    forget()
    with CaptureQueriesContext(connection) as captured:
        once()
    queries = len(captured)
    samples = []
    for _ in range(repeats):
        forget()
        samples.append((*once(), once()[0]))
    first, first_cpu, again = map(statistics.median, zip(*samples, strict=True))
    return Timing(page, target_ms, first, first_cpu, again, queries)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=1000)
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, running(Installation(Path(folder))) as installation:
        installation.call(migrate)
        timings = installation.call(measure, options.products, options.weeks, options.repeats)
    print_timings(timings)
    return int(any(each.first_ms > each.target_ms for each in timings))


def print_timings(timings: list[Timing]) -> None:
    print("| Page | First visit (ms) | of which CPU | Again (ms) | Queries | Target (ms) |\n|---|--:|--:|--:|--:|--:|")
    for each in timings:
        times = f"{each.first_ms:.0f} | {each.first_cpu_ms:.0f} | {each.again_ms:.0f}"
        print(f"| {each.page} | {times} | {each.queries} | {each.target_ms} |")


def migrate() -> None:
    from django.core.management import call_command

    call_command("migrate", verbosity=0)


if __name__ == "__main__":
    raise SystemExit(main())
