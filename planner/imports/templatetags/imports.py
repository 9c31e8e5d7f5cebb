"""A report's values as a page shows them."""

from datetime import date
from typing import Any

from django import template
from django.utils.translation import gettext as _

from planner.common.fields import CHOICE_LABELS
from planner.common.numbers import number, percent
from planner.imports.storing.products import Choice, Share
from planner.sheets.values.dates import iso_week

register = template.Library()


@register.filter
def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, Share):
        return percent(value, None)
    if isinstance(value, Choice):
        return str(CHOICE_LABELS.get(value, value))
    if isinstance(value, date):
        return iso_week(value)
    return (value or "–") if isinstance(value, str) else number(value)
