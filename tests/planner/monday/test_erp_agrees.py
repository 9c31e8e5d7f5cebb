"""Whatever planners and the ERP do, the ERP's files applied in order give exactly the portal's open orders."""

import csv
import io
import os
import random
from collections import Counter
from datetime import date

import pytest

from planner.catalog.models import Line, Product, Route
from planner.facts.book import erp as outbox
from planner.facts.calendar import planning_week
from planner.facts.models import Policy, Status, SupplyOrder
from planner.jobs.attempt import work_off
from planner.monday.models import Release
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK, weeks_between
from tests.plant import as_shown

SEEDS = range(int(os.environ.get("ERP_SEEDS", "3")))
STEPS = 45


class Erp:
    """It knows only what it was sent and what it did itself, and objects to a row that makes no sense to it."""

    def __init__(self):
        self.orders = {}
        self.closed = set()
        self.last_file = 0

    @property
    def open(self):
        return {key: terms for key, terms in self.orders.items() if key not in self.closed}

    def apply(self, row, *, may_repeat=False):
        key = row["order"], row.get("order_line") or ""
        if not may_repeat:
            assert (key not in self.open) if row["change"] == "new" else (key in self.orders), row
        self.closed.discard(key)
        if row["change"] == "cancelled":
            assert float(row["quantity"]) == 0
            self.closed.add(key)
            return
        is_purchase = row.get("kind") == "purchase"
        self.orders[key] = {
            "is_purchase": is_purchase,
            "sku": row["sku"],
            "place": row.get("supplier") or row["line"] or "",
            "day": date.fromisoformat(row["due" if is_purchase else "week_start"]),
            "quantity": float(row["quantity"]),
        }
        assert self.orders[key]["quantity"] > 0

    def record(self, key, **more):
        """An order as the ERP's own export has it."""
        terms = self.orders[key]
        record = {"number": key[0], "sku": terms["sku"], "quantity": terms["quantity"]}
        if terms["is_purchase"]:
            return record | {"order_line": key[1], "supplier": terms["place"], "due": str(terms["day"])} | more
        return record | {"week": iso_week(terms["day"]), "status": "released"} | more


class Walk:
    """Each `do_` method is one thing that somebody can do."""

    def __init__(self, shop, seed, *, has_connector):
        self.shop = shop
        self.client = shop.client
        self.random = random.Random(seed)
        self.erp = Erp()
        self.has_connector = has_connector
        self.numbers = iter(range(1, 10_000))
        self.done = Counter()
        Policy.objects.create(plant=shop.plant, erp_acknowledges=has_connector)
        Scenario.objects.update(time_limit=0.05)
        for sku in "CDE":
            Product.objects.create(
                plant=shop.plant, sku=sku, line=shop.product("B").line, values=shop.product("B").values
            )

    def step(self):
        names = sorted(name for name in dir(self) if name.startswith("do_"))
        name = self.random.choice(names + ["do_edit_order", "do_type_in_table", "do_release"] * 3)
        self.done[name] += 1
        getattr(self, name)()

    @property
    def week(self):
        return planning_week(self.shop.plant)

    def some_week(self):
        return self.week + WEEK * self.random.randint(-2, 3)

    def some(self, things):
        things = list(things)
        return self.random.choice(things) if things else None

    def submit(self, address, **fields):
        page = self.client.get(address, follow=True)
        return self.client.post(page.request["PATH_INFO"], as_shown(page) | fields)

    def press(self, button, **fields):
        self.client.post(f"/monday/{button}/", {"plan": self.shop.state.plan.pk} | fields)
        work_off()

    def do_plan(self):
        self.press("plan")

    def do_count_on_thursday(self):
        self._count(weeks_between(self.shop.start, self.week), days=3)

    def do_next_monday(self):
        if self.week < self.shop.day(5):
            self._count(weeks_between(self.shop.start, self.week) + 1, days=0)

    def _count(self, week, days):
        day = str(self.shop.day(week, days))
        counts = [{"sku": sku, "quantity": self.random.randint(0, 70), "date": day} for sku in "ABM"]
        self.shop.api("PATCH", "stock-counts", {"items": counts})
        self.press("plan")

    def do_take_a_line_down(self):
        Line.objects.filter(name="Press").update(weekly_capacity={iso_week(self.some_week()): 0})
        self.press("plan")

    def do_type_in_table(self):
        cells = [f"{self.random.randrange(3)}-{self.random.randrange(3)}" for _ in range(3)]
        edits = {cell: self.random.choice(["", "0", "12", "45", "20.5"]) for cell in cells[: self.random.randrange(3)]}
        button = self.random.choice(["save", "save", "optimize"])
        fields = self.shop.edit(edits, firm=cells[2:], free=cells[1:2], button=button)
        self.client.post(f"/monday/table/?plan={self.shop.state.plan.pk}", fields)
        work_off()

    def do_choose(self):
        conflicts = self.shop.api("GET", "monday/changes")["conflicts"]
        self.press("choose", **{f"order {each['order']}": self.some(["follow", "keep"]) for each in conflicts})

    def do_put_the_first_plan_back(self):
        self.shop.api("POST", f"runs/{self.shop.first_plan.pk}/put-in-force")

    def do_edit_order(self):
        order = self.some(SupplyOrder.objects.order_by("pk"))
        if order is None:
            return
        changes = {
            "number": f"X{next(self.numbers)}",
            "quantity": self.random.randint(0, 50),
            "status": self.some(Status.values),
            "made": self.some(["", 0, 5, 500]),
            "product": self.some(Product.objects.values_list("sku", flat=True)),
            "due" if order.is_purchase else "week": str(self.some_week()),
            "supplier" if order.is_purchase else "line": "Best"
            if order.is_purchase
            else self.some(Line.objects.all()).pk,
        }
        self.submit(order.get_absolute_url(), **dict(self.random.sample(sorted(changes.items()), 2)))

    def do_type_an_order(self):
        fields = {"number": f"T{next(self.numbers)}", "quantity": 7, "status": self.some(["firm", "released"])}
        sku = self.some(Product.objects.exclude(sku="M").values_list("sku", flat=True))
        self.submit("/facts/production/new/", product=sku, week=str(self.some_week()), **fields)

    def do_type_a_purchase(self):
        number, day, is_in_erp = f"T{next(self.numbers)}", self.some_week(), self.random.random() < 0.5
        fields = {"number": number, "product": "M", "quantity": 9, "due": str(day), "is_in_erp": "on" * is_in_erp}
        assert self.submit("/facts/purchases/new/", **fields).status_code == 302
        if is_in_erp:
            self.erp.orders[number, ""] = {"is_purchase": True, "sku": "M", "place": "Acme", "day": day, "quantity": 9}

    def do_delete_a_product(self):
        if product := self.some(Product.objects.exclude(sku__in=["A", "B", "M"]).exclude(supply_orders=None)):
            self.client.post(f"{product.get_absolute_url()}delete/")
            assert not Product.objects.filter(pk=product.pk).exists()

    def do_rename_a_product(self):
        if product := self.some(Product.objects.exclude(sku__in=["A", "B", "M"])):
            self.submit(product.get_absolute_url(), sku=f"N{next(self.numbers)}")

    def do_delete_a_line(self):
        if line := Line.objects.filter(name="Spare").exclude(production_orders=None).first():
            self.client.post(f"{line.get_absolute_url()}delete/")

    def do_change_a_lead_time(self):
        Route.objects.filter(supplier="Acme").update(figures={"lead_time": self.random.randint(0, 2)})

    def do_erp_adds_an_order(self):
        is_purchase = self.random.random() < 0.5
        key = f"E{next(self.numbers) // 2}", str(next(self.numbers)) if is_purchase else ""
        sku, place = ("M", "Acme") if is_purchase else ("B", "Press")
        terms = {"is_purchase": is_purchase, "sku": sku, "place": place, "day": self.some_week(), "quantity": 11.0}
        self.erp.orders[key] = terms
        self._hear(key)

    def do_erp_changes_an_order(self):
        if key := self.some(self.erp.open):
            self.erp.orders[key] |= self.some(
                [{"quantity": float(self.random.randint(51, 60))}, {"day": self.some_week()}]
            )
            self._hear(key)

    def do_erp_reports(self):
        if key := self.some(self.erp.open):
            status = self.some(["released", "done", "cancelled"])
            self.erp.closed |= {key} if status != "released" else set()
            self._hear(key, status=status, **{"received" if self.erp.orders[key]["is_purchase"] else "made": 1})

    def do_erp_lists_all(self):
        records = [(terms["is_purchase"], self.erp.record(key)) for key, terms in self.erp.open.items()]
        self.shop.api("PUT", "purchase-orders", {"items": [record for bought, record in records if bought]})
        self.shop.api("PATCH", "production-orders", {"items": [record for bought, record in records if not bought]})

    def do_send_a_wrong_list_and_undo_it(self):
        wrong = [self.erp.record(key, quantity=999) for key, terms in self.erp.open.items() if not terms["is_purchase"]]
        wrong.append({"number": "WRONG", "sku": "B", "week": iso_week(self.week), "quantity": 5})
        self.shop.api("PATCH", "production-orders", {"items": wrong})
        self.shop.api("POST", "facts/undo", {"kind": "production"}, expect=204)

    def _hear(self, key, **more):
        route = "purchase-orders" if self.erp.orders[key]["is_purchase"] else "production-orders"
        self.shop.api("PATCH", route, {"items": [self.erp.record(key, **more)]})

    def do_release(self):
        for _attempt in range(3):
            conflicts = self.shop.api("GET", "monday/changes")["conflicts"]
            if not conflicts:
                break
            self.shop.api("POST", "monday/choices", {"follow": [each["order"] for each in conflicts]})
        assert not conflicts
        weeks = self.random.randint(1, 3)
        if self.random.random() < 0.5:
            self.press("release", weeks=weeks)
        else:
            self.shop.api("POST", f"runs/{self.shop.state.plan.pk}/put-in-force")
            self.shop.api("POST", "releases", {"weeks": weeks})
        if self._push() if self.has_connector else self._fetch_files():
            self.check()
            assert self.shop.api("POST", "releases", {"weeks": weeks})["orders"] == []

    def _fetch_files(self):
        for release in Release.objects.filter(pk__gt=self.erp.last_file).order_by("pk"):
            content = self.client.get(release.get_absolute_url()).content.decode("utf-8-sig")
            for row in csv.DictReader(io.StringIO(content)):
                self.erp.apply(row)
            self.erp.last_file = release.pk
        return True

    def _push(self):
        """Whether the ERP has taken all. Half of the pushes meet refusals and lost answers."""
        is_smooth = self.random.random() < 0.5
        for sent in outbox.waiting(self.shop.plant):
            fate = "taken" if is_smooth else self.some(["taken", "refused", "lost"])
            if fate == "refused":
                outbox.refuse(sent, "No.")
                continue
            self.erp.apply(sent.pending, may_repeat=True)
            if fate == "taken":
                outbox.acknowledge(sent)
        return not outbox.waiting(self.shop.plant)

    def check(self):
        """An order that was closed here is open in the ERP for no more than it gave, until the shop reports there."""
        ours = {}
        for order in SupplyOrder.objects.select_related("product", "line"):
            key = order.number, order.order_line
            assert order.quantity > 0 and order.quantity % 1 == 0
            if order.status == Status.DONE and key in self.erp.open:
                assert self.erp.open[key]["quantity"] == min(order.quantity, order.made or order.quantity)
                self.erp.closed.add(key)
            elif order.status == Status.RELEASED:
                ours[key] = {
                    "is_purchase": order.is_purchase,
                    "sku": order.product.sku,
                    "place": order.line.name if order.line else order.supplier,
                    "day": order.due or order.week,
                    "quantity": order.quantity,
                }
        assert self.erp.open == ours
        self.done["checks"] += 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_erp_holds_the_portals_open_orders_after_every_release(shop, seed):
    walk = Walk(shop, seed, has_connector=seed % 3 == 2)
    walk.do_release()
    for _step in range(STEPS):
        walk.step()
    while not walk.done["checks"] or outbox.untold(shop.plant) or outbox.waiting(shop.plant):
        walk.do_release()
    walk.check()
    assert Release.objects.count() > 1
