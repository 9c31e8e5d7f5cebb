import re

from django.contrib.auth import get_user_model
from playwright.sync_api import expect

from planner.plants.members import plant_of
from tests.planner.plans.plans import HOSTILE, product, stored

LINE = HOSTILE[3]


def _store_plan(user):
    products = [product("A", resource=LINE), product(HOSTILE[0], resource=LINE, multiple=10)]
    made, plant = [[30, 0, 70, 0], [60, 0, 0, 40]], plant_of(get_user_model().objects.get(pk=user))
    return stored(plant, products, made, line={"name": LINE}, labels={"units": {LINE: LINE}}).pk


def test_a_planner_edits_saves_and_optimizes_the_rest(portal, account, signed_in):
    page = signed_in
    page.goto(f"/plans/{portal.call(_store_plan, account.pk)}/")
    expect(page.locator(".ytitle", has_text=LINE)).to_be_visible(timeout=60_000)
    page.get_by_role("link", name="Edit by hand").click()
    outcome, cell = page.locator("#outcome"), page.get_by_label("A, 2026-W52")

    cell.fill("50")
    expect(outcome).to_contain_text(f"{LINE}, week W52: a load of 110 is over the limit of 100.")
    expect(page.locator("tr.load .broken")).to_have_count(1)
    cell.fill("10")
    cell.press("ArrowRight")
    page.keyboard.type("20")
    expect(outcome).to_contain_text("+80 against the original")
    expect(outcome).to_contain_text("No rule is broken.")

    page.get_by_label("Find a product").fill("img")
    expect(cell).to_have_count(0)
    page.get_by_label("Find a product").fill("")
    expect(cell).to_have_value("10")
    page.get_by_role("button", name="Save as new plan").click()
    expect(page.locator("#headline")).to_contain_text("620.00")

    page.get_by_role("link", name="Edit by hand").click()
    page.get_by_label("First weeks to lock").fill("1")
    expect(page.locator("td.locked")).to_have_count(2)
    page.get_by_role("button", name="Optimize the rest").click()
    # With 10 locked, A's best is one more run of 90, for 200 of set-ups and 110 of holding. B stays at 280.
    expect(page.locator("#headline")).to_contain_text("590.00", timeout=180_000)
    expect(page).to_have_url(re.compile(r"/plans/\d+/$"))
    page.get_by_label("Stock", exact=True).check()
    expect(page.locator("#table")).to_contain_text("Planned units in stock")
