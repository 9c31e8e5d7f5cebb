"""Which of a plant's promotions can change a forecast."""

from django.db.models import QuerySet

from planner.demand.hidden import Event
from planner.demand.models import Forecast, ForecastRow, History
from planner.workdays import WEEK


def past_promotions(history: History) -> QuerySet[Event]:
    """The promotions that this history's sales can teach a lift."""
    promotions = Event.objects.filter(plant_id=history.plant_id, kind=Event.Kind.PROMOTION)
    during = promotions.filter(first__lt=history.next_week, last__gte=history.start)
    return during.filter(product__history_rows__history=history)


def planned_promotions(forecast: Forecast) -> QuerySet[Event]:
    """The promotions in the forecast's weeks."""
    promotions = Event.objects.filter(plant_id=forecast.plant_id, kind=Event.Kind.PROMOTION)
    return promotions.filter(first__lt=forecast.start + WEEK * forecast.weeks, last__gte=forecast.start)


def promoted_in_vain(forecast: Forecast) -> list[str]:
    """The SKUs whose planned promotion adds nothing, because it states no lift and none was learned."""
    unlearned = ForecastRow.objects.filter(forecast=forecast, lift=None).exclude(pattern="")
    unstated = planned_promotions(forecast).filter(lift=None, product__in=unlearned.values("product"))
    return sorted(set(unstated.values_list("product__sku", flat=True)))
