"""The load benchmark's side inside the portal: its made-up plants, and what they hold in the end."""

import csv
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Count
from django.test import Client

from benchmarks.mondays import first_week
from benchmarks.running_plant import Made
from planner.accounts.models import User
from planner.activity.models import Entry
from planner.connectors.folder import RELEASES
from planner.connectors.models import Connector
from planner.demand.models import HistoryRow
from planner.facts.models import (
    CustomerOrder,
    ErpOrder,
    Policy,
    ProductionOrder,
    PurchaseOrder,
    StockCount,
    SupplyOrder,
)
from planner.imports.models import Layout
from planner.jobs.models import Job, job_kinds
from planner.monday.models import Release, WeeklyPlan
from planner.plans.models import Adoption
from planner.plants.members import plant_of
from planner.plants.models import Membership, Plant, Role
from planner.runs.models import Run
from planner.uploads.dropping import drop

_PURCHASES = "purchases.csv"


@dataclass(frozen=True)
class Team:
    """`files` are this Monday's, and `sold` is what the sales history must add up to once they are stored."""

    plant: int
    sessions: list[str]
    files: dict[str, bytes]
    sold: float
    folder: Path


def new_team(name: str, planners: int, products: int, weeks: int, time_limit: float) -> Team:
    """A plant that released last week's plan, with its planners signed in."""
    erp = first_week(products, weeks, time_limit, name, buys=True)
    plant = plant_of(User.objects.get(username=name))
    orders = ProductionOrder.objects.filter(plant=plant).values_list("number", "product__sku", "quantity")
    files = erp.next_monday([Made(*order) for order in orders])
    sold = _learn_layouts(plant, files | {_PURCHASES: erp.purchases()})
    folder = _watch_folder(plant)
    (folder / _PURCHASES).write_bytes(erp.purchases())
    sessions = []
    for number in range(planners):
        user = User.objects.create(username=f"{name}-{number}")
        Membership.objects.create(plant=plant, user=user, role=Role.PLANNER)
        client = Client()
        client.force_login(user)
        sessions.append(str(client.session.session_key))
    return Team(plant.pk, sessions, files, sold, folder)


def _watch_folder(plant: Plant) -> Path:
    """The ERP's purchases come through a connector, which also writes each release back."""
    folder: Path = settings.CONNECTOR_FOLDERS[0] / str(plant.pk)
    folder.mkdir(parents=True)
    Connector.objects.create(plant=plant, kind="folder", settings={"folder": str(folder)}, confirmed=True)
    Policy.objects.update_or_create(plant=plant, defaults={"erp_acknowledges": True})
    return folder


def is_idle() -> bool:
    """Whether every job has ended, and every connector has read its folder."""
    connection.close()
    has_work = any(kind._default_manager.filter(status__in=Job.ACTIVE).exists() for kind in job_kinds())
    return not has_work and not Connector.objects.filter(memory={}).exists()


def _learn_layouts(plant: Plant, files: dict[str, bytes]) -> float:
    """As after earlier Mondays, the portal knows these files by their look. Returns the sales with them."""
    with transaction.atomic():
        drop(plant, list(files.items()), trusted=True)
        layouts = list(Layout.objects.filter(plant=plant))
        sold = _sold(plant.pk)
        transaction.set_rollback(True)
    Layout.objects.bulk_create(layouts)
    return sold


def _sold(plant: int) -> float:
    rows = HistoryRow.objects.filter(history__plant=plant).values_list("sales", flat=True)
    return sum(figure or 0 for row in rows for figure in row)


def audit(team: Team, rounds: int) -> list[str]:
    """What is missing or there twice, after so many rounds of the routine."""
    # The connection of the set-up has not outlived the restart.
    connection.close()
    own = {"plant": team.plant}
    rows = {name: len(content.splitlines()) - 1 for name, content in team.files.items()}
    open_orders = SupplyOrder.objects.filter(status__in=SupplyOrder.OPEN, number__startswith="LW-", **own)
    files = sorted((team.folder / RELEASES).glob("*.csv"))
    releases = [list(csv.DictReader(file.read_text("utf-8-sig").splitlines())) for file in files]
    bought = len((team.folder / _PURCHASES).read_bytes().splitlines()) - 1
    told = Counter(entry["order"] for entries in releases for entry in entries if entry["change"] == "new")
    failed = sum(kind._default_manager.filter(**own).exclude(status=Job.Status.DONE).count() for kind in job_kinds())
    checks = {
        "units sold": (_sold(team.plant), team.sold),
        "stock counts": (StockCount.objects.filter(**own).count(), rows["stock.csv"]),
        "customer orders": (CustomerOrder.objects.filter(**own).count(), rows["orders.csv"]),
        "orders reported done": (ProductionOrder.objects.filter(status="done", **own).count(), rows["production.csv"]),
        "logged imports": (Entry.objects.filter(source=Entry.Source.UPLOAD, **own).count(), 1 + rounds),
        "the ERP's purchases": (PurchaseOrder.objects.filter(number__startswith="PO", **own).count(), bought),
        "releases written": (len(files), Release.objects.filter(**own).count()),
        "orders not acknowledged": (ErpOrder.objects.filter(pending__isnull=False, **own).count(), 0),
        "weekly plans": (WeeklyPlan.objects.filter(**own).count(), rounds),
        "plans put in force": (Adoption.objects.filter(**own).count(), 1 + rounds),
        "jobs that are not done": (failed, 0),
        "orders that the ERP was told twice": (sum(count > 1 for count in told.values()), 0),
        "released orders that it was not told": (sum(order.number not in told for order in open_orders), 0),
        "runs ordered twice": (
            open_orders.values("product", "week").annotate(n=Count("pk")).filter(n__gt=1).count(),
            0,
        ),
    }
    return [f"plant {team.plant}: {name}: {has}, not {due}" for name, (has, due) in checks.items() if has != due]


def searches() -> tuple[int, float]:
    """How many jobs were taken up again, and the mean seconds for which a weekly search held its worker."""
    again = sum(kind._default_manager.filter(attempts__gt=1).count() for kind in job_kinds())
    runs = Run.objects.filter(weekly__isnull=False)
    seconds = [(run.finished_at - run.started_at).total_seconds() for run in runs if run.finished_at and run.started_at]
    return again, sum(seconds) / max(len(seconds), 1)
