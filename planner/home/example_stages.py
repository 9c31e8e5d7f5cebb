"""A made-up plant that presses tablets from bought powders, and packs them on two lines that share a crew."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planner.catalog.models import Component, Family, Line, Product, Route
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


class _Recipe(NamedTuple):
    """Tablets count in thousands and powder in kg. `weekly` is the demand for the small and the large pack."""

    tablets: str
    powder: str
    packs: tuple[str, str]
    weekly: tuple[int, int]
    kg_a_thousand: float
    cost_a_kg: float


_RECIPES = [
    _Recipe(
        gettext_noop("Vitamin C tablets (1,000)"),
        gettext_noop("Ascorbic acid (kg)"),
        (gettext_noop("Vitamin C, 30 tablets"), gettext_noop("Vitamin C, 90 tablets")),
        (9000, 3200),
        0.5,
        9.0,
    ),
    _Recipe(
        gettext_noop("Magnesium tablets (1,000)"),
        gettext_noop("Magnesium citrate (kg)"),
        (gettext_noop("Magnesium, 30 tablets"), gettext_noop("Magnesium, 90 tablets")),
        (6500, 2400),
        0.8,
        7.0,
    ),
    _Recipe(
        gettext_noop("Zinc tablets (1,000)"),
        gettext_noop("Zinc gluconate (kg)"),
        (gettext_noop("Zinc, 30 tablets"), gettext_noop("Zinc, 90 tablets")),
        (4000, 1300),
        0.2,
        16.0,
    ),
]
_TABLETS_A_PACK = (30, 90)
# On the fast line; the old one takes half as long again.
_PACKS_AN_HOUR = (600, 320)
# In weeks of demand, so that some runs are due now and none is hopeless.
_PACKS_IN_STOCK = (0.6, 1.7, 1.4, 0.8, 2.3, 1.5)


class _Maker:
    """Whatever the plant has of the example already stays as it is."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant

    def line(self, name: str, hours: float, **terms: object) -> Line:
        defaults = {"capacity": hours, "unit": _("hours"), **terms}
        return Line.objects.get_or_create(plant=self.plant, name=name, defaults=defaults)[0]

    def family(self, name: str, setup_cost: float, setup_time: float = 0) -> Family:
        defaults = {"setup_cost": setup_cost, "setup_time": setup_time}
        return Family.objects.get_or_create(plant=self.plant, name=name, defaults=defaults)[0]

    def product(self, sku: str, name: str, line: Line | None, family: Family | None, **values: float) -> Product:
        values["holding_cost"] = round(0.012 * values["unit_cost"], 4)
        defaults = {"name": _(name), "line": line, "family": family, "values": values}
        return Product.objects.get_or_create(plant=self.plant, sku=sku, defaults=defaults)[0]

    def route(self, product: Product, line: Line | None, **details: object) -> None:
        Route.objects.get_or_create(plant=self.plant, product=product, line=line, defaults=details)

    def component(self, product: Product, part: Product, quantity: float) -> None:
        Component.objects.get_or_create(plant=self.plant, product=product, part=part, defaults={"quantity": quantity})


@transaction.atomic
def load_staged_example(plant: Plant) -> Scenario:
    """Add the example beside the plant's own data."""
    make = _Maker(plant)
    start = this_monday()
    press = make.line(_("Example tablet press"), 40)
    overhaul = {iso_week(start + timedelta(weeks=_OVERHAUL_WEEK)): 0}
    fast = make.line(_("Example fast packing"), 48, weekly_capacity=overhaul)
    old = make.line(_("Example old packing"), 40)
    crew = make.line(_("Example packing crew"), 150, overtime_limit=20, overtime_cost=30)
    sizes = [make.family(_("Example small packs"), 120, 2), make.family(_("Example large packs"), 120, 2)]
    powders = make.family(_("Example powder delivery"), 150)
    foil = make.product(
        "TB-401",
        gettext_noop("Blister foil (m)"),
        None,
        None,
        unit_cost=0.2,
        setup_cost=180,
        lead_time=3,
        initial_stock=60_000,
        min_stock=4000,
        multiple=5000,
    )
    make.route(foil, None, supplier=_("Example foil supplier"))
    forecast = Forecast.objects.create(
        plant=plant, name=_("Example tablet forecast"), start=start, weeks=FORECAST_WEEKS
    )
    season = 1 + _PEAK * np.exp(-0.5 * ((np.arange(FORECAST_WEEKS) - _PEAK_WEEK) / 2.5) ** 2)
    noise = np.random.default_rng(2)
    covers = iter(_PACKS_IN_STOCK)
    for number, recipe in enumerate(_RECIPES, 1):
        thousands = float(np.dot(recipe.weekly, _TABLETS_A_PACK)) / 1000
        powder = make.product(
            f"TB-30{number}",
            recipe.powder,
            None,
            powders,
            unit_cost=recipe.cost_a_kg,
            setup_cost=40,
            lead_time=2,
            multiple=25,
            initial_stock=round(2.5 * thousands * recipe.kg_a_thousand, -1),
        )
        make.route(powder, None, supplier=_("Example powder supplier"))
        tablets = make.product(
            f"TB-20{number}",
            recipe.tablets,
            press,
            None,
            unit_cost=round(12 + recipe.kg_a_thousand * recipe.cost_a_kg, 2),
            setup_cost=260,
            setup_time=3,
            capacity_use=0.018,
            lead_time=1,
            multiple=10,
            initial_stock=round(1.8 * thousands, -1),
            min_stock=round(0.2 * thousands, -1),
        )
        make.component(tablets, powder, recipe.kg_a_thousand)
        for size, (count, speed, weekly) in enumerate(zip(_TABLETS_A_PACK, _PACKS_AN_HOUR, recipe.weekly, strict=True)):
            unit_cost = round(0.6 + 0.02 * count, 2)
            hours = round(1 / speed, 5)
            pack = make.product(
                f"TB-1{number}{size + 1}",
                recipe.packs[size],
                fast,
                sizes[size],
                unit_cost=unit_cost,
                shortage_cost=round(0.4 * unit_cost, 2),
                setup_cost=60,
                setup_time=0.5,
                capacity_use=hours,
                multiple=100,
                initial_stock=round(weekly * next(covers), -2),
                closing_stock=weekly,
            )
            make.route(pack, fast, also_uses={crew.name: round(2 * hours, 5)})
            make.route(
                pack, old, figures={"capacity_use": round(1.5 * hours, 5)}, also_uses={crew.name: round(3 * hours, 5)}
            )
            if size:
                make.route(pack, None, supplier=_("Example contract packer"), figures={"extra_unit_cost": 0.08})
            make.component(pack, tablets, count / 1000)
            make.component(pack, foil, count / 100)
            mean = np.round(weekly * season * noise.lognormal(0, 0.05, FORECAST_WEEKS))
            sd = np.round(mean * _UNCERTAINTY)
            ForecastRow.objects.create(forecast=forecast, product=pack, mean=mean.tolist(), sd=sd.tolist())
    return Scenario.objects.create(plant=plant, name=_("Example tablet plant"), forecast=forecast, weeks=PLANNED_WEEKS)
