"""Can we promise it? The answer in the plant's own terms, for the page and the API alike."""

from dataclasses import dataclass
from datetime import date

from planner.catalog.models import Product
from planner.facts.models import policy_of
from planner.monday.outlook.today import Outlook, outlook_of
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.interface import SAFE_CHANCE, Arrays, Endangered, Replan, Request, promise


@dataclass(frozen=True)
class ChangedRun:
    """`place` is its line or supplier."""

    sku: str
    week: str
    before: float
    after: float
    place: str | None


@dataclass(frozen=True)
class OrdersAtRisk:
    """The chance that all open orders of a product for one week ship on time."""

    sku: str
    week: str
    chance_before: float
    chance_after: float


@dataclass(frozen=True)
class Replanning:
    """How the order becomes safe by `safe_date`, and the rise in expected cost over the plan without it."""

    safe_date: date
    chance: float
    cost: float
    own_runs: list[ChangedRun]
    pushed_aside: list[ChangedRun]
    at_risk: list[OrdersAtRisk]


@dataclass(frozen=True)
class Answer:
    """All but `replanning` holds for the plan as it stands. None means that no week of the plan will do."""

    chance: float
    is_safe: bool
    at_risk: list[OrdersAtRisk]
    earliest_safe_date: date | None
    replanning: Replanning | None


def answer(product: Product, quantity: float, due: date) -> Answer:
    """Nothing is stored. Raises `InputError` if the plan in force cannot tell."""
    neighbours = Product.objects.filter(line=product.line_id).values_list("pk", flat=True) if product.line_id else []
    now = outlook_of(product.plant, {product.pk, *neighbours})
    week = now.column(due)
    if not 0 <= week < now.data.weeks:
        span = {"first": iso_week(now.start), "last": iso_week(now.monday(now.data.weeks - 1))}
        message = Message(_("must be within the plan in force, from {first} to {last}"), **span)
        raise InputError(Fault(message, ("due",)))
    if product.sku not in now.rows:
        raise InputError(Fault(_("This product has no costs yet, so it cannot be planned."), ("product",)))
    policy = policy_of(product.plant)
    request = Request(now.rows[product.sku], week, quantity, policy.consume_back, policy.consume_ahead)
    found = promise(now.data, now.runs, request)
    return Answer(
        chance=found.chance,
        is_safe=found.chance >= SAFE_CHANCE and not found.endangered,
        at_risk=_at_risk(now, found.endangered),
        earliest_safe_date=None if found.safe_week is None else _day_to_promise(now, found.safe_week, due),
        replanning=_replanning(now, found.replan, request.row, due) if found.replan else None,
    )


def _day_to_promise(now: Outlook, week: int, due: date) -> date:
    return due if week == now.column(due) else now.last_day(week)


def _at_risk(now: Outlook, endangered: list[Endangered]) -> list[OrdersAtRisk]:
    return [
        OrdersAtRisk(now.data.sku[row], iso_week(now.monday(week)), before, after)
        for row, week, before, after in endangered
    ]


def _replanning(now: Outlook, replan: Replan, asked_row: int, due: date) -> Replanning:
    needed = _with_components(now.data, asked_row)
    own: list[ChangedRun] = []
    pushed: list[ChangedRun] = []
    for change in replan.changes:
        week = iso_week(now.monday(change.week))
        run = ChangedRun(now.data.sku[change.row], week, change.before, change.after, now.data.place_of(change.route))
        (own if change.row in needed else pushed).append(run)
    safe_date = _day_to_promise(now, replan.week, due)
    return Replanning(safe_date, replan.chance, replan.cost, own, pushed, _at_risk(now, replan.endangered))


def _with_components(data: Arrays, row: int) -> set[int]:
    """The product and all that goes into it."""
    found = {row}
    waiting = [row]
    while waiting and data.bill is not None:
        parts = set(data.bill[[waiting.pop()]].indices.tolist()) - found
        found |= parts
        waiting += parts
    return found
