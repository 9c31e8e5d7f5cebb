"""A small plant that has begun to plan week by week."""

from datetime import timedelta

from planner.catalog.models import Product
from planner.common.weeks import this_monday
from planner.decisions.in_force.record import put_in_force
from planner.demand.models import History, HistoryRow
from planner.demand.working import make_working, remake
from planner.facts.models import CustomerOrder, ProductionOrder, StockCount
from planner.runs.models import Run
from planner.scenarios.build import build
from solvers.planning.solving import manual_plan
from tests.plant import COSTS, small_scenario


class Running:
    """Products A and B sell 10 a week for eight weeks from this Monday, which is week 0, and have 50 in stock."""

    def __init__(self, plant, **values):
        self.plant = plant
        self.start = this_monday()
        self.scenario = small_scenario(plant, values=COSTS | {"initial_stock": 50.0} | values)
        self.forecast = self.scenario.forecast
        self.forecast.start = self.start
        self.forecast.weeks = 8
        self.forecast.save()
        self.forecast.rows.update(mean=[10.0] * 8)

    def day(self, week, days=0):
        return self.start + timedelta(weeks=week, days=days)

    def product(self, sku):
        return Product.objects.get_or_create(plant=self.plant, sku=sku)[0]

    def count(self, sku, quantity, week, days=0):
        count = StockCount(plant=self.plant, product=self.product(sku), date=self.day(week, days))
        count.restate(quantity)
        count.save()

    def order(self, sku, quantity, week, days=2, **more):
        due = self.day(week, days)
        return CustomerOrder.objects.create(
            plant=self.plant, product=self.product(sku), due=due, quantity=quantity, **more
        )

    def release(self, sku, quantity, week, **more):
        product = self.product(sku)
        fields = {"number": f"{sku}{week}", "line": product.line, "status": "released"} | more
        return ProductionOrder.objects.create(
            plant=self.plant, product=product, week=self.day(week), quantity=quantity, **fields
        )

    def sell(self, first_week, **sales):
        periods = len(next(iter(sales.values())))
        history = History.objects.create(plant=self.plant, name="Sales", start=self.day(first_week), periods=periods)
        for sku, figures in sales.items():
            HistoryRow.objects.create(history=history, product=self.product(sku), sales=figures)
        return history

    def put_in_force(self, **runs):
        """`runs` has, by SKU, the quantity of each week that has a run."""
        self.forecast = self.scenario.forecast = make_working(self.forecast)
        built = build(self.scenario)
        problem = built.problem
        table = [[runs.get(p.sku, {}).get(week, 0) for week in range(problem.weeks)] for p in problem.products]
        run = Run(plant=self.plant, name="Plan", scenario=self.scenario, labels=built.labels, status="done")
        run.set_problem(problem)
        run.set_plan(manual_plan(problem, table))
        run.save()
        put_in_force(run)
        return run

    def move_to(self, week):
        remake(self.forecast, self.day(week), 8)

    def planned(self, sku="A"):
        """The product in the scenario's problem, and its opening stock's label."""
        built = build(self.scenario)
        return next(p for p in built.problem.products if p.sku == sku), vars(built.labels.opening[sku])

    def opens(self, sku="A"):
        product, label = self.planned(sku)
        return product.initial_stock, label["source"]
