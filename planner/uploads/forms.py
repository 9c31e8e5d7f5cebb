"""What a user can say about an upload. Which of the fields show depends on the file."""

import dataclasses
import json
import re
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.common.fields import DayField, NumberField, WeekField
from planner.common.text import say
from planner.demand.models import Forecast
from planner.imports.files import TARGETS
from planner.imports.forms import ANSWER_LABELS
from planner.imports.models import Kind
from planner.imports.reading import PLAIN
from planner.sheets.answers import from_dict
from planner.sheets.files.cells import MAX_ROWS
from planner.sheets.options import CHOICES, Options
from planner.uploads.models import Upload
from solvers.formats.terms import MAX_WEEKS

CAPACITY_PREFIX = "capacity_"
POINTING = ("figures", "names", "periods")
ONE_CUSTOMER = "customer"
WHOLE_BOOK = "book"
_SMALLEST_FACTOR = 1e-9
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
    multiply = NumberField(label=gettext_lazy("Multiply the quantities by"), least=_SMALLEST_FACTOR)
    divide = NumberField(label=gettext_lazy("Divide the quantities by"), least=_SMALLEST_FACTOR)
    working_days = NumberField(label=gettext_lazy("Working days a week"), least=1, most=7, whole=True)
    parent = forms.CharField(label=gettext_lazy("Product that is made"), max_length=200)
    line = forms.CharField(label=gettext_lazy("Line"), max_length=200)
    adds_products = forms.ChoiceField(
        label=gettext_lazy("Names that are not among your products"),
        choices=[("", gettext_lazy("Are mistakes")), ("yes", gettext_lazy("Become new products"))],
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
            self.fields[option] = forms.ChoiceField(label=ANSWER_LABELS[option], choices=offered)
        for option in _QUOTING:
            answer = upload.entries.get(option, "")
            offered = [("", _("Ask me again")), (answer, _("All of them, added up") if answer == "*" else answer)]
            self.fields[option] = forms.ChoiceField(label=ANSWER_LABELS[option], choices=offered)
        if model := TARGETS.get(upload.kind):
            self.fields["into"] = _TargetField(
                model.objects.filter(plant_id=upload.plant_id),
                label=_("Save as"),
                empty_label=_("A new forecast") if model is Forecast else _("A new sales history"),
            )
        if upload.kind == Kind.PURCHASES:
            scopes = [(ONE_CUSTOMER, _("Only the orders that it lists")), (WHOLE_BOOK, _("All open orders"))]
            hint = _("It has only one supplier, and your open orders have others.")
            self.fields["replaces"] = forms.ChoiceField(label=_("The file replaces"), help_text=hint, choices=scopes)
        for field in self.fields.values():
            field.required = False
        self.full_clean()

    def options(self) -> Options:
        given: dict[str, Any] = {
            field.name: value for field in dataclasses.fields(Options) if (value := self.cleaned_data.get(field.name))
        }
        # Sorted, because PostgreSQL gives keys back in an order of its own.
        answers = json.loads(json.dumps(self.upload.answers, sort_keys=True))
        return dataclasses.replace(from_dict(answers, PLAIN), **given)

    def capacity_field(self, line: str) -> forms.BoundField:
        """For a line that the file only names."""
        name = CAPACITY_PREFIX + line.encode(errors="replace").hex()
        field = self.fields[name] = NumberField(label=_("Capacity of “%s” a week") % line, least=0, required=False)
        try:
            field.clean(self.data.get(name))
        except forms.ValidationError as error:
            if name not in self.errors:
                self.add_error(name, error)
        return self[name]

    def capacities(self) -> dict[str, float]:
        """By line, those that were entered rightly."""
        capacities = {}
        for name in (name for name in self.data if re.fullmatch(f"{CAPACITY_PREFIX}([0-9a-f]{{2}})+", name)):
            line = bytes.fromhex(name.removeprefix(CAPACITY_PREFIX)).decode(errors="replace")
            field = self.capacity_field(line)
            if not field.errors and (capacity := field.field.clean(self.data[name])) is not None:
                capacities[line] = capacity
        return capacities


class _TargetField(forms.ModelChoiceField):
    def label_from_instance(self, record: Any) -> str:
        return _("An update of “%s”") % record
