import json
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, Plan, Problem, Product, Resource
from solvers.planning.solving import manual_plan
from tests.solvers.problems import five_weeks, problem, product, random_problem


def refusal(*products, **keys):
    with pytest.raises(InputError) as caught:
        problem(*products, **keys)
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"holding_cost": -1}, "product BOX-1, holding_cost: must be at least 0"),
        ({"holding_cost": "2"}, "product BOX-1, holding_cost: must be a number"),
        ({"holding_cost": True}, "product BOX-1, holding_cost: must be a number"),
        ({"setup_cost": None}, "product BOX-1, setup_cost: is required"),
        ({"mean": [1, 2, float("nan"), 4, 5]}, "product BOX-1, mean, week 3: must be a finite number"),
        ({"sd": [1, 2]}, "product BOX-1, sd: has 2 weeks, but the problem has 5"),
        ({"colour": "red"}, "product BOX-1, colour: is not a known key"),
        ({"lead_time": 1.5}, "product BOX-1, lead_time: must be a whole number"),
        ({"fill_rate": 95}, "product BOX-1, fill_rate: must be less than 1"),
        ({"fill_rate": 0.9, "shortage_cost": 5}, "exactly one of"),
        ({"min_quantity": 9, "max_quantity": 5}, "max_quantity: must not be less than min_quantity"),
        ({"resource": "Oven"}, "there is no line named Oven"),
        ({"multiple": 1e-300}, "multiple: must be 0, which allows fractions"),
        ({"sku": "A\0"}, r"product A\x00, sku: must not hold a null character"),
        ({"sku": "A\ud800"}, r"product A\ud800, sku: holds a character"),
        ({"sku": " "}, "product #1, sku: must not be empty"),
        ({"mean": [1] * 261, "sd": [0] * 261}, "mean: may have at most 260 entries"),
    ],
)
def test_a_fault_names_its_product_and_field(changes, expected):
    assert expected in refusal(product(**changes))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"version": True}, "version: must be 1"),
        ({"version": 2}, "version: must be 1"),
        ({"start": "2027-01-05"}, "start: must be a Monday"),
        ({"capacity_reserve": 1}, "capacity_reserve: must be a share"),
        ({"capacity": [1, 2]}, "line Press, capacity: has 2 weeks"),
    ],
)
def test_a_fault_outside_the_products(keys, expected):
    assert expected in refusal(**keys)


def test_a_repeated_sku_is_refused():
    assert "sku: is used more than once" in refusal(product(), product())


def test_too_many_products_are_refused_before_any_is_read():
    assert refusal(*[{}] * 50_001) == "products: may have at most 50000 entries"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"products": [', "line 1, column 15"),
        ('{"products": [{"sku": "A", "sd": [], "sd": []}]}', "the key sd appears twice in A"),
        ("[" * 100_000, "nested too deeply"),
        (b'{"caf\xe9": 1}', "not UTF-8"),
        ("[]", "must be an object"),
    ],
    ids=range(5),
)
def test_unreadable_json(text, expected):
    with pytest.raises(InputError, match=expected):
        Problem.from_json(text)


def test_problems_and_plans_survive_their_files():
    for seed in range(20):
        original = random_problem(seed, features=0.6)
        assert Problem.from_json(json.dumps(original.to_dict()).encode("utf-16")) == original
    plan = manual_plan(five_weeks(), [[47, 0, 0, 50, 0]])
    assert Plan.from_json(json.dumps(plan.to_dict() | {"added_later": 1})) == plan


def test_a_plan_with_uneven_weeks_is_refused():
    stored = manual_plan(problem(product(), product(sku="B")), [[0] * 5] * 2).to_dict()
    stored["products"][1]["quantity"].pop()
    with pytest.raises(InputError, match=r"products\.1\.quantity"):
        Plan.from_dict(stored)


def test_an_error_crosses_processes_with_its_template():
    with pytest.raises(InputError) as caught:
        problem(product(holding_cost=-1))
    assert pickle.loads(pickle.dumps(caught.value)).faults[0].place.values["name"] == "BOX-1"


TEXT = st.text(st.characters(codec=None) | st.sampled_from("\0\ud800{}"), max_size=4)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | TEXT | st.sampled_from([10**400, "auto", "low"])
VALUES = SCALARS | st.lists(SCALARS, min_size=5, max_size=5) | st.dictionaries(TEXT, SCALARS, max_size=2)


def changes_to(model):
    return st.dictionaries(st.sampled_from(list(model.model_fields)) | TEXT, VALUES, max_size=2)


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(changes_to(Problem), changes_to(Product), changes_to(Resource))
def test_any_file_is_read_or_refused_in_printable_words(top, item, line):
    data = five_weeks().to_dict()
    data["products"][0] |= item
    data["resources"][0] |= line
    try:
        text = json.dumps(Problem.from_json(json.dumps(data | top)).to_dict(), ensure_ascii=False, allow_nan=False)
    except InputError as error:
        text = str(error)
    assert text.encode() and "\0" not in text


def sequenced(*products, families=(), **line):
    items = [{"resource": "Press"} | each if "routes" not in each else each for each in products or [product()]]
    press = {"name": "Press", "capacity": 9, "carry_over": True} | line
    return {"resources": [press], "families": [{"name": name} for name in families], "products": items}


def with_routes(*routes, **keys):
    return {"products": [product(routes=list(routes), **keys), product(sku="PART")]}


BOX_TO_BOX = {"from": "BOX-1", "to": "BOX-1"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (sequenced(carry_over=False, set_up_for="BOX-1"), "line Press, set_up_for: needs carry_over"),
        (sequenced(carry_over=1), "line Press, carry_over: must be true or false"),
        (sequenced(set_up_for="LID"), "line Press, set_up_for: there is no product named LID"),
        (sequenced(changeovers=[{"from": "BOX-1", "to": "LID"}]), "changeovers #1, to: there is no product or family"),
        (sequenced(changeovers=[BOX_TO_BOX | {"time": -1}]), "line Press, changeovers #1, time: must be at least 0"),
        (sequenced(changeovers=[BOX_TO_BOX] * 2), "changeovers #2: the changeover from BOX-1 to BOX-1 is given twice"),
        (sequenced(changeovers=[BOX_TO_BOX], families=["BOX-1"]), "BOX-1 is both a product and a family"),
        (sequenced(locked_sequence=[["BOX-1"]]), "has 1 weeks, but the problem has 5"),
        (sequenced(locked_sequence=[["BOX-1"] * 2] * 5), "locked_sequence, week 1: names a product more than once"),
        (sequenced(previous_sequence=[["LID"]] * 5), "previous_sequence, week 1: there is no product named LID"),
        (sequenced(carry_over=False, locked_sequence=[["BOX-1"]] * 5), "needs carry_over or changeovers"),
        (sequenced(product(routes=[{"resource": "Press"}] * 2)), "route 2, resource: Press is sequenced"),
        (sequenced(product(routes=[{"resource": "Press", "supplier": "S"}])), "only for a route without a line"),
        (with_routes({"supplier": "S"}, {"supplier": "S"}), "route 2, supplier: is used more than once"),
        (with_routes({"lead_time": 0.5}), "route 1, lead_time: must be a whole number"),
        (with_routes({"components": {"LID": 1}}), "route 1, components, LID: there is no product named LID"),
        (with_routes({}, {"components": {"BOX-1": 1}}), "route 2, components: is made from itself: BOX-1 > BOX-1"),
    ],
)
def test_a_fault_of_a_route_or_a_sequenced_line_is_named_with_its_place(data, words):
    with pytest.raises(InputError) as caught:
        Problem.from_dict(data)
    assert words in str(caught.value)


def test_the_new_keys_survive_the_file_and_are_written_only_when_used():
    routes = [{"resource": "Press"}, {"supplier": "S", "lead_time": 0, "multiple": 0.0, "components": {}}]
    data = sequenced(product(routes=routes), changeovers=[BOX_TO_BOX | {"cost": 2.0}], set_up_for="BOX-1")
    written = Problem.from_dict(data).to_dict()
    assert (written["resources"], written["products"][0]["routes"]) == (data["resources"], routes)
    assert five_weeks().resources[0].model_dump().keys() == {"name", "capacity", "overtime_limit", "overtime_cost"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"products": [{"routes": [None] * 100}] * 2001}, "200,000 routes in all"),
        ({"products": [{"routes": [{"components": dict.fromkeys(range(1000))}]}] * 501}, "500,000 components in all"),
        ({"resources": [{"changeovers": [None] * 1000}] * 251}, "250,000 changeovers in all"),
        ({"resources": [{"locked_sequence": [[None] * 1000] * 260}] * 4}, "1,000,000 runs in all"),
    ],
)
def test_a_problem_is_counted_before_any_record_is_read(data, words):
    with pytest.raises(InputError) as caught:
        Problem.from_dict(data)
    assert len(caught.value.faults) == 1 and words in str(caught.value)


def test_a_file_that_is_wrong_throughout_lists_only_its_first_faults():
    with pytest.raises(InputError) as caught:
        Problem.from_dict({"products": [product(sku=f"P{row}", mean=[""] * 100) for row in range(300)]})
    assert len(caught.value.faults) == 10_100
    assert str(caught.value.faults[0]) == "product P0, mean, week 1: must be a number"
