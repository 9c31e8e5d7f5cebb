"""The records of each kind, and how rows become them. `row` is where a record stands in its file, counted from 1."""

from collections import defaultdict
from datetime import date

from planner.sheets.options import Findings, listed
from planner.sheets.plain import CustomerOrder, ProductionOrder, Spell, StockCount
from planner.sheets.records.fields import Row
from solvers.formats.text import gettext_noop as _

_NEGATIVE = _('{name}: "{value}" must not be negative')


def stock_counts(rows: list[Row], findings: Findings) -> list[StockCount]:
    """The newest count of each location, added up."""
    if blank := [row.text("sku") for row in rows if not row.has("quantity")]:
        findings.note(_("Rows without a quantity were not counted: {names}."), names=listed(dict.fromkeys(blank)))
    counted = [row for row in rows if row.has("quantity")]
    newest: dict[tuple[str, str], date] = defaultdict(lambda: date.min)
    for row in counted:
        place = (row.text("sku"), row.text("location"))
        newest[place] = max(newest[place], row.day("period") or date.min)
    current = [row for row in counted if row.day("period") in (None, newest[row.text("sku"), row.text("location")])]
    if len(current) < len(counted):
        findings.note(_("Where a product was counted on several dates, the newest count was taken."))
    counts = []
    for group in _grouped(current, findings, "sku"):
        day = max(filter(None, (row.day("period") for row in group)), default=None)
        counts.append(StockCount(group[0].text("sku"), _sum(group, "quantity") or 0.0, day, group[0].number))
    if negative := [count.sku for count in counts if count.quantity < 0]:
        findings.note(_("Stock below 0 counts as a backlog: {names}."), names=listed(negative))
    return counts


def customer_orders(rows: list[Row], findings: Findings) -> list[CustomerOrder]:
    still_open = []
    for row in rows:
        check_signs(row, findings, "quantity", "delivered")
        if not row.table.having("open") and row.has("quantity"):
            row.numbers["open"] = row.numbers["quantity"] - row.numbers.get("delivered", 0.0)
        if row.numbers.get("open", 0.0) > 0 and _require(row, "period", findings):
            still_open.append(row)
    if rows and rows[0].table.having("delivered") and not rows[0].table.having("open"):
        findings.note(_("The open quantity is what was ordered less what was delivered."))
    if closed := len(rows) - len(still_open):
        findings.note(_("{count} order lines have nothing open, and were left out."), count=closed)
    orders = []
    for group in _grouped(still_open, findings, "sku", "order", "customer", "period"):
        row = group[0]
        due = row.spans["period"][0]
        quantity = _sum(group, "open") or 0.0
        orders.append(
            CustomerOrder(row.text("order"), row.text("customer"), row.text("sku"), due, quantity, row.number)
        )
    return orders


def production_orders(rows: list[Row], findings: Findings) -> list[ProductionOrder]:
    """Several reports on one order add up to what was made of it."""
    for row in rows:
        check_signs(row, findings, "quantity")
    numbered = _grouped([row for row in rows if row.has("order")], findings, "order")
    unnumbered = [row for row in rows if not row.has("order") and (row.has("made") or row.numbers.get("quantity"))]
    orders = []
    for group in numbered + [[row] for row in unnumbered]:
        row = group[0]
        if any(other.text("sku") != row.text("sku") or _differ(other, row, "quantity") for other in group):
            template = _("{name} appears more than once, with different products or quantities")
            findings.fault(group[-1].place("order"), template, name=row.text("order"))
        made = _sum(group, "made")
        if made is not None and made < 0:
            findings.fault(row.place("made"), _NEGATIVE, name=row.text("order") or row.text("sku"), value=f"{made:g}")
        order = ProductionOrder(
            order=row.text("order"),
            sku=row.text("sku"),
            line=row.text("resource"),
            date=row.day("period"),
            quantity=next((each.numbers["quantity"] for each in group if each.has("quantity")), None),
            status=group[-1].text("status"),
            made=made,
            row=row.number,
        )
        orders.append(order)
    return sorted(orders, key=lambda order: order.row)


def spells(rows: list[Row], findings: Findings) -> list[Spell]:
    """Without a column of flags or days, a row counts if its stock is gone; without that too, every row does."""
    found = []
    for row in rows:
        check_signs(row, findings, "days")
        marked = row.numbers.get("flag") or row.numbers.get("days") or not row.table.having("flag", "days")
        # Beside a last day, a blank number of days means all of them.
        if row.has("until") and not row.has("days") and not row.table.having("flag"):
            marked = True
        if row.table.having("stock") and not row.table.having("flag", "days"):
            marked = row.numbers.get("stock", 1.0) <= 0
        if not marked or not _require(row, "period", findings):
            continue
        first = row.spans["period"][0]
        last = row.spans.get("until", row.spans["period"])[1]
        if last < first:
            findings.fault(row.place("until"), _("{name}: the last day is before the first"), name=row.text("sku"))
        days = row.numbers.get("days") or None
        found.append(Spell(row.text("sku"), first, last, days, row.numbers.get("lift"), row.number))
    return found


def _grouped(rows: list[Row], findings: Findings, *roles: str) -> list[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.text(role) or row.day(role) for role in roles)].append(row)
    if repeated := [group[0].text(roles[0]) for group in groups.values() if len(group) > 1]:
        findings.note(_("Several rows were added up for: {names}."), names=listed(dict.fromkeys(repeated)))
    return list(groups.values())


def _sum(rows: list[Row], role: str) -> float | None:
    given = [row.numbers[role] for row in rows if row.has(role)]
    return sum(given) if given else None


def _differ(one: Row, other: Row, role: str) -> bool:
    return one.has(role) and other.has(role) and one.numbers[role] != other.numbers[role]


def _require(row: Row, role: str, findings: Findings) -> bool:
    if not row.has(role):
        findings.fault(row.place(role), _("the period is missing"))
    return row.has(role)


def check_signs(row: Row, findings: Findings, *roles: str) -> None:
    for role in roles:
        if (value := row.numbers.get(role, 0.0)) < 0:
            findings.fault(row.place(role), _NEGATIVE, name=row.text("sku") or row.text("order"), value=f"{value:g}")
