"""A small plant that makes and buys, with a plan in force."""

from planner.catalog.models import Component, Line, Route
from planner.facts.models import SupplyOrder
from tests.planner.api.calling import Api
from tests.planner.monday.routine import Routine


class Shop(Routine):
    """As a `Routine`, but A takes two of M, which Acme delivers in two weeks. There are 60 M, for A's first run."""

    def __init__(self, plant, client, user, **values):
        self.api = Api(user)
        super().__init__(plant, client, **values)

    def put_in_force(self, **runs):
        if not Route.objects.exists():
            part = self.product("M")
            part.values = {"setup_cost": 5.0, "holding_cost": 0.1, "unit_cost": 3.0, "initial_stock": 60.0}
            part.save()
            Route.objects.create(plant=self.plant, product=part, supplier="Acme", figures={"lead_time": 2})
            Component.objects.create(plant=self.plant, product=self.product("A"), part=part, quantity=2)
            Line.objects.create(plant=self.plant, name="Spare", capacity=100)
            runs["M"] = {1: 60, 4: 60}
        return super().put_in_force(**runs)

    def purchase(self, number, quantity, week, days=0, **more):
        """Tell the portal of a line of the ERP's purchase orders."""
        line = {"number": number, "sku": "M", "quantity": quantity, "due": str(self.day(week, days))} | more
        return self.api("PATCH", "purchase-orders", {"items": [line]})

    def stored(self, number):
        return SupplyOrder.objects.get(number=number)
