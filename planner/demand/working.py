"""A plant's one working forecast, which is remade in place, and the running history that it is made from."""

from collections.abc import Callable
from copy import copy
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planner.common.acting import once_a_page
from planner.common.models import save_all
from planner.demand.hidden import lists_stamp
from planner.demand.models import Forecast, ForecastRow, Foreseen, History
from planner.demand.overrides import replace_figures, underlying
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week, period_labels
from planner.workdays import weeks_between
from solvers.formats.errors import InputError
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message

_MEASURED = ["pattern", "error", "naive_error", "persistence", "distribution", "lift"]
_ROW_FIELDS = ["mean", "sd", *_MEASURED, "originals", "reasons"]


@once_a_page
def working_forecast(plant: Plant) -> Forecast | None:
    return Forecast.objects.filter(plant=plant, working=True).first()


@once_a_page
def running_history(plant: Plant) -> History | None:
    """The history that new sales go to: that of the working forecast, or else the newest."""
    histories = History.objects.filter(plant=plant)
    return histories.filter(forecasts__working=True).first() or histories.first()


@transaction.atomic
def make_working(forecast: Forecast) -> Forecast:
    """The plant's working forecast from now on: this one, or a copy if its scenarios must keep it as it is."""
    forecast.plant.take_turn()
    present = working_forecast(forecast.plant)
    if present and forecast.pk in (present.pk, present.copied_from_id):
        return present
    Forecast.objects.filter(plant_id=forecast.plant_id, working=True).update(working=False)
    if forecast.kept:
        return _working_copy(forecast)
    forecast.working = True
    forecast.save(update_fields=["working"])
    return forecast


def _working_copy(forecast: Forecast) -> Forecast:
    twin = copy(forecast)
    twin.pk = None
    twin._state.adding = True
    twin.name = _("Working forecast")
    twin.copied_from = forecast
    twin.kept = False
    twin.working = True
    twin.save()
    rows = list(ForecastRow.objects.filter(forecast=forecast))
    for row in rows:
        row.pk = None
        row.forecast = twin
    ForecastRow.objects.bulk_create(rows, batch_size=1000)
    return twin


def is_made(forecast: Forecast) -> bool:
    """Whether it comes from sales, rather than from a file or by hand."""
    return forecast.history_id is not None and forecast.rows.exclude(pattern="").exists()


def is_stale(forecast: Forecast) -> bool:
    """Whether promotions, stock-outs or new products have changed since it was made from sales."""
    return is_made(forecast) and forecast.lists_stamp != lists_stamp(forecast.plant_id)


def foresee(
    forecast: Forecast,
    start: date,
    weeks: int,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Foreseen | None:
    """The slow half of `remake`, which writes nothing. None for a forecast that is not made from sales."""
    if forecast.history is None or not is_made(forecast):
        return None
    # It never gets shorter, which could cut an override off.
    weeks = min(max(weeks, forecast.weeks), MAX_WEEKS)
    return forecast.history.foresee(start, weeks, progress, cancelled)


@transaction.atomic
def renew(forecast: Forecast, start: date, weeks: int, foreseen: Foreseen | None) -> None:
    """Move the forecast on to `start`, with the new figures if there are any. Raises `InputError`.

    Overrides stay. So do the figures of a product that was typed or uploaded, as far as they reach.
    """
    forecast.plant.take_turn()
    forecast.refresh_from_db()
    old_weeks = forecast.labels
    if foreseen:
        forecast.start = start
        forecast.weeks = foreseen.made.mean.shape[1]
        forecast.lists_stamp = foreseen.lists_stamp
    elif (passed := weeks_between(forecast.start, start)) >= forecast.weeks:
        template = gettext_noop("The forecast ends with {last}, before {week}. Upload a newer one.")
        raise InputError(Message(template, last=old_weeks[-1], week=iso_week(start)))
    elif passed > 0:
        forecast.start = start
        forecast.weeks -= passed
    else:
        return
    new_weeks = period_labels(forecast.start, forecast.weeks)
    made = {row.product_id: row for row in foreseen.rows(forecast)} if foreseen else {}
    rows = list(forecast.rows.all())
    for row in rows:
        _renew_row(row, made.pop(row.product_id, None), old_weeks, new_weeks)
    save_all([*rows, *made.values()], _ROW_FIELDS)
    forecast.advance()
    forecast.save(update_fields=["start", "weeks", "lists_stamp"])


def _renew_row(row: ForecastRow, made: ForecastRow | None, old_weeks: list[str], weeks: list[str]) -> None:
    mean, sd = underlying(row, old_weeks)
    # A row of zeros is one that was added to hold overrides, and so has no figures of its own to keep.
    if made and (row.pattern or not any(mean)):
        for name in _MEASURED:
            setattr(row, name, getattr(made, name))
        replace_figures(row, old_weeks, weeks, made.mean, made.sd)
        return
    mean = _moved(mean, old_weeks, weeks, made.mean if made else None)
    if sd is not None:
        sd = _moved(sd, old_weeks, weeks, made.sd if made else None)
    replace_figures(row, old_weeks, weeks, mean, sd)


def _moved(figures: list[float], old_weeks: list[str], weeks: list[str], made: list[float] | None) -> list[float]:
    """The figures for other `weeks`. A new week takes what sales suggest, or without sales the last figure."""
    known = dict(zip(old_weeks, figures, strict=True))
    others = made or [figures[-1]] * len(weeks)
    return [known.get(week, other) for week, other in zip(weeks, others, strict=True)]


def remake(
    forecast: Forecast,
    start: date,
    weeks: int,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> None:
    renew(forecast, start, weeks, foresee(forecast, start, weeks, progress, cancelled))
