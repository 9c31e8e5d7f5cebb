"""A weekly plan beside the plan before it: the runs that changed, and how the week that has passed went."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from datetime import date
from typing import Self, TypedDict

from planner.facts.calendar import WEEK
from planner.facts.models import ProductionOrder
from planner.facts.sales import sold
from planner.monday.models import WeeklyPlan
from planner.monday.standing import Standing
from planner.plans.reading import Reading, first_monday, read
from planner.plants.models import Plant
from solvers.planning.explaining.causes import Cause
from solvers.planning.explaining.changes import RunChange, run_changes

_LISTED_GAPS = 5


class Gap(TypedDict):
    sku: str
    planned: float
    actual: float


class Tally(TypedDict):
    """Totals over the products whose actual figure is known, and those of them that were furthest from the plan."""

    planned: float
    actual: float
    largest: list[Gap]


@dataclass(frozen=True)
class Review:
    """A change's weeks count from `start`. `sold` and `made` are of the week before, or None if unknown."""

    start: date
    changes: list[RunChange]
    sold: Tally | None
    made: Tally | None

    @classmethod
    def from_json(cls, stored: dict) -> Self:
        changes = [RunChange(**change | {"cause": Cause(**change["cause"])}) for change in stored["changes"]]
        return cls(date.fromisoformat(stored["start"]), changes, stored["sold"], stored["made"])

    def to_json(self) -> dict[str, object]:
        return asdict(self) | {"start": self.start.isoformat()}


def review_for(standing: Standing) -> Review:
    """Of the plan to work on; an empty one if that was not planned from another."""
    weekly = standing.weekly
    return (weekly and review_of(weekly)) or Review(standing.week, [], None, None)


def review_of(weekly: WeeklyPlan) -> Review | None:
    """It is worked out once. None if the plan before was deleted first."""
    if weekly.review is not None:
        return Review.from_json(weekly.review)
    if weekly.run is None or weekly.based_on is None:
        return None
    new = read(weekly.run)
    old = read(weekly.based_on)
    start = first_monday(weekly.run, new)
    passed = (start - first_monday(weekly.based_on, old)).days // 7
    changes = run_changes(
        old.data, old.evaluation.route_quantities, new.data, new.evaluation.route_quantities, max(passed, 0)
    )
    if 0 < passed <= old.data.weeks:
        review = Review(start, changes, *_last_week(weekly.plant, old, passed - 1, start - WEEK))
    else:
        # A second plan for the same week looks back on the same week as the first.
        first = WeeklyPlan.objects.filter(run=weekly.based_on).values_list("review", flat=True).first()
        tallies = first if first and not passed else {}
        review = Review(start, changes, tallies.get("sold"), tallies.get("made"))
    weekly.row.update(review=review.to_json())
    return review


def _last_week(plant: Plant, old: Reading, column: int, monday: date) -> tuple[Tally | None, Tally | None]:
    forecast = dict(zip(old.data.sku, old.data.mean[:, column].tolist(), strict=True))
    sales = {sku: units for sku, units in sold(plant, monday).items() if sku in forecast}
    ordered: dict[str, float] = defaultdict(float)
    made: dict[str, float] = defaultdict(float)
    orders = ProductionOrder.objects.filter(plant=plant, week=monday).exclude(status=ProductionOrder.Status.CANCELLED)
    for sku, quantity, status, units in orders.values_list("product__sku", "quantity", "status", "made"):
        if units is not None or status == ProductionOrder.Status.DONE:
            ordered[sku] += quantity
            made[sku] += quantity if units is None else units
    return _tally(forecast, sales), _tally(ordered, made)


def _tally(planned: dict[str, float], actual: dict[str, float]) -> Tally | None:
    if not actual:
        return None
    gaps = [Gap(sku=sku, planned=planned[sku], actual=units) for sku, units in actual.items()]
    gaps.sort(key=lambda gap: -abs(gap["actual"] - gap["planned"]))
    largest = [gap for gap in gaps[:_LISTED_GAPS] if abs(gap["actual"] - gap["planned"]) >= 0.5]
    return Tally(planned=sum(gap["planned"] for gap in gaps), actual=sum(actual.values()), largest=largest)
