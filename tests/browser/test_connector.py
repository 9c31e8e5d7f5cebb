from benchmarks.odoo.portal import morning_of
from benchmarks.odoo.story import MONDAY
from benchmarks.servers import running
from planner.jobs.attempt import work_off
from tests.planner.connectors.recorded import KEY, Recorded
from tests.real import new_account


def _work_on_the_recorded_day():
    with morning_of(MONDAY):
        work_off()


def test_an_owner_gets_from_an_address_and_a_key_to_a_plan(browser, install, migrated):
    with running(Recorded()) as odoo:
        odoo.begin("connect")
        site = migrated(install(LOTWISE_CONNECTOR_HOSTS=odoo.url, LOTWISE_WEB_PROCESSES="1"))
        site.serve("--workers", "0")
        page = browser.new_context(base_url=site.url, viewport={"width": 1280, "height": 900}).new_page()
        page.context.add_cookies([{"name": "sessionid", "value": new_account(site).session, "url": site.url}])
        page.set_default_timeout(60_000)

        def press(button):
            page.get_by_role("button", name=button).click()
            page.get_by_role("progressbar").wait_for()
            site.call(_work_on_the_recorded_day)

        page.goto("/")
        page.get_by_role("navigation").get_by_text("Facts", exact=True).click()
        page.get_by_role("link", name="Connector").click()
        page.get_by_role("link", name="Set up Odoo").click()
        page.get_by_label("Address").fill(odoo.url)
        page.get_by_label("API key").fill(KEY)
        press("Save and test")
        page.get_by_role("link", name="Next, choose the company").click()
        page.get_by_label("Set-up cost").fill("60")
        page.get_by_label("Time zone").select_option("Europe/Budapest")
        press("Save and test")
        page.get_by_text("1 FRAME takes").or_(page.get_by_text("1 CHAIR-RED takes")).first.wait_for()
        page.set_viewport_size({"width": 390, "height": 800})
        page.get_by_role("navigation").get_by_text("Plant", exact=True).click()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        page.keyboard.press("Escape")
        press("Fetch and store")
        page.get_by_role("link", name="Open the first plan").click()
        page.get_by_text("CHAIR-RED").first.wait_for()
        page.get_by_label("Find a product, order").fill("sawmill")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="P00001").wait_for()
