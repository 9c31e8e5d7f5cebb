"""What release 0.2 remembered about a file goes on reading the next one."""

import hashlib
from importlib import import_module
from types import SimpleNamespace

import pytest

from planner.catalog.models import Product
from planner.demand.models import History
from planner.facts.models import StockCount
from planner.imports.models import Layout
from tests.planner.facts.dropping import drop, is_preview


def migrate(plant, kind, headers, entries, columns):
    fingerprint = hashlib.sha256(repr(sorted(headers)).encode()).hexdigest()
    mapping = SimpleNamespace(
        plant_id=plant.pk, author_id=None, kind=kind, fingerprint=fingerprint, entries=entries, columns=columns
    )
    mappings = SimpleNamespace(objects=SimpleNamespace(order_by=lambda _field: [mapping]))
    apps = SimpleNamespace(get_model=lambda _app, name: Layout if name == "Layout" else mappings)
    import_module("planner.uploads.migrations.0006_mappings_as_layouts").to_layouts(apps, None)


@pytest.fixture(autouse=True)
def _product(plant):
    Product.objects.create(plant=plant, sku="A")


def test_a_remembered_answer_still_holds(as_owner, plant):
    migrate(plant, "history", ["item", "date", "sales"], {"date_order": "dmy"}, {})
    page = drop(as_owner, sales="Item,Date,Sales\nA,03/02/2025,7\nA,10/02/2025,5\n")
    assert not is_preview(page)
    assert History.objects.get().labels == ["2025-W06", "2025-W07"]


def test_a_remembered_role_still_holds(as_owner, plant):
    migrate(plant, "stock", ["item", "stock", "vrij"], {}, {"=Vrij": "quantity", "=Stock": "ignore"})
    assert not is_preview(drop(as_owner, count="Item,Stock,Vrij\nA,70,50\n"))
    assert StockCount.objects.get().quantity == 50
