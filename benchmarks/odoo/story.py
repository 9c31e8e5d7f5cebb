"""A fixed story of pulls and pushes. Played against Odoo it is recorded, and the tests replay Odoo's answers.

No plan has a part in it, so that a better optimizer asks Odoo nothing new.
"""

import json
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any
from unittest.mock import patch

from benchmarks.odoo.portal import Portal, morning_of
from benchmarks.odoo.workshop import Workshop
from benchmarks.servers import ROOT
from planner.catalog.models import Line, Product
from planner.connectors.odoo.client import Client
from planner.facts.book import erp
from planner.facts.models import Kind, Status, SupplyOrder

RECORDING = ROOT / "tests" / "planner" / "connectors" / "odoo_answers.json"
MONDAY = date(2026, 1, 5)
NEXT_MONDAY = MONDAY + timedelta(weeks=1)


class Story:
    """`begin` is told the name of each scene."""

    def __init__(self, portal: Portal, begin: Callable[[str], None]) -> None:
        self.portal = portal
        self.begin = begin
        self.orders = SupplyOrder.objects.filter(plant=portal.plant)

    def connect(self, url: str, key: str) -> None:
        self.begin("connect")
        with morning_of(MONDAY):
            self.portal.connect(url, key, confirms=True)

    def accept(self) -> None:
        with morning_of(MONDAY), patch("planner.connectors.first_plan.is_due", lambda _connector: False):
            self.portal.accept()

    def release(self) -> None:
        self._order("LW-1", "CHAIR-RED", 40, line="Old bench")
        self._order("LW-2", "CHAIR-BLUE", 24, line="Bench")
        self._order("LW-3", "FRAME", 50, line="No work centre")
        self._order("LW-4", "SCREW", 1200, supplier="Store")
        self._order("LW-5", "WOOD", 250, supplier="Timber yard")
        self._order("LW-6", "VARNISH", 10, supplier="Nobody")
        self._tell()

    def push(self, scene: str) -> None:
        self.begin(scene)
        with morning_of(MONDAY):
            self.portal.act("push")

    def change(self) -> None:
        self.orders.filter(number="LW-2").update(quantity=32, week=NEXT_MONDAY)
        self.orders.filter(number="LW-4").update(quantity=1800, due=NEXT_MONDAY + timedelta(days=3))
        self.orders.filter(number__in=["LW-3", "LW-5", "LW-6"]).update(status=Status.CANCELLED)
        self._tell()

    def fetch(self, scene: str) -> None:
        self.begin(scene)
        with morning_of(NEXT_MONDAY), patch("planner.connectors.first_plan.is_due", lambda _connector: False):
            self.portal.act("fetch")

    def _order(self, number: str, sku: str, quantity: float, line: str = "", supplier: str = "") -> None:
        plant = self.portal.plant
        self.orders.create(
            plant=plant,
            kind=Kind.PURCHASE if supplier else Kind.PRODUCTION,
            number=number,
            product=Product.objects.get(plant=plant, sku=sku),
            line=Line.objects.filter(plant=plant, name=line).first(),
            supplier=supplier,
            week=MONDAY,
            due=NEXT_MONDAY if supplier else None,
            quantity=quantity,
            status=Status.RELEASED,
        )

    def _tell(self) -> None:
        erp.note_told(self.portal.plant, erp.differences(self.portal.plant))


def record(url: str, key: str, weak_key: str) -> None:
    """`weak_key` is that of a user who may not see manufacturing."""
    scenes: dict[str, list[list[Any]]] = {}
    post = Client._post
    lost: list[str] = []

    def recording(client: Client, address: str, body: dict[str, Any]) -> tuple[int, bytes]:
        status, content = post(client, address, body)
        answer = json.loads(content)
        if status != 200:
            answer.pop("debug", None)  # a traceback
        scenes[next(reversed(scenes))].append([address.partition("/json/2/")[2], body, status, answer])
        if address.endswith("/load"):
            post(client, address, body)  # as when a call that timed out is carried out after its repeat
        if address.endswith("production/load") and not lost:
            lost.append(address)
            raise TimeoutError
        return status, content

    workshop = Workshop(url, key)
    workshop.build(MONDAY)
    workshop.sell("CHAIR-RED", 5, "Pack of 6", NEXT_MONDAY)
    workshop.buy("WOOD", 300, "Sawmill", NEXT_MONDAY)
    story = Story(Portal("story"), lambda scene: scenes.__setitem__(scene, []))
    with patch.object(Client, "_post", recording):
        story.connect(url, key)
        story.accept()
        story.release()
        story.push("push whose answer is lost")
        story.push("push again")
        story.change()
        story.push("push of changes")
        _require_agreement(story, workshop)
        workshop.make(workshop.one("mrp.production", origin="LW-1"), 0.25)
        workshop.call("mrp.production", "action_cancel", ids=[workshop.one("mrp.production", origin="LW-2")])
        workshop.receive(workshop.one("purchase.order", origin="LW-4"), 0.5)
        workshop.receive(workshop.one("purchase.order", name="P00001"), 1)
        workshop.deliver({26: MONDAY})
        story.fetch("a week later")
        _require_agreement(story, workshop)
        for scene, other in {"wrong key": "made-up", "missing right": weak_key}.items():
            story.begin(scene)
            Portal(scene).post("/connectors/settings/?kind=odoo", address=url, key=other)
    lines = [f"{json.dumps(scene)}: [\n{_lines(calls)}\n]" for scene, calls in scenes.items()]
    RECORDING.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _lines(calls: list[list[Any]]) -> str:
    """One a line. A call that always got the same answer stands once."""
    kept = []
    for call in calls:
        is_constant = all(other == call for other in calls if other[:2] == call[:2])
        if not (is_constant and call in kept):
            kept.append(call)
    return ",\n".join(json.dumps(call, separators=(",", ":")) for call in kept)


def _require_agreement(story: Story, workshop: Workshop) -> None:
    if (ours := story.portal.still_to_come()) != (odoos := workshop.still_to_come()):
        raise SystemExit(f"the portal has {ours}, and Odoo has {odoos}")
