import io
from datetime import date

import openpyxl
import pytest
from pytest import approx

from planner.decisions.in_force.record import put_in_force
from planner.demand.models import Forecast
from planner.review.models import ClosedMonth
from planner.scenarios.models import Scenario
from tests.planner.api.calling import Api
from tests.planner.decisions.made import planned
from tests.planner.plans.plans import charts, words
from tests.planner.review.reviewing import APRIL, MARCH, figure, in_force, plan_of, review_of
from tests.planner.uploads.visit import Visit


@pytest.fixture
def forecast(plant, goods, sales):
    """Each product has 50 a week for twelve weeks, and a plan for them is in force."""
    forecast = Forecast.objects.create(plant=plant, name="F", start=date(2027, 3, 22), weeks=12, uncertainty=0.1)
    for product in goods.values():
        forecast.rows.create(product=product, mean=[50] * 12)
    put_in_force(planned(Scenario.objects.create(plant=plant, name="S", forecast=forecast, method="lot_for_lot")))
    return forecast


def change(client, **fields):
    return client.post(
        "/review/change/", {"group": "=Bolts", "month": "2027-04", "terms": "units", "reason": "Fair"} | fields
    )


def forecast_of(plant, month, **which):
    return figure(review_of(plant), "demand", month, source="forecast", **which)


def test_an_empty_plant_is_told_what_the_review_needs(as_owner):
    assert "It needs a sales history or a plan" in words(as_owner.get("/review/"))
    assert as_owner.get("/review/download/").status_code == 200


def test_a_group_opens_into_its_products_and_names_stay_text(plant, goods, sales, as_viewer):
    in_force(plant)
    other = plan_of(plant, made=(100, 0, 0, 0))
    page = as_viewer.get("/review/", {"what_if": other.pk})
    assert b"<b>Nuts" not in page.content
    assert charts(page)["Sales"]["Sold"]["y"][11] == 40 * 5 + 400 * 2
    assert charts(page)["Stock at each month's end"]["What-if"]["y"][12] == 78 * 5
    group = as_viewer.get("/review/", {"group": "Bolts", "in": "units"})
    assert f'href="/review/products/{goods["B"].pk}/?in=units"'.encode() in group.content
    assert charts(as_viewer.get(f"/review/products/{goods['C'].pk}/"))["Sales"]["Sold"]["y"][11] == 800
    assert as_viewer.get("/review/", {"group": "Washers"}).status_code == 404


def test_products_without_a_price_are_named(plant, goods, as_owner):
    goods["B"].values = {}
    goods["B"].save()
    in_force(plant)
    assert "count as 0 here: 1 (B)" in words(as_owner.get("/review/"))
    assert "count as 0 here" not in words(as_owner.get("/review/?in=units"))


def test_a_percentage_changes_only_that_groups_month_with_one_reason(plant, forecast, as_forecaster):
    others = [(MARCH, "Bolts"), (date(2027, 5, 1), "Bolts"), (APRIL, "<b>Nuts</b>")]
    before = [figure(review_of(plant), "demand", month, row) for month, row in others]
    assert change(as_forecaster, by="10").status_code == 302
    assert forecast_of(plant, APRIL) == approx(1.1 * 440)
    assert [forecast_of(plant, month, row=row) for month, row in others] == approx(before)
    assert {entry["reason"] for row in forecast.rows.all() for entry in row.reasons.values()} == {"Fair"}


def test_a_total_counts_what_was_already_sold(plant, forecast, as_forecaster):
    change(as_forecaster, month="2027-03", total="1500", terms="revenue")
    assert forecast_of(plant, MARCH, terms="revenue") == approx(1500)
    assert "150 was already sold" in words(change(as_forecaster, month="2027-03", total="100", terms="revenue"))


def test_a_cut_that_the_whole_weeks_cannot_take_says_that_it_spills(plant, forecast, as_forecaster):
    page = as_forecaster.get(change(as_forecaster, by="-100").url)
    assert "shares with another had to change too" in words(page)
    assert forecast_of(plant, APRIL) == 0
    assert "has no demand of this group" in words(change(as_forecaster, by="5"))


@pytest.mark.parametrize(
    "fields", [{}, {"by": "5", "total": "9"}, {"by": "5", "reason": ""}, {"by": "5", "month": "2027-01"}]
)
def test_an_unclear_change_changes_nothing(forecast, as_forecaster, fields):
    assert change(as_forecaster, **fields).status_code == 200
    assert not any(row.originals for row in forecast.rows.all())


def test_a_month_is_closed_once(forecast, as_owner):
    as_owner.post("/review/close/", {"month": "2027-02"})
    assert "closed already" in words(as_owner.post("/review/close/", {"month": "2027-02"}))
    assert "Gap to the closed month" in words(as_owner.get("/review/"))
    as_owner.post(f"/review/closed/{ClosedMonth.objects.get().pk}/delete/")
    assert "Gap to the closed month" not in words(as_owner.get("/review/"))


def test_the_workbook_and_the_api_have_the_pages_figures(plant, forecast, owner, as_owner):
    api = Api(owner)
    budget = {"group": "Bolts", "month": "2027-04-01", "units": None, "revenue": 3000, "margin": None}
    api("PATCH", "budget", {"items": [budget]})
    assert api("GET", "budget") == {"items": [budget]}
    api("POST", "review/closed-months", {"month": "2027-03-01"}, expect=201)
    api("POST", "review/closed-months", {"month": "2027-03-01"}, expect=409)
    answer = api("GET", "review?terms=revenue&group=Bolts")
    april = answer["months"].index("2027-04-01")
    assert [row["name"] for row in answer["rows"]] == ["A", "B"]
    assert answer["total"]["figures"]["plan"]["demand"][april] == approx(220 * 15)
    gap = answer["total"]["figures"]["budget_gap"]["sales"][april]
    assert gap == approx(answer["total"]["figures"]["plan"]["sales"][april] - 3000)
    sheet = openpyxl.load_workbook(io.BytesIO(as_owner.get("/review/download/").content))["Revenue"]
    cells = {row[:3]: row[3 + april] for row in sheet.values}
    assert cells["Bolts", "Sales", "Gap to the budget"] == approx(gap)


def test_an_uploaded_budget_reaches_the_review(plant, sales, as_forecaster):
    Visit(as_forecaster, "budget", "Group,Month,Revenue\nBolts,2027-02,250\nWashers,2027-02,10\n").save()
    page = words(as_forecaster.get("/review/"))
    assert "-60 against the budget" in page
    assert "Groups that have no products: Washers." in page
