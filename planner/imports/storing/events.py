"""Promotions and stock-outs. A file replaces those of its products that begin within the days that it covers."""

from collections.abc import Mapping, Sequence
from datetime import date

from planner.catalog.models import Product
from planner.common.models import delete_all, save_all
from planner.demand.events import spell_faults
from planner.demand.hidden import MAX_EVENTS, MAX_LIFT, Event
from planner.imports.report import Report, same
from planner.plants.models import Plant
from planner.sheets.plain import Spell
from solvers.formats.text import gettext_noop as _

_TITLES: dict[str, str] = {Event.Kind.PROMOTION: _("Promotions"), Event.Kind.STOCKOUT: _("Stock-outs")}


class EventImport:
    """It speaks for all of `products`, from the first to the last day of `covered`: by default, of its records."""

    def __init__(
        self,
        plant: Plant,
        kind: str,
        records: Sequence[Spell],
        products: Mapping[str, Product],
        report: Report,
        covered: tuple[date, date] | None = None,
    ) -> None:
        self.scope = Event.objects.filter(plant=plant, kind=kind)
        days = [*(covered or ()), *(day for record in records for day in (record.first, record.last))]
        within = self.scope.filter(first__range=(min(days), max(days))) if days else self.scope.none()
        sku_of = {product.pk: sku for sku, product in products.items()}
        replaced = [event for event in within if event.product_id in sku_of]
        stored = {(sku_of[event.product_id], event.first, event.last): event for event in replaced}
        tally = report.tally(_TITLES[kind])
        self.written: list[Event] = []
        kept = set()
        # Several rows for the same days, as of several stores or customers, are one event.
        for key, record in {(record.sku, record.first, record.last): record for record in records}.items():
            _check(record, report)
            event = stored.get(key) or Event(plant=plant, kind=kind, first=record.first, last=record.last, version=0)
            differs = event.pk is None or not (same(event.days, record.days) and same(event.lift, record.lift))
            tally.count(new=event.pk is None, changed=differs)
            kept.add(event.pk)
            if differs:
                event.product = products[record.sku]
                event.days = record.days
                event.lift = record.lift
                event.version += 1
                self.written.append(event)
        self.dropped = [event for event in replaced if event.pk not in kept]
        for event in self.dropped:
            report.edit(sku_of[event.product_id], _TITLES[kind], event.first.isoformat(), None)
        if self.scope.count() - len(self.dropped) + tally.added > MAX_EVENTS:
            report.fault(_("A plant may hold {count:,} promotions, and as many stock-outs."), count=MAX_EVENTS)

    def save(self) -> None:
        delete_all(self.dropped)
        save_all(self.written, ["days", "lift", "version"])


def _check(record: Spell, report: Report) -> None:
    for fault in spell_faults(record.first, record.last, record.days):
        report.row_fault(record.row, str(fault.path[0]), fault.message)
    if record.lift is not None and not 0 <= record.lift <= MAX_LIFT:
        report.row_fault(record.row, "lift", _("a lift must be from 0 to {most:,}%"), most=100 * MAX_LIFT)
