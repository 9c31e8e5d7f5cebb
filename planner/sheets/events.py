"""The promotions and stock-outs that a sales history has in further columns."""

from dataclasses import replace

from planner.sheets.kinds import tell_kind
from planner.sheets.options import Options, SheetError
from planner.sheets.plain import Spell
from planner.sheets.reader import read_records
from planner.sheets.records.spells import PROMOTIONS, STOCKOUTS
from planner.sheets.results import History, Records
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_READ = _("{kind} stand beside the sales, and are used too: {count:,}.")
_UNREAD = _("{kind} seem to be in the same file, but could not be read with it. Bring them as a file of their own.")


def read_events(content: bytes, history: History, options: Options) -> list[Records[Spell]]:
    """`history` was read from the same `content`, and gains a warning that says what became of each kind."""
    if not history.layout.ignored:
        return []
    also = tell_kind(content, "", options).also
    # The roles that were given to columns are those of a history.
    options = replace(options, columns={}, multiply=None, divide=None)
    found = []
    for kind in (PROMOTIONS, STOCKOUTS):
        if kind.name not in also:
            continue
        try:
            events = read_records(content, kind, options) if history.start else None
        except SheetError:
            events = None
        if events is None:
            history.warnings.append(Message(_UNREAD, kind=Message(kind.title)))
        else:
            history.warnings.append(Message(_READ, kind=Message(kind.title), count=len(events.records)))
            found.append(events)
    return found
