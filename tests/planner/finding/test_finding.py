from datetime import date

import pytest

from planner.catalog.models import Line, Product, Route
from planner.facts.models import CustomerOrder, ErpOrder, ProductionOrder, PurchaseOrder

DAY = date(2027, 1, 4)


@pytest.fixture
def product(plant):
    product = Product.objects.create(plant=plant, sku="BOLT", name="Őrlő csavar")
    own = {"plant": plant, "product": product}
    Line.objects.create(plant=plant, name="Acme press", capacity=1)
    Route.objects.create(**own, supplier="Acme & Sons")
    CustomerOrder.objects.create(**own, number="S-1", customer="Acme", due=DAY, quantity=1)
    PurchaseOrder.objects.create(**own, kind="purchase", number="P-1", supplier="Acme & Sons", week=DAY, quantity=1)
    ProductionOrder.objects.create(**own, number="LW-1", week=DAY, quantity=1)
    ErpOrder.objects.create(plant=plant, kind="production", number="LW-1", week=DAY, quantity=1, reference="WH/MO/7")
    return product


def found(client, text):
    return {
        kind.title: [hit.name for hit in kind.hits] for kind in client.get("/find/", {"find": text}).context["found"]
    }


def test_it_finds_every_kind_and_only_in_the_plant(as_viewer, as_outsider, product):
    assert found(as_viewer, "acme") == {
        "Lines": ["Acme press"],
        "Suppliers": ["Acme & Sons"],
        "Customer orders": ["S-1"],
        "Purchase orders": ["P-1"],
    }
    assert found(as_outsider, "acme") == found(as_viewer, ".*") == found(as_viewer, "") == {}


def test_a_single_hit_opens_at_once(as_viewer, product):
    assert as_viewer.get("/find/", {"find": "őRLŐ"}).url == product.get_absolute_url()
    assert as_viewer.get("/find/", {"find": "wh/mo/7"}).url == ProductionOrder.objects.get().get_absolute_url()


def test_the_exact_name_comes_first_among_many(as_viewer, product, plant):
    Product.objects.bulk_create(Product(plant=plant, sku=f"A-BOLT-{size}") for size in range(20))
    assert found(as_viewer, "bolt")["Products"][0] == "BOLT"
    assert "/products/?q=bolt" in as_viewer.get("/find/", {"find": "bolt"}).text
