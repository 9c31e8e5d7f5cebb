"""Lists come oldest first and go on after a cursor, so records that come or go meanwhile shift no page."""

from collections.abc import Callable
from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from pydantic import BaseModel, Field, create_model

PAGE_SIZE = 100
LARGEST_PAGE = 5000

Limit = Annotated[int, Field(ge=1, le=LARGEST_PAGE, description="The most items that a page holds.")]
Cursor = Annotated[int, Field(ge=0, le=2**53, description="Where to go on. `next` fills it in.")]


def page_schema(item: type[BaseModel]) -> type[BaseModel]:
    return create_model(
        f"{item.__name__}Page",
        items=list[item],  # type: ignore[valid-type]
        count=(int, Field(description="Items on all pages.")),
        next=(str | None, Field(description="The path and query of the next page; null on the last.")),
    )


def page(
    request: HttpRequest, rows: QuerySet[Any], show: Callable[[Any], Any], limit: int, cursor: int
) -> HttpResponse:
    found = list(rows.filter(pk__gt=cursor).order_by("pk")[: limit + 1])
    return page_response(request, [(row.pk, show(row)) for row in found], rows.count(), limit)


def page_response(request: HttpRequest, found: list[tuple[int, Any]], count: int, limit: int) -> HttpResponse:
    """`found` holds the items after the cursor, each with its own cursor: more than `limit` if more follow."""
    following = None
    if len(found) > limit:
        query = request.GET.copy()
        query["cursor"] = str(found[limit - 1][0])
        following = f"{request.path}?{query.urlencode()}"
    return JsonResponse({"items": [item for _cursor, item in found[:limit]], "count": count, "next": following})
