import re

from planner.home.example import load_example
from planner.plants.models import Plant


def load(plant_id):
    load_example(Plant.objects.get(pk=plant_id))


def test_the_review_draws_its_charts_prints_on_a_few_pages_and_opens_a_group(signed_in, portal, account):
    portal.call(load, account.plant_id)
    page = signed_in
    page.goto("/review/")
    page.locator(".main-svg").first.wait_for()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 4
    page.get_by_role("link", name="Margin").click()
    page.get_by_role("link", name="Example jams").click()
    page.get_by_role("link", name="EX-209").click()
    assert "Margin" in page.locator("#totals").inner_text()
