"""The units in which products are planned. The first file that names one sets it, and later files are converted."""

from collections.abc import Mapping

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.imports.models import ProductUnit
from planner.plants.models import Plant

_LONGEST_UNIT = 200


class UnitImport:
    def __init__(self, plant: Plant, units: Mapping[str, str], products: Mapping[str, Product]) -> None:
        self.scope = ProductUnit.objects.filter(plant=plant)
        settled = set(self.scope.values_list("product__sku", flat=True))
        self.new = [
            ProductUnit(plant=plant, product=products[sku], unit=unit[:_LONGEST_UNIT])
            for sku, unit in units.items()
            if sku in products and sku not in settled
        ]

    def save(self) -> None:
        save_all(self.new, ["unit"])
