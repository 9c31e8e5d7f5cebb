"""What all what-ifs share, and those that are about some products, weeks or a line."""

from typing import Annotated, Self
from uuid import uuid4

from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from pydantic import AfterValidator, Field, model_validator

from planner.common.numbers import percent
from planner.common.weeks import parse_week
from planner.scenarios.draft import Draft
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record
from solvers.formats.problem import Name
from solvers.formats.text import gettext_noop

_NAMED_PRODUCTS = 4


def _iso_week(text: str) -> str:
    try:
        return iso_week(parse_week(text))
    except ValueError:
        raise ValueError(gettext_noop("must be a week such as 2027-W14")) from None


IsoWeek = Annotated[str, AfterValidator(_iso_week)]
# A share of the present value: 0.1 is 10% more, and -1 leaves nothing.
Rise = Annotated[float, Field(ge=-1, le=100)]


def up_or_down(rise: float) -> str:
    return (_("down %s") if rise < 0 else _("up %s")) % percent(abs(rise), None)


class Change(Record):
    kind: str
    id: str = Field(default_factory=lambda: uuid4().hex[:12], pattern=r"^[0-9a-z]{1,32}$")

    def apply(self, draft: Draft) -> None:
        raise NotImplementedError

    def words(self, currency: str) -> str:
        raise NotImplementedError

    def misses(self, draft: Draft) -> bool:
        """Whether it names products, a line or weeks that the scenario does not have."""
        return False


class OfProducts(Change):
    skus: list[Name] = Field(default=[], description="Empty for every product.")

    def misses(self, draft: Draft) -> bool:
        return any(sku not in draft.products for sku in self.skus) or super().misses(draft)

    def _products(self) -> str:
        if not self.skus:
            return _("all products")
        if len(self.skus) <= _NAMED_PRODUCTS:
            return ", ".join(self.skus)
        others = len(self.skus) - _NAMED_PRODUCTS + 1
        named = ", ".join(self.skus[: _NAMED_PRODUCTS - 1])
        return ngettext("%(named)s and %(others)d other", "%(named)s and %(others)d others", others) % {
            "named": named,
            "others": others,
        }


class OfWeeks(Change):
    first_week: IsoWeek | None = None
    last_week: IsoWeek | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.first_week and self.last_week and self.last_week < self.first_week:
            raise InputError(Fault(gettext_noop("must not be before the first week"), ("last_week",)))
        return self

    def misses(self, draft: Draft) -> bool:
        return not draft.during(self.first_week, self.last_week).any() or super().misses(draft)

    def _weeks(self) -> str:
        ends = {"first": self.first_week, "last": self.last_week}
        if self.first_week and self.last_week:
            return (_("in %(first)s") if self.first_week == self.last_week else _("from %(first)s to %(last)s")) % ends
        if self.first_week:
            return _("from %(first)s on") % ends
        return _("until %(last)s") % ends if self.last_week else _("in every week")


class OfLine(OfWeeks):
    line: Name

    def misses(self, draft: Draft) -> bool:
        return self.line not in draft.lines or super().misses(draft)
