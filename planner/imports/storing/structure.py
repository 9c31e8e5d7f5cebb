"""Components and families. A list replaces those of the parents or families that it names."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from planner.catalog.models import Component, Family, Product
from planner.catalog.structure import bill_fault
from planner.catalog.values import MOST_SCRAP, ROUTE_FIELDS
from planner.common.models import delete_all, save_all
from planner.imports.report import MOST_EDITS, Report, same
from planner.imports.storing.products import Share
from planner.plants.models import Plant
from planner.sheets.plain import ComponentRecord, FamilyRecord
from planner.sheets.records.bills import sentence_of
from planner.sheets.results import Structure
from planner.sheets.structure import place_of
from solvers.formats.errors import Fault
from solvers.formats.fields import LARGEST
from solvers.formats.problem import MAX_FAMILIES
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_NO_PRODUCT = _("there is no product named {name}")
TWICE = _("{name} is listed twice")


@dataclass(frozen=True)
class Setting:
    """`products` has all of the plant's by SKU, new ones too. With `whole`, whatever a list leaves out goes."""

    plant: Plant
    structure: Structure
    products: Mapping[str, Product]
    report: Report
    whole: bool

    def fault(self, kind: str, row: int, key: str, message: str) -> None:
        if len(self.report.faults) < MOST_EDITS:
            self.report.faults.append(Fault(message, ("items", row - 1, key), place_of(self.structure, kind, row)))

    def knows(self, kind: str, row: int, **skus: str) -> bool:
        unknown = {key: sku for key, sku in skus.items() if sku not in self.products}
        self.report.unknown_products += unknown.values()
        for key, sku in unknown.items():
            self.fault(kind, row, key, Message(_NO_PRODUCT, name=sku))
        return not unknown


class ComponentImport:
    def __init__(self, setting: Setting) -> None:
        self.scope = Component.objects.filter(plant=setting.plant)
        tally = setting.report.tally(_("Components"))
        sku_of = {product.pk: sku for sku, product in setting.products.items()}
        stored = {(sku_of[each.product_id], sku_of[each.part_id]): each for each in self.scope.all()}
        wanted: dict[tuple[str, str], ComponentRecord] = {}
        for record in setting.structure.components:
            if record.quantity > LARGEST:
                setting.fault("components", record.row, "quantity", _("is too large"))
            if record.quantity <= 0:
                setting.fault("components", record.row, "quantity", Message(_("must be more than {gt:g}"), gt=0))
            if not 0 <= record.scrap <= MOST_SCRAP:
                limits = Message(_("scrap must be from 0 to {most:,.0f}%"), most=100 * MOST_SCRAP)
                setting.fault("components", record.row, "scrap", limits)
            known = setting.knows("components", record.row, sku=record.sku, component=record.component)
            if known and wanted.setdefault((record.sku, record.component), record) is not record:
                setting.fault("components", record.row, "component", Message(TWICE, name=record.component))
        parents = {sku for sku, _part in wanted}
        gone = [key for key in stored if key not in wanted and (setting.whole or key[0] in parents)]
        for sku, part in gone:
            setting.report.edit(sku, _("Component"), part, None)
        self.dropped = [stored.pop(key) for key in gone]
        self.written = []
        for (sku, part), record in wanted.items():
            each = stored.get((sku, part))
            is_changed = each is not None and not (
                same(each.quantity, record.quantity) and same(each.scrap, record.scrap)
            )
            text = sentence_of(record, setting.structure.units.get(part, ""))
            setting.report.state(text, each and each.quantity * (1 + each.scrap))
            tally.count(new=each is None, changed=is_changed)
            if each is None:
                each = Component(
                    plant=setting.plant, product=setting.products[sku], part=setting.products[part], version=0
                )
            elif is_changed:
                _tell_of_edits(each, record, setting.report)
            else:
                continue
            each.quantity = record.quantity
            each.scrap = record.scrap
            each.version += 1
            self.written.append(each)
        bill: dict[str, dict[str, float]] = defaultdict(dict)
        for (sku, part), entry in (stored | wanted).items():
            bill[sku][part] = entry.quantity
        if fault := bill_fault(dict(bill)):
            skus, message = fault
            rows = [
                record.row
                for record in wanted.values()
                if record.sku in skus and (record.component in skus or not skus[1:])
            ]
            setting.fault("components", max(rows, default=1), "component", message)

    def save(self) -> None:
        delete_all(self.dropped)
        save_all(self.written, ["quantity", "scrap", "version"])


def _tell_of_edits(stored: Component, record: ComponentRecord, report: Report) -> None:
    name = f"{record.sku} > {record.component}"
    if not same(stored.quantity, record.quantity):
        report.edit(name, _("Quantity per unit"), stored.quantity, record.quantity)
        report.watch(name, _("Quantity per unit"), stored.quantity, record.quantity)
    if not same(stored.scrap, record.scrap):
        report.edit(name, _("Scrap"), Share(stored.scrap), Share(record.scrap))


class FamilyImport:
    def __init__(self, setting: Setting) -> None:
        self.scope = Family.objects.filter(plant=setting.plant)
        self.setting = setting
        self.tally = setting.report.tally(_("Families"))
        self.stored = {family.name: family for family in self.scope.all()}
        self.written: list[Family] = []
        records = setting.structure.families
        named = {record.family: self._family(record) for record in {each.family: each for each in records}.values()}
        self.dropped = [family for name, family in self.stored.items() if setting.whole and name not in named]
        if len(self.stored | named) - len(self.dropped) > MAX_FAMILIES:
            setting.report.fault(_("A plant may have {most:,} families."), most=MAX_FAMILIES)
        members: dict[str, str] = {}
        for record in records:
            known = record.sku and setting.knows("families", record.row, skus=record.sku)
            if known and members.setdefault(record.sku, record.family) != record.family:
                setting.fault("families", record.row, "skus", Message(TWICE, name=record.sku))
        # A list of families alone says nothing of their members.
        regrouped = named.keys() if setting.whole else set(members.values())
        names = {family.pk: name for name, family in self.stored.items()}
        self.moved: list[tuple[Product, Family | None]] = []
        for sku, product in setting.products.items():
            old = names.get(product.family_id or 0)
            new = members.get(sku, None if old in regrouped else old)
            if new != old:
                setting.report.edit(sku, _("Family"), old, new)
                self.moved.append((product, named[new] if new else None))

    def _family(self, record: FamilyRecord) -> Family:
        family = self.stored.get(record.family) or Family(plant=self.setting.plant, name=record.family, version=0)
        figures = {name: value for name in ("setup_cost", "setup_time") if (value := getattr(record, name)) is not None}
        edits = {name: value for name, value in figures.items() if not same(getattr(family, name), value)}
        self.tally.count(new=family.pk is None, changed=bool(edits))
        for name, value in edits.items():
            if value > LARGEST:
                self.setting.fault("families", record.row, name, _("is too large"))
            if family.pk:
                self.setting.report.edit(family.name, str(ROUTE_FIELDS[name].title), getattr(family, name), value)
            setattr(family, name, value)
        if edits or family.pk is None:
            family.version += 1
            self.written.append(family)
        return family

    def save(self) -> None:
        save_all(self.written, ["setup_cost", "setup_time", "version"])
        # Only now, as a new product is saved before its new family is.
        for product, family in self.moved:
            product.family = family
            product.version += 1
        save_all([product for product, _family in self.moved], ["family", "version"])
        delete_all(self.dropped)
