from dataclasses import dataclass
from typing import Literal

from django.utils.translation import gettext_lazy as _

Kind = Literal["orders", "shortage", "capacity", "overtime", "low_stock", "expiry", "target", "surplus"]

KIND_LABELS = {
    "orders": _("Late order"),
    "shortage": _("Shortage"),
    "capacity": _("Capacity"),
    "overtime": _("Overtime"),
    "low_stock": _("Low stock"),
    "expiry": _("Expiry"),
    "target": _("Target"),
    "surplus": _("Surplus"),
}
# The subject of an alert that sums up products.
MANY = "…"
_OF_LINES = ("capacity", "overtime")


@dataclass(frozen=True)
class Alert:
    """What goes wrong (`text`) from which week to which, and what can still be done (`action`) by the week `act_by`.

    `subject` is a line, or a SKU with its `name`, and `rows` are the products concerned. `size` measures how bad it is,
    in a unit that depends on the kind, and `amount` is the money at stake.
    """

    kind: Kind
    subject: str
    rows: tuple[int, ...]
    first_week: int
    last_week: int
    act_by: int
    size: float
    amount: float
    text: str
    action: str
    name: str = ""

    @property
    def label(self) -> str:
        return str(KIND_LABELS[self.kind])

    @property
    def is_of_product(self) -> bool:
        return self.kind not in _OF_LINES and self.subject != MANY

    @property
    def search(self) -> str:
        """What finds its products in the weekly table, among those with this kind of alert."""
        return "" if self.subject == MANY else self.subject

    @property
    def is_urgent(self) -> bool:
        return self.act_by <= 0
