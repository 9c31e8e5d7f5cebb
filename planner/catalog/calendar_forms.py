"""Form fields for a plant's working days and holidays."""

import re
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog.models import MAX_HOLIDAYS, Calendar
from planner.common.forms import EditForm

_DAY = r"(\d{4})[-./] ?(\d{1,2})[-./] ?(\d{1,2})\b\.?"
_HOLIDAY = re.compile(rf"{_DAY}(?:\s*(?:to|-|–|\.\.)\s*{_DAY})?[\s,;:]*(.*)")
_ONE_DAY = timedelta(days=1)


def weekdays_field(*, required: bool = True) -> forms.Field:
    return forms.TypedMultipleChoiceField(
        label=_("Working days"),
        help_text=_("A week's capacity and demand are spread over these days."),
        choices=list(WEEKDAYS.items()),
        coerce=int,
        widget=forms.CheckboxSelectMultiple({"class": "weekdays"}),
        required=required,
        error_messages={"required": _("Choose at least one day.")},
    )


class HolidaysField(forms.CharField):
    """A day or a range of days on each line, with an optional name. Cleans to names by ISO date."""

    widget = forms.Textarea({"rows": 10})

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        spans: list[tuple[date, date, str]] = []
        for day, name in sorted((date.fromisoformat(day), name) for day, name in value.items()):
            first = day
            if spans and spans[-1][1:] == (day - _ONE_DAY, name):
                first = spans.pop()[0]
            spans.append((first, day, name))
        return "\n".join(_written(*span) for span in spans)

    def clean(self, value: Any) -> dict[str, str]:
        holidays: dict[str, str] = {}
        for number, text in enumerate(super().clean(value).splitlines(), 1):
            if not text.strip():
                continue
            try:
                first, last, name = _read(text.strip())
            except ValueError:
                message = _("Row %(row)d, “%(text)s”, is not a date such as 2027-01-01 or a range of two.")
                raise forms.ValidationError(message % {"row": number, "text": text.strip()[:40]}) from None
            days = (last - first).days + 1
            if len(holidays) + days > MAX_HOLIDAYS:
                raise forms.ValidationError(_("A plant can have %d holidays.") % MAX_HOLIDAYS)
            holidays |= {(first + _ONE_DAY * passed).isoformat(): name for passed in range(days)}
        return holidays


def _written(first: date, last: date, name: str) -> str:
    days = f"{first}" if first == last else f"{first} – {last}"
    return f"{days} {name}".strip()


def _read(text: str) -> tuple[date, date, str]:
    """The first day, the last day and the name. Raises ValueError, also for a second date that would pass as a name."""
    match = _HOLIDAY.fullmatch(text)
    if match is None or re.search(_DAY, match[7]) or re.match(r"(to|-|–|\.\.?)\s*\d", match[7]):
        raise ValueError(text)
    first = date(*map(int, match.group(1, 2, 3)))
    last = date(*map(int, match.group(4, 5, 6))) if match[4] else first
    if not date(1900, 1, 1) <= first <= last <= date(9000, 1, 1):
        raise ValueError(text)
    return first, last, match[7][:200]


class CalendarForm(EditForm):
    record: Calendar

    holidays = HolidaysField(
        label=gettext_lazy("Holidays"),
        help_text=gettext_lazy("One a row, such as “2027-01-01 New Year” or “2027-08-02 – 2027-08-13 Summer break”."),
        required=False,
    )

    def __init__(self, data: QueryDict | None, *, record: Calendar) -> None:
        super().__init__(data, record=record)
        self.fields["weekdays"] = weekdays_field()
        self.order_fields(["weekdays"])
        self.initial.update(weekdays=record.weekdays, holidays=record.holidays)

    def save(self) -> bool:
        """False if the form has errors to show. Call it in a transaction that holds the plant."""
        if not (self.is_valid() and self.claim()):
            return False
        self.record.weekdays = sorted(set(self.cleaned_data["weekdays"]))
        self.record.holidays = self.cleaned_data["holidays"]
        self.record.save()
        return True
