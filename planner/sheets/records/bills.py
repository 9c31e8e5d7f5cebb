"""A bill of material, from parent and component rows or from an indented list; and set-up families."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from planner.sheets.files.cells import text_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.plain import ComponentRecord, FamilyRecord
from planner.sheets.records.fields import Row
from planner.sheets.records.settling import check_signs
from planner.sheets.values import words
from planner.sheets.values.vocabulary import mentions
from solvers.formats.bill import find_cycle
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MADE_FROM_ITSELF = _("{name} is made from itself: {path}")
_INDENT = re.compile(r"[\s.>|│├└─]*")


def find_components(table: Table) -> None:
    """Of two columns of products the second holds the components, and so does the only one of an indented list."""
    for role in ("sku", "component"):
        described = [each for each in table.having(role) if mentions(each.header, words.NAME)]
        for description in described if len(described) < len(table.having(role)) else ():
            description.role = "ignore"
    products = table.having("sku")
    if products and not table.having("component"):
        is_indented = table.having("level") or any(_indents(products[-1]))
        if len(products) == 2 or is_indented:
            products[-1].role = "component"
    column = table.first("component")
    if column and not table.having("level") and any(indents := _indents(column)) and not table.having("sku"):
        column.cells = [
            cell[indent:] if isinstance(cell, str) else cell for cell, indent in zip(column.cells, indents, strict=True)
        ]
        table.columns.insert(0, Column(column.index, column.header, list(map(str, indents)), role="level", known=True))


def _indents(column: Column) -> list[int]:
    matches = (_INDENT.match(cell) if isinstance(cell, str) else None for cell in column.cells)
    return [match.end() if match else 0 for match in matches]


def components(rows: list[Row], findings: Findings) -> list[ComponentRecord]:
    """A component that one parent lists twice is added up. A parent that is spelled out twice must be the same."""
    is_indented = bool(rows and rows[0].table.having("level"))
    listings: dict[tuple[str, int], dict[str, float]] = defaultdict(dict)
    places: dict[tuple[str, str], Row] = {}
    for parent, listing, row in (_under_levels if is_indented else _under_parents)(rows, findings):
        part = row.text("component")
        check_signs(row, findings, "per_unit", "base")
        if not row.has("per_unit") or row.numbers.get("base") == 0:
            findings.fault(row.place("per_unit"), _("{name}: the quantity is missing"), name=part)
            continue
        parts = listings[parent, listing]
        if part in parts:
            findings.note(_("Several rows were added up for: {names}."), names=f"{parent} > {part}")
        parts[part] = parts.get(part, 0.0) + row.numbers["per_unit"] / row.numbers.get("base", 1.0)
        places.setdefault((parent, part), row)
    bill: dict[str, dict[str, float]] = {}
    for (parent, listing), parts in listings.items():
        if bill.setdefault(parent, parts) != parts:
            template = _("{name} has other components or quantities here than further up; give each for one {name}")
            findings.fault(rows[0].table.place(listing, rows[0].table.first("component")), template, name=parent)
    if cycle := find_cycle(bill):
        last = max((places[step] for step in pairwise(cycle)), key=lambda row: row.index)
        findings.fault(last.place("component"), MADE_FROM_ITSELF, name=cycle[0], path=cycle_path(cycle))
    return [
        ComponentRecord(parent, part, quantity, places[parent, part].number)
        for parent, parts in bill.items()
        for part, quantity in parts.items()
    ]


def sentence_of(record: ComponentRecord, unit: str) -> Message:
    """Such as "1 PASTRY takes 0.32 kg of BUTTER."."""
    template = (
        _("1 {sku} takes {figure:,.6g} {unit} of {name}.") if unit else _("1 {sku} takes {figure:,.6g} of {name}.")
    )
    return Message(template, sku=record.sku, figure=record.with_scrap, unit=unit, name=record.component)


def cycle_path(cycle: list[str]) -> str:
    return listed(cycle).replace(", ", " > ")


def _under_parents(rows: list[Row], findings: Findings) -> Iterator[tuple[str, int, Row]]:
    """A parent may stand only beside its first component."""
    parent = ""
    for row in rows:
        if parent := row.text("sku") or parent:
            yield parent, 0, row
        else:
            findings.fault(row.place("sku"), _("the name is missing"))


def _under_levels(rows: list[Row], findings: Findings) -> Iterator[tuple[str, int, Row]]:
    """Each row's parent, with the row in which that stands."""
    findings.note(_("Each row was read as a component of the nearest row above it with a lower level."))
    depths = _depths(rows, findings)
    above: list[tuple[int, Row]] = []
    for row, depth, following in zip(rows, depths, [*depths[1:], 0], strict=True):
        while above and above[-1][0] >= depth:
            above.pop()
        if above:
            yield above[-1][1].text("component"), above[-1][1].index, row
        elif row.text("sku") not in ("", row.text("component")):
            yield row.text("sku"), 0, row
        elif following <= depth:
            template = _("{name} has neither a parent above it nor components under it")
            findings.fault(row.place("component"), template, name=row.text("component"))
        above.append((depth, row))


def _depths(rows: list[Row], findings: Findings) -> list[int]:
    """From levels such as 2 and ..2, or from an outline such as 1.3.1."""
    texts = [text_of(row.text("level")).strip(". ") for row in rows]
    for row, text in zip(rows, texts, strict=True):
        if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,4})*", text):
            findings.fault(row.place("level"), _('"{value}" is not a level, such as 1 or 2'), value=text[:20])
    findings.check()
    is_outline = any("." in text for text in texts)
    return [text.count(".") + (text != "0") if is_outline else int(text) for text in texts]


def families(rows: list[Row], findings: Findings) -> list[FamilyRecord]:
    """A family's figures may stand beside any of its members."""
    figures: dict[str, dict[str, float]] = defaultdict(dict)
    family_of: dict[str, str] = {}
    for row in rows:
        family = row.text("family")
        check_signs(row, findings, "setup_cost", "setup_time")
        for role, value in row.numbers.items():
            if figures[family].setdefault(role, value) != value:
                header = row.table.having(role)[0].title
                findings.fault(
                    row.place(role), _("{name} has two different values for {header}"), name=family, header=header
                )
        if row.has("sku") and family_of.setdefault(row.text("sku"), family) != family:
            findings.fault(row.place("family"), _("{name} is in another family further up"), name=row.text("sku"))
    members = {(row.text("family"), row.text("sku")): row.number for row in rows}
    return [
        FamilyRecord(family, sku, figures[family].get("setup_cost"), figures[family].get("setup_time"), number)
        for (family, sku), number in members.items()
    ]
