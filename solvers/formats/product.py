"""A product of the problem file: its weekly figures, the ways to make it and what it is made from."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, about, left_out
from solvers.formats.terms import MAX_SHELF_LIFE, MAX_WEEKS, SERVICE_FIELDS, LeadTime, Multiple, Terms
from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _

MAX_ROUTES = 100
MAX_ALSO_USES = 20
MAX_COMPONENTS = 1_000
ONE_SERVICE_FIELD = _("give exactly one of shortage_cost, fill_rate and allowed_shortage")


def _storable(name: str) -> str:
    if "\0" in name:
        raise ValueError(_("must not hold a null character"))
    if name.isspace():
        raise ValueError(_("must not be empty"))
    return name


def _counted_first(most: int) -> BeforeValidator:
    """Pydantic reads every entry of a mapping before it counts them, which makes a huge one slow to refuse."""

    def check(entries: object) -> object:
        if isinstance(entries, dict) and len(entries) > most:
            raise InputError(Message(_("may have at most {max_length} entries"), max_length=most))
        return entries

    return BeforeValidator(check)


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_storable)]
Weekly = Annotated[list[Amount], Field(min_length=1, max_length=MAX_WEEKS)]
SomeWeeks = Annotated[list[Amount | None], Field(max_length=MAX_WEEKS)]
OtherUses = Annotated[dict[Name, Amount], Field(max_length=MAX_ALSO_USES), _counted_first(MAX_ALSO_USES)]
Components = Annotated[dict[Name, Amount], Field(max_length=MAX_COMPONENTS), _counted_first(MAX_COMPONENTS)]

_LOCKED = (_("Locked quantities"), _("A quantity to keep, or nothing where the week is free."), _("units"))
_FIRM = (_("Firm quantities"), _("A quantity to keep that is not resized on the day either."), _("units"))
_PREVIOUS = (_("Previous plan"), _("The quantities planned before, where there were any."), _("units"))
_ALSO_USES = (_("Also uses"), _("What one unit takes of other lines or crews."), _("line capacity"))


class Route(Record):
    """One way to make or buy a product.

    A set-up cost, smallest or largest run, multiple, lead time or components that are not given are the product's.
    """

    weekly_keys: ClassVar = ("locked", "firm", "previous")

    resource: Name | None = about(_("Line"), _("The line that makes it; none means no capacity limit."), default=None)
    supplier: Name | None = about(_("Supplier"), _("Who sells it, where no line makes it."), **left_out(None))
    capacity_use: Amount = Terms.model_fields["capacity_use"]  # type: ignore[assignment]
    setup_time: Amount = Terms.model_fields["setup_time"]  # type: ignore[assignment]
    setup_cost: Amount | None = about(
        _("Set-up cost"), _("Paid for each run on this route."), _("{currency} a run"), default=None
    )
    min_quantity: Amount | None = about(
        _("Smallest run"), _("A run makes at least this much."), _("units"), default=None
    )
    max_quantity: Amount | None = about(_("Largest run"), _("A run makes at most this much."), _("units"), default=None)
    multiple: Multiple | None = about(
        _("Multiple"), _("Runs come in packs of this size; 0 allows fractions."), _("units"), **left_out(None)
    )
    lead_time: LeadTime | None = about(
        _("Lead time"), _("Whole weeks from production to stock."), _("weeks"), **left_out(None)
    )
    components: Components | None = about(
        _("Components"), _("What one unit takes of other products."), _("units"), **left_out(None)
    )
    extra_unit_cost: Amount = about(
        _("Extra unit cost"), _("What a unit costs more on this route."), _("{currency} a unit"), default=0.0
    )
    also_uses: OtherUses = about(*_ALSO_USES, default={})
    locked: SomeWeeks | None = about(*_LOCKED, default=None)
    firm: SomeWeeks | None = about(*_FIRM, default=None)
    previous: SomeWeeks | None = about(*_PREVIOUS, default=None)


class Product(Terms):
    """A product with its terms and its weekly figures.

    `mean` and `sd` are empty for a product without a forecast, which must be a component or have `orders`.
    """

    weekly_keys: ClassVar = ("mean", "sd", "receipts", "orders", "locked", "firm", "previous")

    sku: Name = about(_("SKU"), _("The code that names this product in your files."))
    mean: Weekly = about(_("Forecast"), _("Expected demand in each week."), _("units"), **left_out([]))
    sd: Weekly = about(_("Uncertainty"), _("Standard deviation of each week's demand."), _("units"), **left_out([]))
    resource: Name | None = about(_("Line"), _("The line that makes it; none means no capacity limit."), default=None)
    receipts: Weekly | None = about(_("Receipts"), _("Units on order, by week of arrival."), _("units"), default=None)
    locked: SomeWeeks | None = about(*_LOCKED, default=None)
    firm: SomeWeeks | None = about(*_FIRM, **left_out(None))
    previous: SomeWeeks | None = about(*_PREVIOUS, **left_out(None))
    orders: Weekly | None = about(
        _("Customer orders"), _("The part of each week's demand that is certain."), _("units"), **left_out(None)
    )
    persistence: float = about(
        _("Persistence"), _("The correlation between any two weeks' forecast errors."), ge=0, le=1, **left_out(0.0)
    )
    initial_ages: Annotated[list[Amount], Field(min_length=1, max_length=MAX_SHELF_LIFE + 1)] | None = about(
        _("Ages of opening stock"), _("Units that are 0, 1, 2 and more weeks old."), _("units"), **left_out(None)
    )
    routes: Annotated[list[Route], Field(min_length=1, max_length=MAX_ROUTES)] | None = about(
        _("Routes"), _("The ways to make it, where there is a choice."), **left_out(None)
    )
    also_uses: OtherUses = about(*_ALSO_USES, **left_out({}))
    family: Name | None = about(_("Family"), _("The products with which it shares a set-up."), **left_out(None))
    components: Components = about(
        _("Components"), _("What one unit takes of other products."), _("units"), **left_out({})
    )

    @property
    def has_demand(self) -> bool:
        """Whether customers may ask for it."""
        return any(self.mean) or any(self.sd) or any(self.orders or ())

    @property
    def service_fields(self) -> int:
        """How many of a shortage cost, a fill rate and an allowed shortage it gives."""
        return sum(getattr(self, name) is not None for name in SERVICE_FIELDS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = [*self._demand_faults(), *self._run_faults(), *self._route_faults(), *self._age_faults()]
        if faults:
            raise InputError(faults)
        return self

    def _demand_faults(self) -> Iterator[Fault]:
        if bool(self.mean) != bool(self.sd):
            yield Fault(_("is required"), ("sd" if self.mean else "mean",))
        if self.service_fields > 1 or (self.service_fields == 0 and self.has_demand):
            yield Fault(ONE_SERVICE_FIELD, ("shortage_cost",))

    def _run_faults(self) -> Iterator[Fault]:
        if self.max_quantity is not None and self.max_quantity < self.min_quantity:
            yield Fault(_("must not be less than min_quantity"), ("max_quantity",))
        yield from _clashes(self.locked, self.firm, ("firm",))

    def _route_faults(self) -> Iterator[Fault]:
        if not self.routes:
            return
        for key in ("resource", "capacity_use", "setup_time", "also_uses"):
            if getattr(self, key) != Product.model_fields[key].default:
                yield Fault(_("belongs on each route when the product has routes"), (key,))
        for number, route in enumerate(self.routes):
            smallest = self.min_quantity if route.min_quantity is None else route.min_quantity
            largest = self.max_quantity if route.max_quantity is None else route.max_quantity
            if largest is not None and largest < smallest:
                yield Fault(_("must not be less than min_quantity"), ("routes", number, "max_quantity"))
            yield from _clashes(route.locked, route.firm, ("routes", number, "firm"))
        yield from _supplier_faults(self.routes)
        if len(self.routes) == 1:
            for key in ("locked", "firm"):
                for total in (self.locked, self.firm):
                    yield from _clashes(total, getattr(self.routes[0], key), ("routes", 0, key))

    def _age_faults(self) -> Iterator[Fault]:
        if self.initial_ages is None:
            return
        total = sum(self.initial_ages)
        on_hand = max(self.initial_stock, 0)
        if not math.isclose(total, on_hand, rel_tol=1e-9, abs_tol=1e-6):
            template = _("adds up to {total:,}, but the opening stock is {stock:,}")
            yield Fault(Message(template, total=figure(total, 6), stock=figure(on_hand, 6)), ("initial_ages",))


def _supplier_faults(routes: list[Route]) -> Iterator[Fault]:
    seen = set()
    for number, route in enumerate(routes):
        if route.supplier is None:
            continue
        if route.resource is not None:
            yield Fault(_("is only for a route without a line"), ("routes", number, "supplier"))
        elif route.supplier in seen:
            yield Fault(_("is used more than once"), ("routes", number, "supplier"))
        seen.add(route.supplier)


def _clashes(kept: SomeWeeks | None, also_kept: SomeWeeks | None, path: tuple[str | int, ...]) -> Iterator[Fault]:
    """A week cannot keep two different quantities."""
    for week, (quantity, other) in enumerate(zip(kept or (), also_kept or (), strict=False)):
        if quantity is not None and other is not None and quantity != other:
            template = _("differs from the {quantity:,} that this week must also keep")
            yield Fault(Message(template, quantity=figure(quantity, 6)), (*path, week))
