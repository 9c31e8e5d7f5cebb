"""Customer orders, production orders and purchase orders."""

from collections import Counter, defaultdict

from planner.sheets.layout.columns import counts_positions
from planner.sheets.layout.doubts import amounts_of, is_amount
from planner.sheets.layout.rows import texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.unused import FIGURES, WORDS
from planner.sheets.options import Findings
from planner.sheets.plain import CustomerOrder, ProductionOrder, PurchaseOrder
from planner.sheets.records.fields import LINE, NAME, POSITION, SKU, SUPPLIER, Choice, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import NEGATIVE, check_signs, grouped, has_period, note_sums, total
from planner.sheets.values import words
from planner.sheets.values.vocabulary import guess_role, mentions
from planner.sheets.values.words import words as _words
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_DATES = ("period", "week", "day", "month")
_RELEASED = _words("""released, rel, started, in progress, in process, running, partial, partly, partially,
    freigegeben, frei, in arbeit, teilgeliefert, kiadva, kiadott, folyamatban, lancé, en cours, partiel, liberado,
    lanzado, en curso, parcial, em andamento""")
_FIRM = _words("""firm, firmed, firm planned, open, new, created, confirmed, crtd, not started, fixiert, fest, offen,
    bestätigt, eröffnet, rögzített, rögzítve, nyitott, visszaigazolt, ferme, ouvert, ouverte, confirmé, confirmée,
    firme, abierto, confirmado, pendiente, aberto, pendente""")
_DRAFT = _words("proposed, draft, rfq, vorschlag, javasolt")
RECEIVED = _words("""received, receipt, grn, eingang, wareneingang, eingegangen, erhalten, beérkezett, bevételezett,
    átvett, reçu, reçue, réceptionn, recibid, recebid""")
_WRITTEN_OFF = "cancel, written off, write off, storn, sztorn, abgesagt, törölt, lemondott, annul, anulad"
_WORK_ORDER = _words("""production order, work order, works order, manufacturing order, shop order, job, mo, wo,
    fertigungsauftrag, produktionsauftrag, aufnr, gyártási rendelés, gyártási megbízás, munkalap, ordre de fabrication,
    of, orden de producción, orden de fabricación, ordem de produção, op""")
_PURCHASE = _words("""purchase, purchasing, bestellung, einkauf, beszerzés, achat, compra""")
_PRIORITIES = {
    1: _words("urgent, high, highest, rush, critical, hot, hoch, dringend, magas, sürgős, haute, urgente, alta"),
    2: _words("normal, medium, standard, mittel, normál, közepes, moyenne, normale, media"),
    3: _words("low, lowest, niedrig, alacsony, basse, baja, baixa"),
}


def customer_orders(rows: list[Row], findings: Findings) -> list[CustomerOrder]:
    still_open = []
    for row in rows:
        check_signs(row, findings, "quantity", "delivered")
        if _open_quantity(row, findings) > 0 and has_period(row, findings):
            still_open.append(row)
    if rows and rows[0].table.having("delivered") and not rows[0].table.having("open"):
        findings.note(_("The open quantity is what was ordered less what was delivered."))
    if closed := len(rows) - len(still_open):
        findings.note(_("{count} order lines have nothing open, and were left out."), count=closed)
    grouped(still_open, findings, "sku", "order", "customer", "period", "position")
    lines = defaultdict(list)
    for row in still_open:
        lines[row.text("order"), row.text("customer"), row.text("sku"), row.spans["period"][0]].append(row)
    note_sums(lines.values(), "sku", findings)
    priorities = _priorities(still_open, findings)
    return [
        CustomerOrder(*key, total(own, "open") or 0.0, own[0].number, priorities.get(own[0].text("priority")))
        for key, own in lines.items()
    ]


def _open_quantity(row: Row, findings: Findings) -> float:
    """It is also put into the row. A blank is no 0, unless the user says so."""
    is_known = row.has("delivered") or not row.table.having("open")
    if not row.has("open") and row.has("quantity") and is_known:
        row.numbers["open"] = row.numbers["quantity"] - row.numbers.get("delivered", 0.0)
    if not row.has("open") and findings.options.blank_quantity is None:
        message = Message(
            _("{name} has no quantity here. Fill it in, or say what a blank means."), name=row.text("sku")
        )
        findings.ask("blank_quantity", row.place("open" if row.table.having("open") else "quantity"), message)
    return row.numbers.get("open", 0.0)


def _priorities(rows: list[Row], findings: Findings) -> dict[str, int | None]:
    """By the words or numbers of the file. An order that is only normal has none, unless others are lower still."""
    ranks: dict[str, int | None] = {}
    choices = {"1": _("First"), "2": _("Normal"), "3": _("Last")}
    for row in (row for row in rows if row.has("priority")):
        text = row.text("priority")
        answer = findings.options.values.get(text, text)
        if answer.isascii() and answer.isdecimal() and len(answer) < 9:
            ranks[text] = int(answer) or None
        elif rank := next((rank for rank, names in _PRIORITIES.items() if mentions(text, names)), None):
            ranks[text] = rank
        else:
            message = Message(_('How soon is an order with the priority "{value}" to be served?'), value=text)
            findings.ask("values", row.place("priority"), message, choices, about=text)
    if all(not text.isdecimal() for text in ranks) and 3 not in ranks.values():
        return {text: 1 if rank == 1 else None for text, rank in ranks.items()}
    return ranks


def production_orders(rows: list[Row], findings: Findings) -> list[ProductionOrder]:
    """Several reports on one order add up to what was made of it. An order of several products has a line for each."""
    for row in rows:
        check_signs(row, findings, "quantity")
    if rows and rows[0].table.having("supplier"):
        findings.remark(
            ["supplier"], _("The list names suppliers. If its orders are purchases, read it as purchase orders.")
        )
    numbered = grouped([row for row in rows if row.has("order")], findings, "order", "position", "sku")
    note_sums(numbered, "order", findings)
    unnumbered = [row for row in rows if not row.has("order") and (row.has("made") or row.numbers.get("quantity"))]
    grouped(unnumbered, findings, "sku", "period", "resource")
    line_counts = Counter(group[0].text("order") for group in numbered)
    orders = []
    for group in numbered + [[row] for row in unnumbered]:
        row = group[0]
        if len({each.numbers["quantity"] for each in group if each.has("quantity")}) > 1:
            template = _("{name} appears more than once, with different quantities; number its lines in a column")
            findings.fault(group[-1].place("order"), template, name=row.text("order"))
        made = total(group, "made")
        if made is not None and made < 0:
            findings.fault(row.place("made"), NEGATIVE, name=row.text("order") or row.text("sku"), value=f"{made:g}")
        is_own_position = row.has("position") and (row.has("supplier") or "" in row.table.having("position")[0].cells)
        has_lines = line_counts[row.text("order")] > 1 or is_own_position
        order = ProductionOrder(
            order=row.text("order"),
            sku=row.text("sku"),
            line=row.text("resource"),
            date=row.day("period"),
            quantity=next((each.numbers["quantity"] for each in group if each.has("quantity")), None),
            status=group[-1].text("status"),
            made=made,
            row=row.number,
            order_line=row.text("position") or row.text("sku") if has_lines else "",
        )
        orders.append(order)
    return sorted(orders, key=lambda order: order.row)


def purchase_orders(rows: list[Row], findings: Findings) -> list[PurchaseOrder]:
    """A record for each row. Where no column numbers the lines of an order, they go by their product."""
    grouped(rows, findings, "sku", "order", "position", "supplier", "period")
    seen: Counter[tuple[str, str]] = Counter()
    orders = []
    for row in rows:
        check_signs(row, findings, "quantity", "delivered", "open")
        quantity = row.numbers.get("quantity")
        received = row.numbers.get("delivered")
        if quantity is None:
            quantity = _open_quantity(row, findings) + (received or 0)
        elif row.has("open") and received is None:
            received = max(quantity - row.numbers["open"], 0)
        elif row.has("open"):
            # What is neither received nor open was written off.
            quantity = min(quantity, (received or 0) + row.numbers["open"])
        is_closed = row.text("status") in ("done", "cancelled") or quantity <= (received or 0)
        if not row.has("period") and (is_closed or not has_period(row, findings)):
            continue
        number = row.text("order") or f"{row.text('sku')}-{row.day('period')}"
        line = row.text("position") if row.table.having("position") or not row.has("order") else row.text("sku")
        seen[number, line] += 1
        if seen[number, line] > 1:
            line = f"{line}.{seen[number, line]}".removeprefix(".")
        names = (number, line, row.text("supplier"), row.text("sku"))
        if quantity or row.has("quantity"):
            orders.append(PurchaseOrder(*names, row.day("period"), quantity, received, row.number, row.text("status")))
    return orders


def _find_positions(table: Table) -> None:
    """Whatever its header, a column that counts 1, 2, 3 within each order numbers its lines."""
    order = table.first("order")
    for column in table.having("ignore") if order and not table.having("position") else ():
        assert order is not None
        if counts_positions(column) and len(set(zip(order.cells, column.cells, strict=True))) == len(order.cells):
            column.role = "position"
            return


def _sort_out(table: Table) -> None:
    _find_positions(table)
    # An open quantity is already less what was written off.
    for column in table.having("minus") if table.having("open") else ():
        column.role = "ignore"


def _matters(table: Table, column: Column, look: str) -> bool:
    """Figures that are never more than the quantity may be a part of it, and words may say that a line is closed."""
    if look == WORDS:
        return any(words.plain(text) in words.CLOSED | words.CANCELLED for text in set(texts_of(column)))
    quantity = table.first("quantity")
    guess = guess_role(column.header)
    is_known = guess is not None and guess.role not in ("ignore", "quantity", "backlog", "receipts")
    if look != FIGURES or quantity is None or table.having("open") or is_known or not is_amount(column):
        return False
    parts = amounts_of(column)
    whole = amounts_of(quantity)
    # Beside a larger one, a quantity that the user chose is the open one already.
    if quantity.chosen and any((amounts_of(other) >= whole).all() for other in table.having("ignore")):
        return False
    # A little more than was ordered may arrive.
    return bool((abs(parts) <= 1.1 * whole).all() and not counts_positions(column))


_ORDER_LINE = Field(POSITION.role, POSITION.title, names=POSITION.names | words.ORDER_LINE, minor=True)
_DUE = Field("period", _("Due date"), "date", marks=words.DUE, like=_DATES)
_OPEN = Field("open", _("Open quantity"), "number", marks=words.OPEN)
_ORDERED = Field("quantity", _("Ordered quantity"), "number", like=("quantity",))
_AMOUNTS = ("quantity", "open", "delivered", "made")

ORDERS = RecordKind(
    "orders",
    _("Customer orders"),
    (
        _ORDER_LINE,
        Field("order", _("Order"), names=words.DOCUMENT | _words("customer order"), minor=True, heading=True),
        Field("customer", _("Customer"), names=words.CUSTOMER, minor=True, heading=True),
        SKU,
        NAME,
        Field("priority", _("Priority"), marks=_words("prio, rank, urgency, dringlichkeit"), minor=True, heading=True),
        _DUE,
        _OPEN,
        Field("delivered", _("Delivered quantity"), "number", marks=words.DELIVERED),
        _ORDERED,
        Field(
            "status",
            _("Status"),
            "choice",
            names=words.STATUS | words.KIND,
            choices={
                "count": Choice(_("Count them"), _FIRM | _RELEASED | words.OPEN | words.DOCUMENT - words.INVOICE),
                "skip": Choice(_("Leave them out"), words.CLOSED | words.CANCELLED),
            },
            heading=True,
        ),
        *tools(minus=_WRITTEN_OFF),
    ),
    needs=(("sku",), ("period",), ("quantity", "open")),
    settle=customer_orders,
    across="quantity",
    telling=("open", "delivered"),
    called=_words("""open orders, order book, orderbook, backlog, customer orders, call off, call offs, abruf, abrufe,
        auftragsbestand, offene aufträge, kundenaufträge, rendelésállomány, nyitott rendelések, carnet, cartera"""),
    arrange=_sort_out,
    amounts=_AMOUNTS,
    matters=_matters,
)

PRODUCTION = RecordKind(
    "production",
    _("Production orders or reports"),
    (
        POSITION,
        Field("order", _("Order number"), names=_WORK_ORDER | words.DOCUMENT | _words("orden, ordem"), minor=True),
        SKU,
        NAME,
        LINE,
        SUPPLIER,
        Field("period", _("Week or date"), "date", like=_DATES),
        Field(
            "made",
            _("Quantity made"),
            "number",
            marks=words.DELIVERED
            | RECEIVED
            | _words("""made, produced, completed, finished, actual, yield, good, output, confirmed, gutmenge, ist,
                istmenge, gefertigt, produziert, rückgemeldet, gyártott, legyártott, elkészült, tény, produite,
                fabriqué, réalisé, producid, fabricad, produzid, realizad"""),
        ),
        Field(
            "quantity",
            _("Quantity to make"),
            "number",
            marks=_words("plan, target, soll, sollmenge, terv, prévu, previst"),
            like=("quantity",),
        ),
        Field(
            "status",
            _("Status"),
            "choice",
            names=words.STATUS,
            choices={
                "firm": Choice(_("Firm"), _FIRM),
                "released": Choice(_("Released"), _RELEASED),
                "done": Choice(_("Done"), words.CLOSED),
                "cancelled": Choice(_("Cancelled"), words.CANCELLED),
                "skip": Choice(_("Leave them out"), _DRAFT),
            },
        ),
        *tools(minus=_WRITTEN_OFF),
    ),
    needs=(("sku", "order"), ("quantity", "made", "status")),
    settle=production_orders,
    across="quantity",
    telling=("made",),
    called=(_WORK_ORDER - _words("job, mo, wo, of, op"))
    | _words("production, produced, made, produktion, fertigung, rückmeldung, gyártás, termelés, producción, produção"),
    arrange=_find_positions,
    amounts=_AMOUNTS,
    matters=lambda table, column, look: (
        not (look == FIGURES and table.having("made")) and _matters(table, column, look)
    ),
)

PURCHASES = RecordKind(
    "purchases",
    _("Purchase orders"),
    (
        _ORDER_LINE,
        Field(
            "order",
            _("Order number"),
            names=words.DOCUMENT | _words("purchase order, purchasing document, bestellung, ebeln, orden de compra"),
            minor=True,
            heading=True,
        ),
        SUPPLIER,
        SKU,
        NAME,
        Field("period", _("Promised date"), "date", marks=words.DUE | _words("expected, eta, arrival"), like=_DATES),
        _OPEN,
        Field("delivered", _("Received quantity"), "number", marks=words.DELIVERED | RECEIVED),
        _ORDERED,
        Field(
            "status",
            _("Status"),
            "choice",
            names=words.STATUS,
            choices={
                "firm": Choice(_("Not placed yet"), frozenset()),
                "released": Choice(_("Placed"), _FIRM | _RELEASED | words.OPEN | _words("ordered, placed, purchase")),
                "done": Choice(_("Done"), words.CLOSED | RECEIVED),
                "cancelled": Choice(_("Cancelled"), words.CANCELLED),
                "skip": Choice(_("Leave them out"), _DRAFT),
            },
            heading=True,
        ),
        *tools(minus=_WRITTEN_OFF),
    ),
    needs=(("sku",), ("period",), ("quantity", "open")),
    settle=purchase_orders,
    across="quantity",
    called=_PURCHASE,
    arrange=_sort_out,
    amounts=_AMOUNTS,
    matters=_matters,
)
