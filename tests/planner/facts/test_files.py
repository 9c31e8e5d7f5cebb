import pytest
from django.urls import reverse

from planner.activity.models import Entry
from planner.catalog.models import Product
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from planner.demand.overrides import override
from planner.facts.models import CustomerOrder, Filing, ProductionOrder, StockCount
from planner.sheets.values.dates import iso_week
from tests.planner.facts.dropping import accept, bring, drop, is_preview, item, undo
from tests.planner.uploads.visit import Visit

ORDERS = "Order,Customer,SKU,Due date,Open quantity\n"
STORED = (Product, History, HistoryRow, Forecast, ForecastRow, StockCount, CustomerOrder, ProductionOrder, Filing)


@pytest.fixture(autouse=True)
def in_force(running):
    running.sell(-4, A=[10, 11, 9, 10], B=[1, 0, 2, 1])
    running.put_in_force(A={0: 30})
    running.release("A", 30, week=0, number="P1")


def mondays_files(running, week=1, stock=61):
    return {
        "stock": f"SKU,Stock\nA,{stock}\nB,40\n",
        "orders": f"{ORDERS}{week},Acme,A,{running.day(week + 1)},25\n9,Bolt,B,{running.day(5)},5\n",
        "made": f"Production order,Made\nP1,{20 + week}\n",
        "sales": f"SKU,{iso_week(running.day(week - 1))}\nA,{10 + week}\nB,3\n",
    }


def everything(*, without=()):
    def fields(model):
        return [field.attname for field in model._meta.fields if field.attname not in without]

    return {model.__name__: list(model._base_manager.order_by("pk").values(*fields(model))) for model in STORED}


def book():
    return sorted(CustomerOrder.objects.values_list("customer", "product__sku", "quantity"))


def sales():
    return dict(HistoryRow.objects.values_list("product__sku", "sales"))


def test_new_layouts_are_previewed_once_and_then_stored_without_a_click(as_planner, running):
    page = drop(as_planner, **mondays_files(running))
    assert is_preview(page) and not StockCount.objects.exists()
    assert accept(as_planner, page).request["PATH_INFO"] == "/facts/"
    running.move_to(1)
    running.put_in_force()
    entries = Entry.objects.count()
    page = drop(as_planner, **mondays_files(running, week=2, stock=48))
    assert not is_preview(page)
    assert Entry.objects.count() == entries + 1
    running.move_to(2)
    product, label = running.planned()
    assert (product.initial_stock, label["date"]) == (48, running.day(2).isoformat())
    assert (product.orders[1], product.receipts[0]) == (25, 8)
    assert sales()["A"] == [10, 11, 9, 10, 11, 12]
    assert {item(running.plant, kind).state for kind in ("history", "stock", "orders", "production")} == {"ok"}


def test_the_same_files_twice_change_nothing(as_planner, running):
    bring(as_planner, **mondays_files(running))
    before = everything()
    page = drop(as_planner, **mondays_files(running))
    assert page.content.decode().count("holds nothing new") == 4
    assert everything() == before


@pytest.mark.parametrize("kind", ["stock", "orders", "production", "history", "forecast"])
@pytest.mark.parametrize("form", ["", "?format=csv"])
def test_a_download_loads_again_unchanged(as_planner, running, kind, form):
    bring(as_planner, **mondays_files(running))
    running.order("B", 2.5, week=-1)
    running.release("B", 10, week=3, number="=007", status="firm")
    row = running.forecast.rows.first()
    override(row, 2, running.forecast.labels[2], 77)
    row.save()
    record = {"history": History.objects.get(), "forecast": running.forecast}.get(kind)
    url = (
        reverse("uploads:download_one", args=[kind, record.pk]) if record else reverse("uploads:download", args=[kind])
    )
    before = everything()
    visit = Visit(as_planner, "any", as_planner.get(url + form).content, name="file")
    assert visit.preview.upload.kind == kind
    visit.save()
    assert everything() | {"Filing": []} == before | {"Filing": []}


def test_each_upload_can_be_undone(as_planner, running):
    bring(as_planner, **mondays_files(running))
    running.move_to(1)
    running.put_in_force()
    before = everything(without=("version", "created_at", "before"))
    files = mondays_files(running, week=2)
    files["orders"] += f"10,Bolt,NEW,{running.day(5)},5\n"
    bring(as_planner, **files)
    for kind in ("orders", "production", "stock", "history"):
        assert undo(as_planner, running.plant, kind) == ["The upload was undone."]
    assert everything(without=("version", "created_at", "before")) == before


def test_an_undo_does_not_lose_a_later_edit(as_planner, running):
    bring(as_planner, orders=mondays_files(running)["orders"])
    CustomerOrder.objects.filter(customer="Acme").update(quantity=26)
    assert "cannot be undone" in undo(as_planner, running.plant, "orders")[0]
    assert book() == [("Acme", "A", 26), ("Bolt", "B", 5)]


def test_one_customers_file_asks_once_whether_it_is_the_whole_book(as_planner, running):
    bring(as_planner, orders=mondays_files(running)["orders"])
    page = drop(as_planner, orders=f"{ORDERS}7,Acme,B,{running.day(3)},8\n")
    assert is_preview(page)
    accept(as_planner, page)
    assert book() == [("Acme", "B", 8), ("Bolt", "B", 5)]
    assert not is_preview(drop(as_planner, orders=f"{ORDERS}7,Acme,B,{running.day(3)},9\n"))
    assert book() == [("Acme", "B", 9), ("Bolt", "B", 5)]
    drop(as_planner, orders=mondays_files(running)["orders"])
    assert is_preview(drop(as_planner, orders=f"{ORDERS}7,Acme,B,{running.day(3)},9\n"))


@pytest.mark.parametrize("text", ["SKU,Stock\nX,1\nY,2\nA,3\n", "SKU,Stock\nA,many\nB,4\n"])
def test_a_known_layout_with_a_surprise_or_a_fault_is_shown_and_not_stored(as_planner, running, text):
    bring(as_planner, stock="SKU,Stock\nA,61\nB,40\n")
    before = everything()
    assert is_preview(drop(as_planner, stock=text))
    assert everything() == before


def test_the_checklist_names_a_skipped_week_a_new_product_and_one_that_was_not_counted(as_planner, running):
    sold = f"SKU,{iso_week(running.day(1))}\nA,12\nB,1\nC,5\n"
    bring(as_planner, sales=sold, stock="SKU,Stock\nA,61\nC,3\n")
    assert f"No figures for {iso_week(running.day(0))}." in item(running.plant, "history").lines[0]
    assert item(running.plant, "stock").lines == ["Products missing from the count, whose stock is an estimate: 1 (B)."]
    assert item(running.plant, "products").lines == ["New products, left out until they have costs: 1 (C)."]
    running.move_to(2)
    assert (running.opens(), running.opens("B")) == ((61, "count"), (30, "planned"))


def test_a_late_count_does_not_replace_a_newer_one(as_planner, running):
    running.count("A", 31, week=0)
    bring(as_planner, stock=f"SKU,Stock,Count date\nA,99,{running.day(-1)}\n")
    assert running.opens() == (31, "count")
    assert "A newer count is stored already, and stays in use, for A." in item(running.plant, "stock").lines


def test_a_product_missing_from_the_weeks_sales_sold_nothing_unless_the_file_is_partial(as_planner, running):
    bring(as_planner, sales=f"SKU,{iso_week(running.day(0))}\nA,12\n")
    bring(as_planner, sales=f"SKU,{iso_week(running.day(1))}\nB,2\n")
    assert {sku: figures[-2:] for sku, figures in sales().items()} == {"A": [12, None], "B": [0, 2]}


def test_stock_that_comes_with_the_products_is_a_count_unless_it_is_the_old_figure(as_planner, running):
    running.count("A", 31, week=0)
    visit = Visit(as_planner, "products", "SKU,Set-up cost,Opening stock\nA,90,50\nB,90,50\n")
    assert "their newer count stays in use" in visit.text
    visit.save()
    assert running.opens() == (31, "count")
    running.sell(0, A=[1])
    Visit(as_planner, "products", "SKU,Set-up cost,Opening stock\nA,90,7\nB,90,8\n").save()
    running.move_to(1)
    assert (running.opens(), running.planned()[1]["date"]) == ((7, "count"), running.day(1).isoformat())


def test_a_new_forecast_file_keeps_overrides_and_leaves_no_other_forecast(as_forecaster, running):
    row = running.forecast.rows.get(product__sku="A")
    override(row, 2, running.forecast.labels[2], 77, "Fair")
    row.save()
    weeks = ",".join(iso_week(running.day(week)) for week in range(1, 9))
    bring(as_forecaster, forecast=f"SKU,{weeks}\nA{',20' * 8}\nB{',5' * 8}\n")
    row.refresh_from_db()
    assert row.mean == [10, 20, 77, *[20] * 6]
    assert [original[0] for original in row.originals.values()] == [20]
    assert Forecast.objects.count() == 1
    undo(as_forecaster, running.plant, "forecast")
    assert running.forecast.rows.get(product__sku="A").mean == [10, 10, 77, *[10] * 5]


def test_a_few_cells_edited_in_a_download_become_overrides(as_forecaster, running):
    running.forecast.rows.update(pattern="steady")
    weeks = ",".join(running.forecast.labels)
    bring(as_forecaster, forecast=f"SKU,{weeks}\nA,10,33{',10' * 6}\n")
    row = running.forecast.rows.get(product__sku="A")
    signed = row.reasons[running.forecast.labels[1]]
    assert (row.pattern, row.mean[1], signed["reason"], signed["author"]) == (
        "steady",
        33,
        "forecast.csv",
        "forecaster",
    )


def test_a_forecaster_brings_orders_but_no_count(as_forecaster, running):
    files = mondays_files(running)
    page = drop(as_forecaster, stock=files["stock"], orders=files["orders"])
    assert "only a planner may bring" in page.content.decode()
    accept(as_forecaster, page)
    assert len(book()) == 2 and not StockCount.objects.exists()


def test_output_without_an_order_number_goes_to_the_order_of_its_week(as_planner, running):
    report = f"SKU,Date,Produced\nA,{running.day(0, 1)},20\nA,{running.day(0, 3)},10\nB,{running.day(0, 3)},4\n"
    Visit(as_planner, "production", report).save()
    found = ProductionOrder.objects.values_list("product__sku", "quantity", "made", "status")
    assert sorted(found) == [("A", 30, 30, "done"), ("B", 4, 4, "done")]


def test_a_report_on_an_unknown_order_is_refused_at_its_row(as_planner):
    visit = Visit(as_planner, "production", "Production order,Made\nP1,30\nP2,5\n")
    assert "row 3 there is no order P2 yet" in visit.text
    assert visit.refuses_to_save()
    assert ProductionOrder.objects.get().made is None
