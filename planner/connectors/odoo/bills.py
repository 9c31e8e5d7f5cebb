"""Odoo's bills of material, as what one unit of a variant takes: components, and hours of work centres."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext_noop as _

from planner.connectors.odoo.client import Row
from planner.connectors.odoo.site import Site, grouped, text
from solvers.formats.errors import InputError
from solvers.formats.text import Message

_MINUTES_AN_HOUR = 60
_VARIANTS = "bom_product_template_attribute_value_ids"
_BILL_FIELDS = [
    *("type", "product_tmpl_id", "product_id", "product_qty", "product_uom_id", "sequence", "produce_delay"),
    *("enable_batch_size", "batch_size", "byproduct_ids"),
]


class Step(NamedTuple):
    """An operation on one work centre: the hours that a unit takes, and those for setting up and cleaning."""

    centre: int
    hours: float
    setup_hours: float


class Bills:
    def __init__(self, site: Site) -> None:
        self.site = site
        odoo = site.odoo
        self._by_template = grouped(odoo.rows("mrp.bom", [], _BILL_FIELDS), "product_tmpl_id")
        line_fields = ["bom_id", "product_id", "product_qty", "product_uom_id", _VARIANTS]
        self._lines = grouped(odoo.rows("mrp.bom.line", [], line_fields), "bom_id")
        operation_fields = ["bom_id", "workcenter_id", "time_cycle", _VARIANTS]
        self._operations = grouped(odoo.rows("mrp.routing.workcenter", [], operation_fields), "bom_id")
        load_fields = ["workcenter_id", "product_id", "product_uom_id", "capacity", "time_start", "time_stop"]
        self._loads = grouped(odoo.rows("mrp.workcenter.capacity", [], load_fields), "workcenter_id")
        self._values = odoo.by_id("product.template.attribute.value", ["attribute_id"])

    def of(self, product: int, kind: str) -> Row | None:
        """The bill that Odoo itself would take. `kind` is "normal", "phantom" for a kit, or "subcontract"."""
        shared = self._by_template[self.site.goods[product]["product_tmpl_id"]]
        bills = [bill for bill in shared if bill["type"] == kind and bill["product_id"] in (product, False)]
        name = text(self.site.goods[product]["display_name"])
        if len(bills) > 1:
            self.site.leave_out(_("Further bills of material after a product's first: {count:,} ({names})."), name)
        bill = min(bills, key=lambda bill: (bill["sequence"], not bill["product_id"]), default=None)
        if bill and bill["byproduct_ids"]:
            self.site.leave_out(_("By-products, which the plan does not know, of: {count:,} ({names})."), name)
        return bill

    def base_quantity(self, product: int, bill: Row) -> float:
        return self.site.in_own_unit(product, bill["product_qty"], bill["product_uom_id"])

    def components(self, product: int, bill: Row, within: tuple[int, ...] = ()) -> Iterator[tuple[int, float]]:
        """Each component with what a unit takes of it. A kit gives way to its own components."""
        if product in within:
            name = text(self.site.goods[product]["display_name"])
            raise InputError(Message(_("The kit {name} contains itself."), name=name))
        for line in self._lines[bill["id"]]:
            part = line["product_id"]
            if part not in self.site.goods or not self._applies(line, product):
                continue
            quantity = self.site.in_own_unit(part, line["product_qty"], line["product_uom_id"])
            quantity /= self.base_quantity(product, bill)
            if kit := self.of(part, "phantom"):
                yield from ((each, quantity * use) for each, use in self.components(part, kit, (*within, product)))
            else:
                yield part, quantity

    def operations(self, product: int, bill: Row) -> list[Row]:
        """Those of the bill, and of the kits in it, each with the number of its `bill`'s products that a unit takes."""
        own = [each for each in self._operations[bill["id"]] if self._applies(each, product)]
        found = [each | {"product": product, "bill": bill, "count": 1.0} for each in own]
        for line in self._lines[bill["id"]]:
            part = line["product_id"]
            if part in self.site.goods and self._applies(line, product) and (kit := self.of(part, "phantom")):
                count = self.site.in_own_unit(part, line["product_qty"], line["product_uom_id"])
                count /= self.base_quantity(product, bill)
                found += [each | {"count": each["count"] * count} for each in self.operations(part, kit)]
        return [each for each in found if each["workcenter_id"] in self.site.work_centres]

    def step(self, operation: Row, centre: int) -> Step:
        """An operation's time is for one load of the work centre, which is the bill's quantity unless it says more."""
        product = operation["product"]
        terms = self._load_terms(centre, product, operation["bill"]["product_uom_id"])
        if terms.get("capacity"):
            load = self.site.in_own_unit(product, terms["capacity"], terms["product_uom_id"])
        else:
            load = self.base_quantity(product, operation["bill"])
        efficiency = (self.site.work_centres[centre]["time_efficiency"] or 100) / 100
        minutes = operation["count"] * operation["time_cycle"] / load / efficiency
        return Step(centre, minutes / _MINUTES_AN_HOUR, (terms["time_start"] + terms["time_stop"]) / _MINUTES_AN_HOUR)

    def _load_terms(self, centre: int, product: int, bill_unit: int) -> Row:
        own_unit = self.site.goods[product]["uom_id"]
        stated = {(each["product_id"], each["product_uom_id"]): each for each in self._loads[centre]}
        wishes = [(product, own_unit), (False, bill_unit), (False, own_unit), (product, bill_unit)]
        return next((stated[wish] for wish in wishes if wish in stated), self.site.work_centres[centre])

    def _applies(self, row: Row, product: int) -> bool:
        """Whether the variant has one of the row's values for each attribute that the row names."""
        own = set(self.site.goods[product]["product_template_attribute_value_ids"])
        named = grouped([self._values[value] for value in row[_VARIANTS]], "attribute_id")
        return all(any(value["id"] in own for value in values) for values in named.values())
