from planner.catalog.models import Calendar, Changeover, Component, Family, KeptOrder, Product, Route
from tests.plant import START


def hold(held):
    parent = held.make(Product, sku=f"{held.word}-1")
    part = held.make(Product, sku=f"{held.word}-2")
    held.route = held.make(Route, product=part, supplier=held.word)
    held.component = held.make(Component, product=parent, part=part, quantity=2)
    held.family = held.make(Family, name=held.word)
    held.make(Calendar, weekdays=list(range(7)))
    held.make(Changeover, line=held.line, from_name=parent.sku, to_name=held.word, time=1)
    held.make(KeptOrder, line=held.line, week=START, skus=[product.sku for product in held.products])


def fillings(held):
    return {
        "/routes/<pk>": [f"/routes/{held.route.pk}"],
        "/components/<pk>": [f"/components/{held.component.pk}"],
        "/schedule/<pk>": [f"/schedule/{held.plan.pk}"],
        "/families/<pk>": [f"/families/{held.family.pk}"],
    }


def bodies(held):
    lists = {name: {"items": []} for name in ("routes", "components", "families", "changeovers")}
    return lists | {
        "calendar": {"weekdays": ["mon"]},
        "schedule": {"line": "Oven", "week": "2027-W01", "skus": []},
    }
