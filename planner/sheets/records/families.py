"""Set-up families and their members."""

from collections import defaultdict

from planner.sheets.options import Findings
from planner.sheets.plain import FamilyRecord
from planner.sheets.records.fields import NAME, SKU, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import check_signs
from planner.sheets.values.words import words
from solvers.formats.text import gettext_noop as _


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


FAMILIES = RecordKind(
    "families",
    _("Set-up families"),
    (
        Field(
            "family",
            _("Family"),
            names=words("setup family, set up family, product family, familie, család, famille, familia"),
        ),
        SKU,
        NAME,
        Field(
            "setup_cost",
            _("Family set-up cost"),
            "number",
            marks=words("family setup cost, family set up cost"),
            like=("setup_cost",),
            money=True,
        ),
        Field(
            "setup_time",
            _("Family set-up time"),
            "number",
            marks=words("family setup time, family set up time"),
            like=("setup_time",),
        ),
        *tools()[:1],
    ),
    needs=(("family",), ("sku", "setup_cost", "setup_time")),
    settle=families,
    called=words("families, familien, rüstfamilien, családok, familles, familias"),
)
