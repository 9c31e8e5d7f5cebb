from datetime import date

import numpy as np

from planner.demand.budget import Budget
from planner.plans.models import Adoption
from planner.review.closing import KEPT_MEASURES, Kept, keep_figures
from planner.review.figures import Valuation
from planner.review.models import ClosedMonth
from planner.review.recording import record

FORECASTERS = {"/review/change/", "/forecasts/<pk>/remake/", "/api/v1/budget"}


def hold(held):
    record(Adoption.objects.get(run=held.plan))
    month = date(2027, 1, 1)
    held.make(Budget, group=held.word, month=month, revenue=1)
    held.closed_month = held.make(ClosedMonth, month=month, first_month=month, groups=[], arrays=b"")
    tables = {f"{valuation} {measure}": np.ones((1, 1)) for valuation in Valuation for measure in KEPT_MEASURES}
    keep_figures(held.closed_month, Kept(month, [held.word], tables, np.ones(1)))


def fillings(held):
    return {"/review/closed/<pk>": [f"/review/closed/{held.closed_month.pk}"]}


def bodies(held):
    return {"review": {"month": "2027-01-01"}, "budget": {"items": []}}
