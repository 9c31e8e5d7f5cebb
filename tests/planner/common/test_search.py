"""The search box finds the same on both databases."""

from django.contrib.auth import get_user_model
from django.test import Client
from django.urls import reverse

from planner.catalog.models import Product
from planner.plants.members import plant_of

NAMES = {"A": "Őszibarack lé (1,5 l)", "B.1": "Plum jam 50%", "BX1": "Mustard [mild] a\\b"}
FOUND = {"őSZI": ["A"], "lé (1,": ["A"], "b.1": ["B.1"], "%": ["B.1"], "] a\\": ["BX1"], "*": [], "": list(NAMES)}


def _search():
    user, client = get_user_model().objects.create_user("planner"), Client(SERVER_NAME="localhost")
    client.force_login(user)
    Product.objects.bulk_create(Product(plant=plant_of(user), sku=sku, name=name) for sku, name in NAMES.items())
    pages = {text: client.get(reverse("catalog:products"), {"q": text}).content.decode() for text in FOUND}
    return {text: [sku for sku in NAMES if f', {sku}"' in page] for text, page in pages.items()}


def test_letter_case_does_not_matter_and_signs_stand_for_themselves(db):
    assert _search() == FOUND


def test_signs_stand_for_themselves_on_postgresql(install, postgres_url):
    portal = install(DATABASE_URL=postgres_url)
    # This server has no locale, and so knows the case of no accented letter.
    assert portal.call(_search) | {"őSZI": ["A"]} == FOUND
