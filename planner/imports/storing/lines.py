"""Lines and their weekly capacity."""

from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from planner.catalog.models import LONGEST_UNIT, Line
from planner.common.models import save_all
from planner.facts.calendar import planning_week
from planner.imports.report import Report, same
from planner.sheets.results import Figures, Lines
from planner.sheets.values.dates import period_labels
from planner.sheets.values.vocabulary import ROLES, title_of
from solvers.formats.errors import Fault
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_FIELDS = ["capacity", "overtime_limit", "overtime_cost", "unit", "carry_over", "set_up_for"]
_TITLES = ROLES | {"carry_over": _("Keeps its set-up"), "set_up_for": _("Set up for")}


class LineImport:
    def __init__(self, stored: list[Line], plant_id: int, report: Report, *, exact: bool = False) -> None:
        self.exact = exact
        self.plant_id = plant_id
        self.report = report
        self.by_name = {line.name: line for line in stored}
        self.written: list[Line] = []
        self.tally = report.tally(_("Lines"))

    def find(self, name: str) -> Line | None:
        """Letter case does not make another line, unless names are exact."""
        if self.exact:
            return self.by_name.get(name)
        alike = (line for other, line in self.by_name.items() if other.casefold() == name.casefold())
        return self.by_name.get(name) or next(alike, None)

    def take(self, lines: Lines, start: date | None) -> None:
        """`start` is the Monday of the first weekly figure. A new line without any capacity is passed over."""
        for row, (name, given) in enumerate(lines.lines.items()):
            weekly = {role: table[row] for role, table in lines.weekly.items()}
            if self.exact and "capacity" not in given and name not in self.by_name:
                self.report.row_fault(row + 1, "capacity", _("must be given for a new line"))
            self.take_one(name, given, weekly, start)

    def take_one(self, name: str, given: dict[str, Any], weekly: dict[str, Figures], start: date | None) -> None:
        line = self.find(name)
        if line in self.written and line.name != name:
            self.report.fault(_("{name} and {other} differ only in letter case."), name=name, other=line.name)
        capacities = weekly.get("capacity", np.zeros(0))
        wanted = {field: given[field] for field in _FIELDS if field in given}
        if len(wanted.get("unit", "")) > LONGEST_UNIT:
            message = Message(_("must have at most {max_length} characters"), max_length=LONGEST_UNIT)
            self.report.faults.append(
                Fault(message, place=Message("{name}, {field}", name=name, field=title_of("unit")))
            )
        if line is None and "capacity" not in wanted:
            if np.isnan(capacities).all():
                return
            wanted["capacity"] = _usual(capacities)
            template = _("Outside the weeks of the file, {name} gets its most common capacity, {capacity:,.10g}.")
            self.report.warn(template, name=name, capacity=wanted["capacity"])
        if "overtime_limit" in weekly:
            wanted |= self._overtime(name, weekly, wanted.get("overtime_limit"))
        line = line or self.by_name.setdefault(name, Line(plant_id=self.plant_id, name=name))
        edits = [(field, getattr(line, field), new) for field, new in wanted.items()]
        edits = [(field, old, new) for field, old, new in edits if not same(old, new)]
        before = line.capacity, line.weekly_capacity
        for field, _old, new in edits:
            setattr(line, field, new)
        if "set_up_week" in given and given["set_up_week"] != line.set_up_week:
            edits.append(("set_up_for", line.set_up_for, line.set_up_for))
        if any(field == "set_up_for" for field, _old, _new in edits):
            line.set_up_week = given.get("set_up_week") or planning_week(line.plant)
        edits = [(_TITLES[field], old, new) for field, old, new in edits]
        edits += _set_weeks(line, capacities, start, *before)
        if (weekly_capacity := given.get("weekly_capacity", line.weekly_capacity)) != line.weekly_capacity:
            weeks = sorted(weekly_capacity.keys() | line.weekly_capacity.keys())
            pairs = [(week, line.weekly_capacity.get(week), weekly_capacity.get(week)) for week in weeks]
            edits += [pair for pair in pairs if pair[1] != pair[2]]
            line.weekly_capacity = dict(weekly_capacity)
        self.report.watch(line.name, ROLES["capacity"], before[0], line.capacity)
        self.tally.count(new=line.pk is None, changed=bool(edits))
        for edit in edits if line.pk else ():
            self.report.edit(line.name, *edit)
        if edits:
            line.version += line.pk is not None
            self.written.append(line)

    def save(self) -> None:
        save_all(self.written, [*_FIELDS, "set_up_week", "weekly_capacity", "version"])

    def _overtime(self, name: str, weekly: dict[str, Figures], usual: float | None) -> dict[str, float]:
        limits = weekly["overtime_limit"]
        working = weekly["capacity"] != 0 if "capacity" in weekly else True
        found = set(limits[working & ~np.isnan(limits)].tolist()) | ({usual} if usual is not None else set())
        if len(found) > 1:
            template = _("A line has one overtime limit for all weeks, so {name} gets its lowest, {limit:,.10g}.")
            self.report.warn(template, name=name, limit=min(found))
        return {"overtime_limit": min(found)} if found else {}


def _usual(capacities: Figures) -> float:
    """The most common figure, leaving aside shutdowns."""
    return float(next(iter(Counter(capacities[capacities > 0].tolist()).most_common(1)), (0,))[0])


def _set_weeks(
    line: Line, capacities: Figures, start: date | None, old_usual: float, old_weekly: dict[str, float]
) -> list[tuple[str, Any, Any]]:
    """Within the file's weeks, a blank means the usual capacity. Returns the weeks that change."""
    line.weekly_capacity = dict(old_weekly)
    edits = []
    for week, figure in zip(period_labels(start, len(capacities)), capacities.tolist(), strict=True):
        if same(old_weekly.get(week), figure):
            continue
        if np.isnan(figure) or same(figure, line.capacity):
            line.weekly_capacity.pop(week, None)
        else:
            line.weekly_capacity[week] = figure
        if line.weekly_capacity.get(week) != old_weekly.get(week):
            edits.append((week, old_weekly.get(week, old_usual), line.weekly_capacity.get(week, line.capacity)))
    return edits
