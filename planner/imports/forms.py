"""A layout as its users edit it."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from planner.common.fields import NumberField
from planner.common.text import say
from planner.imports.layouts import set_roles
from planner.imports.models import Layout
from planner.sheets.options import CHOICES
from planner.sheets.reader import ROLES_FOR
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.values.vocabulary import ROLES

ANSWER_LABELS = {
    "decimal": gettext_lazy("Numbers"),
    "date_order": gettext_lazy("Dates"),
    "period": gettext_lazy("Periods"),
    "lead_time_unit": gettext_lazy("Lead times"),
    "gaps": gettext_lazy("Periods that the file lacks"),
    "repeats": gettext_lazy("Repeated products"),
    "negatives": gettext_lazy("Negative figures"),
    "blank_sku": gettext_lazy("Rows without a name"),
    "blank_period": gettext_lazy("Rows without a date"),
    "blank_quantity": gettext_lazy("Rows without a quantity"),
    "summaries": gettext_lazy("Rows that add up others"),
    "week_dates": gettext_lazy("Dates of weeks"),
    "last_periods": gettext_lazy("The last periods"),
    "cancelled": gettext_lazy("Cancelled orders"),
    "encoding": gettext_lazy("Character set"),
    "only": gettext_lazy("Rows to take"),
}
_LISTED = {
    "values": gettext_lazy("What a word means"),
    "keep": gettext_lazy("Rows to take"),
    "fill_down": gettext_lazy("Fill down"),
    "units": gettext_lazy("Planned unit"),
    "packs": gettext_lazy("Units in each pack"),
    "agreed": gettext_lazy("Seen and agreed"),
}
_FACTORS = {"multiply": gettext_lazy("Multiply the quantities by"), "divide": gettext_lazy("Divide the quantities by")}


def role_titles(kind: str) -> dict[str, str]:
    """The roles that a column of this kind of table can have, in the user's language."""
    titles = ROLES | {"quantity": gettext_noop("Sales")} if kind == "history" else dict(ROLES)
    if kind in RECORD_KINDS:
        titles |= {role: field.title for role, field in RECORD_KINDS[kind].roles.items()}
    return {role: say(titles[role]) for role in ROLES_FOR[kind]}


class LayoutForm(forms.Form):
    """An answer that is forgotten is asked again when the next file needs it."""

    name = forms.CharField(label=gettext_lazy("Name"), max_length=200)
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, layout: Layout) -> None:
        super().__init__(data, initial={"name": str(layout), "version": layout.version, **layout.answers})
        self.layout = layout
        self.headers = [header for header in layout.headers if header in layout.roles]
        titles = list(role_titles(layout.kind).items())
        for number, header in enumerate(self.headers):
            self.fields[f"role_{number}"] = forms.ChoiceField(
                label=header, choices=titles, initial=layout.roles[header]
            )
        for option in (option for option in CHOICES if option in ("decimal", "date_order", *layout.answers)):
            choices = [
                ("", _("Decide from the file")),
                *((value, say(label)) for value, label in CHOICES[option].items()),
            ]
            self.fields[option] = forms.ChoiceField(label=ANSWER_LABELS[option], choices=choices, required=False)
        for option, label in _FACTORS.items():
            self.fields[option] = NumberField(label=label, least=1e-9, required=False)
        self.listed = list(self._listed())
        if self.listed:
            self.fields["forget"] = forms.MultipleChoiceField(
                label=_("Forget these answers"),
                choices=[(str(number), label) for number, (_option, _key, label) in enumerate(self.listed)],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _listed(self) -> Iterator[tuple[str, str, str]]:
        """The option, key and label of each answer that is one of many."""
        for option, title in _LISTED.items():
            answers = self.layout.answers.get(option, ())
            for key in sorted(answers):
                value = answers[key] if isinstance(answers, dict) else ""
                shown = ", ".join(value) if isinstance(value, list) else value
                yield option, key, f"{title}: {key} = {shown}" if shown else f"{title}: {key}"

    @property
    def role_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("role_")]

    @property
    def answer_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in (*CHOICES, *_FACTORS)]

    def clean_version(self) -> int:
        if self.cleaned_data["version"] != self.layout.version:
            raise forms.ValidationError(_("This layout was changed meanwhile. Open it again."))
        return self.layout.version

    def save(self) -> None:
        layout = self.layout
        entered = self.cleaned_data
        layout.name = entered["name"]
        set_roles(layout, {header: entered[f"role_{number}"] for number, header in enumerate(self.headers)})
        layout.answers |= {field.name: entered[field.name] for field in self.answer_fields}
        for option, key, _label in (self.listed[int(number)] for number in set(entered.get("forget", ()))):
            answers = layout.answers[option]
            answers.pop(key if isinstance(answers, dict) else answers.index(key))
        layout.answers = {option: answer for option, answer in layout.answers.items() if answer}
        layout.version += 1
        layout.save()
