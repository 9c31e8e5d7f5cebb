"""Typing a changeover table and reordering a line's runs, in a browser."""

from playwright.sync_api import expect

from planner.catalog.models import Changeover, KeptOrder, Line
from planner.plants.models import Plant
from tests.browser.test_what_if import press
from tests.planner.plans.plans import product, stored
from tests.plant import small_scenario

DIRTYING = [{"from": before, "to": after, "time": 5, "cost": 200} for before, after in ("BA", "CA", "CB")]


def three_runs(plant_id):
    plant = Plant.objects.get(pk=plant_id)
    small_scenario(plant, skus="ABC")
    stored(plant, [product(sku) for sku in "ABC"], [[25] * 4] * 3, line={"changeovers": DIRTYING})
    return Line.objects.get(plant=plant).pk


def kept(plant_id):
    return KeptOrder.objects.get(plant=plant_id).skus


def times(plant_id):
    return {entry.from_name + entry.to_name: entry.time for entry in Changeover.objects.filter(plant=plant_id)}


def test_runs_are_reordered_by_keyboard_and_by_dragging(signed_in, portal, account):
    page = signed_in
    portal.call(three_runs, account.plant_id)
    page.goto("/schedule/?week=0")
    rows = page.locator(".order tbody tr")
    expect(rows.locator("th")).to_have_text(["A", "B", "C"])

    page.get_by_label("Run A later").focus()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#effect")).to_contain_text("+200")
    page.keyboard.press("ArrowDown")
    expect(page.locator(".chosen .bar")).to_have_text(["B", "C", "A"])

    rows.nth(1).drag_to(rows.nth(0))
    expect(page.locator("#effect")).to_contain_text("+400")
    bars = page.locator(".chosen .bar")
    bars.nth(2).drag_to(bars.nth(0))
    expect(bars).to_have_text(["A", "C", "B"])
    press(page, "Keep this order")
    expect(page.get_by_role("button", name="Stop keeping this order")).to_be_visible()
    assert portal.call(kept, account.plant_id) == ["A", "C", "B"]


def test_a_block_of_cells_is_pasted_into_the_matrix(signed_in, portal, account):
    page = signed_in
    page.goto(f"/lines/{portal.call(three_runs, account.plant_id)}/changeovers/")
    paste = """(cell, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", text);
      cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    page.locator(".changeovers input").first.evaluate(paste, "0\t1\t2\n3\t-\t\n")
    press(page, "Save changes")
    expect(page.get_by_text("Changeovers saved.")).to_be_visible()
    assert portal.call(times, account.plant_id) == {"AB": 1, "AC": 2, "BA": 3}


def test_a_whole_table_is_pasted_and_previewed(signed_in, portal, account):
    page = signed_in
    page.goto(f"/lines/{portal.call(three_runs, account.plant_id)}/changeovers/")
    page.get_by_text("Paste a table").click()
    page.locator("#pasted").fill("From\tTo\tTime\nA\tB\t2\nC\tA\t4\n")
    press(page, "Read the table")
    with page.expect_navigation():
        page.locator("main button.primary").click()
    assert portal.call(times, account.plant_id) == {"AB": 2, "CA": 4}
