"""Whatever a file holds, the readers give a result or an `InputError`."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.sheets.kinds import tell_kind
from planner.sheets.options import CHOICES, Findings, Options
from planner.sheets.problem import Defaults, build_problem
from planner.sheets.reader import read_forecast, read_history, read_lines, read_products, read_records
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.values.vocabulary import ROLES
from solvers.formats.errors import InputError
from solvers.formats.problem import Problem
from tests.planner.sheets.files import FORMATS, rows_of, saved
from tests.planner.sheets.test_layouts import LAYOUTS, WITH_SD
from tests.planner.sheets.test_meaning import DOUBTS, SUMMED

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
TABLES = [*LAYOUTS.values(), *WITH_SD.values(), "Line|Capacity|Overtime\nPress|40|8", "SKU|Lead time|CV\nA|2|5%"]
TABLES += [*SUMMED.values(), *(text for text, _answers, _demand in DOUBTS.values())]
TABLES += ["SKU|W7|W8|Mar 2027\nA|1|2|3", "Order|SKU|Week|Status|Made\n1|A|W1|done|3"]
CELLS = """||0|-1|1e308|1,200|5%|n/a|-|Total|SKU|Week|Year|Month|Date|Qty|SD|Line|Capacity|Version|Figure|Locked|W0|W53|
Jan|Jan-27|2027|03/04|2027-W60|9999-12-31|29.02.|4-10 Jan|²|٣|Lead time|Setup cost|Uncertainty|Forecast|Unit|A"""
DEFAULTS = Defaults({"setup_cost": 1, "holding_cost": 1, "shortage_cost": 1}, 0.2, 100)
PROBLEM = (Path(__file__).parents[3] / "docs/examples/problem.json").read_text()
places = st.integers(0, 10_000)
answers = st.fixed_dictionaries(
    {},
    optional={name: st.sampled_from(list(choices)) for name, choices in CHOICES.items()}
    | {
        "year": st.just(2027),
        "fiscal_start": st.dates(),
        "figures": st.sampled_from(["A1:", "B2:C", "C2:3", "B9:A1"]),
        "names": st.sampled_from("A1Z"),
        "periods": st.sampled_from("AB12"),
        "columns": st.dictionaries(st.sampled_from("ABCD"), st.sampled_from(list(ROLES)), max_size=2),
    },
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


def read_every_way(content, options=None):
    for read in (read_history, read_products, read_lines):
        with suppress(InputError):
            read(content, options)
    assert tell_kind(content).kinds
    for kind in RECORD_KINDS.values():
        with suppress(InputError):
            read_records(content, kind, options)
    with suppress(InputError):
        forecast = read_forecast(content, options)
        assert len(forecast.quantity) == len(forecast.skus)
        assert np.isfinite(forecast.quantity).all() and (forecast.quantity >= 0).all()
        build_problem(forecast, DEFAULTS, Findings(Options()))


@quick
@given(
    st.sampled_from(TABLES),
    st.lists(st.tuples(places, places, st.sampled_from(CELLS.split("|")) | st.text(max_size=6)), max_size=4),
    answers,
)
def test_changed_cells(table, changes, options):
    rows = rows_of(table)
    for down, across, text in changes:
        row = rows[down % len(rows)]
        row[across % len(row)] = text
    read_every_way("\n".join(";".join(map(str, row)) for row in rows).encode(), Options(**options))


@quick
@given(st.sampled_from(FORMATS), st.lists(st.tuples(places, st.binary(max_size=3)), min_size=1, max_size=3))
def test_changed_bytes(form, changes):
    content = bytearray(saved(LAYOUTS["totals"], form))
    for place, new in changes:
        start = place % len(content)
        content[start : start + max(len(new), 1)] = new
    read_every_way(bytes(content))


@quick
@given(st.data(), json_values)
def test_changed_problem_files(data, value):
    problem = json.loads(PROBLEM)
    record = data.draw(st.sampled_from([problem, *problem["products"], *problem["resources"]]))
    record[data.draw(st.sampled_from([*record, "locked", "lead_time", "run_out_week", "capacity_reserve"]))] = value
    try:
        read = Problem.from_json(json.dumps(problem))
    except InputError as error:
        assert str(error).encode()
    else:
        assert Problem.from_dict(read.to_dict()) == read
