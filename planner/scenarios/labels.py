"""What a run keeps beside its problem, because the problem file has no place for it."""

from datetime import date
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from planner.facts.opening import Opening


class BookedOrder(NamedTuple):
    """A customer order that was open when the problem was built. It is stored as a list, so add fields at the end."""

    number: str
    customer: str
    sku: str
    due: date
    quantity: float


class Labels(BaseModel):
    """Stored as JSON without its defaults. Every field has one, so that runs from before it still open."""

    model_config = ConfigDict(frozen=True)

    # Each product's name, by SKU.
    products: dict[str, str] = {}
    # What each line's capacity is counted in.
    units: dict[str, str] = {}
    # By SKU, for problems whose routes do not name their supplier.
    suppliers: dict[str, str] = {}
    # The share of started units that come out good, by SKU and then by line or supplier, where it is under 1.
    yields: dict[str, dict[str, float]] = {}
    # The scenario's changes, and that of a sweep's step, which its scenario does not hold.
    changes: list[dict[str, Any]] = []
    swept: dict[str, Any] | None = None
    # The plant's facts. `under_way` has earlier runs without an order, by SKU and the ISO week of their arrival.
    opening: dict[str, Opening] = {}
    orders: list[BookedOrder] = []
    under_way: dict[str, dict[str, float]] = {}

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    # For readers that still take it for a dictionary.
    def get(self, key: str, default: Any = None) -> Any:
        return self.model_dump(mode="json", exclude_defaults=True, include={key}).get(key, default)

    def __getitem__(self, key: str) -> Any:
        return self.model_dump(mode="json", include={key})[key]

    def __contains__(self, key: str) -> bool:
        return bool(getattr(self, key))
