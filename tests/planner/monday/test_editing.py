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
    assert routine.standing.in_force == routine.first_plan
    assert f"Moved 30 {routine.label(3)} 45 {routine.label(2)} Firm or set by hand" in page
    routine.press("release")
    routine.monday(2, A=0, B=10)
    assert routine.made["A"][:2] == [45, 0]
    routine.monday(4, A=0, B=0)
    routine.press("release")
    assert 0 not in [quantity for *_order, quantity, _status in routine.orders]


def test_the_rest_can_be_planned_around_an_edit(routine):
    routine.save(routine.edit({"0-0": "90"}, button="optimize"))
    assert routine.standing.plan.load_plan().products[0].quantity == [90] + [0] * 8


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


def test_edits_of_an_older_plan_or_with_a_fault_save_nothing(routine):
    faulty = routine.client.post(f"/monday/table/?plan={routine.first_plan.pk}", routine.edit({"0-0": "x", "0-1": "5"}))
    assert "Enter a number" in words(faulty)
    edits = routine.edit({"0-1": "5"})
    routine.monday(1, A=0)
    late = routine.client.post(f"/monday/table/?plan={routine.first_plan.pk}", edits, follow=True)
    assert "There is a newer plan" in words(late)
    assert routine.orders == []
