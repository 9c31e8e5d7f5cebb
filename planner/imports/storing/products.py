"""A planner's products, or those of a catalog. What a file leaves blank stays as it is."""

from collections.abc import Mapping, Sequence
from typing import Any

from planner.catalog.models import Catalog, CatalogItem, Line, Product, pass_on_names
from planner.catalog.moving import move_routes
from planner.catalog.values import FIELDS, checked, overlay, to_terms
from planner.common.models import save_all
from planner.imports.report import Report, same
from planner.sheets.extract.keys import loose
from planner.sheets.options import listed
from planner.sheets.results import Values
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

Edits = list[tuple[str, Any, Any]]


class ProductImport:
    """`by_sku` has a product, stored or not, for each SKU that was taken. For `exact`, see `Batch`."""

    def __init__(self, stored: Sequence[Product], plant_id: int, report: Report, *, exact: bool = False) -> None:
        self.stored = {product.sku: product for product in stored}
        self.plant_id = plant_id
        self.report = report
        self.exact = exact
        self.by_sku: dict[str, Product] = {}
        self.written: list[Product] = []
        # The products that leave a line, each with that line's id.
        self.moves: list[tuple[Product, int]] = []

    def take(self, given: Values, lines: Mapping[str, Line], receipts: Mapping[str, dict[str, float]]) -> None:
        """`lines` and `receipts` are by SKU. A receipt of 0 takes a stored one away."""
        tally = self.report.tally(_("Products"))
        for row, (sku, record) in enumerate(given.items()):
            product = self.by_sku[sku] = self.stored.get(sku) or Product(plant_id=self.plant_id, sku=sku)
            inherited = product.source.values if product.source else {}
            edits = _describe(product, record, inherited, self.report, row if self.exact else None)
            old_line = product.line_id
            edits += _schedule(product, record, lines.get(sku), receipts.get(sku, {}))
            if old_line and old_line != product.line_id:
                self.moves.append((product, old_line))
            if self.exact and record.get("resource") and sku not in lines:
                self.report.row_fault(row + 1, "line", _("there is no line named {name}"), name=record["resource"])
            tally.count(new=product.pk is None, changed=bool(edits))
            for edit in edits if product.pk else ():
                self.report.edit(sku, *edit)
            if edits or product.pk is None:
                product.version += product.pk is not None
                self.written.append(product)
        self.report.unknown_products += [sku for sku in given if sku not in self.stored]
        _warn_of_lookalikes(given, self.stored, self.report)
        # A file of mostly unknown SKUs has more likely changed its codes than brought that many new products.
        if 2 * tally.added > len(given):
            self.report.surprise(
                _("Most of its products are new: {names}."), names=listed(self.report.unknown_products)
            )

    def save(self) -> None:
        save_all(self.written, ["name", "group", "line", "values", "receipts", "last_week", "version"])
        if self.moves:
            _moved, staying = move_routes(self.plant_id, {each.pk: (old, each.line_id) for each, old in self.moves})
            if staying:
                self.report.warn(
                    _("These routes stay beside their product's new line: {names}."), names=listed(staying)
                )


class CatalogImport:
    def __init__(self, catalog: Catalog, given: Values, report: Report) -> None:
        stored = {item.sku: item for item in catalog.items.all()}
        tally = report.tally(_("Products"))
        self.written = []
        for sku, record in given.items():
            item = stored.get(sku) or CatalogItem(catalog=catalog, sku=sku)
            edits = _describe(item, record, {}, report)
            tally.count(new=item.pk is None, changed=bool(edits))
            for edit in edits if item.pk else ():
                report.edit(sku, *edit)
            if edits or item.pk is None:
                self.written.append(item)
        _warn_of_lookalikes(given, stored, report)
        if any(record.keys() & {"resource", "last_week"} for record in given.values()):
            report.warn(_("A catalog holds neither lines nor last weeks of demand, so these are left out."))
        if retired := [sku for sku in given if sku in stored and stored[sku].retired]:
            report.warn(_("These products stay retired: {names}."), names=listed(retired))

    def save(self) -> None:
        pass_on_names(self.written)
        save_all(self.written, ["name", "values"])


def _describe(
    item: Product | CatalogItem,
    record: dict[str, Any],
    inherited: dict[str, Any],
    report: Report,
    exact_row: int | None = None,
) -> Edits:
    """Set its name and values. With `exact_row`, its place in a call, they are taken as they are written."""
    edits: Edits = []
    if record.get("name", item.name) != item.name:
        edits.append((_("Name"), item.name, record["name"]))
        item.name = record["name"]
    given = {name: value for name, value in record.items() if name in FIELDS}
    if not given:
        return edits
    own = item.values
    before = overlay(inherited, own)
    try:
        if exact_row is None:
            item.values = _merged(own, inherited, given)
            after = checked(overlay(inherited, item.values))
        else:
            stated = {name: value for name, value in given.items() if value is not None}
            before = own
            after = item.values = checked(overlay(own, stated) | given)
    except InputError as error:
        for fault in error.faults:
            field = Message(FIELDS[str(fault.path[0])].title or "")
            path = () if exact_row is None else ("items", exact_row, *fault.path)
            report.faults.append(Fault(fault.message, path, Message("{name}, {field}", name=item.sku, field=field)))
        return edits
    for name in (name for name in FIELDS if not same(before.get(name), after.get(name))):
        title = str(FIELDS[name].title)
        edits.append((title, shown_value(name, before.get(name)), shown_value(name, after.get(name))))
        if name != "initial_stock":
            report.watch(item.sku, title, before.get(name), after.get(name))
    return edits


class Share(float):
    """A figure to show as a percentage."""


class Choice(str):
    """A value that pages have their own words for."""


def shown_value(name: str, value: Any) -> Any:
    if name in ("fill_rate", "interest_rate") and value is not None:
        return Share(value)
    return Choice(value) if isinstance(value, str) and name in FIELDS else value


def _merged(own: dict[str, Any], inherited: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A figure that already applies is not made the product's own, so it goes on being inherited or derived."""
    current = overlay(inherited, own)
    new = {
        name: value for name, value in given.items() if name != "holding_cost" and not same(current.get(name), value)
    }
    own = overlay(own, new)
    holding = given.get("holding_cost")
    if holding is None or same(to_terms(overlay(inherited, own)).get("holding_cost"), holding):
        return own
    return overlay(own, {"holding_cost": holding})


def _schedule(product: Product, record: dict[str, Any], line: Line | None, receipts: dict[str, float]) -> Edits:
    edits: Edits = []
    if line is not None and (line.pk is None or line.pk != product.line_id):
        edits.append((_("Line"), product.line and product.line.name, line.name))
        product.line = line
    elif record.get("resource", "") is None and product.line:
        edits.append((_("Line"), product.line.name, None))
        product.line = None
    if (group := record.get("group", product.group) or "") != product.group:
        edits.append((_("Product group"), product.group, group))
        product.group = group
    if "receipts" in record:
        receipts = dict.fromkeys(product.receipts, 0.0) | record["receipts"]
    if record.get("last_week", product.last_week) != product.last_week:
        before = product.last_week
        product.last_week = record["last_week"]
        edits.append(
            (_("Last week of demand"), before and iso_week(before), product.last_week and iso_week(product.last_week))
        )
    for week, amount in receipts.items():
        if not same(stored := product.receipts.get(week, 0), amount):
            edits.append((Message(_("Receipts in {week}"), week=week), stored, amount))
            product.receipts = {key: units for key, units in (product.receipts | {week: amount}).items() if units}
    return edits


def _warn_of_lookalikes(given: Values, stored: Mapping[str, object], report: Report) -> None:
    """A spreadsheet drops leading zeros without asking, which would quietly make a second product."""
    known = {loose(sku): sku for sku in stored if sku not in given}
    if pairs := [f"{sku} ≠ {known[loose(sku)]}" for sku in given if sku not in stored and loose(sku) in known]:
        report.warn(_("These will be new products, although you have ones like them: {names}."), names=listed(pairs))
        report.surprises.append(report.warnings[-1])
