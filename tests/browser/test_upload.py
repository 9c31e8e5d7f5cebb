"""From signing in to a plan, in a real browser and with a real worker."""

import re

from playwright.sync_api import expect

from tests.planner.uploads.visit import workbook
from tests.real import PASSWORD, new_account

DEMAND = "Item;Colour;W1;W2;W3;W4\n007;red;40;60;80;120\n=1+1;blue;10;20,5;0;30\n"


def choose(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/csv", "buffer": content.encode()})
    page.wait_for_selector("#preview")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_sign_in_upload_and_plan(page, account):
    page.goto("/")
    page.get_by_label("Username").fill(account.name)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")

    choose(page, "Spring.csv", DEMAND)
    expect(page.get_by_label("This file holds")).to_have_value("forecast")
    page.get_by_label("First week").fill("2027-03-03")
    press(page, "Continue")
    expect(page.locator(".figures")).to_contain_text("2027-W09 – 2027-W12")
    page.get_by_label("Read column B as").select_option("name")
    page.wait_for_selector("#sample td:text-is('blue')")
    page.get_by_label("Weeks to take").fill("3")
    page.keyboard.press("Tab")
    page.wait_for_selector(".figures dd:has-text('210.5')")
    press(page, "Save")

    for label, figure in {"Set-up cost": "50", "Holding cost": "1", "Shortage cost": "9", "Capacity": "150"}.items():
        page.get_by_label(re.compile(f"^{label}")).fill(figure)
    press(page, "Make the plan")
    page.wait_for_url(re.compile(r"/plans/\d+/"), timeout=180_000)
    expect(page.locator("#headline")).to_contain_text("Expected cost")
    for text in ("007", "=1+1", "W09", "W11"):
        expect(page.locator("#table")).to_contain_text(text)
    page.wait_for_selector("[data-chart] .main-svg")


def test_a_workbook_is_checked_sheet_by_sheet_and_saved_whole(signed_in):
    page = signed_in
    content = workbook(
        Items=[["SKU", "Set-up cost", "Weight"], ["PASTRY", 40, 0.9], ["BUTTER", 5, 1], ["FLOUR", 5, 1]],
        Recipes=[
            ["Parent", "Partia", "Component", "Qty", "Unit"],
            ["PASTRY", 200, "BUTTER", 64, "kg"],
            [None, None, "FLOUR", 110, "kg"],
        ],
        Count=[["Item", "Warehouse", "On hand"], ["BUTTER", "Cold room", 30], ["BUTTER", "Yard", 4]],
        Notes=[["Exported on Monday"]],
    )
    page.goto("/sheets/any/upload/")
    page.set_input_files("#file", {"name": "Bakery.xlsx", "mimeType": "application/zip", "buffer": content})
    page.locator("#sheets tr", has_text="Has questions").get_by_role("link").click()
    page.get_by_label("For so many of the parent").check()
    press(page, "Continue")
    expect(page.locator(".statements")).to_contain_text("1 PASTRY takes 0.32 kg of BUTTER.")
    press(page, "Back to the workbook")
    page.locator("#sheets tr", has=page.get_by_role("rowheader", name="Count")).get_by_role("link").click()
    page.get_by_label("Stock in “Yard”").select_option(label="Cannot be used")
    expect(page.locator(".statements")).to_contain_text("BUTTER has 30 in stock")
    press(page, "Back to the workbook")
    press(page, "Save all sheets")
    page.goto("/imports/")
    expect(page.locator("#layouts tbody tr")).to_have_count(3)
    page.get_by_role("link", name="Bakery · Count").click()
    page.goto("/imports/names/")
    page.goto("/imports/")
    page.get_by_role("button", name="Undo").first.click()
    expect(page.locator("#imports")).to_have_count(0)


def _add_group(user_id):
    from django.contrib.auth.models import Group

    Group.objects.create(name="Bottling").user_set.add(user_id)


def test_staff_import_grant_and_retire_a_catalog(page, portal, account):
    def act_as(user):
        page.context.add_cookies([{"name": "sessionid", "value": user.session, "url": portal.url}])

    portal.call(_add_group, account.pk)
    act_as(new_account(portal, is_staff=True, is_superuser=True))
    page.goto("/admin/catalog/catalog/add/")
    page.get_by_label("Name").fill("Glassware")
    page.get_by_role("checkbox", name="Bottling").check()
    press(page, "Save")
    page.locator("#changelist-filter").get_by_role("link", name="Bottling").click()
    page.locator("tr", has_text="Glassware").get_by_role("link", name="Import products").click()
    choose(page, "glass.csv", "SKU,Name,Setup cost\nG1,Jam jar,10\nG2,Bottle,20\n")
    press(page, "Save")

    page.fill("#searchbar", "jar")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("q=jar"))
    expect(page.locator("#result_list tbody th")).to_have_text(["G1"])
    page.check(".action-select")
    page.select_option("[name=action]", "retire")
    page.click("[name=index]")
    page.wait_for_selector("text=Products retired: 1.")
    page.goto("/admin/catalog/catalogitem/?q=Glassware")
    page.locator("#changelist-filter").get_by_role("link", name="No", exact=True).click()
    page.wait_for_url(re.compile("retired"))
    expect(page.locator("#result_list tbody th")).to_have_text(["G2"])

    act_as(account)
    page.goto("/products/catalogs/")
    expect(page.locator("main")).to_contain_text("Bottle")
    expect(page.locator("main")).not_to_contain_text("Jam jar")


def test_pointing_at_the_cells(page, account):
    page.goto("/")
    page.get_by_label("Username").fill(account.name)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    page.goto("/sheets/forecast/upload/")
    choose(page, "Odd.csv", "Terv;;;;\nmegj.;kód;2027-W05;2027-W06;?\nx;A;1;2;n\ny;B;3;4;n\n;Vázlat;sok;sok;\n")

    def cell(text):
        return page.locator(f"#pointing td:text-is('{text}')")

    cell("1").click()
    cell("4").click()
    page.get_by_label("Column or row with the names").click()
    cell("A").click()
    cell("2027-W05").click()
    expect(page.locator("#pointing td.figure")).to_have_text(["1", "2", "3", "4"])
    press(page, "Read these cells")
    expect(page.locator(".figures")).to_contain_text("2027-W05 – 2027-W06")
    expect(page.locator("#sample tbody th")).to_have_text(["A", "B", "All products"])
