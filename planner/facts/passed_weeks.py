"""The weeks that an import moves a plant past.

Planning the new week drops them from the working forecast, so they are kept for an undo to bring back.
"""

from datetime import date
from typing import Any

from django.utils.translation import gettext_noop as _

from planner.activity.models import Change
from planner.common.models import save_all
from planner.demand.models import ForecastRow
from planner.demand.working import is_made, working_forecast
from planner.facts.baseline import baseline_of
from planner.facts.models import Filing
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week
from planner.workdays import weeks_between
from solvers.formats.errors import InputError
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message

_BY_WEEK = ("originals", "reasons")


def passing_weeks(plant: Plant, old_week: date, new_week: date) -> dict[str, Any]:
    """What the working forecast holds for the weeks before `new_week`, as JSON."""
    kept: dict[str, Any] = {"week": old_week.isoformat(), "forecast": None}
    forecast = working_forecast(plant)
    if forecast is None or forecast.start >= new_week:
        return kept
    count = weeks_between(forecast.start, new_week)
    weeks = forecast.labels[:count]
    rows = {}
    for row in forecast.rows.all():
        rows[row.product_id] = {"mean": row.mean[:count], "sd": row.sd and row.sd[:count]}
        for name in _BY_WEEK:
            rows[row.product_id][name] = {week: each for week, each in getattr(row, name).items() if week in weeks}
    return kept | {"forecast": forecast.pk, "start": forecast.start.isoformat(), "weeks": forecast.weeks, "rows": rows}


def bring_back(plant: Plant, kept: dict[str, Any], filing: Filing) -> None:
    """Put the kept weeks before the working forecast, if it has moved on. Raises `InputError` where it cannot."""
    baseline = baseline_of(plant)
    if baseline and baseline.start > date.fromisoformat(kept["week"]):
        template = _("“{name}” cannot be undone, because the plan in force is for the week that it led to, {week}.")
        raise InputError(Message(template, name=filing.name, week=iso_week(baseline.start)))
    forecast = working_forecast(plant)
    if forecast is None or forecast.pk != kept["forecast"]:
        return
    start = date.fromisoformat(kept["start"])
    passed = weeks_between(start, forecast.start)
    if passed <= 0:
        return
    if any(len(row["mean"]) < passed for row in kept["rows"].values()) or _was_edited(filing, forecast.start):
        template = _("“{name}” cannot be undone, because the forecast for the weeks that it passed has changed since.")
        raise InputError(Message(template, name=filing.name))
    rows = list(forecast.rows.all())
    is_remade = is_made(forecast)
    forecast.start = start
    forecast.weeks = min(forecast.weeks + passed, MAX_WEEKS)
    added = set(forecast.labels[kept["weeks"] :])
    if is_remade and not any(added & row.originals.keys() for row in rows):
        forecast.weeks = min(forecast.weeks, kept["weeks"])
    for row in rows:
        _prepend(row, kept["rows"].get(str(row.product_id), {}), passed, forecast.weeks)
    save_all(rows, ["mean", "sd", *_BY_WEEK])
    forecast.advance()
    forecast.save(update_fields=["start", "weeks"])


def _prepend(row: ForecastRow, kept: dict[str, Any], passed: int, weeks: int) -> None:
    nothing = [0.0] * passed
    row.mean = ((kept.get("mean") or nothing)[:passed] + row.mean)[:weeks]
    if row.sd is not None:
        row.sd = ((kept.get("sd") or nothing)[:passed] + row.sd)[:weeks]
    for name in _BY_WEEK:
        setattr(row, name, kept.get(name, {}) | getattr(row, name))


def _was_edited(filing: Filing, first_week: date) -> bool:
    """Whether somebody changed a figure of a passed week after it was kept, and before it was dropped."""
    assert ForecastRow.logged
    later = Change.objects.filter(entry__plant=filing.plant_id, entry__created_at__gt=filing.created_at)
    edits = later.filter(kind=str(ForecastRow.logged.kind), action=Change.Action.CHANGED)
    first = iso_week(first_week)
    return any(cell.week < first and None not in (cell.old, cell.new) for change in edits for cell in change.cells)
