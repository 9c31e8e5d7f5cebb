"""Stock, past deliveries and open deliveries from Odoo. Its stock moves have kits and units worked out already."""

from collections import defaultdict
from datetime import time

import numpy as np
from django.utils.translation import gettext_noop as _

from planner.connectors.odoo.site import OPEN_MOVE, Site, text
from planner.facts.models import LONGEST_NUMBER
from planner.imports import batch
from planner.imports.batch import Batch
from planner.sheets import results
from planner.sheets.plain import CustomerOrder, Lot, StockCount
from planner.sheets.values.dates import monday_of
from planner.workdays import WEEK, weeks_between

_WEEKS_OF_SALES = 156
_URGENT = "1"


def batches(site: Site) -> list[Batch]:
    stock = batch.records("stock", _stock(site))
    return [*_sales(site), stock, batch.records("orders", _customer_orders(site), whole=True)]


def _stock(site: Site) -> list[StockCount]:
    """A count of every product, by lot and place. Reserved stock counts, as the orders that hold it do too."""
    odoo = site.odoo
    is_ours = [("location_id.usage", "=", "internal"), ("location_id.warehouse_id", "in", site.warehouses)]
    fields = ["product_id", "location_id", "lot_id", "owner_id", "quantity"]
    # Only with Odoo's expiry dates switched on.
    fields += odoo.call("stock.quant", "fields_get", allfields=["removal_date"], attributes=["type"])
    quants = odoo.rows("stock.quant", [*is_ours, ("quantity", "!=", 0)], fields)
    places = odoo.by_id("stock.location", ["complete_name"], {quant["location_id"] for quant in quants})
    names = odoo.by_id("stock.lot", ["name"], {quant["lot_id"] for quant in quants})
    lots = defaultdict(list)
    for quant in quants:
        if not (sku := site.sku(quant["product_id"])):
            continue
        if quant["owner_id"]:
            site.leave_out(_("Stock that belongs to someone else, of: {count:,} ({names})."), sku)
            continue
        name = text(names[quant["lot_id"]]["name"], LONGEST_NUMBER) if quant["lot_id"] else ""
        place = text(places[quant["location_id"]]["complete_name"], LONGEST_NUMBER)
        expires = site.day(quant["removal_date"]) if quant.get("removal_date") else None
        lots[sku].append(Lot(quant["quantity"], name, place, expires=expires))
    return [
        StockCount(sku, sum(lot.quantity for lot in lots[sku]), site.today, row, tuple(lots[sku]))
        for row, sku in enumerate(site.skus.values(), 1)
    ]


def _sales(site: Site) -> list[Batch]:
    """What went to customers in each whole week. A return takes nothing away, as the demand was there."""
    end = monday_of(site.today)
    start = end - WEEK * _WEEKS_OF_SALES
    is_delivery = [*site.leaving, ("location_dest_id.usage", "=", "customer"), ("state", "=", "done")]
    within = [("date", ">=", site.stamp(start, time.min)), ("date", "<", site.stamp(end, time.min))]
    sales: defaultdict[str, results.Figures] = defaultdict(lambda: np.zeros(_WEEKS_OF_SALES))
    for move in site.odoo.each(
        "stock.move", [*is_delivery, *within], ["product_id", "date", "quantity", "product_uom"]
    ):
        if sku := site.sku(move["product_id"]):
            units = site.in_own_unit(move["product_id"], move["quantity"], move["product_uom"])
            sales[sku][weeks_between(start, site.day(move["date"]))] += units
    table = np.array(list(sales.values()))
    if not table.any():
        return []
    first = int(table.any(axis=0).argmax())
    history = results.History(
        products={sku: {} for sku in sales}, quantity=table[:, first:], start=start + WEEK * first
    )
    return [Batch(data=history, running=True, name="Odoo")]


def _customer_orders(site: Site) -> list[CustomerOrder]:
    """What is still to be shipped. Of a delivery in several steps, each unit is in its last open step once."""
    is_for_customer = ["|", ("location_dest_id.usage", "=", "customer"), ("location_final_id.usage", "=", "customer")]
    is_open = [*OPEN_MOVE, ("move_dest_ids", "not any", OPEN_MOVE), ("product_qty", ">", 0)]
    fields = ["product_id", "product_qty", "date", "date_deadline", "origin", "reference", "partner_id", "priority"]
    moves = site.odoo.rows("stock.move", [*site.leaving, *is_for_customer, *is_open], fields)
    customers = site.partner_names({move["partner_id"] for move in moves})
    orders: list[CustomerOrder] = []
    for move in moves:
        if sku := site.sku(move["product_id"]):
            number = text(move["origin"] or move["reference"], LONGEST_NUMBER)
            customer = customers.get(move["partner_id"], "")
            due = site.day(move["date_deadline"] or move["date"])
            priority = 1 if move["priority"] == _URGENT else None
            orders.append(CustomerOrder(number, customer, sku, due, move["product_qty"], len(orders) + 1, priority))
    return orders
