"""How long "Can we promise it?" takes, from request to page: python -m benchmarks.promise"""

import argparse
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from django.core.management import call_command

from benchmarks.servers import Installation, running

TARGET_SECONDS = 2
WEEKS = 26
# Each question's size, in weeks of its product's demand, and the week in which it is due.
_QUESTIONS = [(size, week) for size in (0.5, 4, 20, 150) for week in (0, 2, 8)]


def store_plant(products: int, load: float) -> None:
    """All on one line, which mean demand fills to `load`, with a plan in force and an order for every third."""
    from planner.accounts.models import User
    from planner.catalog.models import Line, Product
    from planner.common.weeks import this_monday
    from planner.decisions.in_force.record import put_in_force
    from planner.demand.models import Forecast, ForecastRow
    from planner.facts.calendar import WEEK
    from planner.facts.models import CustomerOrder
    from planner.jobs.attempt import work_off
    from planner.plants.members import plant_of
    from planner.runs.models import Run
    from planner.runs.submit import submit_scenario
    from planner.scenarios.models import Scenario

    random = np.random.default_rng(1)
    plant = plant_of(User.objects.create_user("planner"))
    usual = np.round(random.lognormal(5, 0.5, products)).tolist()
    line = Line.objects.create(plant=plant, name="Line", capacity=round(sum(usual) / load))
    forecast = Forecast.objects.create(plant=plant, name="Forecast", start=this_monday(), weeks=WEEKS, uncertainty=0.25)
    costs = {"holding_cost": 0.2, "shortage_cost": 4.0, "setup_cost": 120.0, "multiple": 10.0}
    for row, mean in enumerate(usual):
        values = costs | {"initial_stock": round(mean * random.uniform(0.6, 4))}
        product = Product.objects.create(plant=plant, sku=f"P{row}", line=line, values=values)
        ForecastRow.objects.create(forecast=forecast, product=product, mean=[mean] * WEEKS)
        if row % 3 == 0:
            CustomerOrder.objects.create(
                plant=plant, product=product, due=this_monday() + WEEK * (row % 7), quantity=mean
            )
    submit_scenario(Scenario.objects.create(plant=plant, name="Plan", forecast=forecast, time_limit=5))
    work_off()
    put_in_force(Run.objects.get())


def ask() -> list[tuple[str, float]]:
    """Each question with its verdict, and its seconds."""
    from django.test import Client
    from django.urls import reverse
    from django.utils.html import strip_tags

    from planner.accounts.models import User
    from planner.common.weeks import this_monday
    from planner.demand.models import ForecastRow
    from planner.facts.calendar import WEEK

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get())
    client.get(reverse("facts:promise"))
    timings = []
    for (size, week), row in zip(_QUESTIONS, ForecastRow.objects.order_by("pk"), strict=False):
        query = {"product": row.product.sku, "quantity": size * row.mean[0], "due": this_monday() + WEEK * week}
        start = time.perf_counter()
        page = client.get(reverse("facts:promise"), query).content.decode()
        seconds = time.perf_counter() - start
        verdict = strip_tags(page.split('id="verdict"')[1].partition(">")[2]).strip().splitlines()[0]
        timings.append((f"{size:5g} weeks of demand in week {week + 1}: {verdict}", seconds))
    return timings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=100)
    parser.add_argument("--load", type=float, default=0.9)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, running(Installation(Path(folder))) as installation:
        installation.call(partial(call_command, "migrate", verbosity=0))
        installation.call(store_plant, options.products, options.load)
        timings = installation.call(ask)
    for question, seconds in timings:
        print(f"{seconds:5.2f} s  {question}")
    return int(max(seconds for _question, seconds in timings) > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
