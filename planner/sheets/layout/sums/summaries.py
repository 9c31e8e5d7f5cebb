"""Decides which rows only sum up others, whatever they are called."""

import numpy as np

from planner.sheets.layout.sums.arithmetic import (
    CERTAIN,
    LIKELY,
    Summary,
    are_siblings,
    digits,
    groups,
    outer_rows,
    same,
    whole_tree,
)
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.vocabulary import mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_CALLED = words.TOTAL | words.MAYBE_TOTAL | words.AVERAGE | {"mean"}


def summary_rows(
    names: list[str], figures: Figures, rows: list[int], findings: Findings, total: Figures | None = None
) -> set[int]:
    """Those of `rows` that are sums or means of the others. `total` is the sheet's own total, if it has one."""
    rows = _filled(rows, figures)
    if len(rows) < 3 or findings.options.summaries == "keep":
        return set()
    if total is not None and same(figures[rows].sum(axis=0), total) and not outer_rows(rows, figures):
        return set()
    found = outer_rows(rows, figures)
    body = sorted(found[0].members) if found else rows
    found += whole_tree(body, figures)
    if not found:
        lone = _lone_groups(names, figures, rows, findings)
        if lone:
            findings.decided("summaries")
        return lone
    findings.decided("summaries")
    summaries = {summary.row for summary in found}
    if any(names[row] in findings.known for row in summaries):
        return set()
    rest = figures[[row for row in rows if row not in summaries]]
    proven = total is not None and same(rest.sum(axis=0), total)
    if proven or findings.options.summaries == "skip" or _are_summaries(found, names, figures, findings):
        return summaries
    return set()


def undated_sums(names: list[str], figures: Figures, rows: list[int], undated: set[int]) -> set[int]:
    """In a list of dated rows, a group's heading or last line has no date. If one of them is a sum, all must be."""
    candidates = {row for row in undated if figures[row].any()}
    if not candidates:
        return set()
    rows = _filled(rows, figures)
    for ordered in (rows[::-1], rows):
        found = groups(ordered, figures, 1, candidates.__contains__)
        left = candidates - {summary.row for summary in found}
        whole = figures[[row for row in rows if row not in candidates]].sum(axis=0)
        # To equal one other row proves little, unless it is nameless or named after that row.
        telling = any(len(each.members) > 1 or _named_after(each, names) for each in found)
        if telling and all(same(whole, figures[row]) for row in left):
            return candidates
    return set()


def _filled(rows: list[int], figures: Figures) -> list[int]:
    filled = set(np.flatnonzero(figures.any(axis=1)).tolist())
    return [row for row in rows if row in filled]


def _named_after(summary: Summary, names: list[str]) -> bool:
    return not names[summary.row] or names[summary.members[0]] in names[summary.row]


def _are_summaries(found: list[Summary], names: list[str], figures: Figures, findings: Findings) -> bool:
    distinct = {(tuple(summary.members), summary.is_sum) for summary in found}
    agreed = sum(digits(figures[list(members)], is_sum) for members, is_sum in distinct)
    # That every row has its place in a tree is a sign in itself.
    agreed += len(distinct) - 1
    shown = listed(names[row] for row in sorted(summary.row for summary in found))
    if all(mentions(names[summary.row], _CALLED) and not _is_sibling(summary, names) for summary in found):
        return agreed >= LIKELY or all(words.plain(names[summary.row]) in _CALLED for summary in found)
    siblings = all(_is_sibling(summary, names) for summary in found)
    # One product often lies halfway between two others.
    halfway = all(not summary.is_sum and len(summary.members) == 2 for summary in found)
    if agreed >= LIKELY and not (siblings or halfway):
        return True
    if agreed >= (CERTAIN if siblings else LIKELY - 1) and not (siblings and halfway):
        message = Message(_("The figures of {names} are the sum or mean of other rows. What are they?"), names=shown)
        findings.ask("summaries", "", message)
    elif agreed > 1 and not siblings:
        findings.note(_("Read as products, though they are the sum or mean of other rows: {names}."), names=shown)
    return False


def _lone_groups(names: list[str], figures: Figures, rows: list[int], findings: Findings) -> set[int]:
    """Sums that stand beside rows of no group. A long table has many chances of one, so it takes more digits."""
    lone: set[int] = set()
    for ordered in (rows[::-1], rows):
        beyond_chance = {
            summary.row: digits(figures[summary.members]) - np.log10(len(rows))
            for summary in groups(ordered, figures, 2)
            if names[summary.row] not in findings.known and not _is_sibling(summary, names)
        }
        telling = {row: count for row, count in beyond_chance.items() if count >= LIKELY - 1}
        if sum(telling.values()) >= LIKELY + 1:
            lone.update(telling)
    return lone


def _is_sibling(summary: Summary, names: list[str]) -> bool:
    return are_siblings(names[summary.row], [names[row] for row in summary.members[:50]])
