"""An upload as it is understood now: its reading, what stands in its way, and what it would store."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from planner.common.text import say
from planner.common.weeks import this_monday
from planner.imports.batch import Batch
from planner.imports.storing.whole import Import, lacks_dates
from planner.sheets import results
from planner.sheets.options import CHOICES, Question
from planner.sheets.records.kinds import RECORD_KINDS
from planner.uploads.forms import ANSWERS, ONE_CUSTOMER, POINTING, WHOLE_BOOK, PreviewForm
from planner.uploads.models import Upload
from planner.uploads.reading import Outcome


@dataclass(frozen=True)
class Ask:
    """A question on the page. Without `choices`, its answer is typed into `field`."""

    name: str
    text: str
    place: str
    choices: list[tuple[str, str]]
    field: forms.BoundField | None = None


class Preview:
    # The fields beside the Save button that change the figures, and so bring a new preview.
    REFRESHING = ("into", "start", "weeks", "day", "replaces")

    def __init__(self, upload: Upload, outcome: Outcome, *, locking: bool = False) -> None:
        self.upload = upload
        self.reading = outcome.reading
        self.layout = outcome.layout
        self.form = form = PreviewForm(upload)
        self.faults = list(outcome.faults)
        self.asks = [self._ask(question, number) for number, question in enumerate(outcome.questions)]
        self.capacity_fields: list[forms.BoundField] = []
        self.undated = lacks_dates(self.reading)
        self.start = form.cleaned_data.get("start") if self.undated else getattr(self.reading, "start", None)
        self.into = form.cleaned_data.get("into")
        self.plan: Import | None = None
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
                events=outcome.besides,
                day=form.cleaned_data.get("day"),
                whole={ONE_CUSTOMER: False, WHOLE_BOOK: True}.get(form.cleaned_data.get("replaces", "")),
            )
            self.plan = Import(upload.plant, self.batch, upload.name)
            capacities = {line: c for line in self.plan.report.new_lines if (c := self._capacity_of(line)) is not None}
            if capacities:
                self.batch = replace(self.batch, capacities=capacities)
                self.plan = Import(upload.plant, self.batch, upload.name)
            self.faults += self.plan.report.faults
            if self.plan.report.count_day and not form.data.get("day"):
                form.data = {**form.data, "day": self.plan.report.count_day.isoformat()}

    @property
    def ready(self) -> bool:
        return self.plan is not None and not self.faults and not self.wrong_fields

    @property
    def wrong_fields(self) -> list[str]:
        """A wrong entry in a field that no longer shows could not be put right, so it does not count."""
        shown = {field.name for field in self.saving_fields + self.reading_fields + self.pointing_fields}
        return [name for name in self.form.errors if name in shown]

    @property
    def saving_fields(self) -> list[forms.BoundField]:
        if self.plan is None:
            return []
        into: Any = self.form.fields.get("into")
        wanted = {
            "into": into and (self.form.data.get("into") or into.queryset.exists()),
            "name": self.plan.record is not None and not self.into,
            "uncertainty": self.plan.report.asks_uncertainty,
            "start": self.undated,
            "weeks": self.upload.kind == "forecast",
            "day": self.plan.report.count_day,
            "replaces": self.plan.report.asks_what_it_replaces,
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
        answered = {name: name in always or form.data.get(name) for name in (*ANSWERS, "year", "fiscal_start")}
        weeks = form.data.get("weeks") and self.plan is None and not self.offers_fewer_weeks
        return self._fields({"sheet": len(layout.sheets) > 1, "header_row": True, "weeks": weeks} | answered)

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

    def _capacity_of(self, line: str) -> float | None:
        field, capacity = self.form.ask_capacity(line)
        self.capacity_fields.append(field)
        return capacity

    def _ask(self, question: Question, number: int) -> Ask:
        name = {"columns": f"column_{question.role or number}", "values": f"value_{number}"}.get(question.option)
        name = name or question.option
        prefix = f"{question.about}=" if question.about else ""
        # Any other choices quote the file.
        worded = question.choices if question.about else CHOICES.get(question.option, {"*": ""})
        choices = [
            (prefix + value, say(label) if value in worded else label) for value, label in question.choices.items()
        ]
        return Ask(name, say(question.message), say(question.place), choices, None if choices else self.form[name])

    def _ask_start(self) -> Ask:
        assert isinstance(self.reading, results.Demand | results.Lines)
        if not self.form.data.get("start"):
            self.form.data = {**self.form.data, "start": _likely_start(self.reading).isoformat()}
        text = _("The weeks in the file have numbers but no dates. When does the first, week %d, begin?")
        return Ask("start", text % self.reading.first_week, "", [], self.form["start"])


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
