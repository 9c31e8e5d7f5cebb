"""What many views do: find a plant's record, read the address, and ask before deleting."""

import re
from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec

from django.core.paginator import Page, Paginator
from django.db import transaction
from django.db.models import Model, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.middleware import HtmxDetails

if TYPE_CHECKING:
    from typing import TypeVar

    from planner.accounts.models import User
    from planner.common.journal import Journal
    from planner.plants.models import Plant

    M = TypeVar("M", bound=Model)

P = ParamSpec("P")
# Every form says in it which plant it was shown in.
PLANT_FIELD = "in_plant"


class Request(HttpRequest):
    """A request that the middleware has let through, so its user is signed in and a member of its plant."""

    user: "User"
    plant: "Plant"
    # Sent with a token that may only read.
    read_only: bool
    # Only in a request that may write.
    journal: "Journal"
    htmx: HtmxDetails


class NotInPlant(Http404):
    """`records` finds it in whichever plant it is."""

    def __init__(self, records: QuerySet[Model]) -> None:
        super().__init__()
        self.records = records


def owned(model: "type[M]", request: Request, pk: int) -> "M":
    """A record of the request's plant. Another plant's is not found, so its existence stays private."""
    return found(model._default_manager.filter(plant=request.plant), pk)


def found(records: "QuerySet[M]", pk: int) -> "M":
    """One of these records of a plant."""
    try:
        return get_object_or_404(records, pk=pk)
    except Http404:
        raise NotInPlant(records.model._base_manager.filter(pk=pk)) from None


def local_address(text: str) -> str:
    """The text if it is a path of this portal to go back to, or else nothing."""
    return text if text.startswith("/") and len(text) <= 200 and url_has_allowed_host_and_scheme(text, None) else ""


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def search_text(request: HttpRequest, parameter: str = "q") -> str:
    return request.GET.get(parameter, "").replace("\0", "").strip()[:200]


def matching(request: HttpRequest, *fields: str) -> Q:
    """The rows with the searched text in any of the fields."""
    return holding(search_text(request), *fields)


def holding(text: str, *fields: str) -> Q:
    """The rows with this text in any of the fields. On SQLite, `icontains` would tell Ő from ő."""
    return Q(*((f"{field}__iregex", re.escape(text)) for field in fields), _connector=Q.OR) if text else Q()


def ids_in(texts: Iterable[str]) -> list[int]:
    """The texts that can be a record's id. A longer number would overflow in a query."""
    return [int(text) for text in texts if re.fullmatch("[1-9][0-9]{0,17}", text)]


def confirm_delete(request: Request, record: Model, consequences: list[str], back: str, then: str) -> HttpResponse:
    """Ask first, saying what else goes, and delete on POST."""
    if request.method == "POST":
        record.delete()
        return redirect(then)
    return render(request, "common/confirm_delete.html", {"record": record, "consequences": consequences, "back": back})


def in_turn(view: Callable[Concatenate[Request, P], HttpResponse]) -> Callable[Concatenate[Request, P], HttpResponse]:
    """A POST is one transaction, which waits for the plant's others. So what the view reads is what it then changes."""

    @wraps(view)
    def waiting(request: Request, /, *arguments: P.args, **named: P.kwargs) -> HttpResponse:
        if request.method != "POST":
            return view(request, *arguments, **named)
        with transaction.atomic():
            request.plant.take_turn()
            return view(request, *arguments, **named)

    return waiting
