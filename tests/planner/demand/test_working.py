import pytest

from planner.demand.models import Forecast
from planner.demand.overrides import override
from planner.demand.working import make_working, remake, running_history, working_forecast
from planner.scenarios.build import build
from solvers.formats.errors import InputError
from tests.planner.facts.running import Running


@pytest.fixture
def running(plant):
    return Running(plant)


def set_override(forecast, sku, index, value, reason=""):
    row = forecast.rows.get(product__sku=sku)
    override(row, index, forecast.labels[index], value, reason)
    row.save()


def means(forecast):
    return dict(forecast.rows.values_list("product__sku", "mean"))


def test_a_remake_keeps_overrides_and_typed_products_and_adds_new_ones(running):
    forecast = make_working(running.forecast)
    forecast.history = running.sell(-29, A=[40] * 30, C=[7] * 30)
    forecast.save()
    forecast.rows.filter(product__sku="A").update(pattern="steady")
    set_override(forecast, "A", 0, 98)
    set_override(forecast, "A", 3, 99, "Trade fair")
    remake(forecast, running.day(1), 8)
    assert means(forecast) == {"A": [40, 40, 99, 40, 40, 40, 40, 40], "B": [10] * 8, "C": [7] * 8}
    row = forecast.rows.get(product__sku="A")
    assert [signed["reason"] for signed in row.reasons.values()] == ["Trade fair"]
    assert list(Forecast.objects.all()) == [forecast]
    assert running_history(running.plant) == forecast.history
    set_override(forecast, "A", 2, None)
    assert means(forecast)["A"] == [40] * 8


def test_an_uploaded_forecast_only_moves_on_until_it_ends(running):
    forecast = make_working(running.forecast)
    set_override(forecast, "A", 7, 99)
    remake(forecast, running.day(6), 8)
    assert (forecast.start, means(forecast)["A"]) == (running.day(6), [10, 99])
    with pytest.raises(InputError, match="Upload a newer one"):
        remake(forecast, running.day(8), 8)


def test_a_scenario_of_the_last_release_keeps_its_forecast(running):
    running.forecast.kept = True
    before = build(running.scenario).problem
    working = make_working(running.forecast)
    remake(working, running.day(2), 8)
    assert working != running.forecast
    assert make_working(running.forecast) == working == working_forecast(running.plant)
    assert (build(running.scenario).problem, len(means(working)["A"])) == (before, 6)
