"""Routes. A list replaces those of the products that it names."""

from collections import defaultdict
from collections.abc import Callable

from planner.catalog.models import Line, Product, Route
from planner.catalog.structure import stored_routes, way_faults, ways_of
from planner.common.models import delete_all, save_all
from planner.sheets.options import listed
from planner.sheets.records.routes import RouteRecord
from planner.sheets.records.structure import ROUTES
from planner.sheets.ways import Way, way_of
from planner.uploads.storing.report import same
from planner.uploads.storing.structure import TWICE, Setting
from solvers.formats.errors import InputError
from solvers.formats.product import MAX_ROUTES
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class RouteImport:
    def __init__(self, setting: Setting, find_line: Callable[[str], Line | None]) -> None:
        self.setting = setting
        self.find_line = find_line
        self.scope = Route.objects.filter(plant=setting.plant)
        self.tally = setting.report.tally(_("Routes"))
        self.written: list[Route] = []
        self.dropped: list[Route] = []
        self.moved: list[Product] = []
        self._unitless: set[str] = set()
        wanted: dict[str, dict[str | None, Way]] = defaultdict(dict)
        for record in setting.structure.routes:
            if setting.knows("routes", record.row, sku=record.sku) and (way := self._way(record)):
                ways = wanted[record.sku]
                if ways.setdefault(way.line, way) is not way:
                    setting.fault("routes", record.row, "line", Message(TWICE, name=way.line or record.sku))
                if len(ways) > MAX_ROUTES:
                    setting.fault(
                        "routes", record.row, "sku", Message(_("a product may have {most} routes"), most=MAX_ROUTES)
                    )
        if self._unitless:
            template = _("These lines name no unit, so their capacity is taken to be hours: {names}.")
            setting.report.warn(template, names=listed(sorted(self._unitless)))
        stored = stored_routes(setting.plant.pk)
        for sku, product in setting.products.items():
            routes = stored.get(product.pk, [])
            if sku in wanted:
                self._replace(product, routes, wanted[sku])
            elif setting.whole:
                self.dropped += routes

    def _way(self, record: RouteRecord) -> Way | None:
        lines = {}
        for name in filter(None, [record.line, *record.also_uses]):
            if (line := self.find_line(name)) is None:
                key = "line" if name == record.line else "also_uses"
                self.setting.fault("routes", record.row, key, Message(_("there is no line named {name}"), name=name))
                return None
            lines[name] = line
        units = {line.name: line.unit for line in lines.values()}
        crews = {lines[crew].name: use for crew, use in record.also_uses.items()}
        if record.in_hours:
            self._unitless.update(name for name, unit in units.items() if not unit)
        try:
            way = way_of(
                record._replace(line=record.line and lines[record.line].name, also_uses=crews), units.__getitem__
            )
        except InputError as error:
            self.setting.fault("routes", record.row, "line", error.faults[0].message)
            return None
        for fault in way_faults(way):
            self.setting.fault("routes", record.row, str(fault.path[0]), fault.message)
        return way

    def _replace(self, product: Product, routes: list[Route], wanted: dict[str | None, Way]) -> None:
        own_line = product.line.name if product.line else None
        before = {way.line: way for way in ways_of(own_line, routes)} if own_line or routes else {}
        records = {route.line.name if route.line else None: route for route in routes}
        for line in before.keys() - wanted.keys():
            self.setting.report.edit(product.sku, _("Route"), line or before[line].supplier, None)
            self.dropped += [records[line]] if line in records else []
        for line, way in wanted.items():
            edits = _differences(before[line], way) if line in before else []
            self.tally.count(new=line not in before, changed=bool(edits))
            for edit in edits:
                self.setting.report.edit(f"{product.sku} · {line or way.supplier}", *edit)
            if edits or line not in before:
                route = records.get(line) or Route(plant=self.setting.plant, product=product, version=0)
                route.line = self.find_line(line) if line else None
                route.supplier = way.supplier
                route.figures = way.figures
                route.also_uses = way.also_uses
                route.version += 1
                self.written.append(route)
        first = next(iter(wanted))
        if before.keys() != wanted.keys() and (own_line is None or own_line not in wanted) and first != own_line:
            product.line = self.find_line(first) if first else None
            product.version += 1
            self.moved.append(product)

    def save(self) -> None:
        delete_all(self.dropped)
        save_all(self.written, ["supplier", "figures", "also_uses", "version"])
        save_all(self.moved, ["line", "version"])


def _differences(old: Way, new: Way) -> list[tuple[str, object, object]]:
    pairs: list[tuple[str, object, object]] = [(_("Supplier"), old.supplier, new.supplier)]
    for name in old.figures | new.figures:
        pairs.append((ROUTES.roles[name].title, old.figures.get(name), new.figures.get(name)))
    for crew in old.also_uses | new.also_uses:
        pairs.append((Message("{name}", name=crew), old.also_uses.get(crew), new.also_uses.get(crew)))
    return [pair for pair in pairs if not same(*pair[1:])]
