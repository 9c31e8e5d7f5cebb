"""Whether an order is made or bought, from whom, and how long that takes."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property

from planner.catalog.models import Component, Product, Route


class Sources:
    """A plant's routes, as far as orders need them."""

    def __init__(self, plant_id: int) -> None:
        self._suppliers: dict[int, list[str]] = defaultdict(list)
        self._lead_times: dict[tuple[int, int | None, str], int] = {}
        self._longest: dict[int, int] = defaultdict(int)
        routes = Route.objects.filter(plant_id=plant_id).values_list("product", "line", "supplier", "figures")
        for product, line, supplier, figures in routes:
            if line is None:
                self._suppliers[product].append(supplier)
            if figures.get("lead_time") is not None:
                self._lead_times[product, line, "" if line else supplier] = int(figures["lead_time"])
                self._longest[product] = max(self._longest[product], int(figures["lead_time"]))
        self._plant_id = plant_id

    @cached_property
    def _parts(self) -> set[int]:
        return set(Component.objects.filter(plant_id=self._plant_id).values_list("part", flat=True))

    def suppliers(self, product: Product) -> list[str]:
        return self._suppliers.get(product.pk, [])

    def is_bought(self, product: Product) -> bool:
        """Whether an order without a line is a purchase. A component on no line is bought, even if from nobody."""
        return bool(self.suppliers(product)) or (product.line_id is None and product.pk in self._parts)

    def supplier(self, product: Product, name: str = "") -> str:
        """The supplier of that name as the product's route spells it, or without a name its first."""
        known = self.suppliers(product)
        if not name:
            return known[0] if known else ""
        return next((supplier for supplier in known if supplier.casefold() == name.casefold()), name)

    def lead_time(self, product: Product, line_id: int | None, supplier: str = "") -> int:
        """In weeks: the route's own, or else the product's."""
        own = self._lead_times.get((product.pk, line_id, supplier))
        return int(product.effective_values.get("lead_time", 0)) if own is None else own

    def longest_lead_time(self, product: Product) -> int:
        return max(self._longest.get(product.pk, 0), int(product.effective_values.get("lead_time", 0)))

    def arrival(self, product: Product, supplier: str, week: date) -> date:
        """The Monday on which a purchase that is placed in `week` is there."""
        return week + timedelta(weeks=self.lead_time(product, None, supplier))
