"""What the lines are running as a week opens, for a planner to correct."""

from datetime import date

from django.http import QueryDict

from planner.catalog.models import Line
from planner.facts.baseline import baseline_of
from planner.plants.models import Plant
from planner.scenarios.set_ups import opening_set_ups
from planner.schedule.forms import SetUpsForm


def set_ups_form(plant: Plant, week: date, data: QueryDict | None = None) -> SetUpsForm:
    lines = list(Line.objects.filter(plant=plant, carry_over=True))
    running = opening_set_ups(lines, baseline_of(plant), week) if lines else {}
    return SetUpsForm(data, lines=lines, running=running, week=week)
