"""A planner's what-ifs, in a browser and on a real worker."""

import re
from datetime import timedelta

from playwright.sync_api import expect

from planner.accounts.models import User
from planner.common.weeks import this_monday
from planner.plants.members import plant_of
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from tests.plant import small_scenario

LINE = "Example bottling"


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()


def wait_for_plan(page):
    page.wait_for_url(re.compile(r"/plans/\d+/$"), timeout=180_000)
    page.locator(".headline").wait_for()


def hurry(plant):
    Scenario.objects.filter(plant=plant).update(time_limit=3)


def test_shut_a_line_compare_edit_and_put_in_force(signed_in, portal, account):
    page, down = signed_in, [iso_week(this_monday() + timedelta(weeks=later)) for later in (3, 4)]
    page.goto("/")
    press(page, "Load the example plant")
    wait_for_plan(page)
    portal.call(hurry, account.plant_id)

    page.get_by_text("What if…").click()
    press(page, "A line is down", "link")
    page.get_by_label("Line", exact=True).select_option(LINE)
    page.get_by_label("First week").fill(down[0])
    page.get_by_label("Last week").fill(down[1])
    press(page, "Plan it and compare")
    page.wait_for_url(re.compile("/plans/compare/"), timeout=180_000)
    outage = f"{LINE} is down from {down[0]} to {down[1]} (Example plant)"
    expect(page.locator(".sides h2")).to_have_text(["A Example plant", f"B {outage}"])
    expect(page.locator("#inputs")).to_contain_text(f"{LINE} is down from {down[0]} to {down[1]}")
    totals = page.locator("#figures .total").first.locator("td").all_text_contents()
    first, second, change = (int(text.split()[0].replace(",", "").replace("−", "-")) for text in totals)
    assert abs(second - first - change) <= 1
    page.locator("#simulated").wait_for()
    page.wait_for_function("() => document.querySelectorAll('.js-plotly-plot').length === 6")
    original, shut = page.get_by_role("group", name=f"Load: {LINE}").evaluate("box => box.data.map(line => line.y)")
    assert shut[3:5] == [0, 0]
    assert sum(original[3:5]) > 0

    press(page, outage, "link")
    press(page, "Edit by hand", "link")
    before = page.locator("#outcome").text_content()
    page.locator("#cell-24-0").click()
    page.keyboard.type("77\n")
    expect(page.locator("#outcome")).not_to_have_text(before, timeout=60_000)
    press(page, "Save as new plan")
    press(page, "Put in force", "link")
    press(page, "Put in force")
    expect(page.locator("#plan-in-force p a")).to_have_text(f"{outage}, edited")
    expect(page.locator("#release tr", has_text="EX-212").locator("td").first).to_have_text("77")


def small_plant(owner):
    scenario = small_scenario(plant_of(User.objects.get(pk=owner)))
    scenario.method = "lot_for_lot"
    scenario.save()
    return scenario.pk


def test_a_sweep_is_charted_and_one_of_its_plans_put_in_force(signed_in, portal, account):
    page = signed_in
    page.goto(f"/scenarios/{portal.call(small_plant, account.pk)}/")
    press(page, "Try a range", "link")
    page.get_by_label("Number of plans").fill("3")
    press(page, "Run them")
    page.get_by_label("Compare Base: Demand +20%").wait_for()
    page.wait_for_function("() => document.querySelectorAll('.js-plotly-plot').length === 2")
    low, middle, high = page.get_by_role("group", name="Cost").evaluate("box => box.data[0].y")
    assert low < middle < high

    press(page, "+20%", "link")
    press(page, "Put in force", "link")
    press(page, "Put in force")
    expect(page.locator("#plan-in-force")).to_contain_text("Base: Demand +20%")
