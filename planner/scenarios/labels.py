"""What a run keeps beside its problem, because the problem file has no place for it."""

from typing import Any

from planner.facts.labels import FactLabels


class Labels(FactLabels):
    """Stored as JSON without its defaults. Every field has one, so that runs from before it still open."""

    # Each product's name, by SKU.
    products: dict[str, str] = {}
    # What each line's capacity is counted in.
    units: dict[str, str] = {}
    # By SKU, for problems whose routes do not name their supplier.
    suppliers: dict[str, str] = {}
    # The share of started units that come out good, by SKU and then by line or supplier, where it is under 1.
    yields: dict[str, dict[str, float]] = {}
    # The change of a sweep's step, which its scenario does not hold.
    swept: dict[str, Any] | None = None

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)
