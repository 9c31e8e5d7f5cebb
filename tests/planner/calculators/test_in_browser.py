from playwright.sync_api import expect

PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_weeks_are_pasted_and_removed_and_enter_presses_its_own_sections_button(signed_in):
    page = signed_in
    page.goto("/calculators/newsvendor/")
    page.locator("[name=demand-0-mean]").evaluate(PASTE, "10\t0\r\n20\t0\r\n30\t0\r\n40\t0\r\n")
    page.get_by_role("button", name="Remove this row").nth(1).click()
    with page.expect_navigation():
        page.locator("[name=demand-2-mean]").press("Enter")
    expect(page.get_by_role("status")).to_contain_text("Make 80.0 units")

    page.get_by_label("Name").fill("Certain demand")
    page.get_by_label("Name").press("Enter")
    page.wait_for_url("**/saved/*/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Certain demand")
    page.locator(".js-plotly-plot").nth(1).wait_for()
