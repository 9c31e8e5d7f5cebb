"""Runs the reader for a plant, with what the plant knows: its day, calendar, names and units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from planner.catalog.calendar import calendar_of
from planner.catalog.models import CatalogItem, Line, Product
from planner.facts.calendar import planning_week, today_in
from planner.facts.models import CustomerOrder, policy_of
from planner.imports.models import Alias, Kind, ProductUnit
from planner.plants.models import Plant
from planner.sheets import reader
from planner.sheets.events import read_events
from planner.sheets.options import Options, Question, SheetError
from planner.sheets.plain import Spell
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.results import History, Layout, Reading, Records
from solvers.formats.errors import Fault

# Reading without answers. A product is stored with its interest rate and storage cost apart.
PLAIN = Options(holding_parts=True)
_READERS: dict[str, Callable[[bytes, Options], Reading]] = {
    Kind.FORECAST: reader.read_forecast,
    Kind.HISTORY: reader.read_history,
    Kind.PRODUCTS: reader.read_products,
    Kind.LINES: reader.read_lines,
}


@dataclass(frozen=True)
class Outcome:
    """Either a `reading`, or the faults and questions that stand in its way.

    `events` stand beside a history's sales.
    """

    layout: Layout
    reading: Reading | None = None
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    events: Sequence[Records[Spell]] = ()


def run_reader(kind: str, content: bytes, options: Options) -> Outcome:
    try:
        if kind in RECORD_KINDS:
            reading: Reading = reader.read_records(content, RECORD_KINDS[kind], options)
        else:
            reading = _READERS[kind](content, options)
    except SheetError as error:
        faults = [fault for fault in error.faults if not isinstance(fault, Question)]
        return Outcome(error.layout, None, faults, error.questions)
    events = read_events(content, reading, options) if isinstance(reading, History) else ()
    return Outcome(reading.layout, reading, events=events)


def today_of(plant: Plant) -> date:
    return today_in(planning_week(plant))


def for_plant(plant: Plant, kind: str, options: Options, catalog: int | None = None) -> Options:
    """With the stored names, a download comes back as it went, however odd they are."""
    stored = CatalogItem.objects.filter(catalog=catalog) if catalog else Product.objects.filter(plant=plant)
    products = list(stored.values_list("sku", "name"))
    lines = list(Line.objects.filter(plant=plant).values_list("name", "unit"))
    texts = {text for _name, text in products + lines}
    if kind == Kind.ORDERS:
        texts.update(*CustomerOrder.objects.filter(plant=plant).values_list("number", "customer"))
    aside = policy_of(plant).set_aside
    return replace(
        options if catalog else with_names_and_units(plant, options),
        known=tuple(sorted(name for name, _text in products + lines)),
        spellings=tuple(sorted(texts - {""})),
        today=options.today or today_of(plant),
        lines=tuple(name for name, _unit in lines),
        set_aside=tuple(sorted(aside.places | aside.statuses)),
        calendar=calendar_of(plant.pk),
    )


def with_names_and_units(plant: Plant, options: Options) -> Options:
    """What the plant has learned of its products, from whichever file."""
    matches = dict(Alias.objects.filter(plant=plant).values_list("name", "product__sku"))
    stored = list(ProductUnit.objects.filter(plant=plant).order_by("pk").values_list("product__sku", "unit", "packs"))
    packs = {f"{sku}/{pack}": count for sku, _unit, own in stored for pack, count in sorted(own.items())}
    units = {sku: unit for sku, unit, _packs in stored}
    return replace(
        options,
        matches={**matches, **options.matches},
        units={**options.units, **units},
        packs={**packs, **options.packs},
    )
