"""The plant that makes tablets in stages, from its first plan to the lists for its lines and suppliers."""

from playwright.sync_api import expect

from tests.browser.test_what_if import press, wait_for_plan


def test_the_second_example_is_planned_and_released(signed_in):
    page = signed_in
    page.goto("/")
    press(page, "Load the tablet plant")
    wait_for_plan(page)
    expect(page.locator("h1")).not_to_contain_text("Breaks a rule")

    press(page, "Lines and crews", "link")
    press(page, "Example tablet press", "link")
    expect(page.locator("#runs tbody th a")).to_have_text(["TB-201", "TB-202", "TB-203"])
    press(page, "TB-201", "link")
    expect(page.locator("section", has_text="Made from")).to_contain_text("Ascorbic acid")
    expect(page.locator("section", has_text="Used in")).to_contain_text("Vitamin C, 90 tablets")

    press(page, "Example tablet plant", "link")
    press(page, "Purchases", "link")
    expect(page.locator("tbody")).to_contain_text("Example foil supplier")

    press(page, "Schedule", "link")
    expect(page.locator(".gantt tbody th")).to_have_count(3)
    expect(page.locator(".bar").first).to_be_visible()

    press(page, "Example tablet plant", "link")
    press(page, "Put in force", "link")
    press(page, "Put in force")
    expect(page.locator("#set-ups").get_by_label("Example tablet press")).to_have_value("TB-201")
    with page.expect_navigation():
        page.get_by_label("Weeks to release").select_option("4")
    press(page, "Release")
    press(page, "Lists for the lines", "link")
    for place in ("tablet press", "fast packing", "powder supplier", "foil supplier"):
        expect(page.locator(".sheet h2", has_text=place).first).to_be_visible()
