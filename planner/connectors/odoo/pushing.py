"""Brings one order in Odoo to what a release says. It looks first, so a repeat after a lost answer makes no second."""

import hashlib
from collections import defaultdict
from datetime import date
from typing import Any

from django.utils.translation import gettext_noop as _

from planner.common.text import say
from planner.connectors.odoo.client import Refused, Row
from planner.connectors.odoo.site import Site, text
from planner.connectors.odoo.supply import (
    ENDED,
    PRODUCTION_FIELDS,
    PURCHASE_FIELDS,
    UNCONFIRMED,
    family_name,
    reference_of,
    units_of,
)
from planner.connectors.protocol import Answer
from planner.facts.models import ErpOrder, Kind, order_name
from solvers.formats.text import Message

_CLOSED = _("{name} is closed in Odoo, so it cannot be changed. Fetch, and plan again.")
# Odoo keeps quantities to a few decimals.
_SAME = 1e-6


def send(site: Site, order: ErpOrder) -> Answer:
    try:
        sending = _Purchase if order.kind == Kind.PURCHASE else _Production
        return Answer(order, sending(site, order).send())
    except Refused as error:
        return Answer(order, refusal=say(error.faults[0]))


class _Sending:
    """`send` returns Odoo's name for the order, or raises `Refused`."""

    def __init__(self, site: Site, order: ErpOrder) -> None:
        self.site = site
        self.odoo = site.odoo
        self.order = order
        self.entry: dict[str, Any] = order.pending or {}
        self.confirms = bool(site.connector.settings.get("confirms"))

    def product(self) -> int:
        return _id_of(self.entry["sku"], self.site.skus, _("Odoo has no active, stocked product {name}."))

    def require_product(self, row: Row, name: str) -> None:
        if row["product_id"] != self.product():
            raise Refused(Message(_("{name} is for another product in Odoo."), name=name))

    def create(self, model: str, earlier: int, values: dict[str, object]) -> int:
        """Through Odoo's import, under a name of ours: even a call that Odoo finishes late cannot make a second."""
        order = self.order
        identity = f"{self.site.connector.created_at.isoformat()} {order.kind} {order} {earlier}"
        name = f"lotwise_connector.{hashlib.sha256(identity.encode()).hexdigest()[:32]}"
        values = {"id": name, "origin": order.number, "company_id/.id": self.site.company, **values}
        if model == "purchase.order":
            values["order_line/id"] = f"{name}_line"
        answer = self.odoo.call(model, "load", fields=list(values), data=[list(map(str, values.values()))])
        if not answer["ids"]:
            reason = text(" ".join(message["message"] for message in answer["messages"]), 500)
            raise Refused(Message(_("Odoo refuses ({model}): {reason}"), model=model, reason=reason))
        return int(answer["ids"][0])


class _Production(_Sending):
    def send(self) -> str:
        family, earlier = self._find()
        running = [each for each in family if each["state"] not in ENDED]
        if self.entry["change"] == "cancelled":
            self._cancel(running)
        elif running:
            self._change(family, running)
        elif self.entry["change"] == "new" and not any(each["state"] == "done" for each in family):
            made = self.create("mrp.production", earlier, self._new_values())
            family = self.odoo.rows("mrp.production", [("id", "=", made)], PRODUCTION_FIELDS)
            self._change(family, family)
        elif not family or abs(units_of(self.site, family, "qty_produced") - self.entry["quantity"]) > _SAME:
            raise Refused(Message(_CLOSED, name=reference_of(self.order)))
        return family_name(family[0]) if family else ""

    def _find(self) -> tuple[list[Row], int]:
        """The newest manufacturing order that stands for ours, with its backorders, and how many there have been."""
        name = reference_of(self.order)
        is_named = ["|", ("name", "in", [name, f"{name}-001"]), ("origin", "=", self.order.number)]
        domain = ["|", *is_named, ("production_group_id.production_ids", "any", is_named)]
        families = defaultdict(list)
        for row in self.odoo.each("mrp.production", domain, PRODUCTION_FIELDS):
            is_ours = row["origin"] == self.order.number and self.site.is_made_for(self.order, row)
            if family_name(row) == name or is_ours:
                families[family_name(row)].append(row)
        return next(reversed(families.values()), []), len(families)

    def _start(self) -> date:
        return date.fromisoformat(self.entry.get("start", self.entry["week_start"])[:10])

    def _new_values(self) -> dict[str, object]:
        product = self.product()
        return {
            "product_id/.id": product,
            "product_uom_id/.id": self.site.goods[product]["uom_id"],
            "product_qty": self.entry["quantity"],
            "date_start": self.site.stamp(self._start()),
            "picking_type_id/.id": self.site.first_warehouse["manu_type_id"],
        }

    def _cancel(self, running: list[Row]) -> None:
        if running:
            self.odoo.call("mrp.production", "action_cancel", ids=[each["id"] for each in running])

    def _change(self, family: list[Row], running: list[Row]) -> None:
        """The last open part takes up the whole change of quantity."""
        site = self.site
        last = running[-1]
        self.require_product(last, family_name(last))
        made = units_of(site, [each for each in family if each["state"] == "done"], "qty_produced")
        left = self.entry["quantity"] - made
        if left < _SAME:
            self._cancel(running)
            return
        left -= units_of(site, running[:-1], "product_qty")
        quantity = left / site.in_own_unit(last["product_id"], 1, last["product_uom_id"])
        if quantity < _SAME:
            raise Refused(Message(_("{name} has been split in Odoo. Change its parts there."), name=family_name(last)))
        if abs(quantity - last["product_qty"]) > _SAME:
            self._resize(last, quantity)
        if moved := [each["id"] for each in running if site.day(each["date_start"]) != self._start()]:
            self.odoo.call("mrp.production", "write", ids=moved, vals={"date_start": site.stamp(self._start())})
        self._put_on_line(running)
        if self.confirms and (drafts := [each["id"] for each in running if each["state"] == "draft"]):
            self.odoo.call("mrp.production", "action_confirm", ids=drafts)

    def _resize(self, production: Row, quantity: float) -> None:
        if production["state"] == "draft":
            self.odoo.call("mrp.production", "write", ids=[production["id"]], vals={"product_qty": quantity})
            return
        # Once it is confirmed, only this wizard resizes the components too.
        values = {"mo_id": production["id"], "product_qty": quantity}
        wizard = self.odoo.call("change.production.qty", "create", vals_list=[values])
        self.odoo.call("change.production.qty", "change_prod_qty", ids=wizard)

    def _put_on_line(self, running: list[Row]) -> None:
        """Where the plan has chosen between a work centre and its alternatives, the work orders follow."""
        site = self.site
        centre = next((pk for pk, name in site.line_names.items() if name == self.entry["line"]), None)
        is_waiting = [("production_id", "in", [each["id"] for each in running]), ("state", "in", ["blocked", "ready"])]
        steps = self.odoo.rows("mrp.workorder", is_waiting, ["workcenter_id", "operation_id"])
        if centre is None or any(step["workcenter_id"] == centre for step in steps):
            return
        operations = self.odoo.by_id("mrp.routing.workcenter", ["workcenter_id"], {s["operation_id"] for s in steps})
        usual = {pk: operation["workcenter_id"] for pk, operation in operations.items()}
        can_move = {pk for pk, own in usual.items() if centre in (own, *site.alternatives(own))}
        if moving := [step["id"] for step in steps if step["operation_id"] in can_move]:
            self.odoo.call("mrp.workorder", "write", ids=moving, vals={"workcenter_id": centre})


class _Purchase(_Sending):
    def send(self) -> str:
        line, earlier = self._find()
        is_cancelled = line is not None and (line["state"] == "cancel" or not line["product_qty"])
        if self.entry["change"] == "cancelled":
            if line and not is_cancelled:
                self._cancel(line)
        elif line and not is_cancelled:
            self._change(line)
        elif self.entry["change"] == "new":
            made = self.create("purchase.order", earlier, self._new_values())
            line = self.odoo.rows("purchase.order.line", [("order_id", "=", made)], PURCHASE_FIELDS)[0]
            self._change(line)
        else:
            raise Refused(Message(_CLOSED, name=reference_of(self.order)))
        return order_name(text(self._head(line)["name"]), str(line["id"])) if line else ""

    def _find(self) -> tuple[Row | None, int]:
        """The newest line of a purchase order that stands for ours, and how many there have been."""
        name, _slash, tail = reference_of(self.order).rpartition("/")
        pk = int(tail) if name and tail.isdecimal() else 0
        domain = ["|", "&", ("id", "=", pk), ("order_id.name", "=", name), ("order_id.origin", "=", self.order.number)]
        rows = self.odoo.rows("purchase.order.line", domain, PURCHASE_FIELDS)
        lines = [row for row in rows if row["id"] == pk or self.site.is_made_for(self.order, row)]
        return next(reversed(lines), None), len(lines)

    def _head(self, line: Row) -> Row:
        return self.odoo.rows("purchase.order", [("id", "=", line["order_id"])], ["name", "order_line"])[0]

    def _supplier(self) -> int:
        if "supplier" not in self.entry:
            raise Refused(Message(_("{sku} has no supplier. Give it one in Odoo."), sku=self.entry["sku"]))
        return _id_of(self.entry["supplier"], self.site.suppliers, _("Odoo has no supplier {name}."))

    def _due(self) -> date:
        return date.fromisoformat(self.entry.get("due", self.entry["week_start"])[:10])

    def _new_values(self) -> dict[str, object]:
        """In the supplier's own unit, for which Odoo has the price."""
        site = self.site
        product = self.product()
        supplier = self._supplier()
        offers = [each for each in site.offers_for(product) if each["partner_id"] == supplier]
        unit = offers[0]["product_uom_id"] if offers else site.goods[product]["uom_id"]
        return {
            "partner_id/.id": supplier,
            "date_order": site.stamp(date.fromisoformat(self.entry["week_start"])),
            "picking_type_id/.id": site.first_warehouse["in_type_id"],
            "order_line/product_id/.id": product,
            "order_line/product_uom_id/.id": unit,
            "order_line/product_qty": self.entry["quantity"] / site.in_own_unit(product, 1, unit),
        }

    def _cancel(self, line: Row) -> None:
        """A line that is not alone, or has been delivered in part, is cut to what has come."""
        if self._head(line)["order_line"] == [line["id"]] and not line["qty_received"]:
            self.odoo.call("purchase.order", "button_cancel", ids=[line["order_id"]])
        else:
            self.odoo.call("purchase.order.line", "write", ids=[line["id"]], vals={"product_qty": line["qty_received"]})

    def _change(self, line: Row) -> None:
        site = self.site
        head = self._head(line)
        self.require_product(line, text(head["name"]))
        supplier = self.entry.get("supplier")
        if supplier and supplier != site.supplier_name(line["partner_id"]):
            template = _("{name} is placed with another supplier in Odoo. Cancel it, and order anew.")
            raise Refused(Message(template, name=text(head["name"])))
        quantity = self.entry["quantity"] / site.in_own_unit(line["product_id"], 1, line["product_uom_id"])
        if abs(quantity - line["product_qty"]) > _SAME or site.day(line["date_planned"]) != self._due():
            # Always both: given only a quantity, Odoo would work out a date of its own.
            values = {"product_qty": quantity, "date_planned": site.stamp(self._due())}
            self.odoo.call("purchase.order.line", "write", ids=[line["id"]], vals=values)
        if self.confirms and line["state"] in UNCONFIRMED and head["order_line"] == [line["id"]]:
            self.odoo.call("purchase.order", "button_confirm", ids=[line["order_id"]])


def _id_of(name: str, names: dict[int, str], template: str) -> int:
    for pk, each in names.items():
        if each == name:
            return pk
    raise Refused(Message(template, name=name))
