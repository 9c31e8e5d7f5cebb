from playwright.sync_api import expect

from tests.browser.test_what_if import press
from tests.real import PASSWORD, new_account


def test_a_planner_signs_on_at_the_provider_and_the_administrator_locally(install, migrated, provider, browser):
    portal = install(
        LOTWISE_OIDC_ISSUER=provider,
        LOTWISE_OIDC_CLIENT_ID="lotwise",
        LOTWISE_OIDC_CLIENT_SECRET="made-up",
        LOTWISE_WEB_PROCESSES="1",
        AUTHLIB_INSECURE_TRANSPORT="",
    )
    migrated(portal).serve("--workers", "0")
    administrator = new_account(portal, is_superuser=True, is_staff=True)
    page = browser.new_context(base_url=portal.url).new_page()
    page.set_default_timeout(60_000)
    # The provider's page would fetch its styles from the internet.
    page.route(lambda url: not url.startswith((portal.url, provider)), lambda route: route.abort())

    page.goto("/lines/")
    press(page, "Sign in with single sign-on", "link")
    press(page, "Deny")
    expect(page.get_by_role("status")).to_contain_text("did not succeed")

    page.goto("/lines/")
    press(page, "Sign in with single sign-on", "link")
    page.locator("input[name=sub]").fill("ann")
    press(page, "Authorize")
    page.wait_for_url(f"{portal.url}/lines/")
    expect(page.locator(".account")).to_contain_text("ann")

    page.locator(".account summary").click()
    press(page, "Sign out")
    page.get_by_label("Username").fill(administrator.name)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    expect(page.locator(".account")).to_contain_text("Administration")
