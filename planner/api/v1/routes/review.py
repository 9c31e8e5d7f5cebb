"""The monthly review, and the budget that it is held to."""

from datetime import date
from typing import Annotated, Self

import numpy as np
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Query, Router
from pydantic import BaseModel, Field, model_validator

from planner.api.v1.bodies import Id, distinct, refuse
from planner.api.v1.errors import Absent, Conflict
from planner.api.v1.importing import Day, Stored, Text, imported, stored
from planner.api.v1.storing import writing
from planner.common.http import Request, owned
from planner.demand.budget import MAX_BUDGET_ROWS, Budget
from planner.imports import batch
from planner.plans.access import own_plan
from planner.plants.access import needs
from planner.plants.models import Role
from planner.review.figures import Valuation
from planner.review.load import LineLoad
from planner.review.models import ClosedMonth
from planner.review.review import Review, usual_plan
from planner.sheets.plain import BudgetRecord
from solvers.formats.errors import Fault
from solvers.formats.fields import LARGEST, Amount, Record
from solvers.interface import Floats

router = Router(tags=["Review"])

Monthly = Annotated[list[float | None], Field(description="One for each month, then one for all; null if not known.")]


class ReviewRow(BaseModel):
    name: str = Field(description="A group, or a SKU.")
    figures: dict[str, dict[str, Monthly]] = Field(
        description="By source, such as `plan` or `budget_gap`, and then by measure, such as `sales`. "
        "The last entry is for the plan's weeks together."
    )
    track_record: dict[str, Monthly] = Field(description="Shares of 1, such as `error_1` and `fill_achieved`.")
    dead_stock: float
    excess_stock: float


class ReviewLine(BaseModel):
    name: str
    unit: str
    capacity: Monthly
    load: Monthly
    need: Monthly
    shift: float = Field(description="The size of another shift in a usual week.")
    shift_worth: Monthly


class ReviewAnswer(BaseModel):
    plan: int | None
    what_if: int | None
    closed: int | None
    terms: Valuation
    currency: str
    months: list[date]
    covered: list[float] = Field(description="The share of each month whose sales are known or planned.")
    planned: list[float] = Field(description="The share of each month that the plan has.")
    rows: list[ReviewRow]
    total: ReviewRow
    lines: list[ReviewLine]
    what_if_lines: list[ReviewLine]


class Month(Record):
    month: Day = Field(description="Its first day.", examples=["2027-01-01"])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.month.day != 1:
            refuse([Fault(_("must be the first of a month"), ("month",))])
        return self


class Closing(BaseModel):
    id: int
    month: date


class GroupBudget(Month):
    group: Text = Field(description="Empty for the products without a group.", examples=["Bolts"])
    units: Amount | None = None
    revenue: Amount | None = Field(None, examples=[120000])
    margin: float | None = Field(None, ge=-LARGEST, le=LARGEST)

    @property
    def cell(self) -> tuple[str, date]:
        return self.group, self.month


class Budgets(Record):
    items: Annotated[list[GroupBudget], distinct("cell", MAX_BUDGET_ROWS, "month")]


@router.get("review", response=ReviewAnswer)
def get_review(
    request: Request,
    terms: Valuation = Valuation.UNITS,
    group: Query[Text | None] = None,
    what_if: Id | None = None,
    closed: Id | None = None,
) -> HttpResponse:
    """The past 12 months and the plan in force by group, or one `group` by product.

    `what_if` is a run to show beside it. `closed` is a closed month to compare with, by default the newest.
    """
    closing = owned(ClosedMonth, request, closed) if closed else ClosedMonth.objects.filter(plant=request.plant).first()
    review = Review(request.plant, usual_plan(request.plant), own_plan(request, what_if) if what_if else None, closing)
    if group is not None and group not in review.groups:
        raise Absent(_("There is no such group."))
    scope = review.by_group if group is None else review.of_group(group)
    sources = review.tables(scope, terms)
    rates = review.track.rates(scope)
    idle = scope.sums(np.column_stack(review.idle_stock) * np.nan_to_num(review.figures.worth(terms))[:, None])
    *rows, total = (
        {
            "name": name,
            "figures": {
                source: {measure: _listed(table[row]) for measure, table in tables.items()}
                for source, tables in sources.items()
            },
            "track_record": {rate: _listed(table[row]) for rate, table in rates.items()},
            "dead_stock": float(np.nan_to_num(idle[row, 0])),
            "excess_stock": float(np.nan_to_num(idle[row, 1])),
        }
        for row, name in enumerate([*scope.names, group or ""])
    )
    records = {"plan": review.run, "what_if": review.what_if, "closed": review.closed}
    return JsonResponse(
        {key: record and record.pk for key, record in records.items()}
        | {
            "terms": terms,
            "currency": request.plant.currency,
            "months": review.months,
            "covered": _listed(review.figures.covered),
            "planned": _listed(review.figures.planned),
            "rows": rows,
            "total": total,
            "lines": [_line(line) for line in review.loads(review.run)],
            "what_if_lines": [_line(line) for line in review.loads(review.what_if)],
        }
    )


@router.get("review/closed-months", response=list[Closing])
def list_closed_months(request: Request) -> HttpResponse:
    return JsonResponse(list(ClosedMonth.objects.filter(plant=request.plant).values("id", "month")), safe=False)


@router.post("review/closed-months", response={201: Closing})
def close_month(request: Request, body: Month) -> HttpResponse:
    """Keep today's figures as those of this month or the last."""
    with writing(request.plant):
        review = Review(request.plant, usual_plan(request.plant))
        if body.month not in review.months_to_close():
            raise Conflict(_("This month is closed already, or is not due."))
        closed = review.close(body.month)
    return JsonResponse({"id": closed.pk, "month": closed.month}, status=201)


@router.get("budget", response=Budgets)
def get_budget(request: Request) -> HttpResponse:
    return JsonResponse({"items": list(Budget.objects.filter(plant=request.plant).values(*GroupBudget.model_fields))})


@router.patch("budget", response=Stored)
@needs(Role.FORECASTER)
def save_budget(request: Request, body: Budgets) -> HttpResponse:
    """Replace the groups, months and measures that are sent, and keep the others."""
    records = [BudgetRecord(row=row, **item.model_dump()) for row, item in enumerate(body.items, start=1)]
    return stored(imported(request, batch.records("budget", records)))


def _listed(figures: Floats) -> list[float | None]:
    return [None if np.isnan(figure) else figure for figure in figures.tolist()]


def _line(line: LineLoad) -> dict[str, object]:
    return {name: _listed(value) if isinstance(value, np.ndarray) else value for name, value in vars(line).items()}
