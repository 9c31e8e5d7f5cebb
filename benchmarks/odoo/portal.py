"""A plant in the portal with a connector to Odoo, used through its pages. Its jobs are done in this process."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time
from typing import Any
from unittest.mock import patch

from django.test import Client

from planner.accounts.models import User
from planner.connectors.models import Connector, ConnectorRun
from planner.facts.models import OPEN, SupplyOrder
from planner.jobs.attempt import work_off
from planner.plants.members import plant_of

COSTS = {"setup_cost": "60", "interest_rate": "25", "storage_cost": "0.02", "fill_rate": "97"}
SCHEDULE = {"weekday": "0", "time_of_day": "05:00", "time_zone": "Europe/Budapest"}


@contextmanager
def morning_of(day: date) -> Iterator[None]:
    with patch("django.utils.timezone.now", lambda: datetime.combine(day, time(6), UTC)):
        yield


class Portal:
    def __init__(self, name: str) -> None:
        self.user = User.objects.get_or_create(username=name)[0]
        self.plant = plant_of(self.user)
        self.client = Client(SERVER_NAME="localhost")

    @property
    def connector(self) -> Connector:
        return Connector.objects.get(plant=self.plant)

    def post(self, path: str, **fields: Any) -> None:
        self.client.force_login(self.user)
        answer = self.client.post(path, fields)
        assert answer.status_code == 302, answer.text
        work_off()

    def connect(self, url: str, key: str, *, confirms: bool = False) -> None:
        """Give address and key, choose the first company and its warehouses, and look at the preview."""
        self.post("/connectors/settings/?kind=odoo", address=url, key=key)
        self.require_success()
        offered = self.connector.offered
        company = min(each["id"] for each in offered["companies"])
        warehouses = [each["id"] for each in offered["warehouses"] if each["company_id"] == company]
        chosen = {"company": company, "warehouses": warehouses, "confirms": "on" if confirms else ""}
        self.post("/connectors/settings/", address=url, **chosen, **COSTS, **SCHEDULE)
        self.require_success()

    def accept(self) -> None:
        self.act("accept", seen=self.last_run(*ConnectorRun.PULLS).pk)

    def act(self, action: str, **fields: Any) -> None:
        self.post("/connectors/act/", action=action, **fields)

    def last_run(self, *actions: str) -> ConnectorRun:
        return self.connector.runs.filter(action__in=actions or ConnectorRun.Action.values)[0]

    def require_success(self) -> None:
        troubled = [run for run in self.connector.runs.all() if run.failure or run.outcome.get("doubts")]
        assert not troubled, [(run.action, run.failure or run.outcome["doubts"]) for run in troubled]

    def still_to_come(self) -> dict[str, float]:
        orders = SupplyOrder.objects.filter(plant=self.plant, status__in=OPEN).exclude(status="firm")
        return {order.number: round(order.quantity - (order.made or 0), 1) for order in orders}
