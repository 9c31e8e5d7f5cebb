"""Promotions and stock-outs."""

from planner.sheets.options import Findings
from planner.sheets.plain import Spell
from planner.sheets.records.fields import NAME, SKU, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import check_signs, has_period
from planner.sheets.values import words
from planner.sheets.values.words import words as _words
from solvers.formats.text import gettext_noop as _

_DATES = ("period", "week", "day", "month")
_PROMOTION = _words("promo, onpromo, campaign, deal, aktion, werbung, akció, kampány, oferta, campaña, campanha")
_STOCKOUT = _words("""stockout, stock out, out of stock, oos, sold out, days out, ausverkauft, fehltage,
    nicht lieferbar, készlethiány, hiány, rupture, rotura, agotado, sin stock, ruptura""")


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
        if not marked or not has_period(row, findings):
            continue
        first = row.spans["period"][0]
        last = row.spans.get("until", row.spans["period"])[1]
        if last < first:
            findings.fault(row.place("until"), _("{name}: the last day is before the first"), name=row.text("sku"))
        days = row.numbers.get("days") or None
        found.append(Spell(row.text("sku"), first, last, days, row.numbers.get("lift"), row.number))
    return found


def _spells(name: str, title: str, flag: str, called: frozenset[str], *more: Field) -> RecordKind[Spell]:
    fields = (
        SKU,
        NAME,
        Field("until", _("Last day"), "date", marks=words.END),
        Field("period", _("Period or first day"), "date", marks=words.START | _words("von"), like=_DATES),
        Field("days", _("Days"), "number", marks=words.TIME_UNITS["days"] - _words("d, j")),
        *more,
        Field("flag", flag, "flag", marks=called, names=_words("flag"), minor=True),
        *tools()[:1],
    )
    needs = (("sku",), ("period",))
    return RecordKind(name, title, fields, needs, spells, across="flag", called=called)


_LIFT = Field("lift", _("Expected lift"), "share", marks=_words("lift, uplift, mehrabsatz, növekedés, hausse"))
_LEFT = Field("stock", _("Quantity in stock"), "number", like=("initial_stock", "closing_stock"), minor=True)
PROMOTIONS = _spells("promotions", _("Promotions"), _("On promotion"), _PROMOTION, _LIFT)
STOCKOUTS = _spells("stockouts", _("Stock-outs"), _("Out of stock"), _STOCKOUT, _LEFT)
