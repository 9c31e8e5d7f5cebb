"""A dismissed alert stays out of sight until it gets worse, from one plan to the next."""

from datetime import date, timedelta

from django.db import transaction

from planner.plans.alerts.alert import Alert
from planner.plans.alerts.finding import alerts_of
from planner.plans.models import Dismissal
from planner.plans.reading import Reading, first_monday, read
from planner.runs.models import Run

# An alert that has grown by less than this is the same trouble.
_WORSE = 1.25


def sorted_alerts(run: Run, reading: Reading) -> tuple[list[Alert], list[Alert]]:
    """The plan's alerts: those to show, and those that its plant has dismissed."""
    dismissals = {(each.kind, each.subject): each for each in Dismissal.objects.filter(plant=run.plant_id)}
    start = first_monday(run, reading)
    shown: list[Alert] = []
    dismissed: list[Alert] = []
    for alert in alerts_of(reading):
        dismissal = dismissals.get((alert.kind, alert.subject))
        (dismissed if dismissal and _covers(dismissal, alert, start) else shown).append(alert)
    return shown, dismissed


def _covers(dismissal: Dismissal, alert: Alert, start: date) -> bool:
    """Not if it has grown, begins sooner, or is a new one in later weeks."""
    begins = start + timedelta(weeks=alert.first_week)
    # Surplus stock is counted in a plan's last week, which moves on with every plan.
    is_same = alert.kind == "surplus" or dismissal.first_week <= begins <= dismissal.last_week
    return is_same and alert.size <= _WORSE * dismissal.size


@transaction.atomic
def dismiss(run: Run, kind: str, subject: str) -> None:
    reading = read(run)
    start = first_monday(run, reading)
    run.plant.take_turn()
    for alert in alerts_of(reading):
        if (alert.kind, alert.subject) == (kind, subject):
            extent = {
                "first_week": start + timedelta(weeks=alert.first_week),
                "last_week": start + timedelta(weeks=alert.last_week),
                "size": alert.size,
            }
            Dismissal.objects.update_or_create(plant=run.plant, kind=kind, subject=subject, defaults=extent)


def bring_back(run: Run, kind: str, subject: str) -> None:
    found = Dismissal.objects.filter(plant=run.plant_id)
    found.filter(pk__in=[each.pk for each in found if (each.kind, each.subject) == (kind, subject)]).delete()
