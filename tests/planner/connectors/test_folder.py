import os

import pytest

from planner.catalog.models import Product
from planner.connectors import folder
from planner.connectors.timetable import queue_due
from planner.facts.book import erp
from planner.facts.models import StockCount
from planner.imports.files import FileOrder, store_file
from planner.jobs.attempt import work_off
from planner.monday.releasing import release
from tests.planner.monday.routine import Routine

NEW = "/connectors/settings/?kind=folder"


def stock(apples):
    return f"SKU,On hand\napple,{apples}\npear,20\n".encode()


def apples():
    return StockCount.objects.get(product__sku="apple").quantity


def look():
    queue_due()
    work_off()


@pytest.fixture
def exports(settings, tmp_path, monkeypatch):
    settings.CONNECTOR_FOLDERS = [tmp_path / "allowed"]
    monkeypatch.setattr(folder, "QUIET_SECONDS", 0)
    (tmp_path / "allowed" / "north").mkdir(parents=True)
    return tmp_path / "allowed" / "north"


@pytest.fixture
def watched(site, exports, plant):
    Product.objects.bulk_create(Product(plant=plant, sku=sku) for sku in ("apple", "pear"))
    store_file(plant, FileOrder("first.csv", stock(10), "stock", confirms=True))
    site.post(NEW, folder=str(exports))
    site.accept()
    site.require_success()
    return exports


def test_an_export_is_read_once_by_its_layout_whatever_its_name(watched, site):
    (watched / "0815.csv").write_bytes(stock(12))
    look()
    assert apples() == 12
    runs = site.connector.runs.count()
    look()
    assert site.connector.runs.count() == runs


def test_a_half_written_file_is_not_read(watched, monkeypatch):
    (watched / "next.csv.part").write_bytes(stock(13))
    with (watched / "stock.csv").open("wb", buffering=0) as file:
        file.write(stock(15)[:-9])
        look()
        assert apples() == 10
        file.write(stock(15)[-9:])
    with monkeypatch.context() as patch:
        patch.setattr(folder, "QUIET_SECONDS", 60)
        os.utime(watched / "stock.csv", (0, 0))
        look()
        assert apples() == 10
    look()
    assert apples() == 15


def test_with_one_unknown_layout_nothing_is_stored_and_home_names_the_file(watched, site, as_owner):
    (watched / "stock.csv").write_bytes(stock(12))
    (watched / "other.csv").write_bytes(b"Order,SKU,Due date,Quantity\nS1,apple,2027-01-04,5\n")
    look()
    assert apples() == 10
    assert "other.csv" in as_owner.get("/").text
    (watched / "other.csv").unlink()
    site.act("fetch")
    assert apples() == 12


def test_only_a_free_folder_that_is_allowed_is_taken_and_no_link_leads_out(watched, as_outsider, tmp_path):
    (tmp_path / "private").mkdir()
    (tmp_path / "private" / "stock.csv").write_bytes(stock(11))
    (tmp_path / "allowed" / "link").symlink_to(tmp_path / "private")
    for name in ("private", "allowed/../private", "allowed/link"):
        assert "has not allowed this folder" in as_outsider.post(NEW, {"folder": tmp_path / name}).text
    for name in ("allowed", "allowed/north/releases"):
        assert "Another plant uses" in as_outsider.post(NEW, {"folder": tmp_path / name}).text
    (watched / "stock.csv").symlink_to(tmp_path / "private" / "stock.csv")
    look()
    assert apples() == 10


def test_a_release_is_written_back_and_counts_as_sent_only_then(
    site, exports, plant, django_capture_on_commit_callbacks
):
    Routine(plant, site.client)
    site.post(NEW, folder=str(exports))
    site.accept()
    (exports / "releases").write_text("in the way")
    with django_capture_on_commit_callbacks(execute=True):
        told = release(plant, 2)
    work_off()
    assert "cannot be used" in site.last_run().failure[0]
    assert len(erp.waiting(plant)) == len(told.entries) > 0
    (exports / "releases").unlink()
    site.act("push")
    [file] = (exports / "releases").iterdir()
    assert file.read_bytes() == site.client.get(told.get_absolute_url()).content
    assert erp.waiting(plant) == []
