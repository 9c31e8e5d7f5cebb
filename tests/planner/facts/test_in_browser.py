from playwright.sync_api import expect

from planner.plants.models import Plant
from tests.planner.facts.running import Running


def _store_plant(plant_id):
    running = Running(Plant.objects.get(pk=plant_id))
    running.put_in_force(A={4: 40}, B={0: 110, 1: 110})
    running.release("A", 30, week=-1, made=18)
    running.order("B", 5, week=-1, number="7", customer="Acme")
    return running.day(1, 2).isoformat()


def _files(**texts):
    return [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()} for name, text in texts.items()]


def test_files_are_dropped_together_and_a_rush_order_is_checked(portal, account, signed_in):
    page, due = signed_in, portal.call(_store_plant, account.plant_id)
    orders = f"Order,Customer,SKU,Due date,Open quantity\n1,Acme,A,{due},25\n2,Bolt,B,{due},5\n"
    page.goto("/facts/")
    page.locator("#file").set_input_files(_files(stock="SKU,Stock\nA,61\nB,40\n", orders=orders))
    expect(page.get_by_label("Date of the count", exact=True)).to_be_visible(timeout=60_000)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".tallies")).to_contain_text("Customer orders")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#checklist")).to_contain_text("Undo “orders.csv”")

    page.locator("#file").set_input_files(_files(stock="SKU,Stock\nA,7\n", orders=orders))
    expect(page.locator("main")).to_contain_text("“orders.csv” holds nothing new")
    page.locator(".tabs").get_by_role("link", name="Customer orders").click()
    expect(page.locator("#orders tr", has_text="Acme")).to_contain_text("At risk")
    page.get_by_role("link", name="Checklist").click()
    page.get_by_role("button", name="Undo “stock.csv”").click()
    page.locator(".tabs").get_by_role("link", name="Stock").click()
    expect(page.locator(".counts tr", has_text="counted on").first).to_contain_text("61")

    page.get_by_role("link", name="Can we promise it?").click()
    page.get_by_label("SKU").fill("A")
    page.get_by_label("Quantity").fill("120")
    page.get_by_label("Due date").fill(due)
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Only if the plan changes.", timeout=60_000)
    page.get_by_role("link", name="Enter it as an order").click()
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#orders")).to_contain_text("120")
