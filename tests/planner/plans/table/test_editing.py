import json

import pytest

from planner.jobs.attempt import work_off
from planner.runs.models import Run
from tests.planner.plans.plans import product, stored, two_products, words


def preview(client, run, edits):
    return client.post(f"/plans/{run.pk}/edit/preview/", {"edits": json.dumps(edits)})


def send(client, run, button, edits=None, locks=(), **fields):
    data = {"edits": json.dumps(edits or {}), "locks": json.dumps(list(locks)), "name": "Mine", button: ""}
    return client.post(f"/plans/{run.pk}/edit/", data | fields)


def test_a_changed_cell_is_costed_and_nothing_is_stored(plant, as_owner):
    run = two_products(plant)
    answer = preview(as_owner, run, {"0-2": "30", "0-3": "40"}).json()
    # One more set-up, and 40 units less in stock for a week.
    assert "600.00 HUF +60 against the original" in words(answer["outcome"])
    assert (answer["sums"], answer["broken"]) == ({"0": ["100", "100.0%", "320"]}, {})
    assert answer["stocks"] == {"0": "<td>20</td><td></td><td></td><td></td>"}
    assert words(answer["loads"][0]).endswith("30% 30 80% 80")
    assert Run.objects.get().expected_cost == 540


def test_broken_rules_and_unreadable_cells_are_marked(plant, as_owner):
    answer = preview(as_owner, two_products(plant), {"1-0": "75", "0-1": "1,2", "0-3": "-4"}).json()
    assert answer["broken"] == {
        "1-0": "B, week W52: 75 is not a multiple of 10.",
        "0-1": "A, W53: Enter a number, such as 1250.5.",
        "0-3": "A, W02: Enter at least 0.",
    }
    assert 'class="broken" title="Press, week W52: a load of 105 is over the limit of 100."' in answer["loads"][0]


@pytest.mark.parametrize("edits", [{"2-0": "1"}, {"0-4": "1"}, {"-1-0": "1"}, ["0-0"], "text"])
def test_changes_that_are_not_of_this_plan_are_refused(plant, as_owner, edits):
    run = two_products(plant)
    assert preview(as_owner, run, edits).status_code == 400
    assert "do not belong to this plan" in words(send(as_owner, run, "save", edits))
    assert Run.objects.count() == 1


def test_saving_makes_a_new_plan_and_leaves_the_original(plant, as_owner):
    run = two_products(plant)
    response = send(as_owner, run, "save", {"0-2": "", "0-1": "70"})
    edited = Run.objects.get(name="Mine")
    assert response.url == f"/plans/{edited.pk}/"
    assert edited.load_plan().quantities.tolist() == [[30, 70, 0, 0], [60, 0, 0, 40]]
    assert (edited.expected_cost, Run.objects.get(pk=run.pk).expected_cost) == (610, 540)


def test_a_saved_plan_that_breaks_a_rule_says_so(plant, as_owner):
    page = as_owner.get(send(as_owner, two_products(plant), "save", {"0-0": "50"}).url)
    assert "Mine Breaks a rule" in words(page)
    assert "Press, week W52: a load of 110 is over the limit of 100." in words(page)


def test_an_unreadable_cell_saves_nothing_and_keeps_what_was_typed(plant, as_owner):
    page = send(as_owner, two_products(plant), "save", {"0-0": "ten", "0-1": "5"})
    assert "A, W52: Enter a number" in words(page)
    assert json.loads(page.context["form"]["edits"].value()) == {"0-0": "ten", "0-1": "5"}
    assert Run.objects.count() == 1


def test_editing_a_locked_cell_overrules_its_lock(plant, as_owner):
    run = stored(plant, [product("A", locked=[30, 0, None, None])], [[30, 0, 70, 0]])
    assert preview(as_owner, run, {"0-0": "40"}).json()["broken"] == {}
    send(as_owner, run, "save", {"0-0": "40"})
    assert Run.objects.get(name="Mine").load_problem().products[0].locked == [None, 0, None, None]


def test_a_firm_quantity_stays_firm_unless_it_is_edited(plant, as_owner):
    run = stored(plant, [product("A", firm=[30, 0, 70, None])], [[30, 0, 70, 0]])
    send(as_owner, run, "save", {"0-0": "40"})
    edited = Run.objects.get(name="Mine").load_problem().products[0]
    assert (edited.firm, edited.locked) == ([None, 0, 70, None], None)


@pytest.mark.parametrize("reserve", [0, "auto"])
def test_the_rest_is_optimized_around_locked_cells_and_weeks(plant, as_owner, reserve):
    run = two_products(plant, capacity_reserve=reserve)
    response = send(as_owner, run, "optimize", {"0-1": "5"}, ["0-1"], first_weeks="1")
    work_off()
    rest = Run.objects.get(name="Mine")
    assert response.url == f"/runs/{rest.pk}/"
    assert [each.locked for each in rest.load_problem().products] == [[30, 5, None, None], [60, None, None, None]]
    assert rest.load_plan().quantities.tolist() == [[30, 5, 65, 0], [60, 0, 0, 40]]


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"edits": {"0-0": "50"}, "first_weeks": "1"}, "Locked cells must obey the rules. Press, week W52"),
        ({"first_weeks": "5"}, "Enter at most 4."),
    ],
)
def test_locks_that_allow_no_plan_are_refused(plant, as_owner, fields, error):
    assert error in words(send(as_owner, two_products(plant), "optimize", **fields))
    assert Run.objects.count() == 1
