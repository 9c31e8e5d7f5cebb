"""What a user can say about an upload. Which of the fields show depends on the file."""

import dataclasses
import hashlib
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.common.fields import DayField, NumberField, WeekField
from planner.common.text import say
from planner.demand.models import Forecast, History
from planner.sheets.answers import from_json
from planner.sheets.files.cells import MAX_ROWS
from planner.sheets.options import CHOICES, Options
from planner.uploads.models import Kind, Upload
from planner.uploads.reading import PLAIN
from solvers.formats.terms import MAX_WEEKS

TARGETS: dict[str, type[Forecast | History]] = {Kind.FORECAST: Forecast, Kind.HISTORY: History}
CAPACITY_PREFIX = "capacity_"
# An entry under this prefix and a word of the file says what that word means.
VALUE_PREFIX = "value:"
# The entry that holds a whole file of answers, which then stands in for all others.
ANSWERS_FILE = "answers_file"
POINTING = ("figures", "names", "periods")
ONE_CUSTOMER = "customer"
WHOLE_BOOK = "book"
_LABELS = {
    "decimal": gettext_lazy("Numbers"),
    "date_order": gettext_lazy("Dates"),
    "period": gettext_lazy("Periods"),
    "lead_time_unit": gettext_lazy("Lead times"),
    "gaps": gettext_lazy("Periods that the file lacks"),
    "repeats": gettext_lazy("Repeated products"),
    "negatives": gettext_lazy("Negative figures"),
    "blank_sku": gettext_lazy("Rows without a name"),
    "blank_period": gettext_lazy("Rows without a date"),
    "summaries": gettext_lazy("Rows that add up others"),
    "week_dates": gettext_lazy("Dates of weeks"),
    "last_periods": gettext_lazy("The last periods"),
    "cancelled": gettext_lazy("Cancelled orders"),
    "encoding": gettext_lazy("Character set"),
    "only": gettext_lazy("Rows to take"),
}
# The questions whose choices come from the file, and then all that have choices.
_QUOTING = ("encoding", "only")
ANSWERS = (*CHOICES, *_QUOTING)


class PreviewForm(forms.Form):
    """Always bound to the upload's entries, so that a wrong one stays in view with its error."""

    sheet = forms.CharField(label=gettext_lazy("Sheet"), required=False, strip=False, widget=forms.Select)
    header_row = NumberField(label=gettext_lazy("Row with the headers"), least=1, most=MAX_ROWS, whole=True)
    year = NumberField(label=gettext_lazy("Year of the first period"), least=1900, most=2400, whole=True)
    fiscal_start = DayField(
        label=gettext_lazy("First day of the fiscal year"),
        help_text=gettext_lazy("Only for fiscal weeks or months: of the year in which the first one lies."),
    )
    figures = forms.CharField(
        label=gettext_lazy("Cells with the figures"),
        help_text=gettext_lazy("Such as C4:N20, or C4: for all from there on."),
        max_length=24,
    )
    names = forms.CharField(
        label=gettext_lazy("Column or row with the names"), help_text=gettext_lazy("Such as A, or 3."), max_length=8
    )
    periods = forms.CharField(
        label=gettext_lazy("Row or column with the periods"),
        help_text=gettext_lazy("Empty: the figures are one week after another."),
        max_length=8,
    )
    weeks = NumberField(
        label=gettext_lazy("Weeks to take"),
        help_text=gettext_lazy("Counted from the first. Empty: all of them."),
        least=1,
        most=MAX_WEEKS,
        whole=True,
    )
    start = WeekField(
        label=gettext_lazy("First week"),
        help_text=gettext_lazy("Pick any day in it."),
        widget=forms.TextInput({"type": "date"}),
    )
    day = DayField(
        label=gettext_lazy("Date of the count"), help_text=gettext_lazy("The stock is that at the start of this day.")
    )
    replaces = forms.ChoiceField(
        label=gettext_lazy("The file replaces"),
        help_text=gettext_lazy("It has only one customer, and your order book has others."),
        choices=[(ONE_CUSTOMER, gettext_lazy("That customer's orders")), (WHOLE_BOOK, gettext_lazy("All open orders"))],
    )
    name = forms.CharField(label=gettext_lazy("Name"), max_length=200)
    uncertainty = NumberField(
        label=gettext_lazy("Uncertainty (%)"),
        help_text=gettext_lazy("How far a week's demand typically misses the forecast."),
        least=0,
        most=10,
        share=True,
    )

    def __init__(self, upload: Upload) -> None:
        super().__init__(dict(upload.entries))
        self.upload = upload
        for option, choices in CHOICES.items():
            offered = [("", _("Decide from the file")), *((value, say(label)) for value, label in choices.items())]
            self.fields[option] = forms.ChoiceField(label=_LABELS.get(option, option), choices=offered)
        for option in _QUOTING:
            answer = upload.entries.get(option, "")
            offered = [("", _("Ask me again")), (answer, _("All of them, added up") if answer == "*" else answer)]
            self.fields[option] = forms.ChoiceField(label=_LABELS[option], choices=offered)
        if model := TARGETS.get(upload.kind):
            self.fields["into"] = _TargetField(
                model.objects.filter(plant_id=upload.plant_id),
                label=_("Save as"),
                empty_label=_("A new forecast") if model is Forecast else _("A new sales history"),
            )
        for field in self.fields.values():
            field.required = False
        self.full_clean()

    def options(self) -> Options:
        if answers := self.upload.entries.get(ANSWERS_FILE):
            return from_json(answers, PLAIN)
        given: dict[str, Any] = {
            field.name: value for field in dataclasses.fields(Options) if (value := self.cleaned_data.get(field.name))
        }
        # Sorted, because PostgreSQL gives keys back in an order of its own.
        chosen = sorted(self.upload.columns.items())
        columns = {f"@{column}" if column.isalpha() else column: role for column, role in chosen}
        return dataclasses.replace(PLAIN, **given, columns=columns, values=values_in(self.upload.entries))

    def ask_capacity(self, line: str) -> tuple[forms.BoundField, float | None]:
        """The field for a line that the file only names, and what it holds."""
        name = CAPACITY_PREFIX + hashlib.sha256(line.encode()).hexdigest()[:12]
        field = self.fields[name] = NumberField(label=_("Capacity of “%s” a week") % line, least=0, required=False)
        try:
            return self[name], field.clean(self.data.get(name))
        except forms.ValidationError as error:
            if name not in self.errors:
                self.add_error(name, error)
            return self[name], None


def values_in(entries: dict[str, str]) -> dict[str, str]:
    said = sorted(name for name in entries if name.startswith(VALUE_PREFIX))
    return {name.removeprefix(VALUE_PREFIX): entries[name] for name in said}


class _TargetField(forms.ModelChoiceField):
    def label_from_instance(self, record: Any) -> str:
        return _("An update of “%s”") % record
