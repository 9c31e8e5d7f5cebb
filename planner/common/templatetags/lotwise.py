"""Filters and tags that every template may use without loading them."""

from typing import Any

from django import template
from django.utils.translation import gettext as _

from planner.common import numbers, text
from planner.common.charts import Chart
from planner.sheets.values.dates import iso_week

register = template.Library()
register.filter("number", numbers.number)
register.filter("percent", numbers.percent)
register.filter("money", numbers.money)
register.filter("say", text.say)
register.filter("iso_week", iso_week)


@register.filter
def person(author: object) -> str:
    """A record's author, whose account may be gone."""
    return str(author) if author else _("a former user")


@register.inclusion_tag("common/chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    return {"chart": chart}
