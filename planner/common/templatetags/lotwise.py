"""Filters and tags that every template may use without loading them."""

from typing import Any

from django import template
from django.template import defaultfilters
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html
from django.utils.translation import gettext as _

from planner.common import numbers, text
from planner.common.charts import Chart
from planner.common.http import PLANT_FIELD
from planner.sheets.values.dates import iso_week

register = template.Library()
register.filter("number", numbers.number)
register.filter("percent", numbers.percent)
register.filter("money", numbers.money)
register.filter("say", text.say)
register.filter("iso_week", iso_week)


@register.filter(is_safe=True)
@defaultfilters.stringfilter
def truncatechars(words: str, length: int) -> str:
    """Django's own is slow even for the short texts that fill most tables."""
    return words if len(words) <= length else defaultfilters.truncatechars(words, length)


@register.filter
def person(author: object) -> str:
    """A record's author, whose account may be gone."""
    return str(author) if author else _("a former user")


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Django's own tag, and the plant that the form is shown in."""
    token = CsrfTokenNode().render(context)
    if plant := getattr(context.get("request"), "plant", None):
        return format_html('{}<input type="hidden" name="{}" value="{}">', token, PLANT_FIELD, plant.pk)
    return token


@register.inclusion_tag("common/chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    return {"chart": chart}
