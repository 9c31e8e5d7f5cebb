"""The form for a scenario's settings."""

from typing import Any

from django import forms
from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.common.fields import NumberField, WeekField, form_field
from planner.common.forms import EditForm, add_faults
from planner.common.text import say
from planner.demand.models import Forecast
from planner.scenarios.build import horizon
from planner.scenarios.models import Scenario
from solvers.formats.errors import InputError
from solvers.formats.problem import Problem
from solvers.formats.terms import MAX_WEEKS
from solvers.interface import METHODS

_SETTINGS = ("name", "forecast", "start", "weeks", "execution", "capacity_reserve", "method", "time_limit")


def method_field() -> forms.Field:
    return forms.ChoiceField(
        label=_("Method"),
        help_text=_("Optimize finds the best plan; the others are classic rules to compare it with."),
        choices=[(name, say(title)) for name, title in METHODS.items()],
    )


class ScenarioForm(EditForm):
    record: Scenario

    name = forms.CharField(
        label=gettext_lazy("Name"), help_text=gettext_lazy("Its plans carry this name."), max_length=200
    )
    start = WeekField(
        label=gettext_lazy("First week"), help_text=gettext_lazy("If empty, the forecast's first week."), required=False
    )
    weeks = NumberField(
        label=gettext_lazy("Weeks to plan"),
        help_text=gettext_lazy("If empty, as far as the forecast reaches."),
        least=1,
        most=MAX_WEEKS,
        whole=True,
        required=False,
    )
    capacity_reserve = NumberField(
        label=gettext_lazy("Capacity reserve (%)"),
        help_text=gettext_lazy("Left free for adjustments on the day. If empty, Lotwise chooses it."),
        least=0,
        most=0.9,
        share=True,
        required=False,
    )
    time_limit = NumberField(
        label=gettext_lazy("Time limit (seconds)"),
        help_text=gettext_lazy("The search stops then at the latest. If empty, a larger plant gets longer."),
        least=1,
        most=settings.MAX_TIME_LIMIT,
        required=False,
    )

    def __init__(self, data: Any = None, *, record: Scenario) -> None:
        super().__init__(data, record=record)
        self.fields["forecast"] = forms.ModelChoiceField(
            Forecast.objects.filter(plant=record.plant),
            label=_("Forecast"),
            help_text=_("Its products are planned, on their lines."),
            empty_label=None,
        )
        self.fields["execution"] = form_field(Problem.model_fields["execution"], "", required=True)
        self.fields["method"] = method_field()
        self.order_fields(_SETTINGS)
        self.initial.update({name: getattr(record, name, None) for name in _SETTINGS})

    def clean(self) -> None:
        if not self.errors:
            try:
                horizon(Scenario(**{name: self.cleaned_data[name] for name in _SETTINGS}))
            except InputError as error:
                add_faults(self, error.faults)

    @transaction.atomic
    def save(self) -> bool:
        """False if the form has errors to show."""
        if not (self.is_valid() and self.claim()):
            return False
        for name in _SETTINGS:
            setattr(self.record, name, self.cleaned_data[name])
        self.record.save(update_fields=_SETTINGS if self.record.pk else None)
        return True
