from django.utils import timezone

from planner.errands.models import Errand
from planner.jobs.models import Part

EVERYONES = {"/errands/<pk>/cancel/"}


def hold(held):
    times = {"seconds": 1, "due_at": timezone.now(), "longest": 1}
    held.make(Part, whole_kind="runs.Run", whole_id=held.plan.pk, weight=1, status="done", **times)
    held.errand = held.make(Errand, author=held.user, title=held.word, status="cancelled")


def fillings(held):
    return {"/errands/<pk>": [f"/errands/{held.errand.pk}"]}
