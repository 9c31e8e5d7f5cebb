"""The mail that tells the planners how the scheduled run went."""

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.accounts.mail import send
from planner.accounts.models import User
from planner.common.numbers import number, percent
from planner.common.text import say
from planner.connectors.models import ConnectorRun
from planner.connectors.outcomes import trouble_of
from planner.monday.models import WeeklyPlan
from planner.plans.alerts.dismissing import sorted_alerts
from planner.plans.reading import read
from planner.plants.models import Role
from planner.runs.models import Run

_MOST_ALERTS = 5


def pull_before(run: ConnectorRun) -> ConnectorRun | None:
    return run.connector.runs.filter(action__in=ConnectorRun.PULLS, pk__lt=run.pk).first()


def mail(run: ConnectorRun) -> int:
    """Write to each planner and owner who has an address, and return how many were reached."""
    subject, lines = _text(run)
    if settings.SITE_URL:
        lines += ["", settings.SITE_URL + reverse("connectors:from_mail", args=[run.pk])]
    body = "\n".join(lines)
    members = {"memberships__plant": run.plant_id, "memberships__role__gte": Role.PLANNER}
    addresses = set(User.objects.filter(is_active=True, **members).values_list("email", flat=True))
    heading = " ".join(f"{run.plant}: {subject}".split())
    return sum(send(address, heading, body) for address in sorted(addresses))


def _text(run: ConnectorRun) -> tuple[str, list[str]]:
    trouble = trouble_of(run.connector)
    not_planned = _("the week was not planned")
    if trouble.pull:
        return not_planned, [_("Nothing was stored from %s:") % run.connector, *trouble.pull]
    planning = run.connector.runs.filter(action=ConnectorRun.Action.PLAN, pk__lt=run.pk).first()
    weekly = WeeklyPlan.objects.filter(plant=run.plant_id).first()
    search = weekly.run if weekly else None
    failure = next((job.failure for job in (planning, weekly, search) if job and job.failure), [])
    if failure or search is None or not search.has_plan:
        return not_planned, failure or [_("It was cancelled.")]
    lines = _about(search)
    if trouble.push or trouble.refused:
        lines += ["", _("Some released orders have not reached %s.") % run.connector, *trouble.push]
    return _("the plan for %s is waiting") % weekly, lines


def _about(search: Run) -> list[str]:
    reading = read(search)
    plan = reading.plan
    figures = {"cost": number(plan.expected_cost), "currency": search.plant.currency, "fill": percent(plan.fill_rate)}
    lines = [_("Expected cost %(cost)s %(currency)s, fill rate %(fill)s. Nothing has been released.") % figures]
    if plan.unfinished:
        lines.insert(0, _("The search did not finish, so a better plan may exist."))
    alerts, _dismissed = sorted_alerts(search, reading)
    lines += ["", _("Alerts: %d") % len(alerts)]
    return lines + [f"- {alert.label}, {alert.subject}: {say(alert.text)}" for alert in alerts[:_MOST_ALERTS]]
