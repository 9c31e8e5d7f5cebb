import pytest

from tests.planner.plans.plans import charts, product, stored, two_products, words


def test_why_names_the_level_the_weeks_and_the_closed_line(plant, as_owner):
    run = stored(plant, [product("A", setup_cost=1)], [[10, 50, 0, 40]], line={"capacity": [100, 100, 0, 100]})
    page = words(as_owner.get(f"/plans/{run.pk}/products/0/"))
    assert "Stock is built ahead, by up to 30 units, because there is no room to make more in week W01." in page
    assert "W53 Dec 28 50 50 W53–W01 50 0 30 units are made early, for lack of capacity in week W01." in page


def test_why_ends_a_run_with_its_shelf_life(plant, as_owner):
    run = stored(plant, [product("A", shelf_life=3)], [[60, 0, 0, 0]])
    assert "W52 Dec 21 60 60 W52–W01 60 0" in words(as_owner.get(f"/plans/{run.pk}/products/0/"))


def test_why_sets_a_components_lead_time_apart_from_the_weeks_that_it_covers(plant, as_owner):
    part = product("P", resource=None, mean=[0] * 4, lead_time=2, initial_stock=60)
    run = stored(plant, [product("A", components={"P": 2}), part], [[10, 20, 30, 40], [140, 0, 0, 0]])
    page = words(as_owner.get(f"/plans/{run.pk}/products/1/"))
    assert "Needed until it arrives Weeks covered Used or sold" in page
    assert "W52 Dec 21 140 200 60 W01–W02 140 0" in page


def test_stock_that_saves_a_set_up_is_not_called_early(plant, as_owner):
    assert "early" not in words(as_owner.get(f"/plans/{two_products(plant).pk}/products/0/"))


def test_the_band_is_the_normal_quantile_of_the_error_since_the_last_run(plant, as_owner):
    run = stored(plant, [product("A", sd=[3, 4, 2, 0], distribution="normal")], [[40, 0, 70, 0]])
    traces = charts(as_owner.get(f"/plans/{run.pk}/products/0/"))["Stock and production"]
    stock = [30, 10, 50, 10]
    assert traces["Planned stock"]["y"] == stock
    high = [level + 1.6449 * sd for level, sd in zip(stock, [3, 5, 2, 2], strict=True)]
    assert traces["Stock in 9 of 10 cases"]["y"] == pytest.approx(high, abs=0.01)


def test_a_product_beyond_the_last_is_not_found(plant, as_owner):
    run = two_products(plant)
    assert as_owner.get(f"/plans/{run.pk}/products/2/").status_code == 404
    assert as_owner.get(f"/plans/{run.pk}/products/2/sample/").status_code == 404


def test_with_certain_demand_the_sampled_future_is_the_expected_one(plant, as_owner):
    context = as_owner.get(f"/plans/{two_products(plant).pk}/sample/").context
    assert context["expected"].totals == context["actual"].totals == [200, 200, 0, 0, 540]


def test_a_sampled_future_balances_and_can_be_seen_again(plant, as_owner):
    run = stored(plant, [product("A", sd=[3] * 4)], [[100, 0, 0, 100]], execution="fixed")
    first, again, other = (
        as_owner.get(f"/plans/{run.pk}/products/0/sample/?draw={draw}").context["actual"].totals for draw in ("x", 1, 2)
    )
    demand, made, left, _short, _cost = first
    assert left == pytest.approx(made - demand)
    assert first == again != other
