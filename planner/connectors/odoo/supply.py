"""Manufacturing and purchase orders from Odoo: all that are open, and those that the portal still takes for open."""

import re
from collections import defaultdict

from django.db.models import Q
from django.utils.translation import gettext_noop as _

from planner.connectors.odoo.client import Row
from planner.connectors.odoo.site import OPEN_MOVE, Site, text
from planner.facts.models import ErpOrder, Kind, Status, order_name
from planner.imports import batch
from planner.imports.batch import Batch
from planner.sheets.plain import ProductionOrder, PurchaseOrder

ENDED = ("done", "cancel")
UNCONFIRMED = ("draft", "sent", "to approve")
PRODUCTION_FIELDS = [
    *("name", "origin", "state", "product_id", "product_uom_id", "product_qty", "qty_produced", "date_start"),
    *("backorder_sequence", "create_date"),
]
PURCHASE_FIELDS = [
    *("order_id", "state", "partner_id", "product_id", "product_uom_id", "product_qty", "qty_received"),
    *("date_planned", "create_date"),
]
_DRAFTS = _("Drafts that were not made by Lotwise: {count:,} ({names}).")


class Expected:
    """The portal's orders of one kind that Odoo is taken to hold open, or that are on their way there."""

    def __init__(self, site: Site, kind: str) -> None:
        self.site = site
        is_open = Q(status=Status.RELEASED) | Q(pending__isnull=False)
        held = list(ErpOrder.objects.filter(is_open, plant=site.plant, kind=kind))
        self.by_reference = {reference_of(order): order for order in held}
        # Odoo may have made them, though its answer never came.
        self.unanswered = {order.number: order for order in held if order.pending and not order.reference}

    def find(self, reference: str, origin: str, row: Row) -> ErpOrder | None:
        if reference in self.by_reference:
            return self.by_reference[reference]
        order = self.unanswered.get(origin)
        if order and self.site.is_made_for(order, row):
            return self.unanswered.pop(origin)
        return None


def reference_of(order: ErpOrder) -> str:
    """Odoo's name for an order: a manufacturing order's own, or a purchase order's with the id of the line."""
    return order.reference or order_name(order.number, order.order_line)


def family_name(production: Row) -> str:
    """When part of a manufacturing order is made, Odoo splits it into NAME-001, NAME-002 and so on."""
    name = text(production["name"])
    return re.sub(r"-\d+$", "", name) if production["backorder_sequence"] else name


def units_of(site: Site, productions: list[Row], key: str) -> float:
    return sum(site.in_own_unit(each["product_id"], each[key], each["product_uom_id"]) for each in productions)


def batches(site: Site) -> list[Batch]:
    return [
        batch.records("production", _production(site), whole=True),
        batch.records("purchases", _purchases(site), whole=True),
    ]


def _production(site: Site) -> list[ProductionOrder]:
    expected = Expected(site, Kind.PRODUCTION)
    is_ours = [("picking_type_id.warehouse_id", "in", site.warehouses)]
    names = sorted({*expected.by_reference, *(f"{name}-001" for name in expected.by_reference)})
    is_wanted = ["|", "|", ("state", "not in", ENDED), ("name", "in", names), ("origin", "in", [*expected.unanswered])]
    in_family = ["|", *is_wanted, ("production_group_id.production_ids", "any", is_wanted)]
    families = defaultdict(list)
    for row in site.odoo.each("mrp.production", [*is_ours, *in_family], PRODUCTION_FIELDS):
        families[family_name(row)].append(row)
    centres = _centres_at_work(site)
    routes = {(sku, line) for sku, line, _supplier in site.memory["routes"]}
    orders: list[ProductionOrder] = []
    for name, family in families.items():
        running = [each for each in family if each["state"] not in ENDED]
        done = [each for each in family if each["state"] == "done"]
        known = expected.find(name, text(family[0]["origin"]), family[0])
        if not (known or running) or not (sku := site.sku(family[0]["product_id"])):
            continue
        if not known and all(each["state"] in UNCONFIRMED for each in running):
            site.leave_out(_DRAFTS, name)
            continue
        made = units_of(site, done, "qty_produced")
        order = ProductionOrder(name, sku, "", None, None, _ended(made), made, len(orders) + 1)
        if running:
            lines = [line for each in running for line in centres[each["id"]] if (sku, line) in routes]
            order = order._replace(
                line=known.line if known and known.line in lines else next(iter(lines), ""),
                date=min(site.day(each["date_start"]) for each in running),
                quantity=made + units_of(site, running, "product_qty"),
                status=Status.RELEASED,
            )
        if known and known.number != name:
            order = order._replace(order=known.number, reference=name)
        orders.append(order)
    return orders


def _centres_at_work(site: Site) -> defaultdict[int, list[str]]:
    """The lines that each open manufacturing order has work on."""
    centres = defaultdict(list)
    is_open = [("production_id.state", "not in", ENDED)]
    for step in site.odoo.each("mrp.workorder", is_open, ["production_id", "workcenter_id"]):
        centres[step["production_id"]].append(site.line_names.get(step["workcenter_id"], ""))
    return centres


def _purchases(site: Site) -> list[PurchaseOrder]:
    odoo = site.odoo
    expected = Expected(site, Kind.PURCHASE)
    awaited = odoo.each("stock.move", [("purchase_line_id", "!=", False), *OPEN_MOVE], ["purchase_line_id"])
    coming = {move["purchase_line_id"] for move in awaited}
    known_ids = {int(tail) for name in expected.by_reference if (tail := name.rpartition("/")[2]).isdecimal()}
    is_ours = [("order_id.picking_type_id.warehouse_id", "in", site.warehouses), ("product_id", "!=", False)]
    is_wanted = [
        *("|", "|", ("id", "in", sorted(coming | known_ids)), ("state", "in", UNCONFIRMED)),
        ("order_id.origin", "in", [*expected.unanswered]),
    ]
    lines = odoo.rows("purchase.order.line", [*is_ours, *is_wanted], PURCHASE_FIELDS)
    heads = odoo.by_id("purchase.order", ["name", "origin"], {line["order_id"] for line in lines})
    suppliers = site.partner_names({line["partner_id"] for line in lines}) | site.suppliers
    orders: list[PurchaseOrder] = []
    for line in lines:
        name = text(heads[line["order_id"]]["name"])
        reference = order_name(name, str(line["id"]))
        known = expected.find(reference, text(heads[line["order_id"]]["origin"]), line)
        is_draft = line["state"] in UNCONFIRMED
        if is_draft and not known:
            site.leave_out(_DRAFTS, name)
        if not (known or line["id"] in coming) or not (sku := site.sku(line["product_id"])):
            continue
        quantity = units_of(site, [line], "product_qty")
        received = max(units_of(site, [line], "qty_received"), 0)
        is_open = (is_draft or line["id"] in coming) and received < quantity
        order = PurchaseOrder(
            order=name,
            order_line=str(line["id"]),
            supplier=suppliers[line["partner_id"]],
            sku=sku,
            due=site.day(line["date_planned"]),
            quantity=quantity if is_open else None,
            status=Status.RELEASED if is_open else _ended(received),
            received=received,
            row=len(orders) + 1,
        )
        if known and known.number != name:
            order = order._replace(order=known.number, order_line=known.order_line, reference=reference)
        orders.append(order)
    return orders


def _ended(made: float) -> str:
    return Status.DONE if made else Status.CANCELLED
