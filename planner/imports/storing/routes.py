"""Routes. A list replaces those of the products that it names: on lines, from suppliers, or both if it has both."""

from collections import defaultdict
from collections.abc import Callable

from planner.catalog.models import Line, Product, Route
from planner.catalog.structure import stored_routes, way_faults, ways_of
from planner.catalog.values import ROUTE_FIELDS
from planner.common.models import delete_all, save_all
from planner.imports.report import same
from planner.imports.storing.structure import TWICE, Setting
from planner.sheets.options import listed
from planner.sheets.plain import RouteRecord
from planner.sheets.ways import Way, way_of
from solvers.formats.errors import InputError
from solvers.formats.product import MAX_ROUTES
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A line's name, or else a supplier's.
Key = tuple[str | None, str]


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
        wanted: dict[str, dict[Key, Way]] = defaultdict(dict)
        for record in setting.structure.routes:
            if setting.knows("routes", record.row, sku=record.sku) and (way := self._way(record)):
                ways = wanted[record.sku]
                if ways.setdefault(_key(way), way) is not way:
                    setting.fault(
                        "routes", record.row, "line", Message(TWICE, name=way.line or way.supplier or record.sku)
                    )
                if len(ways) > MAX_ROUTES:
                    setting.fault(
                        "routes", record.row, "sku", Message(_("a product may have {most} routes"), most=MAX_ROUTES)
                    )
        if self._unitless:
            template = _("These lines name no unit, so their capacity is taken to be hours: {names}.")
            setting.report.warn(template, names=listed(sorted(self._unitless)))
        # Whether it speaks of what is made, and of what is bought.
        self.spoken = {bool(record.line) for record in setting.structure.routes}
        if setting.whole:
            self.spoken = {True, False}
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
        for fault in way_faults(way, self.setting.products[record.sku].effective_values):
            self.setting.fault("routes", record.row, str(fault.path[0]), fault.message)
        return way

    def _replace(self, product: Product, routes: list[Route], wanted: dict[Key, Way]) -> None:
        report = self.setting.report
        own_line = product.line.name if product.line else None
        ways = ways_of(own_line, routes) if own_line or routes else []
        before = {_key(way): way for way in ways if bool(way.line) in self.spoken}
        records: dict[Key, Route] = {
            (route.line.name, "") if route.line else (None, route.supplier): route for route in routes
        }
        for key in before.keys() - wanted.keys():
            report.edit(product.sku, _("Route"), key[0] or key[1], None)
            if key in records:
                self.dropped.append(records[key])
        for key, way in wanted.items():
            edits = _differences(before[key], way) if key in before else []
            self.tally.count(new=key not in before, changed=bool(edits))
            self._state(product.sku, way, before.get(key))
            for edit in edits:
                report.edit(f"{product.sku} · {way.line or way.supplier}", *edit)
                report.watch(f"{product.sku} · {way.line or way.supplier}", *edit)
            if edits or key not in before:
                route = records.get(key) or Route(plant=self.setting.plant, product=product, version=0)
                route.line = self.find_line(way.line) if way.line else None
                route.supplier = way.supplier
                route.we_supply = way.we_supply
                route.figures = way.figures
                route.also_uses = way.also_uses
                route.version += 1
                self.written.append(route)
        first = next(iter(wanted))[0]
        keeps_its_line = True not in self.spoken or (own_line, "") in wanted
        if before.keys() != wanted.keys() and not (own_line and keeps_its_line) and first != own_line:
            product.line = self.find_line(first) if first else None
            product.version += 1
            self.moved.append(product)

    def _state(self, sku: str, way: Way, stored: Way | None) -> None:
        if way.line and "capacity_use" in way.figures:
            line = self.find_line(way.line)
            template = _("1 {sku} takes {figure:,.6g} {unit} of {name}.")
            values = {"figure": way.figures["capacity_use"], "unit": line.unit if line and line.unit else ""}
            text = Message(template, sku=sku, name=way.line, **values)
            self.setting.report.state(text, stored and stored.figures.get("capacity_use"))
        elif way.supplier and "lead_time" in way.figures:
            template = _("{name} delivers {sku} in {weeks} weeks.")
            text = Message(template, sku=sku, name=way.supplier, weeks=way.figures["lead_time"])
            self.setting.report.state(text, stored and stored.figures.get("lead_time"))

    def save(self) -> None:
        delete_all(self.dropped)
        save_all(self.written, ["supplier", "we_supply", "figures", "also_uses", "version"])
        save_all(self.moved, ["line", "version"])


def _key(way: Way) -> Key:
    return way.line, "" if way.line else way.supplier


def _differences(old: Way, new: Way) -> list[tuple[str, object, object]]:
    pairs: list[tuple[str, object, object]] = [(_("We supply the components"), old.we_supply, new.we_supply)]
    for name in old.figures | new.figures:
        pairs.append((str(ROUTE_FIELDS[name].title), old.figures.get(name), new.figures.get(name)))
    for crew in old.also_uses | new.also_uses:
        pairs.append((Message("{name}", name=crew), old.also_uses.get(crew), new.also_uses.get(crew)))
    return [pair for pair in pairs if not same(*pair[1:])]
