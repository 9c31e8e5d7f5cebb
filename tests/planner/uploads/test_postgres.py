"""The locks and upserts of an import, on the database that has real ones."""

from concurrent.futures import ThreadPoolExecutor

from django.contrib.auth import get_user_model
from django.test import Client

from planner.demand.models import Forecast
from tests.planner.uploads.visit import Visit, figures


def _save_twice_at_once_and_update():
    user = get_user_model().objects.create_user("planner")
    tabs = [Client(SERVER_NAME="localhost") for _tab in range(2)]
    for tab in tabs:
        tab.force_login(user)
    visit = Visit(tabs[0], "any", "SKU,Line,Capacity,Unit cost,2027-W01\nA,Press,9,2,1\n", "forecast.csv")
    fields = visit.fields() | {"save": ""}
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda tab: tab.post(visit.url, fields), tabs))
    made = Forecast.objects.count()
    update = Visit(tabs[0], "forecast", "SKU,Line,Capacity,Unit cost,2027-W02\nA,Press,8,3,5\n")
    update.post(into=Forecast.objects.get().pk).save()
    product = Forecast.objects.get().rows.get().product
    return made, figures(), product.values, product.line.capacity


def test_a_double_click_is_one_import_and_an_update_follows(install, postgres_url):
    stored = install(DATABASE_URL=postgres_url).call(_save_twice_at_once_and_update)
    assert stored == (1, {"A": [1, 5]}, {"unit_cost": 3}, 8)
