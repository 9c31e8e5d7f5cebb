"""Products, lines, routes and components from Odoo. What Odoo does not know stays as the plant has entered it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_noop as _

from planner.catalog.models import Component, Line, Product, Route
from planner.catalog.values import missing
from planner.connectors.odoo.bills import Bills, Step
from planner.connectors.odoo.calendars import Calendars
from planner.connectors.odoo.site import Site, grouped, text
from planner.imports import batch
from planner.imports.batch import Batch
from planner.sheets.plain import CalendarRecord, ComponentRecord, RouteRecord
from planner.workdays import DAYS_A_WEEK

# The line of what Odoo makes without any operation. Its runs take none of its capacity.
NO_CENTRE = "No work centre"
# The settings that stand in for each cost that a product lacks.
_STAND_INS = {
    "setup_cost": ("setup_cost",),
    "holding_cost": ("interest_rate", "storage_cost"),
    "shortage_cost": ("fill_rate",),
}


def batches(site: Site) -> list[Batch]:
    bills = Bills(site)
    components = _components(site, bills)
    routes = _with_own_routes(site, [*_made(site, bills), *_bought(site, bills)])
    calendars = Calendars(site)
    return [
        batch.records("calendar", [CalendarRecord(tuple(calendars.weekdays()), calendars.holidays())]),
        batch.lines(_lines(site, calendars, routes)),
        batch.products(_products(site)),
        batch.records("routes", _numbered(routes), whole=True),
        batch.records("components", _numbered(components), whole=True),
    ]


def _numbered(records: list[Any]) -> list[Any]:
    return [record._replace(row=row) for row, record in enumerate(records, 1)]


def _products(site: Site) -> dict[str, dict[str, Any]]:
    groups = site.odoo.by_id("product.category", ["complete_name"])
    stored = {product.sku: product for product in Product.objects.filter(plant=site.plant).select_related("source")}
    products = {}
    for pk, sku in site.skus.items():
        row = site.goods[pk]
        values: dict[str, Any] = {"name": text(row["display_name"]), "unit_cost": max(row["standard_price"], 0)}
        values["selling_price"] = max(row["lst_price"], 0)
        if row["categ_id"]:
            values["group"] = text(groups[row["categ_id"]]["complete_name"])
        own = stored[sku].effective_values if sku in stored else {}
        for lacking in missing(own | values):
            values |= {name: site.connector.settings[name] for name in _STAND_INS[lacking]}
        if sku not in stored and not site.is_counted(pk):
            values["multiple"] = 0  # weighed or measured, not counted
        products[sku] = values
    return products


def _lines(site: Site, calendars: Calendars, routes: list[RouteRecord]) -> dict[str, dict[str, Any]]:
    """A week's capacity that a planner has typed stays, unless Odoo has time off in that week."""
    stored = dict(Line.objects.filter(plant=site.plant).values_list("name", "weekly_capacity"))
    earlier = site.connector.memory.get("weeks_off", {})
    site.memory["weeks_off"] = {}
    lines = {}
    for pk, name in site.line_names.items():
        line = lines[name] = calendars.capacity(site.work_centres[pk])
        line["unit"] = "hours"
        site.memory["weeks_off"][name] = list(line["weekly_capacity"])
        typed = {week: hours for week, hours in stored.get(name, {}).items() if week not in earlier.get(name, ())}
        line["weekly_capacity"] = typed | line["weekly_capacity"]
    if NO_CENTRE not in stored and any(route.line == NO_CENTRE for route in routes):
        lines[NO_CENTRE] = {"capacity": 24 * DAYS_A_WEEK, "unit": "hours"}
    return lines


def _components(site: Site, bills: Bills) -> list[ComponentRecord]:
    stored = Component.objects.filter(plant=site.plant).values_list("product__sku", "part__sku", "quantity", "scrap")
    scrap = {(sku, part): share for sku, part, _quantity, share in stored}
    wanted: defaultdict[tuple[str, str], float] = defaultdict(float)
    for product, sku in site.skus.items():
        if bill := bills.of(product, "normal") or bills.of(product, "subcontract"):
            for component, quantity in bills.components(product, bill):
                if quantity > 0 and (part := site.sku(component)):
                    wanted[sku, part] += quantity
    odoos = set(site.skus.values())
    own = {(sku, part): quantity for sku, part, quantity, _share in stored if not {sku, part} <= odoos}
    return [ComponentRecord(*key, quantity, 0, scrap.get(key, 0.0)) for key, quantity in (own | wanted).items()]


def _made(site: Site, bills: Bills) -> Iterator[RouteRecord]:
    """A route on the main work centre that also uses those of the other steps, and one for each of its alternatives."""
    for product, sku in site.skus.items():
        bill = bills.of(product, "normal")
        if bill is None:
            continue
        route = RouteRecord(sku, NO_CENTRE, "", capacity_use=0, lead_time=bill["produce_delay"] // DAYS_A_WEEK)
        if bill["enable_batch_size"] and bill["batch_size"] > 0:
            route = route._replace(multiple=site.in_own_unit(product, bill["batch_size"], bill["product_uom_id"]))
        operations = bills.operations(product, bill)
        if not operations:
            yield route
            continue
        main = _main_centre(site, sku, [bills.step(each, each["workcenter_id"]) for each in operations])
        for centre in [main, *site.alternatives(main)]:
            centres = [centre if each["workcenter_id"] == main else each["workcenter_id"] for each in operations]
            yield _on_centre(site, route, centre, list(map(bills.step, operations, centres)))


def _main_centre(site: Site, sku: str, steps: list[Step]) -> int:
    """The busiest of those that have an alternative, or else the busiest."""
    hours = _hours_by_centre(steps)
    main = max(hours, key=lambda centre: (bool(site.alternatives(centre)), hours[centre]))
    if any(step.setup_hours or site.alternatives(step.centre) for step in steps if step.centre != main):
        why = _("Set-up times and alternatives of steps other than the main one, for: {count:,} ({names}).")
        site.leave_out(why, sku)
    return main


def _hours_by_centre(steps: list[Step]) -> dict[int, float]:
    hours: defaultdict[int, float] = defaultdict(float)
    for step in steps:
        hours[step.centre] += step.hours
    return hours


def _on_centre(site: Site, route: RouteRecord, centre: int, steps: list[Step]) -> RouteRecord:
    hours = _hours_by_centre(steps)
    return route._replace(
        line=site.line_names[centre],
        capacity_use=hours.pop(centre),
        setup_time=sum(step.setup_hours for step in steps if step.centre == centre),
        also_uses={site.line_names[other]: use for other, use in hours.items() if use},
    )


def _bought(site: Site, bills: Bills) -> Iterator[RouteRecord]:
    """A route for each supplier, on the terms of its smallest quantity that are valid today."""
    currencies = {offer["currency_id"] for offers in site.offers.values() for offer in offers}
    rates = site.odoo.by_id("res.currency", ["rate"], currencies)
    for product, sku in site.skus.items():
        for supplier, terms in grouped(site.offers_for(product), "partner_id").items():
            if len(terms) > 1:
                site.leave_out(_("Lower prices for larger quantities, of: {count:,} ({names})."), sku)
            offer = min(terms, key=lambda offer: offer["min_qty"])
            pack = site.in_own_unit(product, 1, offer["product_uom_id"])
            price = offer["price"] * (1 - offer["discount"] / 100) / rates[offer["currency_id"]]["rate"]
            yield RouteRecord(
                sku,
                "",
                site.suppliers[supplier],
                min_quantity=offer["min_qty"] * pack,
                lead_time=math.ceil(max(offer["delay"], 0) / DAYS_A_WEEK),
                multiple=pack if pack > 1 else None,
                price=price / pack if price > 0 else None,
                we_supply=bills.of(product, "subcontract") is not None,
            )


def _with_own_routes(site: Site, routes: list[RouteRecord]) -> list[RouteRecord]:
    """Odoo's routes with the figures and crews that the plant has added, and the routes that only the plant has."""
    earlier = {tuple(key) for key in site.connector.memory.get("routes", ())}
    wanted = {(route.sku, route.line, route.supplier): route for route in routes}
    site.memory["routes"] = list(wanted)
    centres = set(site.line_names.values())
    for stored in Route.objects.filter(plant=site.plant).select_related("product", "line"):
        line = stored.line.name if stored.line else ""
        key = (stored.product.sku, line, "" if line else stored.supplier)
        own = RouteRecord(*key, **stored.figures, also_uses=stored.also_uses, we_supply=stored.we_supply)
        if key in wanted:
            given = {name: value for name, value in wanted[key]._asdict().items() if value is not None}
            crews = {crew: use for crew, use in own.also_uses.items() if crew not in centres}
            given["also_uses"] = crews | given["also_uses"]
            given["we_supply"] |= own.we_supply
            if own.extra_unit_cost is not None:
                given.pop("price", None)
            wanted[key] = own._replace(**given)
        elif key not in earlier:
            wanted[key] = own
    return list(wanted.values())
