"""Fills every table, whichever there are, and reads them all back. Runs inside an installation."""

import itertools
import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from django.apps import apps
from django.core.management import call_command
from django.db import connection, models, transaction

from planner.accounts.models import User
from planner.errands.models import Errand
from planner.jobs.attempt import work_off
from planner.jobs.models import Part, Worker
from planner.plants.members import plant_of
from planner.runs.submit import submit_scenario
from tests.plant import small_scenario

_numbers = itertools.count(1)
# A kind of field that is missing here, such as a file on disk, may be missing from backups too.
_AWKWARD = {
    models.BooleanField: lambda number: True,
    models.CharField: lambda number: f"{number}ő\n'\"\\\u2028",
    models.TextField: lambda number: f"{number}ő\r\n\u2028🙂",
    models.IntegerField: lambda number: number,
    models.FloatField: lambda number: number / 3,
    models.DecimalField: lambda number: Decimal(1),
    models.DateTimeField: lambda number: datetime(2020, 10, 25, 0, 30, 0, number, UTC),
    models.DateField: lambda number: date(2020, 2, 29),
    models.TimeField: lambda number: time(1, 2, 3, number),
    models.DurationField: lambda number: timedelta(days=1, microseconds=number),
    models.UUIDField: lambda number: uuid.uuid4(),
    models.BinaryField: lambda number: bytes(range(256)),
    models.JSONField: lambda number: {"text": "null", "list": [0.1, None, 1e-300, True, {}]},
}


def _tables():
    found = apps.get_models(include_auto_created=True)
    return [model for model in found if model not in (Worker, Part, Errand) and not model._meta.proxy]


def _new_row(model, within=()):
    values = {}
    for field in model._meta.concrete_fields:
        if field.is_relation:
            loops = field.related_model in (model, *within)
            values[field.name] = None if loops else _new_row(field.related_model, (model, *within))
        elif not isinstance(field, models.AutoField):
            value = next(make for kind, make in _AWKWARD.items() if isinstance(field, kind))(next(_numbers))
            values[field.name] = value[: field.max_length] if isinstance(value, str) else value
    return model._base_manager.bulk_create([model(**values)])[0]


def fill():
    scenario = small_scenario(plant_of(User.objects.create(username="owner")))
    scenario.method = "lot_for_lot"
    submit_scenario(scenario)
    work_off()
    with transaction.atomic():
        for model in _tables():
            _new_row(model)


def everything():
    def plain(row):
        return {name: bytes(value) if isinstance(value, memoryview) else value for name, value in row.items()}

    return {
        model._meta.label: {row["key"]: plain(row) for row in model._base_manager.values().annotate(key=models.F("pk"))}
        for model in _tables()
    }


def add_to_every_table():
    """Fails if an id sequence was left behind."""
    global _numbers
    _numbers = itertools.count(10_000)
    for model in _tables():
        _new_row(model)


def fill_an_older_version():
    call_command("migrate", "auth", "0011", verbosity=0, skip_checks=True)
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO auth_group (name) VALUES ('North')")


def start_afresh():
    """As after a first start of today's version that nobody has used."""
    call_command("migrate", verbosity=0, skip_checks=True)
    call_command("flush", interactive=False, verbosity=0)
