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
    outcome, cell = page.locator("#outcome"), page.locator("#cell-0-0")
    expect(outcome).to_be_hidden()

    cell.click()
    page.keyboard.type("50\n")
    expect(outcome).to_contain_text(f"{LINE}, week W52: a load of 110 is over the limit of 100.")
    expect(page.locator("tr.load .broken")).to_have_count(1)
    page.keyboard.press("ArrowUp")
    page.keyboard.type("10")
    page.keyboard.press("ArrowRight")
    page.keyboard.type("20\n")
    expect(outcome).to_contain_text("+80 against the original")
    expect(outcome).to_contain_text("No rule is broken.")

    page.get_by_label("Find a product", exact=True).fill("img")
    expect(cell).to_have_count(0)
    page.get_by_label("Find a product", exact=True).fill("")
    expect(cell).to_have_text("10")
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


def test_blocks_go_to_and_from_a_spreadsheet(portal, account, signed_in):
    page = signed_in
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"/plans/{portal.call(_store_plan, account.pk)}/edit/")
    refusals = []
    page.on("dialog", lambda dialog: (refusals.append(dialog.message), dialog.accept()))

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    def paste(text):
        page.evaluate("text => navigator.clipboard.writeText(text)", text)
        page.locator("#cell-0-0").click()
        press("Control+v")

    page.locator("#cell-0-0").click()
    press("ArrowUp", "Shift+ArrowDown", "Shift+ArrowDown", "Shift+End", "Control+c")
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.splitlines() == ["10\t20\t30\t40", "30\t\t70\t", "20\t\t40\t"]

    stock = page.locator("tr[data-stock='0'] td:not(.sum)")
    paste("15\t20\t30\t40\r\n")
    expect(stock).to_have_text(["5", "5", "5", "5"])
    expect(page.locator("td.changed.locked")).to_have_count(4)
    # The second row would land on the stock.
    paste("1\t2\r\n3\t4\r\n")
    paste("1\t2\t3\t4\t5")
    assert ["Only production" in refusals[0], "does not fit" in refusals[1]] == [True, True]
    press("Control+z")
    expect(stock).to_have_text(["20", "", "40", ""])
    expect(page.locator("td.changed, td.locked")).to_have_count(0)
