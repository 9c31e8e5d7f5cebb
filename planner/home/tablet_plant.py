"""A made-up plant that presses tablets from bought powders, and packs them on two lines that share a crew."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planner.catalog.models import Calendar, Changeover, Component, Family, Line, Product, Route
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, ForecastRow
from planner.plants.models import Plant
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week

PLANNED_WEEKS = 16
FORECAST_WEEKS = 30
_PEAK_WEEK = 10
_PEAK = 0.5
_OVERHAUL_WEEK = 6
_UNCERTAINTY = 0.12
_MONDAY_TO_FRIDAY = [0, 1, 2, 3, 4]
_CLEANING_AN_HOUR = 45
_PRESS_YIELD = 0.97
_FOIL_SCRAP = 0.03


class _Recipe(NamedTuple):
    """Tablets count in thousands and powder in kg. `weekly` is the demand for the small and the large pack.

    `cleaning` has the hours that the press needs after these tablets, before those of each recipe.
    """

    group: str
    tablets: str
    powder: str
    packs: tuple[str, str]
    weekly: tuple[int, int]
    kg_a_thousand: float
    cost_a_kg: float
    cleaning: tuple[float, float, float]


_RECIPES = [
    _Recipe(
        gettext_noop("Vitamins"),
        gettext_noop("Vitamin C tablets (1,000)"),
        gettext_noop("Ascorbic acid (kg)"),
        (gettext_noop("Vitamin C, 30 tablets"), gettext_noop("Vitamin C, 90 tablets")),
        (9000, 3200),
        0.5,
        9.0,
        (0, 1, 1),
    ),
    _Recipe(
        gettext_noop("Minerals"),
        gettext_noop("Magnesium tablets (1,000)"),
        gettext_noop("Magnesium citrate (kg)"),
        (gettext_noop("Magnesium, 30 tablets"), gettext_noop("Magnesium, 90 tablets")),
        (6500, 2400),
        0.8,
        7.0,
        (3, 0, 0.5),
    ),
    _Recipe(
        gettext_noop("Minerals"),
        gettext_noop("Zinc tablets (1,000)"),
        gettext_noop("Zinc gluconate (kg)"),
        (gettext_noop("Zinc, 30 tablets"), gettext_noop("Zinc, 90 tablets")),
        (4000, 1300),
        0.2,
        16.0,
        (4, 2, 0),
    ),
]
_TABLETS_A_PACK = (30, 90)
# On the fast line; the old one takes half as long again.
_PACKS_AN_HOUR = (600, 320)
# In weeks of demand, so that some runs are due now and none is hopeless.
_PACKS_IN_STOCK = (0.6, 1.7, 1.4, 0.8, 2.3, 1.5)


class _Example:
    """Makes the example in a plant. Whatever the plant has of it already stays as it is."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        start = this_monday()
        overhaul = {iso_week(start + timedelta(weeks=_OVERHAUL_WEEK)): 0}
        self.press = self.line(_("Example tablet press"), 40, carry_over=True, set_up_for="TB-201", set_up_week=start)
        self.fast = self.line(_("Example fast packing"), 48, weekly_capacity=overhaul, carry_over=True)
        self.old = self.line(_("Example old packing"), 40)
        self.crew = self.line(_("Example packing crew"), 150, overtime_limit=20, overtime_cost=30)
        self.sizes = [self.family(_("Example small packs"), 120, 1.5), self.family(_("Example large packs"), 120, 1.5)]
        self.powders = self.family(_("Example powder delivery"), 150)
        small, large = (family.name for family in self.sizes)
        self.changeover(self.fast, small, large, hours=0.5)
        self.changeover(self.fast, large, small, hours=1.5)

    def foil(self) -> Product:
        """One supplier is cheap, and the other quick."""
        values = {"unit_cost": 0.2, "setup_cost": 180, "initial_stock": 60_000, "min_stock": 4000}
        foil = self.product("TB-401", gettext_noop("Blister foil (m)"), values)
        self.supplier(foil, _("Example foil supplier"), price=0.2, lead_time=3, multiple=5000, min_quantity=20_000)
        self.supplier(foil, _("Example local foil dealer"), price=0.24, lead_time=1, multiple=1000)
        return foil

    def tablets(self, number: int, recipe: _Recipe) -> Product:
        """With their powder."""
        thousands = float(np.dot(recipe.weekly, _TABLETS_A_PACK)) / 1000
        values = {
            "unit_cost": recipe.cost_a_kg,
            "setup_cost": 40,
            "lead_time": 2,
            "multiple": 25,
            "initial_stock": round(3.5 * thousands * recipe.kg_a_thousand, -1),
        }
        powder = self.product(f"TB-30{number}", recipe.powder, values, family=self.powders)
        self.supplier(powder, _("Example powder supplier"))
        values = {
            "unit_cost": round(12 + recipe.kg_a_thousand * recipe.cost_a_kg, 2),
            "setup_cost": 180,
            "setup_time": 2,
            "capacity_use": 0.018,
            "lead_time": 1,
            "multiple": 10,
            "initial_stock": round(1.8 * thousands, -1),
            "min_cover": 0.2,
        }
        tablets = self.product(f"TB-20{number}", recipe.tablets, values, line=self.press)
        self.route(tablets, self.press, figures={"yield_rate": _PRESS_YIELD})
        self.component(tablets, powder, recipe.kg_a_thousand)
        for other, hours in enumerate(recipe.cleaning, 1):
            if other != number:
                self.changeover(self.press, tablets.sku, f"TB-20{other}", hours)
        return tablets

    def pack(self, number: int, recipe: _Recipe, size: int, weeks_in_stock: float) -> Product:
        """Either line packs it, and a contract packer takes large packs too."""
        unit_cost = round(0.6 + 0.02 * _TABLETS_A_PACK[size], 2)
        hours = round(1 / _PACKS_AN_HOUR[size], 5)
        values = {
            "unit_cost": unit_cost,
            "selling_price": round(1.6 * unit_cost, 2),
            "shortage_cost": round(0.4 * unit_cost, 2),
            "setup_cost": 60,
            "setup_time": 0.5,
            "capacity_use": hours,
            "multiple": 100,
            "initial_stock": round(recipe.weekly[size] * weeks_in_stock, -2),
            "closing_stock": recipe.weekly[size],
        }
        sku = f"TB-1{number}{size + 1}"
        pack = self.product(
            sku, recipe.packs[size], values, line=self.fast, family=self.sizes[size], group=_(recipe.group)
        )
        self.route(pack, self.fast, also_uses={self.crew.name: round(2 * hours, 5)})
        slower = {"capacity_use": round(1.5 * hours, 5)}
        self.route(pack, self.old, figures=slower, also_uses={self.crew.name: round(3 * hours, 5)})
        if size:
            self.supplier(pack, _("Example contract packer"), we_supply=True, extra_unit_cost=0.08)
        return pack

    def line(self, name: str, hours: float, **terms: object) -> Line:
        defaults = {"capacity": hours, "unit": _("hours"), **terms}
        return Line.objects.get_or_create(plant=self.plant, name=name, defaults=defaults)[0]

    def family(self, name: str, setup_cost: float, setup_time: float = 0) -> Family:
        defaults = {"setup_cost": setup_cost, "setup_time": setup_time}
        return Family.objects.get_or_create(plant=self.plant, name=name, defaults=defaults)[0]

    def changeover(self, line: Line, before: str, after: str, hours: float) -> None:
        defaults = {"time": hours, "cost": hours * _CLEANING_AN_HOUR}
        Changeover.objects.get_or_create(
            plant=self.plant, line=line, from_name=before, to_name=after, defaults=defaults
        )

    def product(self, sku: str, name: str, values: dict[str, float], **details: object) -> Product:
        values = values | {"holding_cost": round(0.012 * values["unit_cost"], 4)}
        defaults = {"name": _(name), "values": values, **details}
        return Product.objects.get_or_create(plant=self.plant, sku=sku, defaults=defaults)[0]

    def route(self, product: Product, line: Line, **details: object) -> None:
        Route.objects.get_or_create(plant=self.plant, product=product, line=line, defaults=details)

    def supplier(self, product: Product, name: str, we_supply: bool = False, **figures: float) -> None:
        defaults = {"we_supply": we_supply, "figures": figures}
        Route.objects.get_or_create(plant=self.plant, product=product, line=None, supplier=name, defaults=defaults)

    def component(self, product: Product, part: Product, quantity: float, scrap: float = 0) -> None:
        defaults = {"quantity": quantity, "scrap": scrap}
        Component.objects.get_or_create(plant=self.plant, product=product, part=part, defaults=defaults)


@transaction.atomic
def load_tablet_plant(plant: Plant) -> Scenario:
    """Add the example beside the plant's own data. Loading it again adds only what has been deleted since."""
    plant.take_turn()
    # The calendar is the whole plant's, so only an empty plant takes the example's.
    if not Product.objects.filter(plant=plant).exists():
        Calendar.objects.get_or_create(plant=plant, defaults={"weekdays": _MONDAY_TO_FRIDAY})
    example = _Example(plant)
    foil = example.foil()
    covers = iter(_PACKS_IN_STOCK)
    demand = {}
    for number, recipe in enumerate(_RECIPES, 1):
        tablets = example.tablets(number, recipe)
        for size, count in enumerate(_TABLETS_A_PACK):
            pack = example.pack(number, recipe, size, next(covers))
            example.component(pack, tablets, count / 1000)
            example.component(pack, foil, count / 100, _FOIL_SCRAP)
            demand[pack] = recipe.weekly[size]
    forecast = _forecast(plant, demand)
    name = _("Example tablet plant")
    stored = Scenario.objects.filter(plant=plant, name=name, forecast=forecast).first()
    return stored or Scenario.objects.create(plant=plant, name=name, forecast=forecast, weeks=PLANNED_WEEKS)


def _forecast(plant: Plant, demand: dict[Product, int]) -> Forecast:
    """The example's forecast, with a row for each of these products around its usual weekly demand."""
    name = _("Example tablet forecast")
    forecast = Forecast.objects.filter(plant=plant, name=name).first()
    if forecast is None:
        forecast = Forecast.objects.create(plant=plant, name=name, start=this_monday(), weeks=FORECAST_WEEKS)
    season = 1 + _PEAK * np.exp(-0.5 * ((np.arange(forecast.weeks) - _PEAK_WEEK) / 2.5) ** 2)
    noise = np.random.default_rng(2)
    for product, weekly in demand.items():
        mean = np.round(weekly * season * noise.lognormal(0, 0.05, forecast.weeks))
        figures = {"mean": mean.tolist(), "sd": np.round(mean * _UNCERTAINTY).tolist()}
        ForecastRow.objects.get_or_create(forecast=forecast, product=product, defaults=figures)
    return forecast
