"""Blocks as they come from a spreadsheet's clipboard."""

from playwright.sync_api import expect

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
GRID = "rows => rows.map(row => [...row.querySelectorAll('input')].map(input => input.value).join('|'))"
TABLE = "Plan\n\nSKU|On hand|2027-W01|2027-W02|2027-W03|Total units\nBox|40|5|9|4|18\nLid|0|1|2|4|7\nSum|40|6|11|8|25"
WIDE = "Jar|1|3|5|7|9|2|4|6|8|10"


def paste(page, block):
    page.get_by_label("Product, 1").evaluate(PASTE, f"{block}\n".replace("|", "\t").replace("\n", "\r\n"))


def grid(page):
    return list(filter(None, (row.rstrip("|") for row in page.locator("#quick-grid tbody tr").evaluate_all(GRID))))


def test_a_pasted_table_replaces_the_grid_and_back_keeps_it(signed_in):
    page = signed_in
    page.goto("/quick-plan/")
    paste(page, TABLE)
    expect(page.locator("#pasted")).to_contain_text("Totals were left out")
    assert grid(page) == ["Box|40|5|9|4", "Lid|0|1|2|4"]
    expect(page.get_by_label("First week")).to_have_value("2027-W01")

    paste(page, "Box|5\nLid|many|7")
    expect(page.locator("#pasted")).to_contain_text("is not a number")
    paste(page, WIDE)
    expect(page.get_by_label("Product, 1")).to_have_value("Jar")
    page.get_by_label("Capacity (units a week)").fill("70")
    page.goto("/imports/")
    page.go_back()
    expect(page.get_by_label("Week 10, 1")).to_have_value("10")
    assert grid(page) == [WIDE.replace("|", "||", 1)]
    expect(page.get_by_label("Capacity (units a week)")).to_have_value("70")

    page.get_by_label("First week").press("Backspace")
    page.get_by_role("button", name="Make the plan").click()
    assert page.get_by_label("First week").evaluate("input => input.validity.badInput && input.matches(':focus')")
