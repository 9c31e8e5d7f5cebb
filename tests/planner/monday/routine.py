"""A small plant with a plan in force, and the buttons of its Monday page."""

import csv
import io
import json

from planner.catalog.models import Line
from planner.facts.models import ProductionOrder
from planner.jobs.attempt import work_off
from planner.monday.models import Release
from planner.monday.week import week_state
from planner.sheets.values.dates import iso_week
from tests.planner.facts.running import Running
from tests.planner.plans.plans import words


class Routine(Running):
    """A and B sell exactly 10 a week and start empty. Making 30 every third week is best, and is in force."""

    def __init__(self, plant, client, **values):
        super().__init__(plant, **{"initial_stock": 0.0, "setup_cost": 45.0} | values)
        self.client = client
        self.forecast.weeks = 20
        self.forecast.uncertainty = 0
        self.forecast.save()
        self.forecast.rows.update(mean=[10.0] * 20)
        self.scenario.weeks = 9
        self.scenario.time_limit = 1
        self.scenario.save()
        self.first_plan = self.put_in_force(A={0: 30, 3: 30, 6: 30}, B={0: 30, 3: 30, 6: 30})

    @property
    def state(self):
        return week_state(self.plant)

    @property
    def made(self):
        """The first weeks of the plan to work on, by SKU."""
        return {product.sku: product.quantity[:4] for product in self.state.plan.load_plan().products}

    @property
    def orders(self):
        orders = ProductionOrder.objects.order_by("number")
        return [(o.number, o.product.sku, (o.week - self.start).days // 7, o.quantity, o.status) for o in orders]

    def label(self, week):
        return iso_week(self.day(week))[5:]

    def shut(self, week):
        Line.objects.update(weekly_capacity={iso_week(self.day(week)): 0})

    def press(self, button, **fields):
        """The words of the page that follows."""
        self.client.post(f"/monday/{button}/", {"plan": self.state.plan.pk} | fields)
        work_off()
        return words(self.client.get("/"))

    def monday(self, week, **counts):
        for sku, quantity in counts.items():
            self.count(sku, quantity, week)
        return self.press("plan")

    def edit(self, edits=None, firm=(), free=(), button="save"):
        form = self.client.get("/monday/table/").context["form"]
        locks = [cell for cell in {*json.loads(form["locks"].value()), *firm, *(edits or ())} if cell not in free]
        fields = {"edits": json.dumps(edits or {}), "locks": json.dumps(locks), "shown": form["shown"].value()}
        fields["axes"] = form["axes"].value()
        return fields | {button: ""}

    def save(self, fields):
        self.client.post(f"/monday/table/?plan={self.state.plan.pk}", fields)
        work_off()
        return words(self.client.get("/"))

    def erp_file(self):
        """The newest."""
        content = self.client.get(Release.objects.first().get_absolute_url()).content.decode("utf-8-sig")
        rows = csv.DictReader(io.StringIO(content))
        return [(row["order"], row["change"], row["week"][5:], float(row["quantity"])) for row in rows]
