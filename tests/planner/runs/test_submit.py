import math

import pytest

from planner.catalog.models import Product
from planner.jobs import queue
from planner.jobs.attempt import work_off
from planner.runs.models import Run, digest_of
from planner.runs.signals import plan_stored
from planner.runs.submit import KeyReused, QueueFull, submit, submit_scenario
from solvers import Problem
from solvers.formats.errors import InputError
from tests.planner.runs.problems import small_problem
from tests.plant import COSTS, small_scenario


@pytest.fixture
def scenario(plant):
    scenario = small_scenario(plant)
    scenario.method = "lot_for_lot"
    scenario.save()
    return scenario


def test_later_edits_do_not_reach_a_queued_run(scenario):
    run = submit_scenario(scenario)
    frozen = run.load_problem()
    Product.objects.update(values=COSTS | {"setup_cost": 999})
    edited = submit_scenario(scenario)
    work_off()
    assert run.row.get().load_problem() == frozen != edited.load_problem()
    assert run.row.get().expected_cost < edited.row.get().expected_cost


def test_a_second_click_gives_the_same_run_until_that_ends(scenario):
    run = submit_scenario(scenario)
    assert submit_scenario(scenario) == run
    queue.cancel(run)
    assert submit_scenario(scenario) != run


def test_a_key_belongs_to_one_submission_of_one_user(plant, other_plant):
    run = submit(plant, small_problem(), name="A", key="order-1")
    assert submit(plant, small_problem(), name="A", key="order-1") == run
    assert submit(other_plant, small_problem(), name="A", key="order-1") != run
    with pytest.raises(KeyReused):
        submit(plant, small_problem(demand=5), name="A", key="order-1")


def test_each_user_has_a_limit_of_unfinished_runs(plant, other_plant, as_owner, scenario, settings):
    settings.MAX_QUEUED_RUNS = 2
    first, _second = (submit(plant, small_problem(), name="A") for _ in range(2))
    with pytest.raises(QueueFull):
        submit(plant, small_problem(), name="A")
    assert "at most 2 searches" in as_owner.post(f"/runs/start/{scenario.pk}/", follow=True).text
    submit(other_plant, small_problem(), name="A")
    queue.cancel(first)
    assert submit(plant, small_problem(), name="A").is_active


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"method": "guess"}, "method"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": 601}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"key": "k" * 201}, "idempotency_key"),
        ({"key": "a\0"}, "idempotency_key"),
    ],
)
def test_a_bad_submission_names_its_field_and_saves_nothing(plant, options, field):
    with pytest.raises(InputError) as refusal:
        submit(plant, small_problem(), name="A", **options)
    assert [fault.path for fault in refusal.value.faults] == [(field,)]
    assert not Run.objects.exists()


def test_a_failing_receiver_does_not_touch_the_run(scenario, django_capture_on_commit_callbacks):
    told = []

    def receive(run, **_):
        told.append(run.has_plan)
        raise RuntimeError

    run = submit_scenario(scenario)
    plan_stored.connect(receive)
    with django_capture_on_commit_callbacks(execute=True):
        work_off()
    plan_stored.disconnect(receive)
    assert (told, run.row.get().status) == ([True], "done")


def test_firm_quantities_on_a_route_leave_the_digest_as_it_is():
    def digest(**route):
        routes = [{"extra_unit_cost": 1} | route, {"extra_unit_cost": 2}]
        costs = {"setup_cost": 1, "holding_cost": 1, "shortage_cost": 9}
        return digest_of(
            Problem.from_dict({"products": [{"sku": "A", "mean": [5], "sd": [1], "routes": routes} | costs]})
        )

    assert digest() == digest(firm=[5]) != digest(locked=[5])
