import pytest
from django.contrib.auth.models import Permission
from django.urls import reverse

from planner.catalog.models import Catalog, CatalogItem, Line, Product
from tests.planner.uploads.visit import Visit


def test_blank_cells_keep_and_another_way_to_say_it_replaces(as_owner, plant):
    Product.objects.create(plant=plant, sku="A", name="Jar", values={"setup_cost": 5, "shortage_cost": 9})
    Product.objects.create(plant=plant, sku="B", values={"setup_cost": 5})
    visit = Visit(as_owner, "products", "SKU,Name,Setup cost,Fill rate\nA,,,98%\nB,,5,\nC,Cup,7,\n")
    assert visit.tallies == {"Products": (1, 1, 1)}
    assert visit.edits == [("A", "Shortage cost", "9", "–"), ("A", "Fill-rate target", "–", "98%")]
    assert visit.save() == reverse("catalog:products")
    assert list(Product.objects.values_list("name", "values", "version")) == [
        ("Jar", {"setup_cost": 5, "fill_rate": 0.98}, 2),
        ("", {"setup_cost": 5}, 1),
        ("Cup", {"setup_cost": 7}, 1),
    ]


def test_a_clash_with_a_stored_value_stops_the_whole_file(as_owner, plant):
    Product.objects.create(plant=plant, sku="A", values={"min_quantity": 100})
    visit = Visit(as_owner, "products", "SKU,Max quantity\nB,70\nA,50\n")
    assert "A, Largest run must not be less than the smallest run" in visit.text
    assert visit.refuses_to_save()
    assert Product.objects.count() == 1


def test_lost_leading_zeros_are_pointed_out(as_owner, plant):
    Product.objects.create(plant=plant, sku="0042")
    assert "42 ≠ 0042" in Visit(as_owner, "products", "SKU,Unit cost\n42,1\n").text


def test_a_line_that_is_only_named_needs_its_capacity(as_owner, plant):
    Line.objects.create(plant=plant, name="Press", capacity=10)
    visit = Visit(as_owner, "products", "SKU,Line\nA,PRESS\nB,Oven\nC,Mill\n")
    assert "no product is put on them: Mill, Oven" in visit.text
    oven = visit.preview.capacity_fields[1].name
    assert visit.refuses_to_save(**{oven: "-1"})
    visit.save(**{oven: "40"})
    stored = Product.objects.values_list("line__name", "line__capacity")
    assert list(stored) == [("Press", 10), ("Oven", 40), (None, None)]


def test_weekly_capacity_becomes_a_usual_figure_and_its_exceptions(as_owner, plant):
    Line.objects.create(plant=plant, name="Press", capacity=80, weekly_capacity={"2027-W01": 0, "2027-W30": 0})
    visit = Visit(as_owner, "lines", "Line,2027-W01,2027-W02,2027-W03,2027-W04\nPress,80,40,80,\nOven,0,60,60,50\n")
    assert visit.edits == [("Press", "2027-W01", "0", "80"), ("Press", "2027-W02", "80", "40")]
    visit.save()
    assert list(Line.objects.values_list("capacity", "weekly_capacity")) == [
        (60, {"2027-W01": 0, "2027-W04": 50}),
        (80, {"2027-W02": 40, "2027-W30": 0}),
    ]


@pytest.fixture
def catalog(owner):
    owner.is_staff = True
    owner.save()
    owner.user_permissions.set(Permission.objects.filter(content_type__app_label="catalog"))
    return Catalog.objects.create(name="Group")


def test_staff_import_a_catalog_and_inherited_values_follow(as_owner, other_plant, catalog):
    item = CatalogItem.objects.create(catalog=catalog, sku="A", values={"setup_cost": 1}, retired=True)
    adopted = Product.objects.create(plant=other_plant, sku="A", source=item)
    url = reverse("uploads:catalog", args=[catalog.pk])
    assert url in as_owner.get(reverse("admin:catalog_catalog_changelist")).text
    visit = Visit(as_owner, "", "SKU,Name,Setup cost\nA,Jar,2\nB,Cup,3\n", url=url)
    assert "stay retired: A" in visit.text
    assert "Cup" in as_owner.get(visit.post(kind="forecast").save()).text
    assert Product.objects.get().pk == adopted.pk
    assert Product.objects.get().effective_values == {"setup_cost": 2}

    table = as_owner.get(reverse("uploads:download_one", args=["catalog", catalog.pk])).content
    assert Visit(as_owner, "", table, url=url).tallies == {"Products": (0, 0, 2)}


def test_a_catalog_import_needs_the_permission_to_its_end(as_owner, as_outsider, owner, catalog):
    url = reverse("uploads:catalog", args=[catalog.pk])
    assert as_outsider.get(url).status_code == 403
    assert as_outsider.get(reverse("uploads:download_one", args=["catalog", catalog.pk])).status_code == 403
    visit = Visit(as_owner, "", "SKU,Setup cost\nA,2\n", url=url)
    owner.user_permissions.clear()
    assert as_owner.post(visit.url, visit.fields() | {"save": ""}).status_code == 403


def test_a_retired_product_can_be_offered_again(as_owner, catalog):
    item = CatalogItem.objects.create(catalog=catalog, sku="A", retired=True)
    as_owner.post(
        reverse("admin:catalog_catalogitem_changelist"), {"action": "offer_again", "_selected_action": item.pk}
    )
    assert not CatalogItem.objects.get().retired
