"""How long the server takes for the review of a large plant with a year of Mondays: python -m benchmarks.review

Exits 1 if a page takes over a second.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.pages import Timing, migrate, print_timings, stored_plan, timed
from benchmarks.servers import Installation, running
from planner.workdays import WEEK

TARGET_MS = 1000
GROUPS = 30
MONDAYS = 52
SOLD_WEEKS = 104
# A product is made every so many weeks.
CYCLE_WEEKS = 3


def add_sales(run: Any) -> None:
    """Give the plan's products groups, prices and two years of sales, and their groups a budget."""
    from planner.catalog.models import Product
    from planner.demand.budget import Budget
    from planner.demand.models import History, HistoryRow
    from planner.demand.months import months_from
    from planner.sheets.values.dates import add_months

    rng = np.random.default_rng(2)
    forecast = run.scenario.forecast
    rows = list(forecast.rows.select_related("product"))
    for number, row in enumerate(rows):
        row.product.group = f"Group {number % GROUPS + 1}"
        row.product.values |= {"selling_price": 12.5, "unit_cost": 8.0}
    Product.objects.bulk_update([row.product for row in rows], ["group", "values"], 500)
    first = forecast.start - WEEK * SOLD_WEEKS
    history = History.objects.create(plant=run.plant, name="Sales", start=first, periods=SOLD_WEEKS)
    HistoryRow.objects.bulk_create(
        HistoryRow(
            history=history, product=row.product, sales=rng.poisson(row.mean[0], SOLD_WEEKS).astype(float).tolist()
        )
        for row in rows
    )
    Budget.objects.bulk_create(
        Budget(plant=run.plant, group=f"Group {group + 1}", month=month, revenue=1e6)
        for group in range(GROUPS)
        for month in months_from(add_months(forecast.start, -12), 24)
    )


def add_mondays(run: Any) -> None:
    """Put the plan in force, after a year of Mondays that each left a count, its orders and a plan's record."""
    from planner.decisions.in_force.record import put_in_force
    from planner.facts.models import ProductionOrder, StockCount
    from planner.plans.models import Adoption
    from planner.review.models import PlanRecord

    rng = np.random.default_rng(3)
    plant = run.plant
    record = PlanRecord.objects.get(adoption=put_in_force(run))
    usual = {product: mean[0] for product, mean in run.scenario.forecast.rows.values_list("product_id", "mean")}
    for ago in range(MONDAYS, 0, -1):
        week = run.scenario.forecast.start - WEEK * ago
        PlanRecord.objects.create(
            adoption=Adoption.objects.create(plant=plant, name="Past"), week=week, rows=record.rows
        )
        covers = np.maximum(rng.uniform(-0.1, 4, len(usual)), 0)
        StockCount.objects.bulk_create(
            StockCount(plant=plant, product_id=product, date=week, quantity=round(cover * units))
            for (product, units), cover in zip(usual.items(), covers, strict=True)
        )
        done = {"plant": plant, "week": week, "status": "done"}
        ProductionOrder.objects.bulk_create(
            ProductionOrder(number=f"{ago}-{product}", product_id=product, quantity=CYCLE_WEEKS * units, **done)
            for product, units in usual.items()
            if (product + ago) % CYCLE_WEEKS == 0
        )


def measure(products: int, weeks: int, repeats: int) -> list[Timing]:
    from django.test import Client
    from django.urls import reverse

    from planner.review.review import Review

    run = stored_plan(products, weeks)
    add_sales(run)
    add_mondays(run)
    review = Review(run.plant, run)
    review.close(review.months_to_close()[0])
    client = Client(headers={"Host": "localhost", "Accept-Encoding": "gzip"})
    client.force_login(run.plant.memberships.get().user)
    pages = {
        "Review": reverse("review:index"),
        "A group": reverse("review:index", query={"group": "Group 1", "in": "margin"}),
        "A product": reverse("review:product", args=[int(review.products.ids[0])]),
    }
    return [timed(page, TARGET_MS, partial(client.get, url), repeats) for page, url in pages.items()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=3000)
    parser.add_argument("--weeks", type=int, default=26)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, running(Installation(Path(folder))) as installation:
        installation.call(migrate)
        timings = installation.call(measure, options.products, options.weeks, options.repeats)
    print_timings(timings)
    return int(any(each.first_ms > each.target_ms for each in timings))


if __name__ == "__main__":
    raise SystemExit(main())
