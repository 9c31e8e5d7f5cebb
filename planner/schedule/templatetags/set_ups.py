"""The card on Monday's page that says what each line is running."""

from datetime import date
from typing import Any

from django import template

from planner.schedule.opening import set_ups_form

register = template.Library()


@register.inclusion_tag("schedule/set_ups.html", takes_context=True)
def opening_set_ups(context: template.Context, week: date) -> dict[str, Any]:
    """Draws nothing for a plant in which no line keeps its set-up."""
    request = context["request"]
    return {"form": set_ups_form(request.plant, week), "week": week, "request": request, "may": context["may"]}
