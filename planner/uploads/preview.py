"""An upload as it is understood now: its reading, what stands in its way, and what it would store."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from planner.common.text import say
from planner.common.weeks import this_monday
from planner.imports import entry
from planner.imports.batch import Batch
from planner.imports.files import TARGETS
from planner.imports.models import Kind
from planner.imports.report import Report
from planner.imports.storing.whole import lacks_dates
from planner.sheets import results
from planner.sheets.options import CHOICES, Question
from planner.sheets.reader import ROLES_FOR
from planner.sheets.records.kinds import RECORD_KINDS
from planner.uploads.forms import ANSWERS, ONE_CUSTOMER, POINTING, WHOLE_BOOK, PreviewForm
from planner.uploads.recalling import Read

# The questions about one column, word or product, and what their fields are called.
_NUMBERED = {"values": "value", "keep": "keep", "units": "units", "packs": "packs"}
_WITH_BILLS = (Kind.COMPONENTS, Kind.FORECAST)
_TYPED = ("year", "fiscal_start", "working_days", "parent", "line", "multiply", "divide")


@dataclass(frozen=True)
class Ask:
    """A question on the page.

    Without `choices`, its answer is typed: into `field`, or as a number `about` something.
    """

    name: str
    text: str
    place: str
    choices: list[tuple[str, str]]
    field: forms.BoundField | None = None
    about: str = ""
    takes_several: bool = False

    @property
    def offered(self) -> list[str]:
        return [value.partition("=")[2] for value, _label in self.choices]


class Preview:
    """One sheet. Its `batch` is there once nothing is left to ask, and its `report` once `compare` was called."""

    # The fields beside the Save button that change the figures, and so bring a new preview.
    REFRESHING = ("into", "start", "weeks", "day", "replaces", "adds_products")

    def __init__(self, read: Read) -> None:
        self.read = read
        self.upload = upload = read.upload
        self.reading = read.outcome.reading
        self.layout = read.outcome.layout
        self.form = form = PreviewForm(upload)
        self.faults = list(read.outcome.faults)
        self.asks = [self._ask(question, number) for number, question in enumerate(read.outcome.questions)]
        self.capacity_fields: list[forms.BoundField] = []
        self.undated = lacks_dates(self.reading)
        self.start = form.cleaned_data.get("start") if self.undated else getattr(self.reading, "start", None)
        self.into = form.cleaned_data.get("into")
        self.batch: Batch | None = None
        self.report: Report | None = None
        if self.undated and self.start is None:
            self.asks.append(self._ask_start())
        elif self.reading is not None:
            self.batch = Batch(
                data=self.reading,
                name=form.cleaned_data.get("name") or upload.name,
                into=self.into.pk if self.into else None,
                catalog=upload.catalog_id,
                start=self.start,
                uncertainty=form.cleaned_data.get("uncertainty"),
                events=read.outcome.events,
                day=form.cleaned_data.get("day"),
                whole={ONE_CUSTOMER: False, WHOLE_BOOK: True}.get(form.cleaned_data.get("replaces", "")),
                capacities=form.capacities(),
                adds_products=bool(form.cleaned_data.get("adds_products")),
            )

    def take(self, report: Report) -> None:
        self.report = report
        self.capacity_fields = [self.form.capacity_field(line) for line in dict.fromkeys(report.new_lines)]
        if report.count_day and not self.form.data.get("day"):
            self.form.data = {**self.form.data, "day": report.count_day.isoformat()}
        if report.asks_about_part_week:
            text = _("The file has only some days of a week. Are they all that the week had?")
            self.asks.append(self._ask(Question(text, option="last_periods", choices=CHOICES["last_periods"]), 0))
            self.report = None
        else:
            self.faults += report.faults

    @property
    def ready(self) -> bool:
        return self.report is not None and not self.faults and not self.wrong_fields

    @property
    def wrong_fields(self) -> list[str]:
        """A wrong entry in a field that no longer shows could not be put right, so it does not count."""
        shown = {field.name for field in self.saving_fields + self.reading_fields + self.pointing_fields}
        return [name for name in self.form.errors if name in shown]

    @property
    def saving_fields(self) -> list[forms.BoundField]:
        report = self.report
        if report is None:
            return []
        structure = getattr(self.reading, "structure", None)
        has_bill = structure is None or structure.components
        into: Any = self.form.fields.get("into")
        wanted = {
            "into": into and (self.form.data.get("into") or into.queryset.exists()),
            "name": self.upload.kind in TARGETS and not self.into,
            "uncertainty": report.asks_uncertainty,
            "start": self.undated,
            "weeks": self.upload.kind == "forecast",
            "day": report.count_day,
            "replaces": report.asks_what_it_replaces,
            "adds_products": self.upload.kind in _WITH_BILLS and report.unknown_products and has_bill,
        }
        return self._fields(wanted) + self.capacity_fields

    @property
    def reading_fields(self) -> list[forms.BoundField]:
        """The sheet and the header row show what the reader found, unless the user has said otherwise."""
        form = self.form
        layout = self.layout
        if not layout.columns and not layout.sheets and not form.data.get("header_row"):
            return self._fields({"encoding": form.data.get("encoding")})
        form.fields["sheet"].widget.choices = [(name, name) for name in layout.sheets]
        row = form.data.get("header_row") or str(layout.header_row)
        form.data = {**form.data, "sheet": layout.sheet, "header_row": row}
        always: tuple[str, ...] = ("decimal",) if self.upload.kind == "products" else ("decimal", "date_order")
        always += ("period",) * (self.upload.kind not in ("products", *RECORD_KINDS))
        # What the reader decided by itself can be overruled, once it has said so.
        always += tuple(self.layout.decided)
        always += ("multiply", "divide") * ("factor" in ROLES_FOR[self.upload.kind])
        answered = {name: name in always or form.data.get(name) for name in (*ANSWERS, *_TYPED)}
        weeks = form.data.get("weeks") and self.report is None and not self.offers_fewer_weeks
        return self._fields(
            {"sheet": len(layout.sheets) > 1 and not self.upload.sheet, "header_row": True, "weeks": weeks} | answered
        )

    @property
    def pointing_fields(self) -> list[forms.BoundField]:
        """A list has its columns named by their headers, so only its rows are pointed at."""
        is_list = self.upload.kind in ("products", *RECORD_KINDS)
        return [self.form[name] for name in POINTING[: 1 if is_list else None]] if self.layout.cells else []

    @property
    def offers_fewer_weeks(self) -> bool:
        """A gap does not matter if the forecast ends before it."""
        asked = {ask.name for ask in self.asks}
        return "gaps" in asked and "weeks" not in asked

    def _fields(self, wanted: dict[str, object]) -> list[forms.BoundField]:
        asked = {ask.name for ask in self.asks}
        return [self.form[name] for name, shown in wanted.items() if shown and name not in asked]

    def _ask(self, question: Question, number: int) -> Ask:
        option = question.option
        name = f"{_NUMBERED[option]}_{number}" if option in _NUMBERED else option
        if option == "columns":
            name = f"column_{question.role or number}"
        prefix = f"{question.about}=" if question.about else ""
        # Any other choices quote the file.
        is_worded = question.about and option in ("columns", "values")
        worded = question.choices if is_worded else CHOICES.get(option, {"*": ""})
        choices = [
            (prefix + value, say(label) if value in worded else label) for value, label in question.choices.items()
        ]
        field = None if choices or question.about else self.form[name]
        return Ask(name, say(question.message), say(question.place), choices, field, question.about, option == "keep")

    def _ask_start(self) -> Ask:
        assert isinstance(self.reading, results.Demand | results.Lines)
        if not self.form.data.get("start"):
            self.form.data = {**self.form.data, "start": _likely_start(self.reading).isoformat()}
        text = _("The weeks in the file have numbers but no dates. When does the first, week %d, begin?")
        return Ask("start", text % self.reading.first_week, "", [], self.form["start"])


def compare(previews: Sequence[Preview]) -> None:
    """Give each sheet that can be read its report. Those of a workbook count as stored one after the other."""
    readable = [preview for preview in previews if preview.batch]
    batches = [preview.batch for preview in readable if preview.batch]
    file = previews[0].upload
    for preview, report in zip(readable, entry.preview(file.plant, batches, file.name), strict=True):
        preview.take(report)


def _likely_start(reading: results.Demand | results.Lines) -> date:
    """Sales end last week and the rest begins now, unless the first number looks like a week of the calendar."""
    start = this_monday()
    if isinstance(reading, results.History):
        start -= timedelta(weeks=reading.quantity.shape[1])
    if not 1 < reading.first_week <= 52:
        return start
    days = [date.fromisocalendar(start.year + years, reading.first_week, 1) for years in (-2, -1, 0, 1)]
    past = isinstance(reading, results.History)
    return min((day for day in days if not past or day <= start), key=lambda day: abs(day - start))
