"""What is handed to an import: plain records of one kind, and what they do not say themselves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from planner.sheets import results
from planner.sheets.plain import Spell

# What is named comes before what names it, and the sales, which say what week it is, before a count without a date.
STORING_ORDER = (
    *("calendar", "lines", "history", "products", "forecast", "routes", "families", "components", "changeovers"),
    *("stock", "production", "purchases", "orders", "promotions", "stockouts", "budget"),
)


@dataclass(frozen=True, kw_only=True)
class Batch:
    """One kind of `data`, with the choices that go with it.

    `whole` has a list replace all that is stored of its kind. If it is None, orders of a single customer replace
    only theirs, and with `customer` they replace that customer's even if there are none.
    `exact` takes products and lines as they are written: a value becomes the product's own, None clears it, and a
    line must exist under exactly its name.
    A forecast or history updates the one with the id `into`, or with `running` the plant's working forecast or
    running history. Otherwise it becomes a new one called `name`. `events` stand beside a history's sales.
    `start` is for weeks without dates, `day` for counts without one, and `capacities` for new lines without figures.
    A bill names only stored products, unless it `adds_products` or they are `named_elsewhere` in the same step.
    Products go into the shared catalog with the id `catalog`, if there is one.
    """

    data: results.Reading
    whole: bool | None = None
    customer: str | None = None
    exact: bool = False
    into: int | None = None
    running: bool = False
    name: str = ""
    events: Sequence[results.Records[Spell]] = ()
    uncertainty: float | None = None
    start: date | None = None
    day: date | None = None
    capacities: Mapping[str, float] = field(default_factory=dict)
    adds_products: bool = False
    named_elsewhere: frozenset[str] = frozenset()
    catalog: int | None = None

    @property
    def kind(self) -> str:
        match self.data:
            case results.Records(kind=kind):
                return kind
            case results.Forecast():
                return "forecast"
            case results.History():
                return "history"
            case results.Lines():
                return "lines"
        return "products"


def records(kind: str, entries: Sequence[Any], **choices: Any) -> Batch:
    """A list of the records in `planner.sheets.plain`."""
    return Batch(data=results.Records(kind=kind, records=entries), **choices)


def products(by_sku: results.Values, **choices: Any) -> Batch:
    """The keys are those of `catalog.values.FIELDS`, and "name", "resource", "group", "last_week" and "receipts"."""
    return Batch(data=results.Products(products=by_sku), **choices)


def lines(by_name: results.Values, **choices: Any) -> Batch:
    """The keys are the fields of `catalog.models.Line`."""
    return Batch(data=results.Lines(lines=by_name), **choices)
