"""What the review's figures are called."""

from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from planner.review.figures import Valuation

VALUATIONS = {
    Valuation.UNITS: _("Units"),
    Valuation.REVENUE: _("Revenue"),
    Valuation.MARGIN: _("Margin"),
    Valuation.COST: _("Cost"),
}
MEASURE_TITLES = {
    "demand": _("Demand"),
    "sales": _("Sales"),
    "production": _("Production"),
    "purchases": _("Purchases"),
    "stock": _("Stock"),
    "cover": _("Weeks of cover"),
    "short": _("Lost or late sales"),
}
# In the order in which they stand under the plan's figure.
SOURCE_TITLES = {
    "forecast": _("Today's forecast"),
    "what_if": pgettext_lazy("review", "What-if"),
    "what_if_gap": _("What-if less the plan"),
    "budget": _("Budget"),
    "budget_gap": _("Gap to the budget"),
    "closed": _("As closed"),
    "closed_gap": _("Gap to the closed month"),
}
TRACK_TITLES = {
    "error_1": _("Error, 1 week ahead"),
    "bias_1": _("Bias, 1 week ahead"),
    "error_4": _("Error, 4 weeks ahead"),
    "bias_4": _("Bias, 4 weeks ahead"),
    "error_overridden": _("Error of overrides"),
    "error_unaided": _("Error without them"),
    "fill_promised": _("Fill rate promised"),
    "fill_achieved": _("Fill rate achieved"),
    "made": _("Made against planned"),
    "made_as_planned": _("Made in the planned week"),
}
LOAD_TITLES = {
    "capacity": _("Capacity"),
    "load": _("Load"),
    "need": _("Need, if nothing limited it"),
    "shift_worth": _("Another shift saves about"),
}


def group_name(group: str) -> str:
    return group or str(_("No group"))


def month_name(month: date) -> str:
    return date_format(month, "M Y")


def unit_of(valuation: Valuation, currency: str) -> str:
    """Such as "Revenue (EUR)"."""
    title = str(VALUATIONS[valuation])
    return title if valuation == Valuation.UNITS else f"{title} ({currency})"
