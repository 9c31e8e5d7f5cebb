from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, time, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from benchmarks.odoo.portal import Portal, morning_of
from benchmarks.odoo.story import MONDAY, Story
from planner.accounts.models import User
from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.timetable import next_due, queue_due
from planner.decisions.in_force.record import put_in_force
from planner.jobs.attempt import work_off
from planner.monday.models import Release, WeeklyPlan
from planner.plants.models import Role
from planner.runs.models import Run
from tests.planner.connectors.recorded import KEY


@pytest.mark.parametrize(
    ("after", "due"),
    [
        ("2026-01-05 03:59", "2026-01-05 04:00"),
        ("2026-01-05 04:00", "2026-01-12 04:00"),
        ("2026-03-24 12:00", "2026-03-30 03:00"),  # summer time has begun
    ],
)
def test_the_schedule_follows_the_plants_clock(after, due):
    connector = Connector(weekday=0, time_of_day=time(5), time_zone="Europe/Budapest")
    assert next_due(connector, datetime.fromisoformat(f"{after}Z")) == datetime.fromisoformat(f"{due}Z")


def _four_workers_after_downtime():
    missed = timezone.now() - timedelta(weeks=3)
    Connector.objects.create(plant=Portal("planner").plant, kind="odoo", confirmed=True, weekday=0, next_due=missed)

    def worker(_number):
        queue_due()
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(worker, range(4)))
    actions = list(ConnectorRun.objects.order_by("pk").values_list("action", flat=True))
    ready = list(ConnectorRun.ready().values_list("action", flat=True))
    return actions, ready, Connector.objects.get().next_due > timezone.now()


@pytest.mark.slow
def test_it_catches_up_once_however_many_workers_there_are(install, postgres_url):
    assert install(DATABASE_URL=postgres_url).call(_four_workers_after_downtime) == (
        ["pull", "plan", "mail"],
        ["pull"],
        True,
    )


@pytest.fixture
def team(member, settings):
    settings.SENDS_MAIL, settings.SITE_URL = True, "https://plan.example.com"
    for role in (Role.PLANNER, Role.VIEWER):
        User.objects.filter(pk=member(role).pk).update(email=f"{role.name.lower()}@example.com")


def run_schedule():
    Connector.objects.update(next_due=datetime(2026, 1, 5, 4, tzinfo=UTC))
    with morning_of(MONDAY):
        queue_due()
        work_off()


@pytest.mark.slow
def test_it_fetches_plans_and_mails_the_planners_but_releases_nothing(site, odoo, team, mailoutbox, as_owner):
    Story(site, odoo.begin).connect(odoo.url, KEY)
    with morning_of(MONDAY):
        site.accept()
        put_in_force(Run.objects.get())
    run_schedule()
    assert WeeklyPlan.objects.get().run.has_plan
    assert not Release.objects.exists()
    [mail] = mailoutbox
    assert (mail.to, mail.subject) == (["planner@example.com"], "owner: the plan for 2026-W02 is waiting")
    assert "Alerts: " in mail.body
    assert as_owner.get(mail.body.split("https://plan.example.com")[1]).url == "/"


def test_after_a_failed_fetch_nothing_is_planned_and_home_and_the_mail_say_so(story, odoo, team, mailoutbox, as_owner):
    odoo.answer = lambda _path, _body: (401, {})
    run_schedule()
    assert not WeeklyPlan.objects.exists()
    [mail] = mailoutbox
    assert mail.subject == "owner: the week was not planned"
    assert "does not accept the key" in mail.body
    assert "does not accept the key" in as_owner.get("/").text


def test_orders_that_a_failed_push_left_are_sent_again_later(story, odoo):
    story.release()
    Connector.objects.update(next_due=None)
    odoo.answer = lambda _path, _body: (502, b"")
    pushes = ConnectorRun.objects.filter(action="push")
    for _round in range(2):
        queue_due()
        work_off()
    assert pushes.count() == 1
    pushes.update(finished_at=timezone.now() - timedelta(minutes=6))
    queue_due()
    assert pushes.count() == 2
