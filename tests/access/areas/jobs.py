from django.utils import timezone

from planner.jobs.models import Part


def hold(held):
    times = {"seconds": 1, "due_at": timezone.now(), "longest": 1}
    held.make(Part, whole_kind="runs.Run", whole_id=held.plan.pk, weight=1, status="done", **times)
