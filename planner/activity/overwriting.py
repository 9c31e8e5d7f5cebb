"""Keeps an import from undoing what was changed after its preview was shown, whatever kind of data it brings."""

from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from planner.activity.models import Change, Entry
from planner.activity.recording import changes_so_far
from planner.activity.wording import subject, worded
from planner.common.http import Request
from planner.plants.models import Plant

_NAMED = 5


class WouldOverwrite(Exception):
    """`edits` describes the first few of the later edits."""

    def __init__(self, edits: list[str]) -> None:
        super().__init__(edits)
        self.edits = edits

    def __str__(self) -> str:
        text = _(
            "Nothing was saved, because the file would overwrite what was changed after you saw its preview. "
            "{edits}. The preview is now up to date; save again to overwrite."
        )
        return text.format(edits="; ".join(self.edits))


def latest_entry(plant: Plant) -> int:
    """Take it before a preview is worked out, and have the preview's form send it back."""
    return Entry.objects.filter(plant=plant).values_list("pk", flat=True).first() or 0


def refuse_to_overwrite(request: Request, seen: str) -> None:
    """Call after writing, in the same transaction, which `WouldOverwrite` then rolls back."""
    if not (seen.isascii() and seen.isdecimal() and len(seen) < 19):
        return
    later = Change.objects.filter(entry__plant=request.plant, entry__gt=int(seen)).select_related("entry")
    if not later.exists():
        return
    written = {_record(change): change for change in changes_so_far(request).get(request.plant.pk, [])}
    undone = (
        edit for change in later if _record(change) in written for edit in _undone(change, written[_record(change)])
    )
    if edits := list(islice(undone, _NAMED)):
        raise WouldOverwrite(edits)


def _record(change: Change) -> tuple[str, str, str]:
    return change.kind, change.name, change.sku


def _undone(theirs: Change, ours: Change) -> Iterator[str]:
    if theirs.action == ours.action == Change.Action.CHANGED:
        written = {(cell.label, cell.week) for cell in ours.cells}
        for cell in (worded(cell) for cell in theirs.cells if (cell.label, cell.week) in written):
            yield f"{subject(theirs)}, {cell.what}: {cell.old} → {cell.new} ({theirs.entry.person})"
    # A new record of ours overwrites nothing, unless it brings back one that was removed.
    elif ours.action != Change.Action.ADDED or theirs.action == Change.Action.REMOVED:
        yield f"{subject(theirs)}: {theirs.get_action_display()} ({theirs.entry.person})"
