"""Forecasts and histories. An update replaces the products and periods that the file has, and keeps the rest."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from planner.demand.working import make_working, working_forecast
from planner.imports.report import MOST_EDITS, TOLERANCE, Report
from planner.imports.storing.overrides import Overrides
from planner.imports.storing.part_weeks import PartWeeks
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.sheets import results
from planner.sheets.options import listed
from planner.sheets.results import Figures
from planner.sheets.values.dates import period_labels, periods_between
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

LONGEST_HISTORY = 1300
_KEPT = _("Products that the file lacks keep their figures: {names}.")
_UNSOLD = _("Products that the file lacks are taken to have sold nothing in its new weeks: {names}.")
# The periods by whose sales a file is judged to cover the plant.
_RECENT = 8


class _Frame:
    """The products and periods of the file and of the stored table together. The file's products come first."""

    def __init__(
        self, reading: results.Demand, start: date, rows: Mapping[str, Any], old_start: date, old_count: int
    ) -> None:
        self.rows = rows
        self.given = len(reading.products)
        self.skus = [*reading.products, *(sku for sku in rows if sku not in reading.products)]
        self.start = min(start, old_start)
        new, old = (periods_between(self.start, day, reading.period) for day in (start, old_start))
        self.new = slice(new, new + reading.quantity.shape[1])
        self.old = slice(old, old + old_count)
        self.count = max(self.new.stop, self.old.stop)
        self.grown = self.count > old_count
        self.labels = period_labels(self.start, self.count, reading.period)

    def stored(self, field: str, elsewhere: float) -> Figures:
        """NaN for a product that has no such figures, and `elsewhere` in the periods that are new."""
        table = np.full((len(self.skus), self.count), np.nan)
        for index, sku in enumerate(self.skus):
            if (figures := getattr(self.rows.get(sku), field, None)) is not None:
                table[index] = elsewhere
                table[index, self.old] = np.array(figures, float)
        return table

    def is_as_stored(self, changed: Any) -> bool:
        return len(self.rows) == len(self.skus) and not self.grown and not changed.any()

    def placed(self, figures: Figures | None) -> Figures:
        table = np.full((len(self.skus), self.count), np.nan)
        table[: self.given, self.new] = np.nan if figures is None else figures
        return table

    def compare(self, before: Figures, after: Figures, what: str, report: Report) -> np.ndarray:
        """Which cells differ. Those that were stored are listed."""
        differs = ~np.isclose(before, after, TOLERANCE, 0, equal_nan=True)
        known = np.array([sku in self.rows for sku in self.skus])[:, None]
        cells = np.argwhere(differs[:, self.old] & known) + np.array([0, self.old.start])
        for row, column in cells[:MOST_EDITS]:
            label = Message(what, period=self.labels[column])
            report.edit(self.skus[row], label, float(before[row, column]), float(after[row, column]))
        report.edit_count += len(cells[MOST_EDITS:])
        return differs

    def tell(self, title: str, changed: Any, report: Report, lacking: str = _KEPT) -> None:
        tally = report.tally(title)
        for sku, differs in zip(self.skus[: self.given], changed.tolist(), strict=False):
            tally.count(new=sku not in self.rows, changed=differs)
        if kept := self.skus[self.given :]:
            report.warn(lacking, names=listed(kept))
        if self.rows and self.grown and lacking == _KEPT:
            report.warn(_("It will now run from {first} to {last}."), first=self.labels[0], last=self.labels[-1])


class ForecastImport:
    """`uncertainty` is for the figures that have no sd, unless the forecast has its own.

    The working forecast keeps its overrides. Where a file differs from a row made from sales in only some weeks, as an
    edited download does, those become overrides too, with the name of the `file` as their reason.
    """

    def __init__(
        self,
        forecast: Forecast,
        reading: results.Forecast,
        start: date,
        products: Mapping[str, Product],
        uncertainty: float | None,
        report: Report,
        file: str = "",
    ) -> None:
        self.record = forecast
        self.products = products
        self.file = file
        old = (forecast.start, forecast.weeks) if forecast.pk else (start, 0)
        self.frame = frame = _Frame(reading, start, _rows_of(forecast), *old)
        if frame.count > min(old[1] + reading.quantity.shape[1], max(MAX_WEEKS, old[1])):
            template = _(
                "The weeks of the file and of {name} do not join up to {limit} weeks or fewer; save a new forecast."
            )
            report.fault(template, name=forecast.name, limit=MAX_WEEKS)
        old_mean = np.nan_to_num(frame.stored("mean", 0))
        given = frame.placed(reading.quantity)
        given_sd = frame.placed(reading.sd)
        self.overrides = Overrides([frame.rows.get(sku) for sku in frame.skus], frame.labels)
        if forecast.working:
            self.overrides.shield(old_mean, given, given_sd)
        self.mean = np.where(np.isnan(given), old_mean, given)
        report.watch_all(_("Demand in a week"), _levels(frame.stored("mean", np.nan), given))
        weeks_given = (~np.isnan(given)).sum(axis=1)
        moved = frame.compare(old_mean, self.mean, _("Demand in {period}"), report)

        old_sd = frame.stored("sd", 0)
        given = given_sd
        # A stored sd is as good as the figure that it goes with.
        self.sd = np.where(np.isnan(given) & ~moved, old_sd, given)
        self.sd[np.isnan(self.sd) & (self.mean == 0) & ~np.isnan(self.sd).all(axis=1, keepdims=True)] = 0
        shared = forecast.uncertainty
        if shared is None and not forecast.pk and not np.isnan(self.sd).any():
            shared = _common_share(reading)
        self.asks_uncertainty = shared is None and bool(np.isnan(self.sd).any())
        self.uncertainty = uncertainty if self.asks_uncertainty else shared
        self._settle_sd(np.isnan(old_sd).all(axis=1), report)

        old_sd = np.where(np.isnan(old_sd), old_mean * _or_nan(forecast.uncertainty), old_sd)
        restated = np.where(np.isnan(given), old_sd, given)
        # An sd that only follows its figure is no change of its own.
        restated[self.plain] = old_sd[self.plain]
        scattered = frame.compare(old_sd, restated, _("Standard deviation in {period}"), report)
        self.edited = moved | scattered
        self.before = (old_mean, old_sd)
        self.few_edits = 2 * self.edited.sum(axis=1) <= weeks_given
        self.changed = self.edited.any(axis=1)
        if hidden := list(self.overrides.hidden):
            self.changed[hidden] = True
            template = _("Overrides stay in place of the file's figures for {names}.")
            report.warn(template, names=listed(frame.skus[index] for index in hidden))
        frame.tell(_("Products in the forecast"), self.changed, report)
        if frame.grown and frame.skus[frame.given :]:
            report.warn(_("In the weeks that are added, those products have no demand."))
        if reading.locked is not None and not np.isnan(reading.locked).all():
            report.warn(_("Locked quantities belong to a plan and not to a forecast, so they are left out."))

    def _settle_sd(self, had_none: Any, report: Report) -> None:
        """`plain` marks the rows that need no sd of their own, since the forecast's uncertainty gives it."""
        implied = self.mean * _or_nan(self.uncertainty)
        lacking = np.isnan(self.sd)
        self.sd = np.where(lacking, implied, self.sd)
        self.plain = lacking.all(axis=1) | (had_none & np.isclose(self.sd, implied, TOLERANCE, 0).all(axis=1))
        if partly := np.flatnonzero(np.isnan(self.sd).any(axis=1) & ~self.plain).tolist():
            template = _("Give an uncertainty: some weeks of {names} have no standard deviation.")
            report.fault(template, names=listed(self.frame.skus[index] for index in partly))

    def save(self) -> None:
        forecast = self.record
        frame = self.frame
        rows = []
        if frame.is_as_stored(self.changed) and forecast.uncertainty == self.uncertainty:
            return
        forecast.start = frame.start
        forecast.weeks = frame.count
        forecast.uncertainty = self.uncertainty
        _save_edited(forecast)
        for index, sku in enumerate(frame.skus):
            row = frame.rows.get(sku) or ForecastRow(forecast=forecast, product=self.products[sku])
            if self.changed[index]:
                self._take_over(index, row)
            if self.changed[index] or frame.grown or row.pk is None:
                row.mean = self.mean[index].tolist()
                row.sd = None if self.plain[index] else self.sd[index].tolist()
                rows.append(row)
        save_all(rows, ["mean", "sd", "pattern", "error", "naive_error", "originals", "reasons"])

    def _take_over(self, index: int, row: ForecastRow) -> None:
        self.overrides.put_beneath(index, row)
        if self.record.working:
            # A wholly new row is the file's own, as next week's file must be able to replace it.
            is_edited = bool(row.pattern and self.few_edits[index])
        else:
            is_edited = bool(row.pattern or row.originals)
        if is_edited:
            before = np.nan_to_num(np.array([table[index] for table in self.before]))
            self.overrides.note_edits(row, self.edited[index], before, self.mean[index], self.file)
            return
        row.pattern = ""
        row.error = None
        row.naive_error = None


class HistoryImport:
    """A list of a week's sales leaves out what did not sell. So a file that is meant to be the plant's `whole` sales
    gives 0 in its new periods to the products that it lacks, unless those made up most of the recent sales.
    """

    def __init__(
        self,
        history: History,
        reading: results.History,
        start: date,
        products: Mapping[str, Product],
        report: Report,
        *,
        whole: bool = False,
    ) -> None:
        self.record = history
        self.products = products
        self.period = reading.period
        fits = history.pk and history.period == reading.period
        if history.pk and not fits:
            report.fault(_("One of the file and {name} is by week and one by month; save a new history."), name=history)
        old = (history.start, history.periods) if fits else (start, 0)
        self.frame = frame = _Frame(reading, start, _rows_of(history) if fits else {}, *old)
        if fits and frame.count > max(LONGEST_HISTORY, old[1], reading.quantity.shape[1]):
            report.fault(_("The file and {name} lie too far apart in time; save a new history."), name=history)
        before = frame.stored("sales", np.nan)
        given = frame.placed(whole_periods(reading))
        self.parts = PartWeeks(history, reading, start, report)
        for index, sales in self.parts.completed.items():
            given[:, frame.new.start + index] = [sales.get(sku, 0.0) for sku in frame.skus]
        report.total = float(np.nansum(given))
        if np.isnan(given).all() and not (reading.waits and self.parts.written):
            report.asks_about_part_week = bool(reading.part_periods)
            report.fault(_("The file has no sales figure for any whole week."))
        self.sales = np.where(np.isnan(given), before, given)
        report.watch_all(_("Sales in a period"), _levels(before[:, frame.old][:, -_RECENT:], given[:, -_RECENT:]))
        recent = np.nansum(before[:, frame.old][:, -_RECENT:], axis=1)
        added = ~np.isnan(given).all(axis=0) & np.isnan(before).all(axis=0)
        unsold = whole and added.any() and recent[: frame.given].sum() >= recent[frame.given :].sum()
        if unsold:
            self.sales[frame.given :, added] = 0
        self.changed: Any = frame.compare(before, self.sales, _("Sales in {period}"), report).any(axis=1)
        frame.tell(_("Products in the sales history"), self.changed, report, _UNSOLD if unsold else _KEPT)
        if partial := [index for index in reading.part_periods if index not in self.parts.completed]:
            template = _("A part week would look like a slow week, so its sales ({units:,.0f} in all) are left out.")
            if self.parts.written:
                template = _(
                    "A part week would look like a slow week, so its sales ({units:,.0f} in all) wait for the rest."
                )
            report.warn(template, units=float(np.nansum(reading.quantity[:, partial])))

    def save(self) -> None:
        history = self.record
        frame = self.frame
        rows = []
        if frame.is_as_stored(self.changed):
            self.parts.save()
            return
        history.start = frame.start
        history.periods = frame.count
        history.period = self.period
        _save_edited(history)
        sales = np.where(np.isnan(self.sales), np.array(None), self.sales)
        for index, sku in enumerate(frame.skus):
            row = frame.rows.get(sku) or HistoryRow(history=history, product=self.products[sku])
            if self.changed[index] or frame.grown or row.pk is None:
                row.sales = sales[index].tolist()
                rows.append(row)
        save_all(rows, ["sales"])
        self.parts.save()


def forecast_to_renew(plant: Plant) -> Forecast | None:
    """The working forecast. A plant that has none yet gets that of its plan in force."""
    if forecast := working_forecast(plant):
        return forecast
    run = Run.objects.filter(valid_adoption__plant=plant).first()
    return make_working(run.scenario.forecast) if run and run.scenario else None


def _levels(before: Figures, given: Figures) -> list[tuple[float, float]]:
    """Each product's mean figure as it is stored, and as it is given."""

    def means(table: Figures) -> list[float]:
        return (np.nansum(table, axis=1) / np.maximum((~np.isnan(table)).sum(axis=1), 1)).tolist()

    return list(zip(means(before), means(given), strict=True))


def whole_periods(reading: results.Demand) -> Figures:
    """The figures that are stored: of a history, none for a week that the file covers only in part."""
    figures = reading.quantity.copy()
    if isinstance(reading, results.History):
        figures[:, list(reading.part_periods)] = np.nan
    return figures


def _rows_of(record: Forecast | History) -> dict[str, Any]:
    rows: Any = record.rows.select_related("product").order_by("product__sku") if record.pk else []
    return {row.product.sku: row for row in rows}


def _save_edited(record: Forecast | History) -> None:
    if record.pk:
        record.advance()
    record.save()


def _or_nan(share: float | None) -> float:
    return np.nan if share is None else share


def _common_share(reading: results.Forecast) -> float | None:
    """The uncertainty that most products have, where the file gives uncertainties as shares."""
    if reading.sd is None or all(column.role != "uncertainty" for column in reading.layout.columns):
        return None
    selling = reading.quantity > 0
    shares, counts = np.unique(np.round(reading.sd[selling] / reading.quantity[selling], 12), return_counts=True)
    return float(shares[counts.argmax()]) if len(shares) else None
