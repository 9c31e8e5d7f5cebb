from datetime import date

from planner.demand.hidden import Borrowing, Event
from planner.replays.models import Replay

FORECASTERS = {
    "/sheets/promotions/upload/",
    "/sheets/stockouts/upload/",
    "/forecasts/promotions/",
    "/forecasts/stock-outs/",
    "/forecasts/events/<pk>/",
    "/forecasts/events/<pk>/delete/",
    "/forecasts/new-products/",
    "/forecasts/new-products/<pk>/delete/",
    "/api/v1/promotions",
    "/api/v1/stock-outs",
    "/api/v1/new-products",
}


def hold(held):
    new, old = held.products[:2]
    day = date(2027, 1, 4)
    held.event = held.make(Event, kind="promotions", product=new, first=day, last=day)
    held.borrowing = held.make(Borrowing, product=new, like=old)
    costs = dict.fromkeys(["setup", "holding", "shortage", "overtime", "extra_unit", "write_off"], 1)
    way = {"cost": 6, "costs": costs, "fill_rate": 1, "mean_stock": 1, "waste": 0, "runs": 1, "churn": None}
    way |= {"weekly_cost": [6], "weekly_stock": [1], "weekly_fill_rate": [1]}
    figures = {"lotwise": 1, "rule": 2}
    product = {"sku": new.sku, "demand": 1, "cost": figures, "fill_rate": figures, "mean_stock": figures}
    result = {"start": "2027-01-04", "weeks": 1, "safety_weeks": 1, "promised_fill_rate": 1, "promised_weekly_cost": 1}
    result |= {"assumed_stock": 0, "missing_figures": 0, "lotwise": way, "rule": way, "actual": None}
    result["products"] = [product | {"quantity": [1]}]
    held.replay = held.make(Replay, name=held.word, weeks=1, products=1, status="done", result=result)


def fillings(held):
    return {
        "/forecasts/events/<pk>": [f"/forecasts/events/{held.event.pk}"],
        "/forecasts/new-products/<pk>": [f"/forecasts/new-products/{held.borrowing.pk}"],
        "/replays/<pk>": [f"/replays/{held.replay.pk}"],
        "/replays/<id>": [f"/replays/{held.replay.pk}"],
    }


def bodies(held):
    return {"replays": {"weeks": 1}} | {name: {"items": []} for name in ("promotions", "stock-outs", "new-products")}
