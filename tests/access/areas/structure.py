from planner.catalog.models import Component, Family, Product, Route


def hold(held):
    parent = held.make(Product, sku=f"{held.word}-1")
    part = held.make(Product, sku=f"{held.word}-2")
    held.route = held.make(Route, product=part, supplier=held.word)
    held.component = held.make(Component, product=parent, part=part, quantity=2)
    held.family = held.make(Family, name=held.word)


def fillings(held):
    return {
        "/routes/<pk>": [f"/routes/{held.route.pk}"],
        "/components/<pk>": [f"/components/{held.component.pk}"],
        "/families/<pk>": [f"/families/{held.family.pk}"],
    }


def bodies(held):
    return {name: {"items": []} for name in ("routes", "components", "families")}
