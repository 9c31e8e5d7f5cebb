"""What blanks and absent periods mean: no demand in a forecast, and no knowledge in a history."""

from datetime import timedelta
from typing import Any

import numpy as np

from planner.sheets.extract.adding import Series
from planner.sheets.layout.workbook import is_titled_forecast
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures, Forecast, History, Lines
from planner.sheets.screening import Screened, screen_history
from planner.sheets.values.dates import iso_week, monday_of
from planner.sheets.values.spreading import days_in_weeks, spread_months
from planner.sheets.values.timeline import first_day
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


def as_history(series: Series, lines: Lines | None, findings: Findings) -> History:
    figures = series.figures["quantity"]
    for record in series.records.values():
        record.pop("sd", None), record.pop("uncertainty", None)
    given = ~np.isnan(figures)
    known = np.maximum.accumulate(given, axis=1)
    if not series.orders:
        # A list of orders is complete up to its end, but a table says nothing beyond a product's last figure.
        known &= np.maximum.accumulate(given[:, ::-1], axis=1)[:, ::-1]
        if findings.options.gaps != "zero" and not series.present.all():
            known &= series.present
            findings.note(_("Periods that the file lacks count as missing: {periods}."), periods=_absent(series))
    if series.missing.any():
        findings.note(_('Cells such as "n/a" count as missing.'))
    if series.part:
        findings.decided("last_periods")
    if findings.options.last_periods == "keep":
        series.part = []
    _note_part_weeks([_label(series, index) for index in series.part], findings)
    quantity = np.where(known & (given | ~series.missing), np.nan_to_num(figures), np.nan)
    period: Any = series.period
    common = _common(series, lines)
    screened = screen_history(quantity, list(series.records), common["start"], period, findings.options.day)
    if findings.options.last_periods == "keep":
        screened = Screened(quantity.shape[1])
    if screened.part or screened.periods < quantity.shape[1]:
        findings.decided("last_periods")
    findings.layout.warnings.extend(screened.warnings)
    if is_titled_forecast(series.table):
        findings.warn(_("The sheet is called a forecast, but was read as past sales."))
    part = sorted(index for index in {*series.part, *screened.part} if index < screened.periods)
    return History(
        quantity=quantity[:, : screened.periods],
        period=period,
        part_periods=tuple(part),
        days=series.days,
        waits=findings.options.last_periods == "wait",
        **common,
    )


def as_forecast(series: Series, lines: Lines | None, findings: Findings) -> Forecast:
    figures = series.figures
    common = _common(series, lines)
    blank = np.all(np.isnan(figures["quantity"]), axis=1)
    if blank.any():
        names = listed(name for name, is_blank in zip(series.records, blank, strict=True) if is_blank)
        findings.note(_("These products have no figures, so no demand: {names}."), names=names)
    figures["quantity"] = np.nan_to_num(figures["quantity"])
    _fill_in(figures, "sd", series)
    _fill_in(figures, "uncertainty", series)
    if "uncertainty" in figures:
        relative = figures.pop("uncertainty") * figures["quantity"]
        figures["sd"] = np.where(np.isnan(figures.get("sd", relative)), relative, figures.get("sd", relative))
    if "sd" in figures:
        lacking = np.isnan(figures["sd"])
        figures["sd"][lacking & (figures["quantity"] == 0) & ~lacking.all(axis=1, keepdims=True)] = 0
    kept = _kept_periods(series, findings)
    figures = {role: table[:, kept] for role, table in figures.items()}
    part = {position: _label(series, index) for position, index in enumerate(kept) if index in series.part}
    if series.period == "month":
        figures, part = _spread(figures, common, findings)
    weeks = figures["quantity"].shape[1]
    wanted = findings.options.weeks
    if wanted and wanted > weeks:
        findings.fault(
            "", _("{wanted} weeks were asked for, but the file has only {weeks}"), wanted=wanted, weeks=weeks
        )
    weeks = min(weeks, wanted or weeks)
    if weeks > MAX_WEEKS:
        template = _("The file has {weeks} weeks, and a plan at most {limit}. How many should be read?")
        findings.ask("weeks", "", Message(template, weeks=weeks, limit=MAX_WEEKS))
    part = {week: label for week, label in part.items() if week < weeks}
    _note_part_weeks(list(part.values()), findings)
    common |= {role: figures[role][:, :weeks] for role in ("quantity", "sd", "receipts", "locked") if role in figures}
    return Forecast(part_periods=tuple(part), **common)


def _common(series: Series, lines: Lines | None) -> dict[str, Any]:
    start = first_day(series.first, series.period) if series.dated else None
    return {"products": series.records, "lines": lines, "start": start, "first_week": 1 if start else series.first}


def _fill_in(figures: dict[str, Figures], role: str, series: Series) -> None:
    """One value beside a product holds for each of its periods."""
    single = np.array([record.pop(role, np.nan) for record in series.records.values()], float)[:, None]
    if not np.isnan(single).all():
        table = figures.get(role, np.full_like(figures["quantity"], np.nan))
        figures[role] = np.where(np.isnan(table), single, table)


def _kept_periods(series: Series, findings: Findings) -> list[int]:
    """Only a gap within the weeks that are wanted matters."""
    periods = list(range(len(series.present)))
    wanted = findings.options.weeks or 7 * len(periods)
    horizon = wanted if series.period == "week" else -(-wanted * 7 // 28)
    if series.present[:horizon].all():
        return periods
    absent = _absent(series, horizon)
    if findings.options.gaps == "skip":
        findings.note(_("The gap at {periods} was closed, so later periods have moved up."), periods=absent)
        return [period for period in periods if series.present[period]]
    if findings.options.gaps == "zero" or series.table.shape == "long":
        findings.note(_("Periods that the file lacks have no demand: {periods}."), periods=absent)
    else:
        message = Message(_("The file lacks {periods}. What should happen there?"), periods=absent)
        findings.ask("gaps", series.table.place(), message)
    return periods


def _spread(
    figures: dict[str, Figures], common: dict[str, Any], findings: Findings
) -> tuple[dict[str, Figures], dict[int, str]]:
    findings.note(_("Months were spread over weeks by their days."))
    first = common["start"]
    if "locked" in figures:
        findings.fault("", _("locked quantities must be given by week"))
    weekly = {"quantity": spread_months(first, figures["quantity"])[1]}
    if "sd" in figures:
        weekly["sd"] = np.sqrt(spread_months(first, figures["sd"] ** 2)[1])
    if "receipts" in figures:
        weekly["receipts"] = spread_months(first, np.nan_to_num(figures["receipts"]))[1]
    common["start"] = monday_of(first)
    days = days_in_weeks(first, figures["quantity"].shape[1]).sum(axis=0)
    return weekly, {w: iso_week(common["start"] + timedelta(weeks=w)) for w in np.flatnonzero(days < 7).tolist()}


def _label(series: Series, index: int) -> str:
    if not series.dated:
        return f"W{series.first + index}"
    day = first_day(series.first + index, series.period)
    return f"{day:%Y-%m}" if series.period == "month" else iso_week(day)


def _absent(series: Series, horizon: int | None = None) -> str:
    return listed(_label(series, index) for index in np.flatnonzero(~series.present[:horizon]).tolist())


def _note_part_weeks(labels: list[str], findings: Findings) -> None:
    if labels:
        findings.note(_("The file covers only part of these weeks: {weeks}."), weeks=listed(labels))
