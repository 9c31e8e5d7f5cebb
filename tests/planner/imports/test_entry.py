"""Batches are stored whole or not at all, and an undo is true or is refused."""

from datetime import date, timedelta

import pytest

from planner.activity.models import Entry
from planner.catalog.models import Calendar, Changeover, Component, Line, Product, Route
from planner.demand.budget import Budget
from planner.demand.overrides import override
from planner.demand.working import remake
from planner.facts.calendar import planning_week
from planner.facts.filing import undo, undoable
from planner.facts.models import Filing, PurchaseOrder, StockCount
from planner.imports import batch
from planner.imports.entry import NeedsALook, Stop, preview, store
from planner.sheets import plain
from solvers.formats.errors import InputError

MODELS = (Calendar, Line, Product, Route, Component, Changeover, StockCount, PurchaseOrder, Budget, Filing)
DAY = date(2026, 11, 2)


def whole_plant(part="B"):
    """In an order in which they could not be stored."""
    return [
        batch.records("components", [plain.ComponentRecord("A", part, 2, 1, scrap=0.05)]),
        batch.records("changeovers", [plain.ChangeoverRecord("Press", "A", "B", 0.5, 7, 1, in_hours=True)]),
        batch.records("routes", [plain.RouteRecord("B", "", name, lead_time=2, row=1) for name in ("Acme", "Bolt")]),
        batch.records(
            "stock", [plain.StockCount("A", 0, DAY, 1, (plain.Lot(40, "L1"), plain.Lot(9, expires=date.min)))]
        ),
        batch.records("purchases", [plain.PurchaseOrder("P1", "1", "Acme", "B", DAY, 100, 20, 1)]),
        batch.records("budget", [plain.BudgetRecord("Bolts", DAY.replace(day=1), None, 900, None, 1)]),
        batch.products({"A": {"resource": "Press", "group": "Bolts", "selling_price": 3}, "B": {}}),
        batch.lines({"Press": {"capacity": 600, "unit": "minutes", "carry_over": True}}),
        batch.records("calendar", [plain.CalendarRecord((0, 1, 2, 3, 4), {DAY: "Fair"})]),
    ]


def counts():
    return [model.objects.count() for model in MODELS]


def count_of(sku, quantity, day=DAY):
    return [batch.records("stock", [plain.StockCount(sku, quantity, day, 1)])]


def test_several_kinds_are_previewed_stored_logged_and_undone_as_one_step(plant, owner):
    foreseen = preview(plant, whole_plant())
    assert not any(counts())
    assert [statement.text for statement in foreseen[0].statements] == ["1 A takes 2.1 of B."]
    reports = store(plant, whole_plant(), "Odoo", author=owner)
    assert [report.tallies for report in reports] == [report.tallies for report in foreseen]
    assert (Changeover.objects.get().time, StockCount.objects.get().quantity, Route.objects.count()) == (30, 40, 2)
    assert list(Entry.objects.values_list("through", "author")) == [("Odoo", owner.pk)]
    undo(undoable(plant).get(kind="stock"))
    assert not any(counts())


def test_a_fault_in_one_kind_stores_none(plant):
    with pytest.raises(InputError, match="there is no product named C"):
        store(plant, whole_plant(part="C"))
    assert not any(counts())
    assert not Entry.objects.exists()


def test_a_tenfold_change_stops_what_nobody_looks_at(plant):
    store(plant, whole_plant())
    for changed in (count_of("A", 40_000), [batch.records("components", [plain.ComponentRecord("A", "B", 0.2, 1)])]):
        with pytest.raises(NeedsALook, match="would become"):
            store(plant, changed, stop=Stop.AT_ALARMS)
    store(plant, count_of("A", 390), stop=Stop.AT_ALARMS)
    assert (StockCount.objects.get().quantity, Component.objects.get().quantity) == (390, 2)


def test_wrong_files_are_undone_one_after_the_other(plant):
    for number, cost in enumerate([1, 2, 3]):
        store(plant, [batch.products({"A": {"unit_cost": cost}})], f"file {number}")
    with pytest.raises(InputError, match="Undo the later “file 2” first"):
        undo(undoable(plant).get(name="file 1"))
    for cost in (2, 1):
        undo(undoable(plant).first())
        assert Product.objects.get().values == {"unit_cost": cost}


def test_products_that_have_been_put_to_use_are_not_half_undone(plant):
    store(plant, [batch.products({"A": {"unit_cost": 1}, "B": {}})], "products")
    store(plant, count_of("A", 5))
    with pytest.raises(InputError, match="changed or used since"):
        undo(undoable(plant).get(name="products"))
    assert Product.objects.count() == 2


def test_a_list_of_suppliers_keeps_a_products_lines(plant):
    store(plant, whole_plant())
    store(plant, [batch.records("routes", [plain.RouteRecord("A", "", "Acme", price=4, row=1)])])
    product = Product.objects.get(sku="A")
    assert (product.line.name, [route.supplier for route in product.routes.all()]) == ("Press", ["Acme"])


def test_undoing_a_count_that_moved_the_week_brings_back_that_weeks_forecast(running):
    running.put_in_force()
    row = running.forecast.rows.get(product__sku="A")
    override(row, 0, running.forecast.labels[0], 77, "Fair")
    row.save()
    fields = ("forecast__start", "forecast__weeks", "mean", "originals", "reasons")
    before = list(running.forecast.rows.order_by("pk").values(*fields))
    week = planning_week(running.plant)
    with pytest.raises(NeedsALook, match="moves the week"):
        store(running.plant, count_of("A", 5, week + timedelta(weeks=2)), stop=Stop.AT_SURPRISES)
    store(running.plant, count_of("A", 5, week + timedelta(weeks=1)), stop=Stop.AT_SURPRISES)
    remake(running.forecast, planning_week(running.plant), running.forecast.weeks)
    assert not running.forecast.rows.get(product__sku="A").originals
    undo(undoable(running.plant).first())
    assert planning_week(running.plant) == week
    assert list(running.forecast.rows.order_by("pk").values(*fields)) == before
