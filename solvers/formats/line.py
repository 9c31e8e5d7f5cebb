"""A line of the problem file: its capacity, and what the order of its runs costs."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, about, left_out
from solvers.formats.product import Name, Weekly
from solvers.formats.terms import MAX_WEEKS, either
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_SEQUENCED_PRODUCTS = 1_000
ORDER_KEYS = ("previous_sequence", "locked_sequence")

OneOrWeekly = Annotated[Amount | Weekly, either(_("must be a number of 0 or more, or a list of one for each week"))]
WeekOrder = Annotated[list[Name], Field(max_length=MAX_SEQUENCED_PRODUCTS, fail_fast=True)]
SomeOrders = Annotated[list[WeekOrder | None], Field(max_length=MAX_WEEKS)]


class Changeover(Record):
    """What it takes to go from one product or family to another. The file calls the two `from` and `to`."""

    model_config = ConfigDict(serialize_by_alias=True)

    before: Name = about(_("From"), _("The product or family that ran before."), alias="from")
    after: Name = about(_("To"), _("The product or family that runs next."), alias="to")
    time: Amount = about(
        _("Changeover time"), _("Taken on top of the run's own set-up."), _("line capacity"), default=0.0
    )
    cost: Amount = about(
        _("Changeover cost"), _("Paid on top of the run's own set-up."), _("{currency} a run"), default=0.0
    )


class Resource(Record):
    """A line of limited weekly capacity."""

    weekly_keys: ClassVar = ("capacity", "overtime_limit", *ORDER_KEYS)

    name: Name = about(_("Name"), _("What the plant calls this line."))
    capacity: OneOrWeekly = about(_("Capacity"), _("What the line can do in a week, without overtime."))
    overtime_limit: OneOrWeekly = about(_("Overtime limit"), _("Extra capacity that a week may use."), default=0.0)
    overtime_cost: Amount = about(
        _("Overtime cost"), _("Paid for each unit of extra capacity used."), _("{currency} a unit"), default=0.0
    )
    carry_over: bool = about(
        _("Keeps its set-up"), _("A run can go on in a later week without a new set-up."), **left_out(False)
    )
    set_up_for: Name | None = about(
        _("Set up for"), _("The product that the line is running as the plan begins."), **left_out(None)
    )
    changeovers: Annotated[list[Changeover], Field(fail_fast=True)] = about(
        _("Changeovers"), _("What a set-up takes more, depending on what ran before."), **left_out([])
    )
    previous_sequence: SomeOrders | None = about(
        _("Previous order"), _("The order of each week's runs in the plan before."), **left_out(None)
    )
    locked_sequence: SomeOrders | None = about(
        _("Kept order"), _("Those of these products that run in the week run in this order."), **left_out(None)
    )

    @property
    def sequenced(self) -> bool:
        """Whether the order of the line's runs has a say in their set-ups."""
        return self.carry_over or bool(self.changeovers)

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = [*self._repeated_changeovers(), *self._order_faults()]
        if self.set_up_for is not None and not self.carry_over:
            faults.append(Fault(_("needs carry_over"), ("set_up_for",)))
        if faults:
            raise InputError(faults)
        return self

    def _repeated_changeovers(self) -> Iterator[Fault]:
        seen = set()
        for number, entry in enumerate(self.changeovers):
            if (entry.before, entry.after) in seen:
                template = _("the changeover from {before} to {after} is given twice")
                yield Fault(Message(template, before=entry.before, after=entry.after), ("changeovers", number))
            seen.add((entry.before, entry.after))

    def _order_faults(self) -> Iterator[Fault]:
        for key in ORDER_KEYS:
            orders = getattr(self, key) or ()
            if any(orders) and not self.sequenced:
                yield Fault(_("needs carry_over or changeovers"), (key,))
            for week, order in enumerate(orders):
                if order and len(set(order)) < len(order):
                    yield Fault(_("names a product more than once"), (key, week))
