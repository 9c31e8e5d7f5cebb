"""Three Mondays of the made-up workshop, and a first plan for Odoo's own demo company."""

from datetime import timedelta

from django.utils import timezone

from benchmarks.odoo.portal import Portal, morning_of
from benchmarks.odoo.server import Odoo
from benchmarks.odoo.workshop import WEEKS_SOLD, Workshop
from planner.common.weeks import this_monday
from planner.connectors.outcomes import worded
from planner.connectors.timetable import queue_due
from planner.decisions.in_force.record import put_in_force
from planner.facts.models import ErpOrder
from planner.jobs.attempt import work_off
from planner.monday.models import Release
from planner.monday.releasing import put_in_force_and_release
from planner.runs.models import Run

_MONDAYS = 3
_WEEKS_RELEASED = 2


def play_mondays(odoo: Odoo) -> None:
    mondays = [this_monday() + timedelta(weeks=index - _MONDAYS) for index in range(_MONDAYS + 1)]
    workshop = Workshop(odoo.url, odoo.key)
    workshop.build(mondays[0])
    workshop.sell("CHAIR-RED", 5, "Pack of 6", mondays[2])
    workshop.buy("WOOD", 300, "Sawmill", mondays[1])
    portal = Portal("workshop")
    with morning_of(mondays[0]):
        portal.connect(odoo.url, odoo.key)
        portal.accept()
        put_in_force(Run.objects.get(plant=portal.plant))
    for week, monday in enumerate(mondays):
        with morning_of(monday):
            queue_due()
            work_off()
            _require_agreement(portal, workshop, f"{monday}, after the fetch")
            if week == _MONDAYS:
                break
            put_in_force_and_release(portal.plant, None, _WEEKS_RELEASED)
            work_off()
            told = Release.objects.filter(plant=portal.plant)[0]
            counts = f"{told.new} new, {told.changed} changed, {told.cancelled} cancelled"
            _require_agreement(portal, workshop, f"{monday}, after the release of {counts}")
        _work_a_week(workshop, week)
        workshop.deliver({WEEKS_SOLD + week: monday})


def _work_a_week(workshop: Workshop, week: int) -> None:
    """Of the open orders, the first is done by half, the second in full, and the third is cancelled."""
    productions = workshop.rows("mrp.production", [("state", "not in", ["done", "cancel"])], "id")
    purchases = workshop.rows("purchase.order", [("state", "!=", "cancel"), ("receipt_status", "!=", "full")], "id")
    for share, production in zip((0.5, 1), productions, strict=False):
        workshop.make(production["id"], share)
    for share, purchase in zip((0.5, 1), purchases, strict=False):
        workshop.receive(purchase["id"], share)
    if week == 0:
        workshop.call("mrp.production", "action_cancel", ids=[each["id"] for each in productions[2:3]])
        workshop.call("purchase.order", "button_cancel", ids=[each["id"] for each in purchases[2:3]])


def _require_agreement(portal: Portal, workshop: Workshop, when: str) -> None:
    portal.require_success()
    unsent = list(ErpOrder.objects.filter(plant=portal.plant, pending__isnull=False).values_list("number", "refusal"))
    ours, odoos = portal.still_to_come(), workshop.still_to_come()
    if unsent or ours != odoos:
        raise SystemExit(f"{when}: unsent {unsent}, the portal has {ours}, Odoo has {odoos}")
    print(f"{when}: both sides have the same {len(ours)} open orders")


def plan_demo(odoo: Odoo) -> None:
    began = timezone.now()
    portal = Portal("demo")
    portal.connect(odoo.url, odoo.key)
    portal.accept()
    portal.require_success()
    outcome = worded(portal.last_run("accept"))
    print(*outcome["tallies"], *outcome["left_out"], *outcome["warnings"], sep="\n")
    run = Run.objects.get(plant=portal.plant)
    if not run.has_plan:
        raise SystemExit(f"the demo company has no plan: {run.failure}")
    seconds = (timezone.now() - began).total_seconds()
    print(f"The demo company has a plan for {len(run.load_plan().products)} products after {seconds:.0f} s.")
