from datetime import date

import pytest
from django.urls import reverse

from planner.demand.models import Forecast, ForecastJob
from planner.jobs.attempt import Attempt, work_off
from planner.jobs.queue import claim_next
from planner.scenarios.models import Scenario


def make(client, history, **changes):
    return client.post(history.get_absolute_url(), {"name": "Made", "start": "2027-W03", "weeks": "4"} | changes)


def test_a_forecast_is_made_once_and_leads_on_to_the_first_plan(as_owner, plant, history):
    status = make(as_owner, history).url
    make(as_owner, history)
    assert "<progress" in as_owner.get(status, headers={"HX-Request": "true"}).text
    work_off()
    forecast = Forecast.objects.get()
    row = forecast.rows.get(product__sku="BOX")
    assert (forecast.start, forecast.history, row.pattern) == (date(2027, 1, 18), history, "steady")
    assert row.mean == pytest.approx([100] * 4, rel=0.03)
    assert row.sd == pytest.approx([10] * 4, rel=0.3)
    assert as_owner.get(status).url == reverse("home:first_plan", args=[forecast.pk])
    Scenario.objects.create(plant=plant, name="Base", forecast=forecast)
    assert as_owner.get(status).url == forecast.get_absolute_url()


def test_the_product_page_has_history_forecast_band_and_accuracy(as_owner, history):
    make(as_owner, history)
    work_off()
    page = as_owner.get(Forecast.objects.get().rows.get(product__sku="BOX").get_absolute_url())
    sales, low, high, mean = page.context["chart"].traces
    assert (sales["x"][-1], sales["y"][-1], mean["x"][0]) == ("2026-W53", 110, "2027-W03")
    assert low["y"][0] < mean["y"][0] < high["y"][0]
    assert "Error against a naive forecast" in page.text


def test_the_total_has_the_sales_of_just_the_forecasts_products(as_owner, as_outsider, history):
    make(as_owner, history)
    work_off()
    forecast = Forecast.objects.get()
    total = reverse("demand:total", args=[forecast.pk])
    sales, mean = as_owner.get(total).context["chart"].traces
    assert (sales["y"][-1], mean["y"][0]) == (116, pytest.approx(sum(row.mean[0] for row in forecast.rows.all())))
    forecast.rows.filter(product__sku="BOX").delete()
    assert as_owner.get(total).context["chart"].traces[0]["y"][-4:] == [None, 5, 7, 6]
    assert as_outsider.get(total).status_code == 404


@pytest.mark.parametrize("changes", [{"start": "2026-W53"}, {"start": "2031-W01"}, {"weeks": "0"}, {"weeks": "261"}])
def test_weeks_that_cannot_be_forecast_are_refused(as_owner, history, changes):
    assert list(make(as_owner, history, **changes).context["form"].errors) == list(changes)
    assert not ForecastJob.objects.exists()


def test_cancelling_a_running_forecast_leaves_none(as_owner, history):
    status = make(as_owner, history).url
    attempt = Attempt(claim_next())
    as_owner.post(f"{status}cancel/")
    attempt.beat()
    attempt.run()
    assert not Forecast.objects.exists()
    assert "was cancelled" in as_owner.get(status, follow=True).text


def test_a_history_without_figures_fails_readably(as_owner, history):
    history.rows.all().delete()
    status = make(as_owner, history).url
    work_off()
    assert "The history has no figures." in as_owner.get(status, follow=True).text


def test_a_product_deleted_meanwhile_is_left_out(as_owner, history, products):
    make(as_owner, history)
    job = claim_next()
    result = job.compute(Attempt(job))
    products[1].delete()
    job.store(result)
    assert [row.product.sku for row in job.forecast.rows.all()] == ["BOX"]


def test_a_forecast_outlives_its_history(as_owner, history):
    make(as_owner, history)
    work_off()
    as_owner.post(f"/history/{history.pk}/delete/")
    assert as_owner.get(Forecast.objects.get(history=None).rows.first().get_absolute_url()).status_code == 200
