"""Line capacity, from a table of its own or from beside the products."""

import numpy as np

from planner.sheets.extract.adding import Series
from planner.sheets.options import Findings
from planner.sheets.results import Lines, Values
from planner.sheets.values.spreading import spread_months
from planner.sheets.values.timeline import first_day
from planner.sheets.values.vocabulary import LINE_ROLES, LINE_TRAITS, guess_role, title_of
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

SHARED_LINE = "line"


def as_lines(series: Series, findings: Findings) -> Lines:
    lines = {
        name: {f: v for f, v in record.items() if f in (*LINE_ROLES, *LINE_TRAITS)}
        for name, record in series.records.items()
    }
    weekly = {role: figures for role, figures in series.figures.items() if role in LINE_ROLES}
    start = first_day(series.first, series.period) if series.dated else None
    if series.period == "month" and start:
        findings.note(_("Months were spread over weeks by their days."))
        weekly = {role: spread_months(start, figures)[1] for role, figures in weekly.items()}
        start = spread_months(start, np.zeros((1, 1)))[0]
    for row, (name, line) in enumerate(lines.items()):
        figures = weekly["capacity"][row] if "capacity" in weekly else np.array([np.nan])
        if "capacity" not in line and np.isnan(figures).all() and not findings.faults:
            findings.fault(Message(_("line {name}"), name=name), _("the capacity is missing"))
    return Lines(lines=lines, weekly=weekly, start=start, first_week=1 if series.dated else series.first)


def lines_beside_products(series: Series, findings: Findings) -> Lines | None:
    """Takes out of a demand table its capacity columns, or its one row called "Capacity"."""
    lines: Values = {}
    for record in series.records.values():
        for field in [field for field in LINE_ROLES if field in record]:
            value = record.pop(field)
            name = record.get("resource")
            if name and lines.setdefault(name, {}).setdefault(field, value) != value:
                template = _("{name} has two different values for {header}")
                findings.fault(series.table.place(), template, name=name, header=title_of(field))
    names = list(series.records)
    guesses = [None if name in findings.known or name[-1:].isdigit() else guess_role(name) for name in names]
    row = next((row for row, guess in enumerate(guesses) if guess and guess.role == "capacity"), None)
    if row is None or "quantity" not in series.figures or len(names) == 1:
        return Lines(lines=lines) if lines else None
    findings.note(_('"{name}" was read as the capacity of one line that makes every product.'), name=names[row])
    capacity = {"capacity": series.figures["quantity"][[row]]}
    shared = Series(series.table, {SHARED_LINE: {}}, capacity, series.period, series.dated, series.first)
    series.drop([row])
    return as_lines(shared, findings)
