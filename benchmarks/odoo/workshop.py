"""A made-up chair workshop in Odoo, and what its people do there.

It has variants, a kit, a base quantity, units that differ, a work centre with an alternative, two suppliers for one
material, a lot that expires, a holiday, and half a year of deliveries.
"""

import json
from datetime import date, timedelta
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request

from benchmarks.servers import direct

WEEKS_SOLD = 26
NEW, REPLACE = 0, 6


def sold(sku: str, week: int) -> int:
    return {"CHAIR-RED": 40, "CHAIR-BLUE": 24}[sku] + 4 * (week % 3)


class Workshop:
    def __init__(self, url: str, key: str) -> None:
        self.url = url
        self.key = key
        self.products: dict[str, int] = {}

    def call(self, model: str, method: str, **arguments: object) -> Any:
        headers = {"Authorization": f"bearer {self.key}", "Content-Type": "application/json"}
        request = Request(f"{self.url}/json/2/{model}/{method}", json.dumps(arguments).encode(), headers)
        try:
            return json.load(direct.open(request, timeout=600))
        except HTTPError as error:
            raise RuntimeError(f"{model}.{method}: {json.load(error)['message']}") from None

    def create(self, model: str, **values: object) -> int:
        return int(self.call(model, "create", vals_list=[values])[0])

    def rows(self, model: str, domain: list[Any], *fields: str) -> list[dict[str, Any]]:
        return list(self.call(model, "search_read", domain=domain, fields=fields, load="", order="id"))

    def one(self, model: str, **equal: object) -> int:
        return int(self.rows(model, [(name, "=", value) for name, value in equal.items()], "id")[0]["id"])

    def build(self, monday: date) -> None:
        """As it stands on that Monday morning."""
        self.store = self.one("stock.location", name="Stock")
        self.customers = self.one("stock.location", usage="customer")
        self.customer = self.create("res.partner", name="Hotel Example")
        self._add_products()
        self._add_bills()
        self._add_suppliers()
        holiday = monday + timedelta(weeks=4)
        off = {"date_from": f"{holiday} 00:00:00", "date_to": f"{holiday} 22:00:00", "name": "Founders' day"}
        self.create("resource.calendar.leaves", **off)
        self.deliver({week: monday - timedelta(weeks=WEEKS_SOLD - week) for week in range(WEEKS_SOLD)})
        self._count(monday)

    def _add_products(self) -> None:
        self.units = {name: self.one("uom.uom", name=name) for name in ("Units", "kg", "g", "m", "Pack of 6")}
        colour = self.create("product.attribute", name="Colour")
        colours = [self.create("product.attribute.value", name=name, attribute_id=colour) for name in ("Red", "Blue")]
        choice = [(NEW, 0, {"attribute_id": colour, "value_ids": [(REPLACE, 0, colours)]})]
        seating = self.create("product.category", name="Seating")
        chair = {"name": "Chair", "is_storable": True, "list_price": 90, "categ_id": seating}
        self.chair = self.create("product.template", **chair, attribute_line_ids=choice)
        variants = self.rows("product.product", [("product_tmpl_id", "=", self.chair)], "id")
        for sku, variant in zip(("CHAIR-RED", "CHAIR-BLUE"), variants, strict=True):
            self.products[sku] = variant["id"]
            self.call("product.product", "write", ids=[variant["id"]], vals={"default_code": sku, "standard_price": 40})
        self._product("FRAME", "Units", 20)
        self._product("WOOD", "m", 3)
        self._product("SCREW", "Units", 0.1)
        self._product("SCREW-SET", "Units", 1)
        self._product("PAINT-RED", "kg", 12)
        self._product("PAINT-BLUE", "kg", 12)
        self._product("VARNISH", "kg", 9, tracking="lot", use_expiration_date=True)
        self._product("GLUE", "kg", 4, is_storable=False)

    def _product(self, sku: str, unit: str, cost: float, **more: object) -> None:
        values = {"name": sku.capitalize(), "default_code": sku, "uom_id": self.units[unit], "is_storable": True}
        self.products[sku] = self.create("product.product", **(values | more), standard_price=cost)

    def _template(self, sku: str) -> int:
        return self.one("product.template", default_code=sku)

    def _add_bills(self) -> None:
        def takes(sku: str, quantity: float, unit: str, colour: str = "") -> tuple[int, int, dict[str, object]]:
            only = [self.one("product.template.attribute.value", name=colour)] if colour else []
            line = {"product_id": self.products[sku], "product_qty": quantity, "product_uom_id": self.units[unit]}
            return NEW, 0, line | {"bom_product_template_attribute_value_ids": [(REPLACE, 0, only)]}

        spare = self.create("mrp.workcenter", name="Old bench", time_start=45, time_efficiency=80)
        alternatives = [(REPLACE, 0, [spare])]
        bench = self.create(
            "mrp.workcenter", name="Bench", time_start=20, time_stop=10, alternative_workcenter_ids=alternatives
        )
        booth = self.create("mrp.workcenter", name="Paint booth")
        kit = [takes("SCREW", 2, "Pack of 6")]
        self.create("mrp.bom", product_tmpl_id=self._template("SCREW-SET"), type="phantom", bom_line_ids=kit)
        frame = [takes("WOOD", 25, "m"), takes("GLUE", 100, "g")]
        self.create("mrp.bom", product_tmpl_id=self._template("FRAME"), product_qty=10, bom_line_ids=frame)
        steps = [("Assemble", bench, 60), ("Paint", booth, 24)]
        self.create(
            "mrp.bom",
            product_tmpl_id=self.chair,
            product_qty=4,
            bom_line_ids=[
                takes("FRAME", 4, "Units"),
                takes("SCREW-SET", 4, "Units"),
                takes("PAINT-RED", 800, "g", "Red"),
                takes("PAINT-BLUE", 600, "g", "Blue"),
            ],
            operation_ids=[(NEW, 0, {"name": n, "workcenter_id": c, "time_cycle_manual": t}) for n, c, t in steps],
        )

    def _add_suppliers(self) -> None:
        self.suppliers = {name: self.create("res.partner", name=name) for name in ("Sawmill", "Timber yard", "Store")}
        for sku, supplier, unit, least, price, days in [
            ("WOOD", "Sawmill", "m", 200, 3, 14),
            ("WOOD", "Timber yard", "m", 0, 4, 3),
            ("SCREW", "Store", "Pack of 6", 100, 0.6, 7),
            ("PAINT-RED", "Store", "kg", 5, 12, 7),
            ("PAINT-BLUE", "Store", "kg", 5, 12, 7),
        ]:
            terms = {"product_uom_id": self.units[unit], "min_qty": least, "price": price, "delay": days}
            parties = {"partner_id": self.suppliers[supplier], "product_tmpl_id": self._template(sku)}
            self.create("product.supplierinfo", **parties, **terms)

    def _count(self, monday: date) -> None:
        stock = {"CHAIR-RED": 30, "CHAIR-BLUE": 20, "FRAME": 60, "WOOD": 500, "SCREW": 2400}
        stock |= {"PAINT-RED": 25, "PAINT-BLUE": 12}
        quants = [{"product_id": self.products[sku], "inventory_quantity_auto_apply": n} for sku, n in stock.items()]
        varnish = self.products["VARNISH"]
        end = f"{monday + timedelta(days=10)} 12:00:00"
        lot = self.create("stock.lot", name="V-1", product_id=varnish, expiration_date=end, removal_date=end)
        quants.append({"product_id": varnish, "lot_id": lot, "inventory_quantity_auto_apply": 7})
        for quant in quants:
            values = [quant | {"location_id": self.store}]
            self.call("stock.quant", "create", vals_list=values, context={"inventory_mode": True})

    def deliver(self, mondays: dict[int, date]) -> None:
        """Each week's chairs leave at 23:30 UTC on the Sunday before, which in Budapest is Monday."""
        for week, monday in mondays.items():
            way = {"location_id": self.store, "location_dest_id": self.customers, "picked": True, "state": "done"}
            chairs = {self.products[sku]: sold(sku, week) for sku in ("CHAIR-RED", "CHAIR-BLUE")}
            moves = [{"product_id": pk, "product_uom_qty": n, "quantity": n, **way} for pk, n in chairs.items()]
            ids = self.call("stock.move", "create", vals_list=moves)
            self.call("stock.move", "write", ids=ids, vals={"date": f"{monday - timedelta(days=1)} 23:30:00"})

    def sell(self, sku: str, quantity: float, unit: str, due: date) -> None:
        line = {"product_id": self.products[sku], "product_uom_qty": quantity, "product_uom_id": self.units[unit]}
        terms = {"partner_id": self.customer, "commitment_date": f"{due} 10:00:00"}
        self.call("sale.order", "action_confirm", ids=[self.create("sale.order", **terms, order_line=[(NEW, 0, line)])])

    def buy(self, sku: str, quantity: float, supplier: str, due: date) -> int:
        line = {"product_id": self.products[sku], "product_qty": quantity, "date_planned": f"{due} 10:00:00"}
        order = self.create("purchase.order", partner_id=self.suppliers[supplier], order_line=[(NEW, 0, line)])
        self.call("purchase.order", "button_confirm", ids=[order])
        return order

    def make(self, production: int, share: float) -> None:
        """Finish that share of a manufacturing order, and keep the rest as a backorder."""
        row = self.rows("mrp.production", [("id", "=", production)], "product_qty", "state")[0]
        if row["state"] == "draft":
            self.call("mrp.production", "action_confirm", ids=[production])
        self.call("mrp.production", "write", ids=[production], vals={"qty_producing": int(share * row["product_qty"])})
        self.call("mrp.production", "set_qty_producing", ids=[production])
        context = {"skip_consumption": True, "skip_backorder": True, "mo_ids_to_backorder": [production] * (share < 1)}
        self.call("mrp.production", "button_mark_done", ids=[production], context=context)

    def receive(self, purchase: int, share: float) -> None:
        self.call("purchase.order", "button_confirm", ids=[purchase])
        is_open = [("purchase_line_id.order_id", "=", purchase), ("state", "not in", ["done", "cancel"])]
        move = self.rows("stock.move", is_open, "product_uom_qty", "picking_id")[0]
        values = {"quantity": share * move["product_uom_qty"], "picked": True}
        self.call("stock.move", "write", ids=[move["id"]], vals=values)
        self.call("stock.picking", "button_validate", ids=[move["picking_id"]], context={"skip_backorder": True})

    def still_to_come(self) -> dict[str, float]:
        """By Odoo's own count: what each open manufacturing order and each open purchase will still bring."""
        coming: dict[str, float] = {}
        is_open = [("state", "not in", ["done", "cancel"])]
        for row in self.rows("mrp.production", is_open, "name", "origin", "product_uom_qty"):
            name = row["origin"] or row["name"]
            coming[name] = coming.get(name, 0) + row["product_uom_qty"]
        for order in self.rows("purchase.order", [("state", "!=", "cancel")], "name", "origin"):
            is_own = [("order_id", "=", order["id"])]
            line = self.rows("purchase.order.line", is_own, "product_uom_qty", "product_qty", "qty_received")[0]
            if line["qty_received"] < line["product_qty"]:
                share_left = 1 - line["qty_received"] / line["product_qty"]
                coming[order["origin"] or order["name"]] = line["product_uom_qty"] * share_left
        return {name: round(units, 1) for name, units in coming.items()}
