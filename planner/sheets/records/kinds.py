"""The kinds of record list, each as a table of fields."""

from typing import NamedTuple

from planner.sheets.records import settling
from planner.sheets.records.fields import LINE, NAME, SKU, Choice, Field, RecordKind
from planner.sheets.records.structure import STRUCTURE_KINDS
from planner.sheets.values import words
from planner.sheets.values.words import words as _words
from solvers.formats.text import gettext_noop as _

_DATES = ("period", "week", "day", "month")
_STATUS = words.STATUS | words.KIND
_RELEASED = _words("""released, rel, started, in progress, in process, running, partial, partly, partially,
    freigegeben, frei, in arbeit, teilgeliefert, kiadva, kiadott, folyamatban, lancé, en cours, partiel, liberado,
    lanzado, en curso, parcial, em andamento""")
_FIRM = _words("""firm, firmed, firm planned, open, new, created, confirmed, crtd, not started, fixiert, fest, offen,
    bestätigt, eröffnet, rögzített, rögzítve, nyitott, visszaigazolt, ferme, ouvert, ouverte, confirmé, confirmée,
    firme, abierto, confirmado, pendiente, aberto, pendente""")
_STOCK = _words("""stock, stocks, inventory, on hand, onhand, soh, count, stocktake, bestand, bestände, lagerbestand,
    inventur, készlet, leltár, inventaire, existencias, inventario, estoque""")
_PROMOTION = _words("promo, onpromo, campaign, deal, aktion, werbung, akció, kampány, oferta, campaña, campanha")
_STOCKOUT = _words("""stockout, stock out, out of stock, oos, sold out, days out, ausverkauft, fehltage,
    nicht lieferbar, készlethiány, hiány, rupture, rotura, agotado, sin stock, ruptura""")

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
                balance, balance qty, closing qty"""),
            like=("initial_stock", "closing_stock", "quantity"),
        ),
        Field("period", _("Date of the count"), "date", marks=_words("count, zähl, stichtag, leltár"), like=_DATES),
        Field("location", _("Location"), names=words.LOCATION | _words("bin, storage location"), minor=True),
        Field(
            "status",
            _("Status"),
            "choice",
            names=_STATUS,
            choices={
                "count": Choice(_("Count them"), _words("available, unrestricted, free, ok, frei, szabad, disponible")),
                "skip": Choice(_("Leave them out"), _words("blocked, scrap, damaged, expired, gesperrt, zárolt")),
            },
        ),
    ),
    needs=(("sku",), ("quantity",)),
    settle=settling.stock_counts,
    across="quantity",
    called=_STOCK,
)

ORDERS = RecordKind(
    "orders",
    _("Customer orders"),
    (
        Field("order", _("Order"), names=words.DOCUMENT | _words("customer order"), minor=True, heading=True),
        Field("customer", _("Customer"), names=words.CUSTOMER, minor=True, heading=True),
        SKU,
        NAME,
        Field("period", _("Due date"), "date", marks=words.DUE, like=_DATES),
        Field("open", _("Open quantity"), "number", marks=words.OPEN),
        Field("delivered", _("Delivered quantity"), "number", marks=words.DELIVERED),
        Field("quantity", _("Ordered quantity"), "number", like=("quantity",)),
        Field(
            "status",
            _("Status"),
            "choice",
            names=_STATUS,
            choices={
                "count": Choice(_("Count them"), _FIRM | _RELEASED | words.OPEN | words.DOCUMENT - words.INVOICE),
                "skip": Choice(_("Leave them out"), words.CLOSED | words.CANCELLED),
            },
            heading=True,
        ),
    ),
    needs=(("sku",), ("period",), ("quantity", "open")),
    settle=settling.customer_orders,
    across="quantity",
    telling=("open", "delivered"),
    called=_words("""open orders, order book, orderbook, backlog, customer orders, call off, call offs, abruf, abrufe,
        auftragsbestand, offene aufträge, kundenaufträge, rendelésállomány, nyitott rendelések, carnet, cartera"""),
)

_WORK_ORDER = _words("""production order, work order, works order, manufacturing order, shop order, job, mo, wo,
    fertigungsauftrag, produktionsauftrag, aufnr, gyártási rendelés, gyártási megbízás, munkalap, ordre de fabrication,
    of, orden de producción, orden de fabricación, ordem de produção, op""")
PRODUCTION = RecordKind(
    "production",
    _("Production orders or reports"),
    (
        Field("order", _("Order number"), names=_WORK_ORDER | words.DOCUMENT | _words("orden, ordem"), minor=True),
        SKU,
        NAME,
        LINE,
        Field("period", _("Week or date"), "date", like=_DATES),
        Field(
            "made",
            _("Quantity made"),
            "number",
            marks=words.DELIVERED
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
                "skip": Choice(_("Leave them out"), _words("proposed, draft, vorschlag, javasolt")),
            },
        ),
    ),
    needs=(("sku", "order"), ("quantity", "made", "status")),
    settle=settling.production_orders,
    across="quantity",
    telling=("made",),
    called=(_WORK_ORDER - _words("job, mo, wo, of, op"))
    | _words("production, produced, made, produktion, fertigung, rückmeldung, gyártás, termelés, producción, produção"),
)


def _spells(name: str, title: str, flag: str, called: frozenset[str], *more: Field) -> RecordKind[settling.Spell]:
    fields = (
        SKU,
        NAME,
        Field("until", _("Last day"), "date", marks=words.END),
        Field("period", _("Period or first day"), "date", marks=words.START | _words("von"), like=_DATES),
        Field("days", _("Days"), "number", marks=words.TIME_UNITS["days"] - _words("d, j")),
        *more,
        Field("flag", flag, "flag", marks=called, names=_words("flag"), minor=True),
    )
    needs = (("sku",), ("period",))
    return RecordKind(name, title, fields, needs, settling.spells, across="flag", called=called)


_LIFT = Field("lift", _("Expected lift"), "share", marks=_words("lift, uplift, mehrabsatz, növekedés, hausse"))
_LEFT = Field("stock", _("Quantity in stock"), "number", like=("initial_stock", "closing_stock"), minor=True)
PROMOTIONS = _spells("promotions", _("Promotions"), _("On promotion"), _PROMOTION, _LIFT)
STOCKOUTS = _spells("stockouts", _("Stock-outs"), _("Out of stock"), _STOCKOUT, _LEFT)

_DATED: tuple[RecordKind[NamedTuple], ...] = (STOCK, ORDERS, PRODUCTION, PROMOTIONS, STOCKOUTS)
RECORD_KINDS = {kind.name: kind for kind in _DATED + STRUCTURE_KINDS}
