import pytest

from planner.catalog.models import Product


def box(forecast):
    return forecast.rows.get(product__sku="BOX")


def save(client, forecast, cells, figure="mean", version=None):
    forecast.refresh_from_db()
    data = {f"{figure}:{box(forecast).pk}:2027-W0{week}": text for week, text in cells.items()}
    return client.post(f"/forecasts/{forecast.pk}/?show={figure}", data | {"version": version or forecast.version})


@pytest.fixture
def made(forecast):
    forecast.rows.update(pattern="steady", mean=[10, 20, 0], sd=[2, 4, 0])
    return forecast


def test_edited_cells_are_saved_and_others_keep_their_digits(as_owner, forecast):
    assert save(as_owner, forecast, {1: "1,200", 2: "", 3: "33.33"}).status_code == 302
    assert box(forecast).mean == [1200, 0, 100 / 3]


@pytest.mark.parametrize("text", ["many", "-1", "nan", "1e99"])
def test_a_bad_cell_saves_nothing_and_keeps_what_was_typed(as_owner, forecast, text):
    page = save(as_owner, forecast, {1: "77", 2: text}).text
    assert "BOX, 2027-W02: Enter" in page
    assert 'value="77"' in page
    assert f'value="{text}"' in page
    assert box(forecast).mean[0] == 10


def test_an_outdated_edit_is_refused_once_and_keeps_what_was_typed(as_owner, forecast):
    save(as_owner, forecast, {1: "11"})
    refused = save(as_owner, forecast, {2: "77"}, version=1)
    assert "changed elsewhere" in refused.text
    assert 'value="77"' in refused.text
    assert box(forecast).mean[:2] == [11, 20]
    save(as_owner, forecast, {2: "77"}, version=refused.context["form"]["version"].value())
    assert box(forecast).mean[:2] == [11, 77]


def test_a_typed_sd_leaves_the_other_weeks_at_the_percentage(as_owner, forecast):
    save(as_owner, forecast, {2: "7"}, "sd")
    assert box(forecast).sd == pytest.approx([1, 7, 10 / 3])


def test_without_a_percentage_an_empty_sd_is_not_taken_for_certainty(as_owner, forecast):
    forecast.uncertainty = None
    forecast.save()
    assert "Fill in every week" in save(as_owner, forecast, {2: "7"}, "sd").text
    assert box(forecast).sd is None


def test_an_override_is_marked_scales_the_sd_and_is_undone_by_emptying_it(as_owner, made):
    save(as_owner, made, {1: "30"})
    save(as_owner, made, {1: "50", 3: "100"})
    assert (box(made).mean, box(made).sd) == ([50, 20, 100], [10, 4, 20])
    assert "Overridden; it was 10." in as_owner.get(made.get_absolute_url()).text
    save(as_owner, made, {1: ""})
    assert (box(made).mean, box(made).sd, list(box(made).originals)) == ([10, 20, 100], [2, 4, 20], ["2027-W03"])


def test_all_overrides_of_a_product_are_undone_at_once(as_owner, made):
    save(as_owner, made, {1: "30"})
    save(as_owner, made, {2: "9"}, "sd")
    assert "Undo all overrides" in as_owner.get(box(made).get_absolute_url()).text
    as_owner.post(f"{box(made).get_absolute_url()}reset/")
    assert (box(made).mean, box(made).sd, box(made).originals) == ([10, 20, 0], [2, 4, 0], {})


def test_a_cell_of_another_forecast_is_not_touched(as_outsider, other_plant, forecast):
    other = type(forecast).objects.create(plant=other_plant, name="Mine", start=forecast.start, weeks=3)
    page = as_outsider.post(other.get_absolute_url(), {f"mean:{box(forecast).pk}:2027-W01": "5", "version": 9}).text
    assert "BOX" not in page
    assert box(forecast).mean[0] == 10


def test_the_grid_is_searched_and_paged_in_few_queries(as_owner, plant, forecast, django_assert_max_num_queries):
    for number in range(40):
        forecast.rows.create(product=Product.objects.create(plant=plant, sku=f"P{number:02}"), mean=[1, 1, 1])
    with django_assert_max_num_queries(9):
        second = as_owner.get(forecast.get_absolute_url(), {"q": "p", "page": 2})
    assert [row.product.sku for row, *_ in second.context["table"]] == [f"P{number}" for number in range(25, 40)]
