from django import template

from planner.connectors.models import Connector
from planner.connectors.outcomes import trouble_of
from planner.plants.models import Plant

register = template.Library()


@register.inclusion_tag("connectors/trouble.html")
def connector_trouble(plant: Plant) -> dict[str, object]:
    """For Home: nothing unless the plant's connector is in trouble."""
    connector = Connector.objects.filter(plant=plant, confirmed=True).first()
    return {"connector": connector, "trouble": connector and trouble_of(connector)}
