from datetime import date

import numpy as np

from planner.catalog.models import Product
from planner.demand.models import History


def sell(plant_id):
    history = History.objects.create(plant_id=plant_id, name="Sales", start=date(2026, 1, 5), periods=30)
    for row, sales in enumerate(np.random.default_rng(0).poisson([[5], [40], [300]], (3, 30))):
        values = {"setup_cost": 80.0, "holding_cost": 0.3, "shortage_cost": 5.0, "lead_time": 1}
        product = Product.objects.create(plant_id=plant_id, sku=f"<i>{row}", values=values)
        history.rows.create(product=product, sales=sales.tolist())


def test_a_worker_replays_the_sales_and_the_page_shows_it_by_itself(signed_in, portal, account):
    portal.call(sell, account.plant_id)
    page = signed_in
    page.goto("/forecasts/")
    page.get_by_role("link", name="What would Lotwise have saved?").click()
    page.get_by_label("Weeks").fill("6")
    page.get_by_role("button", name="Start replay").click()
    page.locator(".main-svg").first.wait_for(timeout=300_000)
    assert "weeks-of-cover rule" in page.locator(".verdicts").inner_text()
    assert page.locator("td:has-text('%')").count() > 4
    assert page.locator("main i").count() == 0
