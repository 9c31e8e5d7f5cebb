"""A product's opening stock, and where the figure comes from."""

import datetime
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from django.utils.formats import date_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _


class Source(StrEnum):
    COUNT = "count"
    # Three estimates from an older figure: moved on by real sales, moved on as planned, and left as it was.
    ROLLED = "rolled"
    PLANNED = "planned"
    OUTDATED = "outdated"
    PRODUCT = "product"
    SCENARIO = "scenario"


@dataclass(frozen=True)
class Opening:
    """`date` is the ISO date of the count, or of the figure that an estimate goes back to.

    `overdue` is what a plan took off `quantity` for overdue orders, and `product_stock` the product's own opening stock
    at the time. A run keeps these fields in its labels.
    """

    quantity: float
    source: str
    date: str | None = None
    overdue: float = 0.0
    product_stock: float | None = None

    @property
    def is_estimate(self) -> bool:
        return self.source in (Source.ROLLED, Source.PLANNED, Source.OUTDATED)

    def day_in(self, start: datetime.date) -> datetime.date:
        """The day on which it is the stock, in the planned week that begins on `start`."""
        return _day(self.date) if self.source == Source.COUNT and self.date else start

    @property
    def words(self) -> str:
        return _words(self.source, self.date, get_language())


@lru_cache(maxsize=1000)
def _words(source: str, date: str | None, _language: str) -> str:
    """Kept, since nearly all rows of a table say the same."""
    sentences: dict[str, str] = {
        Source.COUNT: _("counted on %(date)s"),
        Source.ROLLED: _("estimate: the stock of %(date)s, with what was made and sold since"),
        Source.PLANNED: _("estimate: as planned since %(date)s"),
        Source.OUTDATED: _("estimate: last counted on %(date)s"),
        Source.PRODUCT: _("as entered with the product"),
        Source.SCENARIO: _("as stated in the scenario for %(date)s"),
    }
    return sentences[source] % {"date": date_format(_day(date)) if date else ""}


def _day(text: str) -> datetime.date:
    return datetime.date.fromisoformat(text)
