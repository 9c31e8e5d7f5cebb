"""A small stored plant for the portal's tests."""

from datetime import date
from html.parser import HTMLParser

from django.http import QueryDict

from planner.catalog.models import Line, Product
from planner.demand.models import Forecast, ForecastRow
from planner.scenarios.models import Scenario

# 2026 has 53 ISO weeks, so these four weeks are 2026-W52, 2026-W53, 2027-W01 and 2027-W02.
START = date(2026, 12, 21)
COSTS = {"setup_cost": 100.0, "holding_cost": 1.0, "shortage_cost": 20.0}


def small_scenario(plant, skus=("A", "B"), values=COSTS):
    line = Line.objects.create(plant=plant, name="Press", capacity=100, overtime_limit=10, overtime_cost=3)
    forecast = Forecast.objects.create(plant=plant, name="Budget", start=START, weeks=4, uncertainty=0.1)
    for sku in skus:
        product = Product.objects.create(plant=plant, sku=sku, line=line, values=dict(values))
        ForecastRow.objects.create(forecast=forecast, product=product, mean=[10, 20, 30, 40])
    return Scenario.objects.create(plant=plant, name="Base", forecast=forecast, time_limit=2, capacity_reserve=0)


class _Inputs(HTMLParser):
    def __init__(self):
        super().__init__()
        self.data, self.select = QueryDict(mutable=True), None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name, value = attributes.get("name"), attributes.get("value") or ""
        if tag == "input" and name and (attributes.get("type") != "checkbox" or "checked" in attributes):
            self.data.appendlist(name, value or ("on" if "checked" in attributes else ""))
        elif tag == "select":
            self.select = name
        elif tag == "option" and self.select and (self.select not in self.data or "selected" in attributes):
            self.data[self.select] = value


def as_shown(response):
    """What a browser would post from this page if nothing were typed."""
    parser = _Inputs()
    parser.feed(response.content.decode())
    return dict(parser.data.lists())
