"""Four Mondays in a row on 100 products, in a browser and on a real worker."""

import csv
import io
import re
from contextlib import contextmanager
from datetime import timedelta

from playwright.sync_api import expect

from benchmarks.running_plant import LINES, WEEK, Erp, Made, store_plant
from planner.catalog.models import Line, Product
from planner.common.weeks import this_monday
from planner.decisions.in_force.record import put_in_force
from planner.demand.models import Forecast, History
from planner.facts.models import ProductionOrder
from planner.plants.models import Membership, Plant, Role
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from tests.browser.test_accessibility import faults_on
from tests.planner.decisions.made import product, typed
from tests.real import new_account

PLANNED_WEEKS = 13
PATIENCE = 180_000


class Desk:
    """A planner's page, which counts their clicks. `orders` is what the ERP has learned from the files it was given."""

    def __init__(self, page):
        self.page = page
        self.clicks = 0
        self.orders = {}

    def press(self, name, role="button"):
        self.clicks += 1
        self.page.get_by_role(role, name=name, exact=True).first.click()

    @contextmanager
    def next_page(self):
        self.page.wait_for_load_state()
        self.page.evaluate("document.body.dataset.left = true")
        yield
        self.page.locator("body:not([data-left]) footer").wait_for()
        self.page.wait_for_load_state()

    def drop(self, files):
        """One click opens the file chooser, and one closes it. A layout that is new asks for a third."""
        self.page.goto("/")
        self.clicks += 2
        chosen = [{"name": name, "mimeType": "text/csv", "buffer": content} for name, content in files.items()]
        with self.next_page():
            self.page.locator("#file").set_input_files(chosen)
        for _file in files:
            if self.page.get_by_role("heading", name="Check your file").count():
                with self.next_page():
                    self.press("Save")
        expect(self.page.locator("main")).to_contain_text("is not planned yet")

    def plan(self):
        """The problem that was planned."""
        self.press("Plan the week")
        expect(self.page.get_by_text("Not in force yet")).to_be_visible(timeout=PATIENCE)
        address = self.page.locator("#plan-step dd a").get_attribute("href")
        return self.page.request.get(f"{address}download/problem/").json()

    def release(self, button="Put in force and release"):
        """The rows of the ERP's file."""
        self.press(button)
        with self.page.expect_download() as download:
            self.press("File for the ERP", "link")
        rows = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
        assert all((row["change"] == "new") == (row["order"] not in self.orders) for row in rows)
        self.orders |= {row["order"]: row for row in rows}
        return rows

    def due(self, monday):
        rows = [row for row in self.orders.values() if row["week"] == iso_week(monday) and float(row["quantity"])]
        return [Made(row["order"], row["sku"], float(row["quantity"])) for row in rows]

    def causes(self, sku):
        changes = self.page.request.get("/monday/changes/").text()
        return " ".join(re.findall(rf">{sku}</a>.*?<td>([^<]*)</td>\s*</tr>", changes, re.DOTALL))


def join(plant, user):
    Membership.objects.create(plant_id=plant, user_id=user, role=Role.PLANNER)


def shut(plant, line, week):
    Line.objects.filter(plant=plant, name=line).update(weekly_capacity={week: 0})


def kept(plant):
    return [model.objects.filter(plant=plant).count() for model in (History, Forecast, Scenario, Run)]


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_four_mondays(signed_in, portal, account):
    page = signed_in
    desk = Desk(page)
    erp = Erp(100, this_monday())
    scenario = portal.call(store_plant, account.plant_id, erp, PLANNED_WEEKS, time_limit=2)
    page.goto(f"/scenarios/{scenario}/")
    page.locator(".page-head button.primary").click()
    page.locator("#headline").wait_for(timeout=PATIENCE)
    desk.press("Put in force", "link")
    desk.press("Put in force")
    desk.release("Release")
    override_week = erp.monday + WEEK * 6

    def plan_from_the_count():
        problem = desk.plan()
        products = {each["sku"]: each for each in problem["products"]}
        assert (problem["start"], len(products["P0000"]["mean"])) == (erp.monday.isoformat(), PLANNED_WEEKS)
        assert [products[sku].get("initial_stock", 0) for sku in erp.skus] == erp.stock.tolist()
        assert products["P0007"]["mean"][(override_week - erp.monday).days // 7] == 1234
        return products

    # The first Monday: the files' layouts are new, and somebody knows better than the forecast.
    for number, customer in enumerate(("Harbour Foods", "Green Valley Shops")):
        erp.customer_orders.append((f"SO1{number}", customer, erp.skus[number], erp.monday + WEEK * 5, 20))
    desk.drop(erp.next_monday(desk.due(erp.monday)))
    desk.press("Working forecast", "link")
    page.get_by_label(f"P0007, {iso_week(override_week)}").fill("1234")
    desk.press("Save changes")
    page.goto("/")
    plan_from_the_count()
    expect(page.locator("#last-week")).to_contain_text("Sold")
    desk.release()

    # The second: a rush order and a short count. Two weeks are released.
    files = erp.next_monday(desk.due(erp.monday))
    short = int((erp.stock / erp.usual).argmax())
    rushed = (short + 1) % len(erp.skus)
    erp.stock[short] = 0
    erp.customer_orders.append(("SO2", "City Festival", erp.skus[rushed], erp.monday + timedelta(days=9), 3000))
    desk.drop(files | erp.present())
    plan_from_the_count()
    assert "under plan" in desk.causes(erp.skus[short])
    assert "New orders for 3,000" in desk.causes(erp.skus[rushed])
    assert not faults_on(page)
    with desk.next_page():
        page.get_by_label("Weeks to release").select_option("2")
    desk.release()
    assert erp.skus[short] in {order.sku for order in desk.due(erp.monday)}

    # The third: a second planner finds a line down, in a week that the shop floor has been given.
    colleague = new_account(portal)
    portal.call(join, account.plant_id, colleague.pk)
    page.context.add_cookies([{"name": "sessionid", "value": colleague.session, "url": portal.url}])
    desk.drop(erp.next_monday(desk.due(erp.monday)))
    portal.call(shut, account.plant_id, "Line 2", iso_week(erp.monday))
    given = desk.due(erp.monday)
    stranded = {order.order for order in given if desk.orders[order.order]["line"] == "Line 2"}
    products = plan_from_the_count()
    assert stranded
    assert set(re.findall(r"LW-\d+", page.locator("#conflicts").inner_text())) == stranded
    assert all(products[order.sku]["firm"][0] == order.quantity for order in given if order.order not in stranded)
    expect(page.get_by_role("button", name="Put in force and release")).to_be_disabled()
    expect(page.locator("#alerts li").first).to_contain_text("Line 2")
    assert not faults_on(page)
    desk.press("Apply these choices")
    assert {row["order"] for row in desk.release() if row["change"] != "new"} == stranded
    expect(page.locator("#plan-in-force")).to_contain_text(colleague.name)

    # The fourth is an ordinary Monday.
    desk.clicks = 0
    desk.drop(erp.next_monday(desk.due(erp.monday)))
    plan_from_the_count()
    assert {row["change"] for row in desk.release()} == {"new"}
    desk.press("Lists for the lines", "link")
    assert desk.clicks <= 6
    page.locator(".sheet").first.wait_for()
    listed = set(re.findall(r"LW-\d+", page.locator("main").inner_text()))
    assert listed >= {order.order for order in desk.due(erp.monday)}
    assert pages_in(page.pdf(prefer_css_page_size=True)) == LINES
    assert not faults_on(page)

    assert portal.call(kept, account.plant_id) == [1, 1, 1, 5]
    page.goto("/plans/")
    expect(page.locator(".plan-list tbody tr")).to_have_count(2)


def release_runs(plant, counts):
    """A line with each number of released orders."""
    put_in_force(typed(Plant.objects.get(pk=plant), product("A", [1], [1]), start=this_monday()))
    for count in counts:
        line = Line.objects.create(plant_id=plant, name=f"Line of {count}", capacity=1)
        long_name = "A product with a very long description " * 3
        products = [Product(plant_id=plant, sku=f"SKU-{count}-{row}", name=long_name) for row in range(count)]
        order = {"plant_id": plant, "line": line, "week": this_monday(), "quantity": 12345, "status": "released"}
        ProductionOrder.objects.bulk_create(
            ProductionOrder(number=f"LW-{count:03d}{row:03d}", product=each, **order)
            for row, each in enumerate(Product.objects.bulk_create(products))
        )


def test_a_list_of_up_to_300_orders_prints_on_one_page(signed_in, portal, account):
    page = signed_in
    portal.call(release_runs, account.plant_id, (32, 88, 186, 304))
    page.goto("/monday/lists/")
    assert [pages_in(page.pdf(format=paper)) for paper in ("A4", "Letter")] == [4, 4]
    assert (
        page.locator(".side-by-side").evaluate_all("all => all.map(box => box.scrollWidth - box.clientWidth)")
        == [0] * 4
    )
