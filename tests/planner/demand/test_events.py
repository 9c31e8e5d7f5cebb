from datetime import date, timedelta

import numpy as np
import pytest

from planner.catalog.models import Calendar, Product
from planner.demand.events import Happenings, events_of
from planner.demand.hidden import Borrowing, Event
from planner.demand.models import Forecast, History
from planner.demand.overrides import override
from planner.demand.working import make_working, remake
from planner.facts.models import StockCount
from planner.jobs.attempt import work_off
from planner.scenarios.build import build
from planner.scenarios.models import Scenario
from planner.sheets.plain import Spell
from planner.workdays import WorkCalendar
from tests.planner.api.calling import Api
from tests.planner.plans.plans import charts
from tests.planner.uploads.visit import Visit
from tests.plant import COSTS

MONDAY = date(2026, 8, 17)


def day(week, days=0):
    return MONDAY + timedelta(weeks=week, days=days)


def spell(first, last, days=None, lift=None):
    return Spell("A", first, last, days, lift, 0)


def laid_out(period="week", start=MONDAY, **happenings):
    return events_of(Happenings(**happenings), ["A"], start, period, 4)


def test_spells_take_their_share_of_each_period():
    events = laid_out(promotions=[spell(day(0, 3), day(1, 2)), spell(day(5), day(5, 6), lift=0.4)])
    assert events.promoted[0, :6] == pytest.approx([4 / 7, 3 / 7, 0, 0, 0, 1])
    assert events.lift[0, :6] == pytest.approx([np.nan] * 5 + [0.4], nan_ok=True)
    stockouts = [spell(day(0), day(0, 6)), spell(day(1), day(1, 6), days=2), spell(day(3, 6), day(9))]
    assert laid_out(stockouts=stockouts).out_of_stock[0] == pytest.approx([np.nan, 2 / 7, 0, 1 / 7], nan_ok=True)
    june = laid_out("month", date(2026, 5, 1), stockouts=[spell(date(2026, 6, 1), date(2026, 6, 6))])
    assert june.out_of_stock[0] == pytest.approx([0, 0.2, 0, 0])


def test_a_count_of_zero_marks_the_weeks_around_it_and_daily_counts_measure_it():
    weekly = [("A", day(week), quantity) for week, quantity in enumerate([5, 5, 0, 5, 5])]
    assert laid_out(counts=weekly).out_of_stock[0] == pytest.approx([0, np.nan, 1, 0], nan_ok=True)
    daily = [("A", day(1, days), 9 * (days < 5)) for days in range(7)]
    assert laid_out(counts=daily).out_of_stock[0] == pytest.approx([0, 2 / 7, 0, 0])


def forecast_of(client, history):
    client.post(history.get_absolute_url(), {"name": "Made", "start": "2027-W01", "weeks": "3"})
    work_off()
    return Forecast.objects.latest("pk")


def means(forecast):
    return dict(forecast.rows.values_list("product__sku", "mean"))


def test_typed_events_and_counts_reach_the_forecast(as_forecaster, plant, products, history):
    sales = [100] * 20
    sales[5], sales[12], sales[17], sales[19] = 300, 300, 0, 0
    history.rows.filter(product=products[0]).update(sales=sales)
    Product.objects.create(plant=plant, sku="NEW")
    for week in (5, 12, 21):
        as_forecaster.post("/forecasts/promotions/", {"product": "BOX", "first": day(week)})
    as_forecaster.post("/forecasts/stock-outs/", {"product": "BOX", "first": day(17), "days": "7"})
    StockCount.objects.create(plant=plant, product=products[0], date=day(19), quantity=0)
    for scale in ("10", "50"):
        as_forecaster.post("/forecasts/new-products/", {"product": "NEW", "like": "BOX", "scale": scale})
    forecast = forecast_of(as_forecaster, history)
    assert means(forecast)["BOX"] == pytest.approx([100, 300, 100], rel=0.03)
    assert means(forecast)["NEW"] == pytest.approx([50] * 3, rel=0.03)
    assert "200%" in as_forecaster.get(forecast.rows.get(product__sku="BOX").get_absolute_url()).text
    assert forecast.rows.get(product__sku="NEW").pattern == "borrowed"

    planned = Event.objects.get(first=day(21))
    as_forecaster.post(planned.get_absolute_url(), {"product": "BOX", "first": day(21), "lift": "20", "version": 1})
    remake(make_working(forecast), day(20), 3)
    assert means(forecast)["BOX"] == pytest.approx([100, 120, 100], rel=0.03)


@pytest.mark.parametrize(
    ("address", "typed", "field"),
    [
        ("promotions", {"product": "NONE", "first": MONDAY}, "product"),
        ("promotions", {"product": "BOX", "first": day(1), "last": MONDAY}, "last"),
        ("stock-outs", {"product": "BOX", "first": MONDAY, "days": "8"}, "days"),
        ("new-products", {"product": "BOX", "like": "BOX", "scale": "100"}, "like"),
    ],
)
def test_a_wrong_entry_is_named_beside_its_field(as_owner, history, address, typed, field):
    assert list(as_owner.post(f"/forecasts/{address}/", typed).context["form"].errors) == [field]
    assert not Event.objects.exists()
    assert not Borrowing.objects.exists()


@pytest.mark.parametrize("ending", ["", "?format=csv"])
@pytest.mark.parametrize(("kind", "column", "figure"), [("promotions", "Lift", "35%"), ("stockouts", "Days", "2")])
def test_a_file_of_events_is_stored_and_its_download_changes_nothing(as_owner, products, kind, column, figure, ending):
    rows = f"SKU,From,To,{column}\nBOX,2026-09-07,2026-09-13,{figure}\nBOX,2026-10-01,2026-10-07,{figure}\n"
    Visit(as_owner, kind, rows).save()
    assert [event.lift or event.days for event in Event.objects.filter(kind=kind)] in ([0.35, 0.35], [2, 2])
    Event.objects.create(plant=products[0].plant, kind=kind, product=products[1], first=day(3), last=day(4))
    download = as_owner.get(f"/sheets/{kind}/download/{ending}").content
    assert (0, 0, 3) in Visit(as_owner, kind, download, "f.csv" if ending else "f.xlsx").tallies.values()


def test_a_historys_own_columns_bring_its_promotions_and_stock_outs(as_owner):
    def upload(promoted, **entered):
        rows = [f"A,{day(week)},{10 + week},{int(week in promoted)},{int(week == 3)}" for week in range(8)]
        Visit(as_owner, "history", "\n".join(["SKU,Week,Sales,Promotion,Stockout", *rows])).post(**entered).save()
        return sorted(Event.objects.values_list("kind", "first"))

    assert upload({1, 6}) == [("promotions", day(1)), ("promotions", day(6)), ("stockouts", day(3))]
    assert upload({1}, into=History.objects.get().pk) == [("promotions", day(1)), ("stockouts", day(3))]


def test_the_api_replaces_each_list_whole_or_not_at_all(owner, products):
    api = Api(owner)
    dated = {"sku": "BOX", "first": "2027-01-04", "last": "2027-01-10", "days": 3}
    lists = {
        "promotions": dated | {"lift": 0.5},
        "stock-outs": dated,
        "new-products": {"sku": "BOX", "like": products[1].sku, "scale": 2},
    }
    for address, item in lists.items():
        api("PUT", address, {"items": [item]})
        assert list(api.faults("PUT", address, {"items": [item | {"sku": "NONE"}]})) == ["items.0.sku"]
        assert api("GET", address) == {"items": [item]}
    for wrong in ({"last": "2026-01-01"}, {"first": 86400}):
        assert len(api.faults("PUT", "promotions", {"items": [dated | wrong]})) == 1


def test_persistence_and_distribution_reach_the_problem_and_survive_the_api(as_owner, owner, plant, history):
    random = np.random.default_rng(0)
    history.rows.filter(product__sku="BOX").update(sales=np.cumsum(random.normal(5, 5, 20) + 1).tolist())
    history.rows.exclude(product__sku="BOX").update(sales=random.poisson(2, 20).tolist())
    Product.objects.update(values=COSTS)
    forecast = forecast_of(as_owner, history)
    scenario = Scenario.objects.create(plant=plant, name="Base", forecast=forecast)
    lid, box = build(scenario).problem.products
    assert (lid.distribution, box.distribution, box.persistence > 0.1) == ("negative_binomial", "auto", True)
    api = Api(owner)
    api("PUT", f"forecasts/{forecast.pk}", api("GET", f"forecasts/{forecast.pk}"))
    assert build(scenario).problem.products == [lid, box]
    Product.objects.update(values=COSTS | {"distribution": "gamma"})
    assert build(scenario).problem.products[0].distribution == "gamma"


def test_monday_to_friday_is_a_whole_week_of_a_five_day_plant():
    five_days = WorkCalendar(frozenset(range(5)), frozenset({day(2)}))
    spells = [spell(day(0), day(0, 4)), spell(day(1), day(1, 6), days=2), spell(day(2), day(2, 1))]
    events = laid_out(promotions=spells, stockouts=spells, calendar=five_days)
    assert events.promoted[0, :3] == pytest.approx([1, 2 / 5, 1 / 4])
    assert events.out_of_stock[0] == pytest.approx([np.nan, 2 / 5, 1 / 4, 0], nan_ok=True)


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_spells_count_each_working_day_once(seed):
    rng = np.random.default_rng(seed)
    spans = [(int(first), int(first + rng.integers(9))) for first in rng.integers(-5, 25, 4)]
    spells = [spell(day(0, first), day(0, last)) for first, last in spans]
    taken = [any(first <= each <= last for first, last in spans) for each in range(28)]
    promoted = laid_out(promotions=spells * 2, calendar=WorkCalendar(frozenset(range(5)))).promoted[0, :4]
    assert np.pad(promoted, (0, 4 - len(promoted))) == pytest.approx(np.reshape(taken, (4, 7))[:, :5].mean(axis=1))


def test_a_promotion_on_no_working_day_is_refused(as_owner, plant, history):
    Calendar.objects.create(plant=plant, weekdays=[0, 1, 2, 3, 4])
    page = as_owner.post("/forecasts/promotions/", {"product": "BOX", "first": day(0, 5), "last": day(0, 6)})
    assert "works on none of these days" in page.text


def test_a_stale_forecast_says_so_and_is_made_again_in_place_with_its_overrides(as_forecaster, history):
    forecast = forecast_of(as_forecaster, history)
    row = forecast.rows.get(product__sku="BOX")
    override(row, 0, "2027-W01", 7, "Fair")
    row.save()
    address = forecast.get_absolute_url()
    assert "have changed since" not in as_forecaster.get(address).text
    as_forecaster.post("/forecasts/promotions/", {"product": "BOX", "first": day(21), "lift": "50"})
    as_forecaster.post("/forecasts/stock-outs/", {"product": "BOX", "first": day(3), "days": "1"})
    assert "have changed since" in as_forecaster.get(address).text
    waiting = as_forecaster.post(f"{address}remake/").url
    work_off()
    assert as_forecaster.get(waiting).url == address
    assert Forecast.objects.count() == 1
    assert means(forecast)["BOX"] == pytest.approx([7, 150, 100], rel=0.05)
    page = as_forecaster.get(row.get_absolute_url())
    assert "have changed since" not in page.text
    marks = charts(page)["Demand by week"]
    assert (marks["Promotion"]["x"], marks["Stock-out"]["x"]) == (["2027-W02"], ["2026-W37"])


def test_a_lift_is_called_learned_only_where_it_was(as_owner, plant, products, history):
    as_owner.post("/forecasts/promotions/", {"product": products[1].sku, "first": day(21)})
    assert "there is no lift to learn" in as_owner.get("/forecasts/promotions/").text
    assert "add nothing" in as_owner.get(forecast_of(as_owner, history).get_absolute_url()).text
    history.rows.filter(product=products[0]).update(sales=[100] * 5 + [300] + [100] * 14)
    history.rows.create(product=Product.objects.create(plant=plant, sku="UNSOLD"), sales=[0] * 20)
    as_owner.post("/forecasts/promotions/", {"product": "BOX", "first": day(5)})
    forecast = forecast_of(as_owner, history)
    assert "add nothing" not in as_owner.get(forecast.get_absolute_url()).text
    pages = {row.product.sku: as_owner.get(row.get_absolute_url()).text for row in forecast.rows.all()}
    assert [sku for sku, page in pages.items() if "Learned from past promotions" in page] == ["BOX"]
    assert "was never promoted" in pages[products[1].sku]
    assert "Tested on past periods" not in pages["UNSOLD"]


def test_a_new_product_is_added_where_it_borrows_a_history(as_forecaster, history):
    typed = {"product": "FRESH", "like": "BOX", "scale": "50"}
    assert "if it is new" in as_forecaster.post("/forecasts/new-products/", typed).text
    as_forecaster.post("/forecasts/new-products/", typed | {"like": "NONE", "add_product": "on"})
    assert not Product.objects.filter(sku="FRESH").exists()
    as_forecaster.post("/forecasts/new-products/", typed | {"add_product": "on"})
    assert Borrowing.objects.get().product.sku == "FRESH"
