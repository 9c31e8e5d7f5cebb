from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from planner.common.http import Request, found
from planner.errands.models import Errand
from planner.jobs import queue
from planner.jobs.waiting import wait_of
from planner.plants.access import needs
from planner.plants.models import Role


@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    """Shows the progress, and then leads to where the request would have led."""
    errand = _own(request, pk)
    seconds = (timezone.now() - errand.created_at).total_seconds()
    context = {"errand": errand, "wait": wait_of(errand), "seconds": seconds}
    if request.htmx:
        return render(request, "errands/progress.html", context) if errand.is_active else HttpResponseClientRefresh()
    answer = None if errand.is_active else errand.load_answer()
    if answer is None:
        return render(request, "errands/detail.html", context)
    if answer.is_file and "file" in request.GET:
        return answer.response()
    for level, text in answer.notes:
        messages.add_message(request, level, text)
    if answer.is_file:
        return render(request, "errands/detail.html", context | {"has_file": True})
    return redirect(answer.leads_to or errand.address)


@require_POST
@needs(Role.VIEWER)
def cancel(request: Request, pk: int) -> HttpResponse:
    errand = _own(request, pk)
    queue.cancel(errand)
    return redirect(errand)


def _own(request: Request, pk: int) -> Errand:
    return found(Errand.objects.filter(plant=request.plant, author=request.user), pk)
