from datetime import date

import pytest

from planner.catalog.models import Product
from planner.demand.models import Forecast, ForecastJob, History
from planner.scenarios.models import Scenario


def test_a_forecast_is_typed_with_old_and_new_products(as_owner, products):
    data = {"name": "Typed", "start": "2027-W02", "weeks": "2", "uncertainty": "30", "skus": "BOX\n 007 \n\nBOX"}
    as_owner.post("/forecasts/new/", data)
    forecast = Forecast.objects.get()
    assert (forecast.start, forecast.uncertainty) == (date(2027, 1, 11), 0.3)
    assert dict(forecast.rows.values_list("product__sku", "mean")) == {"BOX": [0, 0], "007": [0, 0]}
    assert Product.objects.count() == 3


def test_adding_products_keeps_existing_rows_and_takes_only_the_owners(as_owner, plant, other_plant, forecast):
    Product.objects.create(plant=plant, sku="CAP")
    Product.objects.create(plant=other_plant, sku="THEIRS")
    as_owner.post(f"/forecasts/{forecast.pk}/products/", {"skus": "BOX", "everything": "on"})
    firsts = {row.product.sku: row.mean[0] for row in forecast.rows.all()}
    assert firsts == {"BOX": 10, "<b>LID</b>": 10, "CAP": 0}


def test_removing_a_row_keeps_the_product(as_owner, forecast):
    as_owner.post(f"{forecast.rows.first().get_absolute_url()}remove/")
    assert (forecast.rows.count(), Product.objects.count()) == (1, 2)


def test_settings_rename_and_put_every_product_on_the_percentage(as_owner, forecast):
    forecast.rows.update(sd=[1, 1, 1])
    url, data = f"/forecasts/{forecast.pk}/settings/", {"name": "Summer", "for_all": "on", "version": 1}
    assert "Enter a percentage" in as_owner.post(url, data).text
    as_owner.post(url, data | {"uncertainty": "40%"})
    forecast.refresh_from_db()
    assert (forecast.name, forecast.uncertainty, forecast.rows.first().sd) == ("Summer", 0.4, None)


def test_deleting_names_the_scenarios_that_go_too(as_owner, plant, forecast):
    Scenario.objects.create(plant=plant, name="Base case", forecast=forecast)
    assert "Base case" in as_owner.get(f"/forecasts/{forecast.pk}/delete/").text
    as_owner.post(f"/forecasts/{forecast.pk}/delete/")
    assert not Forecast.objects.exists()


def measure(client, forecast, history, weekly):
    past = Forecast.objects.create(plant=forecast.plant, name="Old", start=date(2026, 6, 29), weeks=40)
    past.rows.create(product=Product.objects.get(sku="BOX"), mean=[weekly] * 40)
    forecast.rows.update(mean=[weekly] * 3)
    return client.post(f"/forecasts/{forecast.pk}/measure/", {"past": past.pk, "history": history.pk, "version": 1})


def test_the_sd_is_measured_for_products_with_a_record(as_owner, forecast, history):
    measure(as_owner, forecast, history, 100)
    sds = dict(forecast.rows.values_list("product__sku", "sd"))
    assert sds == {"BOX": pytest.approx([10] * 3, rel=0.15), "<b>LID</b>": None}


def test_monthly_actuals_are_compared_by_month(as_owner, plant, forecast, products):
    history = History.objects.create(plant=plant, name="Months", period="month", start=date(2026, 6, 1), periods=9)
    days = [31, 31, 30, 31, 30, 31, 31, 28]
    # The past forecast covers only two days of June, so June must not count.
    history.rows.create(product=products[0], sales=[9999] + [10 * n + 60 * (-1) ** i for i, n in enumerate(days)])
    measure(as_owner, forecast, history, 70)
    assert forecast.rows.get(product=products[0]).sd[0] == pytest.approx(60 / 4.35**0.5, rel=0.2)


def test_a_record_of_other_weeks_is_refused(as_owner, forecast, history):
    data = {"past": forecast.pk, "history": history.pk, "version": 1}
    assert "No product has three periods" in as_owner.post(f"/forecasts/{forecast.pk}/measure/", data).text


def test_someone_elses_record_cannot_be_chosen(as_outsider, other_plant, forecast, history):
    own = Forecast.objects.create(plant=other_plant, name="Mine", start=forecast.start, weeks=1)
    answer = as_outsider.post(f"/forecasts/{own.pk}/measure/", {"past": forecast.pk, "history": history.pk})
    assert set(answer.context["form"].errors) == {"past", "history"}


def test_pages_are_the_owners_alone_and_show_text_as_text(as_owner, as_outsider, plant, forecast, history):
    row = forecast.rows.last().get_absolute_url()
    job = ForecastJob.objects.create(plant=plant, history=history, name="x", start=forecast.start, weeks=1)
    pages = [f"/forecasts/{forecast.pk}/{page}" for page in ("", "settings/", "measure/", "delete/", "products/")]
    pages += [f"/history/{history.pk}/{page}" for page in ("", "rename/", "delete/")] + [row, f"{row}remove/"]
    for url in ["/forecasts/", "/forecasts/new/", *pages]:
        page = as_owner.get(url)
        assert page.status_code == 200
        assert "<b>LID" not in page.text
    for url in [*pages, f"{row}reset/", f"/history/jobs/{job.pk}/", f"/history/jobs/{job.pk}/cancel/"]:
        assert as_outsider.post(url).status_code == 404
    assert "Spring" not in as_outsider.get("/forecasts/").text
