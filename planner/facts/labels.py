"""What a run keeps of the facts that its problem was built from."""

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


class LateRun(NamedTuple):
    """What a late production order still has to make on its `line` in the week of the Monday `week`."""

    number: str
    sku: str
    line: str
    week: date
    quantity: float


class FactLabels(BaseModel):
    """Every field has a default, so that runs from before it still open."""

    model_config = ConfigDict(frozen=True)

    # The scenario's changes, which may state stock and production under way.
    changes: list[dict[str, Any]] = []
    opening: dict[str, Opening] = {}
    orders: list[BookedOrder] = []
    # Earlier runs without an order, by SKU and the ISO week of their arrival.
    under_way: dict[str, dict[str, float]] = {}
    # The forecast for whole weeks and before orders consumed it, by SKU, where that is not the problem's mean.
    forecast: dict[str, list[float]] = {}
    # The ids of the purchases of the planned weeks that are among the receipts, and so not in the plan's table.
    on_order: list[int] = []
    late_runs: list[LateRun] = []
