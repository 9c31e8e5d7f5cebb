import pytest
from django.contrib.auth.models import Group
from django.urls import reverse

from planner.catalog.models import Catalog, CatalogItem, Product
from planner.runs.submit import submit_scenario
from planner.scenarios.build import build
from tests.plant import COSTS, as_shown, small_scenario

OFFERED = reverse("catalog:catalogs")


@pytest.fixture
def item(owner):
    group, catalog = Group.objects.create(name="Plant"), Catalog.objects.create(name="Boxes")
    owner.groups.add(group)
    catalog.groups.add(group)
    return CatalogItem.objects.create(catalog=catalog, sku="A", name="Secret box", values=COSTS)


@pytest.fixture
def scenario(as_owner, plant, item):
    scenario = small_scenario(plant, skus=["A"], values={"setup_cost": 7, "fill_rate": 0.9})
    as_owner.post(OFFERED, {"item": item.pk})
    return scenario


def terms(problem):
    product = problem.products[0]
    return product.setup_cost, product.holding_cost, product.shortage_cost, product.fill_rate


def test_only_granted_groups_see_and_adopt(as_owner, as_outsider, plant, item):
    assert "Secret box" not in as_outsider.get(OFFERED).text
    for client in (as_outsider, as_owner):
        client.post(OFFERED, {"item": item.pk, "all": ""})
    assert [(product.plant, product.effective_values) for product in Product.objects.all()] == [(plant, COSTS)]


def test_a_catalog_change_reaches_inherited_values_but_not_a_run(as_owner, scenario):
    run = submit_scenario(scenario)
    CatalogItem.objects.update(values=COSTS | {"setup_cost": 500, "holding_cost": 2})
    assert terms(build(scenario).problem) == (7, 2, None, 0.9)
    assert terms(run.load_problem()) == (7, 1, None, 0.9)
    assert 'placeholder="2, from the catalog"' in as_owner.get(Product.objects.get().get_absolute_url()).text


def test_retiring_or_deleting_breaks_nothing(as_owner, scenario):
    before = build(scenario).problem
    CatalogItem.objects.update(retired=True)
    assert "Secret box" not in as_owner.get(OFFERED).text
    assert build(scenario).problem == before
    Catalog.objects.all().delete()
    assert build(scenario).problem == before


def test_staff_edit_values_in_the_admin(admin_client, item):
    url = reverse("admin:catalog_catalogitem_change", args=[item.pk])
    shown = as_shown(admin_client.get(url))
    assert "Must be at least 0" in admin_client.post(url, shown | {"setup_cost": "-1"}).text
    admin_client.post(url, shown | {"unit_cost": "4.5"})
    assert CatalogItem.objects.get().values == COSTS | {"unit_cost": 4.5}
    assert "Secret box" in admin_client.get(reverse("admin:catalog_catalogitem_changelist"), {"q": "secret"}).text
    assert "Import products" in admin_client.get(reverse("admin:catalog_catalog_changelist")).text


def test_a_new_name_reaches_the_products_that_have_none_of_their_own(scenario, item, other_plant):
    Product.objects.create(plant=other_plant, sku="A", name="Our box", source=item)
    item.name = "Open box"
    item.save()
    assert sorted(Product.objects.values_list("name", flat=True)) == ["Open box", "Our box"]


def test_an_override_may_not_contradict_the_catalog(as_owner, scenario):
    CatalogItem.objects.update(values=COSTS | {"max_quantity": 50})
    address = Product.objects.get().get_absolute_url()
    page = as_owner.post(address, as_shown(as_owner.get(address)) | {"min_quantity": "60"})
    assert "catalog's largest run, 50" in page.context["form"].errors["min_quantity"][0]
