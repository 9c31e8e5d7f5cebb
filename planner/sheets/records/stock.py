"""Stock counts, by lot and place."""

from collections import defaultdict
from datetime import date

from planner.sheets.layout.doubts import ask_meanings
from planner.sheets.layout.rows import texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.unused import DATES, FEW_WORDS, WORDS
from planner.sheets.options import Findings, listed
from planner.sheets.plain import Lot, StockCount
from planner.sheets.records.fields import NAME, SKU, Choice, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import grouped, note_sums, total
from planner.sheets.values import words
from planner.sheets.values.vocabulary import has_mark
from planner.sheets.values.words import words as _words
from solvers.formats.text import gettext_noop as _

_COUNTED = _words("count, zähl, stichtag, leltár, inventur, as of, snapshot, inventaire, recuento, contagem")
_PLAIN_DATES = words.DATE | words.WEEK | words.MONTH | words.DAY | words.PERIOD | words.START | words.END | words.CODE
_UNUSABLE = _words("""quarant, karant, cuarent, quarent, kwarant, scrap, reject, blocked, damaged, defect, expired,
    gesperrt, sperr, schrott, ausschuss, zárolt, selejt, rebut, bloqu, chatarra, merma, sucata, refugo""")
# Places whose stock may or may not be ours to use.
_DOUBTFUL = _words("""customer, vendor, supplier, partner, virtual, consign, return, rma, transit, hold, inspect, qc,
    qa, quality, loss, adjust, kunde, lieferant, retour, prüf, vevő, beszállító, visszáru, client, fournisseur,
    proveedor, fornecedor, devolu""")
_USABLE = _words("available, unrestricted, free, ok, released, good, frei, szabad, disponible, libre, livre")
_MEANINGS = {"count": _("Count them"), "skip": _("Leave them out")}


def stock_counts(rows: list[Row], findings: Findings) -> list[StockCount]:
    """The newest count of each place, with its lots. The quantity is that of the lots which can be used."""
    if blank := [row.text("sku") for row in rows if not row.has("quantity")]:
        findings.note(_("Rows without a quantity were not counted: {names}."), names=listed(dict.fromkeys(blank)))
    counted = [row for row in rows if row.has("quantity")]
    unusable = _unusable_places(counted, findings)
    grouped(counted, findings, "sku", "location", "lot", "status as written", "expires")
    newest: dict[tuple[str, str], date] = defaultdict(lambda: date.min)
    for row in counted:
        place = (row.text("sku"), row.text("location"))
        newest[place] = max(newest[place], row.day("period") or date.min)
    by_sku = defaultdict(list)
    for row in counted:
        if row.day("period") in (None, newest[row.text("sku"), row.text("location")]):
            by_sku[row.text("sku")].append(row)
    if sum(map(len, by_sku.values())) < len(counted):
        findings.note(_("Where a product was counted on several dates, the newest count was taken."))
    note_sums(by_sku.values(), "sku", findings)
    counts = [_count(own, unusable, findings) for own in by_sku.values()]
    expired = [f"{c.sku} {lot.lot}".strip() for c in counts for lot in c.lots if _has_expired(lot, c.date, findings)]
    if expired:
        findings.remark(["expired"], _("These lots have expired, and are not stock: {names}."), names=listed(expired))
    if negative := [count.sku for count in counts if count.quantity < 0]:
        findings.note(_("Stock below 0 counts as a backlog: {names}."), names=listed(negative))
    return counts


def _count(rows: list[Row], unusable: set[str], findings: Findings) -> StockCount:
    first = rows[0]
    day = max(filter(None, (row.day("period") for row in rows)), default=None)
    rows = [row for row in rows if row.text("location") not in unusable]
    lots = tuple(map(_lot, rows))
    if not any(any(lot[1:]) for lot in lots):
        return StockCount(first.text("sku"), total(rows, "quantity") or 0.0, day, first.number)
    aside = findings.options.set_aside
    usable = [lot for lot in lots if lot.place.casefold() not in aside and lot.status.casefold() not in aside]
    quantity = sum(lot.quantity for lot in usable if not _has_expired(lot, day, findings))
    return StockCount(first.text("sku"), float(quantity), day, first.number, lots)


def _lot(row: Row) -> Lot:
    expires = row.spans["expires"][1] if row.has("expires") else None
    return Lot(row.numbers["quantity"], row.text("lot"), row.text("location"), row.text("status as written"), expires)


def _has_expired(lot: Lot, counted_on: date | None, findings: Findings) -> bool:
    return lot.expires is not None and lot.expires < (counted_on or findings.options.day)


def _unusable_places(rows: list[Row], findings: Findings) -> set[str]:
    """By their names or by the user's word. Each of a few other places is shown once, as its name may say so too."""
    column = rows[0].table.first("location") if rows else None
    if column is None:
        return set()
    places = [place for place in dict.fromkeys(row.text("location") for row in rows) if place]
    places = [place for place in places if place.casefold() not in findings.options.set_aside]
    meanings = {place: "skip" for place in places if has_mark(place, _UNUSABLE)}
    doubtful = [place for place in places if has_mark(place, _DOUBTFUL) and place not in meanings]
    answers = ask_meanings(rows[0].table, column, doubtful, _MEANINGS, findings)
    skipped = [place for place in places if (meanings | answers).get(place) == "skip"]
    counted = [place for place in places if place not in skipped]
    if skipped:
        template = _("Stock in these places cannot be used, and was left out: {names}.")
        findings.remark([f"not usable: {place}" for place in skipped], template, names=listed(skipped))
    if counted and 1 < len(places) <= FEW_WORDS:
        template = _('Stock in each of these places under "{header}" counts as usable: {names}.')
        findings.remark(
            [f"usable: {place}" for place in counted], template, header=column.title, names=", ".join(counted)
        )
    if 1 < len(places) <= FEW_WORDS:
        findings.layout.places.update({place: "skip" if place in skipped else "count" for place in places})
    return set(skipped)


def _sort_out(table: Table) -> None:
    """Dates that differ from lot to lot, or under a header that says more than "Date", are not those of the count."""
    for column in table.having("period") if not table.origins else ():
        is_plain = set(words.plain(column.header).split()) <= _PLAIN_DATES and not table.having("lot")
        if len(set(column.cells) - {""}) > 1 and not is_plain and not has_mark(column.header, _COUNTED):
            column.role = "ignore"


def _matters(table: Table, column: Column, look: str) -> bool:
    if look == WORDS:
        return any(has_mark(text, _UNUSABLE) for text in set(texts_of(column)))
    return look == DATES and not table.having("expires") and not has_mark(column.header, words.RECORDED)


STOCK = RecordKind(
    "stock",
    _("A stock count"),
    (
        SKU,
        NAME,
        Field(
            "quantity",
            _("Quantity in stock"),
            "number",
            names=_words("""counted, count, counted quantity, counted qty, physical count, gezählt, zählmenge,
                istbestand, unrestricted, frei verwendbar, labst, számolt, compté, contado,
                balance, balance qty, closing qty,
                number counted, no counted"""),
            like=("initial_stock", "closing_stock", "quantity"),
        ),
        Field(
            "expires",
            _("Expiry date"),
            "date",
            marks=_words("""expir, exp, best before, use by, bbd, sled, mhd, verfall, haltbar,
                mindesthaltbar, ablauf, lejár, szavatos, péremption, dlc, dluo, ddm, caduc, vencim,
                validade, scadenza"""),
        ),
        Field("period", _("Date of the count"), "date", marks=_COUNTED, like=("period", "week", "day", "month")),
        Field(
            "lot",
            _("Lot"),
            names=_words(
                "lot, batch, serial, lot serial, charge, chargennummer, los, sarzs, tétel, tételszám, lote, lotto"
            ),
            minor=True,
        ),
        Field(
            "location",
            _("Location"),
            names=words.LOCATION | _words("bin, storage location, place, lagerplatz, tárhely, emplacement"),
            minor=True,
        ),
        Field(
            "status",
            _("Status"),
            "choice",
            names=words.STATUS | words.KIND,
            choices={
                "count": Choice(_MEANINGS["count"], _USABLE),
                "skip": Choice(_MEANINGS["skip"], _UNUSABLE | _words("quarantine, rejected, bloqué, bloqueado")),
            },
        ),
        *tools(),
    ),
    needs=(("sku",), ("quantity",)),
    settle=stock_counts,
    across="quantity",
    called=_words("""stock, stocks, inventory, on hand, onhand, soh, count, stocktake, bestand, bestände, lagerbestand,
        inventur, készlet, leltár, inventaire, existencias, inventario, estoque"""),
    arrange=_sort_out,
    amounts=("quantity",),
    matters=_matters,
)
