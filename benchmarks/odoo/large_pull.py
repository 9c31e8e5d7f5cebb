"""`python -m benchmarks.odoo.large_pull`: time and memory of a large pull, from a stand-in in another process."""

import argparse
import multiprocessing
import resource
import tempfile
import time
from bisect import bisect_right
from datetime import datetime, timedelta
from multiprocessing.connection import Connection
from typing import Any
from unittest.mock import patch

from benchmarks.odoo.stand_in import StandIn
from planner.hosting.startup import migrate, start_django

Table = list[dict[str, Any]]
_LINES = 20
_VARIANTS: dict[str, list[int]] = {"bom_product_template_attribute_value_ids": []}


def tables(products: int, order_lines: int) -> dict[str, Table]:
    """Three fifths of the products are made, each of three that are bought. A tenth of the order lines are open."""
    made = range(1, products * 3 // 5 + 1)
    bought = range(made.stop, products + 1)
    now = datetime.now()
    unit = {"product_uom_id": 1, "product_uom": 1}
    good: dict[str, object] = {
        "categ_id": False,
        "uom_id": 1,
        "standard_price": 5,
        "lst_price": 9,
        "is_storable": True,
        "active": True,
    }
    good |= {"is_kits": False, "product_template_attribute_value_ids": []}
    bill = {"type": "normal", "product_id": False, "product_qty": 1, "sequence": 1, "produce_delay": 0}
    bill |= {"enable_batch_size": False, "byproduct_ids": [], **unit}
    centre = {"time_efficiency": 100, "time_start": 30, "time_stop": 0, "alternative_workcenter_ids": []}
    centre |= {"resource_calendar_id": False, "resource_id": 1}
    offer = {"partner_id": 1, "product_id": False, "min_qty": 10, "price": 5, "discount": 0, "currency_id": 1, **unit}
    offer |= {"delay": 14, "date_start": False, "date_end": False, "sequence": 1}

    def move(index: int, days: int) -> dict[str, Any]:
        stamp = f"{now + timedelta(days=days):%Y-%m-%d} 12:00:00"
        row = {"product_id": made[index % len(made)], "date": stamp, "date_deadline": stamp, "origin": f"S{index // 4}"}
        return row | {"quantity": 1 + index % 9, "product_qty": 5, "partner_id": 1, "priority": "0", **unit}

    found: dict[str, Table] = {
        "product.product": [
            {"default_code": f"P{pk}", "display_name": f"Part {pk}", "product_tmpl_id": pk, **good}
            for pk in (*made, *bought)
        ],
        "uom.uom": [{"factor": 1, "parent_path": "1/"}],
        "mrp.bom": [{"product_tmpl_id": pk, **bill} for pk in made],
        "mrp.bom.line": [
            {"bom_id": pk, "product_id": bought[(3 * pk + part) % len(bought)], "product_qty": 2, **unit, **_VARIANTS}
            for pk in made
            for part in range(3)
        ],
        "mrp.routing.workcenter": [
            {"bom_id": pk, "workcenter_id": 1 + pk % _LINES, "time_cycle": 1, **_VARIANTS} for pk in made
        ],
        "mrp.workcenter": [{"name": f"Line {line}", **centre} for line in range(_LINES)],
        "product.supplierinfo": [{"product_tmpl_id": pk, **offer} for pk in bought],
        "res.currency": [{"rate": 1}],
        "res.company": [{"resource_calendar_id": False}],
        "res.partner": [{"display_name": "Partner"}],
        "stock.location": [{"complete_name": "Stock"}],
        "stock.quant": [
            {"product_id": pk, "location_id": 1, "lot_id": False, "owner_id": False, "quantity": 50}
            for pk in (*made, *bought)
        ],
        "delivered": [move(index, -8 - index % 1049) for index in range(order_lines * 9 // 10)],
        "open": [move(index, index % 60) for index in range(order_lines // 10)],
    }
    return {name: [{"id": pk, **row} for pk, row in enumerate(rows, 1)] for name, rows in found.items()}


def serve(products: int, order_lines: int, parent: Connection) -> None:
    stored = tables(products, order_lines)

    def answer(path: str, body: dict[str, Any]) -> tuple[int, Any]:
        model, method = path.split("/")
        if method == "fields_get":
            return 200, {}
        if model == "stock.move" and "purchase_line_id" not in body["fields"]:
            model = "open" if "origin" in body["fields"] else "delivered"
        rows = stored.get(model, [])
        first = bisect_right(rows, body["domain"][-1][2], key=lambda row: row["id"])
        return 200, rows[first : first + body["limit"]]

    parent.send(StandIn(answer).url)
    parent.recv()


def pull(url: str) -> None:
    from django.conf import settings

    from benchmarks.odoo.portal import Portal
    from planner.connectors.keys import encrypted
    from planner.connectors.models import Connector
    from planner.connectors.starting import start
    from planner.jobs.attempt import work_off

    settings.CONNECTOR_HOSTS = [url]
    portal = Portal("planner")
    chosen = {"address": url, "company": 1, "warehouses": [1]}
    chosen |= {"setup_cost": 60, "interest_rate": 0.25, "storage_cost": 0, "fill_rate": 0.95}
    connector = Connector.objects.create(plant=portal.plant, kind="odoo", settings=chosen, encrypted_key=encrypted("k"))
    for title, action in [("preview", "preview"), ("first pull", "accept"), ("next pull", "pull")]:
        began = time.monotonic()
        start(connector, action)
        with patch("planner.connectors.first_plan.is_due", lambda _connector: False):
            work_off()
        portal.require_success()
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{title}: {time.monotonic() - began:.0f} s, {megabytes:.0f} MB at most so far")
    print(*portal.last_run().outcome["tallies"], sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=5000)
    parser.add_argument("--order-lines", type=int, default=200_000)
    arguments = parser.parse_args()
    ours, theirs = multiprocessing.Pipe()
    multiprocessing.Process(target=serve, args=(arguments.products, arguments.order_lines, theirs), daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        start_django(folder)
        migrate()
        pull(ours.recv())


if __name__ == "__main__":
    main()
