"""How a view hands its work to a worker."""

from collections.abc import Callable
from datetime import timedelta
from typing import TypeVar

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect

from planner.activity.recording import record
from planner.common.http import Request
from planner.common.journal import Journal
from planner.errands.models import Errand
from planner.errands.order import Order
from planner.errands.rehearsal import write_briefly
from planner.jobs.queue import enqueue

T = TypeVar("T")

MOST_A_PERSON = 10
# A workbook of this many product-weeks takes about a second to write.
LARGE_CELLS = 30_000
_KEPT_FOR = timedelta(days=1)
# A page that was not fetched within this time is made again, as its data may have changed.
_FRESH_FOR = timedelta(seconds=30)


def here_or_in_worker(
    request: Request, work: Callable[..., HttpResponse], *arguments: object, is_large: bool, title: str
) -> HttpResponse:
    """`work(request, *arguments)`. If it is large, a browser is led to a page that waits for a worker to do it.

    Any other client is answered here, as it could not follow. `work` checks again what the user may see.
    """
    is_browser = bool(request.htmx) or "text/html" in request.headers.get("Accept", "")
    if not (is_large and is_browser):
        return work(request, *arguments)
    own = Errand.objects.filter(plant=request.plant, author=request.user)
    address = "" if request.method == "POST" else request.get_full_path()
    same = own.filter(address=address) if address else own.none()
    made = same.filter(finished_at__gt=timezone.now() - _FRESH_FOR).first()
    if made and (answer := made.load_answer()) and not answer.is_file and not answer.leads_to:
        same.delete()
        return answer.response()
    with transaction.atomic():
        same.delete()
        Errand.objects.filter(finished_at__lt=timezone.now() - _KEPT_FOR).delete()
        if own.filter(status__in=Errand.ACTIVE).count() >= MOST_A_PERSON:
            messages.error(request, _("You have %d large files under way. Let some finish first.") % MOST_A_PERSON)
            return redirect("home:index")
        errand = Errand(plant=request.plant, title=title[:300], address=address)
        errand.set_order(Order.of(request, work, arguments))
        enqueue(errand)
    return HttpResponseClientRedirect(errand.get_absolute_url()) if request.htmx else redirect(errand)


def in_one_transaction(request: Request, work: Callable[[], T], *, is_large: bool) -> T:
    """For a caller who waits for the answer. Large work is done here too, but keeps nobody else from writing."""
    if not is_large:
        with transaction.atomic():
            return work()

    def work_and_log() -> T:
        try:
            result = work()
            record(request)
            return result
        finally:
            request.journal = Journal()

    return write_briefly(request.plant, work_and_log)


def announce(request: Request, step: str) -> None:
    """Say what the work is at, if a page is waiting for it. This is also where a cancelled errand stops."""
    if tell := getattr(request, "announce", None):
        tell(step)
