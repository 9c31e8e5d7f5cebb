import pytest

from planner.catalog.models import Product
from planner.facts.models import StockCount
from planner.scenarios.build import build
from solvers import solve
from tests.planner.api.calling import Api
from tests.planner.facts.running import Running
from tests.planner.plans.plans import words


def count(owner, running, *lots, week=0):
    sent = [lot | ({"expires": str(lot["expires"])} if "expires" in lot else {}) for lot in lots]
    item = {"sku": "A", "quantity": 0, "date": str(running.day(week)), "lots": sent}
    Api(owner)("PATCH", "stock-counts", {"items": [item]})


@pytest.mark.parametrize("life", [{}, {"shelf_life": 6}])
def test_each_lot_expires_on_its_own_date(plant, owner, life):
    running = Running(plant, **life)
    running.forecast.uncertainty = 0
    running.forecast.save()
    running.forecast.rows.update(mean=[30.0] * 8)
    running.scenario.weeks = 7
    Product.objects.filter(sku="B").delete()
    lots = {"quantity": 120, "expires": running.day(0, 6)}, {"quantity": 30, "expires": running.day(4, 6)}
    count(owner, running, *lots)
    [planned] = solve(build(running.scenario).problem).products
    assert (sum(planned.waste), sum(planned.quantity)) == (90, 150)


def test_a_lot_that_is_sure_to_be_sold_in_time_leaves_the_problem_simple(running, owner):
    count(owner, running, {"quantity": 20, "expires": running.day(5)})
    assert running.planned()[0].shelf_life is None


def test_lots_add_up_without_what_is_expired_or_set_aside(running, owner, as_owner):
    lots = [
        {"quantity": 5, "place": "Main"},
        {"quantity": 7, "place": "Main", "expires": running.day(0)},
        {"quantity": 100, "place": "Main", "expires": running.day(0, -1)},
        {"quantity": 20, "place": "Returns"},
        {"quantity": 40, "place": "Main", "status": "Blocked"},
    ]
    count(owner, running, *lots)
    assert running.opens() == (72, "count")
    as_owner.post("/facts/stock/set-aside/", {"places": ["Returns"], "statuses": ["Blocked"]})
    assert running.opens() == (12, "count")
    page = words(as_owner.get("/facts/stock/"))
    assert "Expired" in page and "20 Returns Not usable" in page
    count(owner, running, {"quantity": 1}, {"quantity": 9, "status": "BLOCKED"}, week=1)
    assert StockCount.objects.get(date=running.day(1)).quantity == 1


def test_an_estimate_leaves_out_what_has_expired_since_the_count(running, owner):
    count(owner, running, {"quantity": 45, "expires": running.day(1, 6)}, {"quantity": 30})
    running.put_in_force()
    running.move_to(2)
    assert running.opens() == (30, "planned")
    running.put_in_force()
    running.move_to(3)
    assert running.opens() == (20, "planned")
