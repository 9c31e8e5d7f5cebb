"""A comparison is stored nowhere: its address names its plans, the baseline first."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from planner.common.http import ids_in
from planner.runs.models import Run

# Far more than can be compared, and few enough for one query.
_READ = 100


def address_of(runs: Iterable[Run], name: str = "decisions:compare", *args: str) -> str:
    return reverse(name, args=args, query={"plan": [run.pk for run in runs]})


def named_plans(request: HttpRequest, among: QuerySet[Run]) -> tuple[list[Run], bool]:
    """The plans that the address names, each once, and whether all of them were found."""
    names = list(dict.fromkeys(request.GET.getlist("plan")))[:_READ]
    keys = ids_in(names)
    found = among.in_bulk(keys)
    return [found[key] for key in keys if key in found], len(found) == len(names)
