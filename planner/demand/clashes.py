"""Lets several people edit one forecast's grid at once."""

import json
from collections.abc import Iterable

from django.utils.translation import gettext as _

from planner.common.merging import clash_message, merge, read_texts
from planner.common.text import some
from planner.demand.grid import Grid
from planner.demand.models import ForecastRow

# No figure or week has it. One text for each row keeps the page much smaller than one for each cell would.
_BETWEEN = "|"


def shown_texts(grid: Grid, rows: Iterable[ForecastRow]) -> str:
    """The stored figures of these rows, for the page to send back with its edits."""
    stored = Grid(grid.forecast, grid.figure)
    texts = {str(row.pk): _BETWEEN.join(cell.text for cell in stored.cells(row)) for row in rows}
    return json.dumps({"weeks": _BETWEEN.join(grid.weeks)} | texts)


def keep_edits(grid: Grid, posted: str | None) -> list[str] | None:
    """Leave in the grid only what was really typed, and mark the cells that someone else has changed too.

    Returns what to say of edits whose cells are gone, or None if the page did not say what it had shown.
    """
    texts = read_texts(posted)
    if texts is None:
        return None
    weeks = texts.pop("weeks", "").split(_BETWEEN)
    typed = {name: text for name, text in grid.typed.items() if name.startswith(f"{grid.figure}:")}
    shown: dict[str, str] = {}
    for row_id in texts.keys() & {name.split(":")[1] for name in typed}:
        figures = zip(weeks, texts[row_id].split(_BETWEEN), strict=False)
        shown |= {f"{grid.figure}:{row_id}:{week}": text for week, text in figures}
    untouched = Grid(grid.forecast, grid.figure)
    stored = {cell.name: cell.text for row in grid.touched() for cell in untouched.cells(row)}
    merged = merge(shown, typed, stored)
    grid.typed = dict(grid.typed.items() - typed.items()) | merged.edits
    grid.errors |= {name: clash_message(stored[name], typed[name]) for name in merged.clashes if name in stored}
    gone = [f"{name.split(':')[-1]}: {text}" for name, text in merged.edits.items() if name not in stored]
    text = _("Nothing was saved, because someone else has removed the product or week of these figures: %s.")
    return [text % some(gone)] if gone else []
