"""The chosen company and warehouses in Odoo: their products, units and dates, in the portal's terms."""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_noop as _

from planner.common.text import some
from planner.connectors.models import Connector
from planner.connectors.odoo.client import Client, Row
from planner.facts.models import ErpOrder
from solvers.formats.errors import InputError
from solvers.formats.text import Message, printable

OPEN_MOVE = [("state", "not in", ["draft", "done", "cancel"])]
_LONGEST_NAME = 200
# The clocks of the two servers may differ.
_CLOCK_SLACK = timedelta(minutes=10)
# A day of ours stands for this time in Odoo, which every time zone nearby shows on the same day.
_MIDDAY = time(12)
_PRODUCT_FIELDS = [
    *("default_code", "display_name", "product_tmpl_id", "categ_id", "uom_id", "standard_price", "lst_price"),
    *("is_storable", "is_kits", "active", "product_template_attribute_value_ids"),
]


def text(value: object, longest: int = _LONGEST_NAME) -> str:
    """Odoo gives False for an empty text."""
    return printable(str(value or "")).strip()[:longest]


def grouped(rows: list[Row], key: str) -> defaultdict[int, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def unique_names(wishes: dict[int, str], fallback: str) -> dict[int, str]:
    """Odoo lets names and codes repeat or be empty. The oldest record keeps its own, and the others add their id."""
    seen: Counter[str] = Counter()
    names = {}
    for pk, wish in sorted(wishes.items()):
        seen[wish.casefold()] += 1
        is_first = wish and seen[wish.casefold()] == 1
        names[pk] = wish if is_first else f"{wish[: _LONGEST_NAME - 20] or fallback}-{pk}"
    return names


class Site:
    def __init__(self, connector: Connector, cancelled: Callable[[], bool] = lambda: False) -> None:
        if "company" not in connector.settings:
            raise InputError(_("Choose the company and its warehouses in the settings first."))
        self.connector = connector
        self.plant = connector.plant
        self.company: int = connector.settings["company"]
        self.warehouses: list[int] = connector.settings["warehouses"]
        self.odoo = Client(connector, cancelled)
        self.odoo.context |= {"allowed_company_ids": [self.company], "display_default_code": False}
        self.today = timezone.now().astimezone(connector.zone).date()
        # The moves that start in the chosen warehouses.
        self.leaving = [("location_id.warehouse_id", "in", self.warehouses)]
        self.memory: dict[str, Any] = {}
        self._left_out: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def leave_out(self, template: str, name: str) -> None:
        """`template` says why, and takes the {count} and some {names} of what is left out for that reason."""
        self._left_out[template][name] = None

    def left_out(self) -> list[str]:
        return [Message(why, count=len(names), names=some(list(names))) for why, names in self._left_out.items()]

    @cached_property
    def goods(self) -> dict[int, Row]:
        """Every variant that is no service, archived ones too."""
        rows = self.odoo.each("product.product", [("type", "=", "consu")], _PRODUCT_FIELDS, active_test=False)
        return {row["id"]: row for row in rows}

    @cached_property
    def skus(self) -> dict[int, str]:
        """Of the products that are planned: those whose stock Odoo tracks. A kit is planned as its components."""
        planned = [row for row in self.goods.values() if row["active"] and row["is_storable"] and not row["is_kits"]]
        return unique_names({row["id"]: text(row["default_code"]) for row in planned}, "ODOO")

    def sku(self, product: int) -> str | None:
        """None for a product that is not planned, which is noted."""
        if product in self.goods and product not in self.skus:
            why = _("Products that are archived, kits or not tracked in stock: {count:,} ({names}).")
            self.leave_out(why, text(self.goods[product]["display_name"]))
        return self.skus.get(product)

    @cached_property
    def units(self) -> dict[int, Row]:
        return self.odoo.by_id("uom.uom", ["factor", "parent_path"])

    def is_counted(self, product: int) -> bool:
        """Whether its unit is pieces or a pack of them. Odoo's first unit is the piece."""
        unit = self.units[self.goods[product]["uom_id"]]
        return bool(unit["parent_path"].split("/")[0] == str(min(self.units)))

    def in_own_unit(self, product: int, quantity: float, unit: int) -> float:
        """A quantity of some unit, in the unit in which the product is stocked."""
        return float(quantity * self.units[unit]["factor"] / self.units[self.goods[product]["uom_id"]]["factor"])

    @cached_property
    def work_centres(self) -> dict[int, Row]:
        fields = ["name", "time_efficiency", "time_start", "time_stop", "alternative_workcenter_ids"]
        rows = self.odoo.each("mrp.workcenter", [], [*fields, "resource_calendar_id", "resource_id"])
        return {row["id"]: row for row in rows}

    def alternatives(self, centre: int) -> list[int]:
        listed = self.work_centres.get(centre, {}).get("alternative_workcenter_ids", [])
        return [other for other in listed if other in self.work_centres]

    @cached_property
    def first_warehouse(self) -> Row:
        first = self.warehouses[0]
        return self.odoo.by_id("stock.warehouse", ["manu_type_id", "in_type_id"], {first})[first]

    @cached_property
    def line_names(self) -> dict[int, str]:
        return unique_names({pk: text(row["name"]) for pk, row in self.work_centres.items()}, "ODOO")

    @cached_property
    def offers(self) -> defaultdict[int, list[Row]]:
        """The rows of the suppliers' price lists by product template, in Odoo's order of preference."""
        fields = ["partner_id", "product_id", "product_tmpl_id", "product_uom_id", "min_qty", "price", "discount"]
        fields += ["currency_id", "delay", "date_start", "date_end", "sequence"]
        rows = self.odoo.rows("product.supplierinfo", [], fields)
        return grouped(sorted(rows, key=lambda row: row["sequence"]), "product_tmpl_id")

    def offers_for(self, product: int) -> list[Row]:
        """Those that are valid today."""
        today = self.today.isoformat()
        shared = self.offers.get(self.goods[product]["product_tmpl_id"], [])
        own = [offer for offer in shared if offer["product_id"] in (product, False)]
        return [offer for offer in own if (offer["date_start"] or today) <= today <= (offer["date_end"] or today)]

    @cached_property
    def suppliers(self) -> dict[int, str]:
        partners = {offer["partner_id"] for offers in self.offers.values() for offer in offers}
        return unique_names(self.partner_names(partners), "ODOO")

    def supplier_name(self, partner: int) -> str:
        return self.suppliers.get(partner) or self.partner_names({partner})[partner]

    def partner_names(self, ids: set[int]) -> dict[int, str]:
        return {
            pk: text(row["display_name"]) for pk, row in self.odoo.by_id("res.partner", ["display_name"], ids).items()
        }

    def is_made_for(self, order: ErpOrder, row: Row) -> bool:
        """Whether a record whose origin is this order's number is ours. An earlier plant may have used it too."""
        is_recent = self.moment(row["create_date"]) > self.connector.created_at - _CLOCK_SLACK
        return is_recent and self.skus.get(row["product_id"]) == order.sku

    def moment(self, stamp: str) -> datetime:
        """One of Odoo's times, which are all UTC, on the plant's clock."""
        return datetime.fromisoformat(stamp).replace(tzinfo=UTC).astimezone(self.connector.zone)

    def day(self, stamp: str) -> date:
        return self.moment(stamp).date()

    def stamp(self, day: date, at: time = _MIDDAY) -> str:
        return f"{datetime.combine(day, at, self.connector.zone).astimezone(UTC):%Y-%m-%d %H:%M:%S}"
