"""Whatever a record list holds, it gives records that can be stored, a question or an `InputError`."""

import math
from datetime import date

import pytest

from planner.sheets.kinds import tell_kind
from planner.sheets.options import Options
from planner.sheets.reader import read_records
from planner.sheets.records.kinds import RECORD_KINDS
from solvers.formats.errors import InputError
from tests.planner.sheets.record_tables import TABLES, changed_tables

CASES = 50
OPTIONS = Options(today=date(2027, 1, 4))


def check(content, kind):
    assert tell_kind(content, options=OPTIONS).kinds
    try:
        records = read_records(content, kind, OPTIONS).records
    except InputError as error:
        assert str(error).encode()
        return
    for record in records:
        for value in record:
            assert not isinstance(value, float) or math.isfinite(value), record
            assert not isinstance(value, str) or "\0" not in value, record


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", RECORD_KINDS.values(), ids=list(RECORD_KINDS))
def test_changed_record_lists(kind):
    for table in TABLES[kind.name]:
        assert read_records(table.replace("|", ";").encode(), kind, OPTIONS).records
    errors = []
    for content in changed_tables(TABLES[kind.name], CASES):
        try:
            check(content, kind)
        except Exception as error:
            error.add_note(repr(content[:600]))
            errors.append(error)
    if errors:
        raise ExceptionGroup("files crashed the reader", errors)
