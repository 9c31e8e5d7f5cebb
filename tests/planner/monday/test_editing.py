import pytest

from planner.catalog.models import Calendar
from planner.facts.models import EmptyWeek
from planner.monday.review import review_for
from planner.runs.models import Run
from tests.planner.plans.plans import words


def test_a_firm_run_keeps_its_number_and_quantity_until_it_is_released(routine):
    routine.save(routine.edit(firm=["0-3"]))
    assert (routine.orders, Run.objects.count()) == ([("LW-000001", "A", 3, 30, "firm")], 1)
    assert 'class="locked" title="Firm: LW-000001">30<' in routine.client.get("/monday/table/").text
    routine.monday(3, A=500, B=500)
    routine.press("release")
    assert routine.orders == [("LW-000001", "A", 3, 30, "released")]


def test_an_edit_is_a_proposal_whose_changes_later_plans_keep(routine):
    page = routine.save(routine.edit({"0-3": "", "0-2": "45"}))
    assert routine.state.in_force == routine.first_plan
    assert f"Moved 30 {routine.label(3)} 45 {routine.label(2)} Firm or set by hand" in page
    routine.press("release")
    routine.monday(2, A=0, B=10)
    assert routine.made["A"][:2] == [45, 0]
    routine.monday(4, A=0, B=0)
    routine.press("release")
    assert 0 not in [quantity for *_order, quantity, _status in routine.orders]


def test_the_rest_can_be_planned_around_an_edit(routine):
    routine.save(routine.edit({"0-0": "90"}, button="optimize"))
    assert routine.state.plan.load_plan().products[0].quantity == [90] + [0] * 8


def test_a_released_order_that_is_typed_over_goes_to_the_erp_under_its_number(routine):
    routine.press("release")
    assert "You changed 2 released orders" in routine.save(routine.edit({"0-0": "40", "1-0": "0"}))
    routine.press("release")
    week = routine.label(0)
    assert routine.erp_file() == [("LW-000001", "changed", week, 40), ("LW-000002", "cancelled", week, 0)]


def test_freeing_a_run_leaves_what_a_colleague_has_firmed_meanwhile(routine):
    routine.save(routine.edit(firm=["0-3"]))
    mine = routine.edit(free=["0-3"])
    routine.save(routine.edit(firm=["1-3"]))
    routine.save(mine)
    assert routine.orders == [("LW-000002", "B", 3, 30, "firm")]


@pytest.mark.parametrize(("typed", "fault"), [("x", "Enter a number"), ("250.5", "Enter a whole number")])
def test_edits_with_a_fault_save_nothing(routine, typed, fault):
    page = routine.client.post(f"/monday/table/?plan={routine.first_plan.pk}", routine.edit({"0-0": typed, "0-1": "5"}))
    assert f"A, {routine.label(0)}: {fault}" in words(page)
    assert routine.orders == []


def test_what_was_typed_goes_along_to_a_colleagues_new_plan(routine):
    edits = routine.edit({"0-0": "7", "1-2": "5"})
    routine.monday(1, A=0)
    page = routine.client.post(f"/monday/table/?plan={routine.first_plan.pk}", edits)
    assert "Check your edits, and save again" in words(page) and "no cell for these edits: A: 7" in words(page)
    assert routine.orders == []
    routine.save({field.name: field.value() for field in page.context["form"]})
    assert routine.orders == [("LW-000001", "B", 2, 5, "firm")]


def test_an_emptied_cell_stays_empty_without_an_order_until_it_is_freed(routine):
    routine.save(routine.edit({"0-3": ""}, button="optimize"))
    assert (routine.made["A"][3], routine.orders) == (0, [])
    assert 'title="Kept empty"' in routine.client.get("/monday/table/").text
    routine.save(routine.edit(free=["0-3"]))
    assert not EmptyWeek.objects.exists()


@pytest.mark.parametrize(("weekdays", "shown"), [(range(7), 17), (range(5), 12)])
def test_on_a_thursday_a_cell_is_what_is_still_to_make(routine, weekdays, shown):
    Calendar.objects.create(plant=routine.plant, weekdays=list(weekdays))
    routine.press("release")
    for sku in "AB":
        routine.count(sku, 30 - shown - 10 * (30 - shown) / 30, week=0, days=3)
    routine.press("plan")
    assert routine.made == {"A": [shown, 0, 0, 30], "B": [shown, 0, 0, 30]}
    assert review_for(routine.state).changes == []
    routine.save(routine.edit({"0-0": "22"}, button="optimize"))
    assert (routine.made["A"][0], routine.made["B"][0]) == (22, shown)
    routine.press("release")
    assert routine.erp_file() == [("LW-000001", "changed", routine.label(0), 30 - shown + 22)]


def test_an_order_that_is_typed_on_a_thursday_is_made_whole(routine):
    routine.count("A", 500, week=1, days=3)
    routine.press("plan")
    routine.save(routine.edit({"0-0": "70"}, button="optimize"))
    assert routine.made["A"][0] == 70
    routine.press("release")
    assert ("A", 1, 70, "released") in [order[1:] for order in routine.orders]
