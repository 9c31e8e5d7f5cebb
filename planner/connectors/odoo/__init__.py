"""Odoo 19, through its JSON-2 API. Nothing is installed in Odoo."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.conf import settings
from django.utils.translation import gettext_noop as _

from planner.connectors.models import Connector
from planner.connectors.odoo import facts, pushing, structure, supply
from planner.connectors.odoo.client import Client
from planner.connectors.odoo.form import SettingsForm
from planner.connectors.odoo.site import Site
from planner.connectors.protocol import Answer, Pulled
from planner.facts.models import ErpOrder

TITLE = "Odoo"
SUMMARY = _("Odoo 19: products, bills, stock, sales and orders are fetched, and each release becomes orders in Odoo.")
NOT_ALLOWED = _("An administrator must first allow your Odoo's address, with LOTWISE_CONNECTOR_HOSTS.")

settings_form = SettingsForm


def is_allowed() -> bool:
    return bool(settings.CONNECTOR_HOSTS)


def test(connector: Connector) -> dict[str, Any]:
    """Read one record of each kind that a pull needs, and list the companies and warehouses that the key may see."""
    odoo = Client(connector)
    user = odoo.call("res.users", "context_get")
    for model in ("product.product", "stock.quant", "stock.move", "mrp.bom", "mrp.production", "purchase.order.line"):
        odoo.call(model, "search", domain=[], limit=1)
    allowed = odoo.rows("res.users", [("id", "=", user["uid"])], ["company_ids"])[0]["company_ids"]
    odoo.context["allowed_company_ids"] = allowed
    companies = odoo.rows("res.company", [("id", "in", allowed)], ["name"])
    warehouses = odoo.rows("stock.warehouse", [], ["name", "company_id"])
    return {"companies": companies, "warehouses": warehouses, "time_zone": user.get("tz") or ""}


def has_news(connector: Connector) -> bool:
    return False


def pull(connector: Connector, cancelled: Callable[[], bool]) -> Pulled:
    site = Site(connector, cancelled)
    batches = [*structure.batches(site), *facts.batches(site), *supply.batches(site)]
    return Pulled(batches, site.left_out(), site.memory)


def push(connector: Connector, orders: Sequence[ErpOrder]) -> Iterator[Answer]:
    site = Site(connector)
    return (pushing.send(site, order) for order in orders)
