"""What a sweep can vary, and how its runs are queued."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.db import transaction
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from planner.common.fields import NumberField
from planner.common.forms import add_faults
from planner.common.numbers import number, percent
from planner.decisions.models import Sweep, SweepPoint
from planner.plans.differences import signed
from planner.runs.models import digest_of
from planner.runs.submit import as_variant, check_room, newest_plan, submit
from planner.scenarios.build import build
from planner.scenarios.change_forms import SkusField, kinds_for, lines_for, products_in
from planner.scenarios.changes import Change, read_change
from planner.scenarios.copying import copy_of
from planner.scenarios.models import Scenario
from solvers.formats.errors import InputError

MOST_STEPS = 15
# Users take turns run by run, so this is the longest search that a sweep can make someone else wait for.
LONGEST_SECONDS = 30
_USUAL_SECONDS = 10


@dataclass(frozen=True)
class SweptSetting:
    """Values are shares of 1. `usual` is the range that the form proposes, in percent."""

    title: Any
    change: dict[str, str]
    usual: tuple[float, float]

    @property
    def is_target(self) -> bool:
        return self.change["kind"] == "values"

    @property
    def of_line(self) -> bool:
        return self.change["kind"] in ("capacity", "changeovers")

    def at(self, value: float, sweep: Sweep) -> Change:
        stated = {"values": {"fill_rate": value}} if self.is_target else {"by": value}
        return read_change(self.change | stated | ({"line": sweep.line} if self.of_line else {"skus": sweep.skus}))

    def words(self, value: float) -> str:
        return percent(value, None) if self.is_target else f"{signed(100 * value)}%"


SETTINGS = {
    "demand": SweptSetting(_("Demand"), {"kind": "demand"}, (-20, 20)),
    "uncertainty": SweptSetting(_("Uncertainty"), {"kind": "uncertainty"}, (-50, 50)),
    "capacity": SweptSetting(_("Capacity of a line"), {"kind": "capacity"}, (-20, 20)),
    "fill_rate": SweptSetting(_("Fill-rate target"), {"kind": "values"}, (91, 99)),
    "setup_cost": SweptSetting(_("Set-up cost"), {"kind": "cost", "field": "setup_cost"}, (-50, 50)),
    "setup_time": SweptSetting(_("Set-up time"), {"kind": "cost", "field": "setup_time"}, (-50, 50)),
    "changeovers": SweptSetting(_("Changeover time"), {"kind": "changeovers"}, (-50, 50)),
    "holding_cost": SweptSetting(_("Holding cost"), {"kind": "cost", "field": "holding_cost"}, (-50, 50)),
    "shortage_cost": SweptSetting(_("Shortage cost"), {"kind": "cost", "field": "shortage_cost"}, (-50, 50)),
}


def settings_for(plant_id: int) -> dict[str, SweptSetting]:
    """Those that make sense in a plant."""
    kinds = kinds_for(plant_id)
    return {key: setting for key, setting in SETTINGS.items() if setting.change["kind"] in kinds}


class SweepForm(forms.Form):
    low = NumberField(label=_("From (%)"), help_text=_("-20 is a fifth less."), least=-1, most=100, share=True)
    high = NumberField(label=_("To (%)"), help_text=_("20 is a fifth more."), least=-1, most=100, share=True)
    steps = NumberField(
        label=_("Number of plans"), help_text=_("Evenly spread, ends included."), least=2, most=MOST_STEPS, whole=True
    )
    time_limit = NumberField(
        label=_("Time limit (seconds)"), help_text=_("For each plan."), least=1, most=LONGEST_SECONDS
    )
    line = forms.ChoiceField(label=_("Line"), help_text=_("The lines and crews of this scenario's products."))

    def __init__(self, data: Any, scenario: Scenario, key: str) -> None:
        self.scenario = scenario
        self.key = key
        self.setting = SETTINGS[key]
        low, high = self.setting.usual
        seconds = min(scenario.time_limit or _USUAL_SECONDS, _USUAL_SECONDS)
        initial = {"low": low / 100, "high": high / 100, "steps": 5, "time_limit": seconds}
        super().__init__(data, initial=initial)
        if self.setting.of_line:
            names = [(line.name, line.name) for line in lines_for(key, scenario)]
            self.fields["line"].choices = names  # type: ignore[attr-defined]
        else:
            del self.fields["line"]
            self.fields["skus"] = SkusField(products_in(scenario))
            self.fields["skus"].help_text = _("One SKU a line. Leave it empty for all products.")
        if self.setting.is_target:
            self.fields["low"].help_text = _("The lowest share of demand to ship on time.")
            self.fields["high"].help_text = _("The highest, below 100.")

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        self.sweep = Sweep(plant=self.scenario.plant, scenario=self.scenario, name=self.scenario.name, setting=self.key)
        self.sweep.line = given.get("line", "")
        self.sweep.skus = given.get("skus", [])
        self.values = np.linspace(given["low"], given["high"], given["steps"]).round(4).tolist()
        if given["high"] <= given["low"]:
            raise forms.ValidationError({"high": gettext("Enter more than %s.") % number(100 * given["low"])})
        if len(set(self.values)) < len(self.values):
            raise forms.ValidationError({"steps": gettext("The range is too narrow for so many plans.")})
        for name, value in (("low", self.values[0]), ("high", self.values[-1])):
            if self.setting.is_target and not 0 < value < 1:
                self.add_error(name, gettext("Enter more than 0 and less than 100."))

    def start(self) -> Sweep | None:
        """Queue every run, or none. None if the form has errors to show."""
        if not self.is_valid():
            return None
        try:
            return _start(self.sweep, self.scenario, self.values, self.cleaned_data["time_limit"])
        except InputError as error:
            add_faults(self, error.faults[:10])
            return None


def _start(sweep: Sweep, scenario: Scenario, values: list[float], time_limit: float) -> Sweep:
    check_room(sweep.plant, len(values))
    setting = SETTINGS[sweep.setting]
    digest = digest_of(build(scenario).problem)
    changes = [setting.at(value, sweep) for value in values]
    # Built before the transaction, which would otherwise hold the database for seconds.
    builds = [build(copy_of(scenario, extra_changes=[change])) for change in changes]
    if builds[0].problem == builds[-1].problem:
        raise InputError(gettext_noop("This scenario has no such value to vary, so every plan would be the same."))
    parent = newest_plan(scenario)
    with transaction.atomic():
        sweep.save()
        for value, change, built in zip(values, changes, builds, strict=True):
            run = submit(
                sweep.plant,
                as_variant(built.problem),
                parent=parent,
                name=f"{scenario.name[:150]}: {setting.title} {setting.words(value)}",
                method=built.method,
                time_limit=time_limit,
                scenario=scenario,
                labels=built.labels.model_copy(update={"swept": change.model_dump()}),
                inputs_digest=digest,
            )
            SweepPoint.objects.create(sweep=sweep, run=run, value=value)
            # Each plan still fits the next, larger line. So cost cannot rise if each step starts from the one before.
            parent = run if sweep.setting == "capacity" else parent
    return sweep
