"""A team's week, each member in a browser of their own and on a real worker."""

from playwright.sync_api import expect

from planner.plants.models import Plant
from planner.scenarios.models import Scenario
from tests.browser.test_accessibility import faults_on
from tests.browser.test_what_if import press, wait_for_plan
from tests.plant import small_scenario
from tests.real import PASSWORD, new_account


def fill_plant(plant):
    scenario = small_scenario(Plant.objects.get(pk=plant))
    Scenario.objects.filter(pk=scenario.pk).update(method="lot_for_lot")
    return scenario.get_absolute_url(), scenario.forecast.get_absolute_url()


def test_a_team_plans_and_carries_on_after_its_first_planner_is_deleted(signed_in, browser, portal, account):
    first = signed_in
    scenario, forecast = portal.call(fill_plant, account.plant_id)

    def new_page():
        page = browser.new_context(base_url=portal.url, viewport={"width": 1280, "height": 900}).new_page()
        page.set_default_timeout(60_000)
        return page

    def invited(role):
        first.goto("/plant/")
        first.get_by_label("Role", exact=True).select_option(label=role)
        press(first, "Invite")
        page = new_page()
        page.goto(first.locator(".one-time-link").text_content())
        page.get_by_label("Username").fill(f"{role.lower()}-{account.pk}")
        for box in page.locator("input[type=password]").all():
            box.fill(PASSWORD)
        press(page, "Create account")
        page.wait_for_url(f"{portal.url}/")
        return page

    def make_plan(page):
        page.goto(scenario)
        page.get_by_role("button", name="Make plan", exact=True).dblclick()
        wait_for_plan(page)
        plan = page.url
        press(page, "Put in force", "link")
        press(page, "Put in force")
        return plan

    def change_forecast(page, figure):
        page.goto(forecast)
        page.get_by_label("A, 2026-W52").fill(figure)
        press(page, "Save changes")
        expect(page.locator(".note.good")).to_contain_text("Saved 1 change")

    def demand_in(page, plan):
        page.goto(plan)
        return page.request.get(f"{plan}download/problem/").json()["products"][0]["mean"][0]

    forecaster, viewer, second = map(invited, ("Forecaster", "Viewer", "Planner"))
    change_forecast(forecaster, "77")
    plan = make_plan(first)

    viewer.goto("/")
    expect(viewer.locator(f'main a[href="{plan.removeprefix(portal.url)}"]').first).to_be_visible()
    expect(viewer.locator("main form[method=post] button")).to_have_count(0)
    assert demand_in(viewer, plan) == 77
    viewer.locator(".account summary").click()
    press(viewer, "Team", "link")
    press(viewer, "Activity", "link")
    expect(viewer.locator("tr", has_text=f"forecaster-{account.pk}").first).to_contain_text("2026-W52: 10 → 77")
    assert faults_on(viewer) == []

    administrator = new_page()
    session = new_account(portal, is_superuser=True, is_staff=True).session
    administrator.context.add_cookies([{"name": "sessionid", "value": session, "url": portal.url}])
    administrator.goto(f"/admin/accounts/user/{account.pk}/delete/")
    administrator.locator("#content input[type=submit]").click()
    expect(administrator.locator(".messagelist")).to_contain_text(f"planner-{account.pk} now owns it")

    assert demand_in(second, plan) == 77
    change_forecast(second, "88")
    assert demand_in(viewer, make_plan(second)) == 88
    second.goto("/plant/")
    expect(second.get_by_role("button", name="Invite")).to_be_visible()
    assert faults_on(second) == []


def test_a_what_if_is_added_once_by_a_double_click_and_by_back(signed_in, portal, account):
    page = signed_in
    scenario, _forecast = portal.call(fill_plant, account.plant_id)
    added = page.get_by_text("Demand up 20%")

    def send():
        page.locator("[name=by]").fill("20")
        page.get_by_role("button", name="Add this change").dblclick()
        page.wait_for_url(f"**{scenario}")

    page.goto(f"{scenario}changes/new/demand/")
    send()
    page.go_back()
    send()
    expect(page.get_by_text("has acted only once").first).to_be_visible()
    expect(added).to_have_count(1)
    page.go_back()
    page.reload()
    send()
    expect(added).to_have_count(2)
