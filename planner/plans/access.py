"""Who may read a plan and who may act on it. Anyone else finds nothing, so its existence stays private."""

from django.db.models import Q, QuerySet

from planner.common.http import Request, found
from planner.plans.models import Adoption, SharedRun
from planner.runs.models import Run


def readable_runs(request: Request) -> QuerySet[Run]:
    """The plant's plans, and those shared with one of the user's groups."""
    shared = SharedRun.objects.filter(share__group__user=request.user).values("run")
    return Run.objects.filter(Q(plant=request.plant) | Q(pk__in=shared), expected_cost__isnull=False)


def of_today() -> Q:
    """Leaves out the plans of earlier Mondays, which would crowd a list. The record of plans in force has them."""
    past = Adoption.objects.filter(run__weekly__isnull=False, run__valid_adoption=None)
    return ~Q(pk__in=past.values("run"))


def readable_run(request: Request, pk: int) -> Run:
    return found(readable_runs(request), pk)


def own_plan(request: Request, pk: int) -> Run:
    return found(Run.objects.filter(plant=request.plant, expected_cost__isnull=False), pk)
