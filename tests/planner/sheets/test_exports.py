import json
from pathlib import Path

import pytest

from planner.sheets.options import Options, SheetError
from planner.sheets.reader import read_forecast
from tests.planner.sheets.files import by_sku

CASES = Path(__file__).with_name("exports.txt").read_text(encoding="utf-8").split("\n= ")[1:]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.splitlines()[1][:50])
def test_an_export_is_read_right_or_refused(case):
    heading, _newline, text = case.partition("\n")
    outcome, _mark, answers = heading.partition(" ## ")
    options = Options(**json.loads(answers or "{}"))
    if outcome.startswith("refused: "):
        with pytest.raises(SheetError) as caught:
            read_forecast(text.encode(), options)
        assert outcome.removeprefix("refused: ") in str(caught.value)
    else:
        demand = by_sku(read_forecast(text.encode(), options))
        shown = (lambda row: f"~{sum(row):g}") if "~" in outcome else (lambda row: ",".join(f"{x:g}" for x in row))
        assert " ".join(f"{sku}={shown(row)}" for sku, row in demand.items()) == outcome
