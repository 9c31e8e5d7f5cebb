"""Letting a group read a plan or a comparison, and taking that back."""

from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.contrib.auth.models import Group
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from planner.common.http import Request, owned, page_of
from planner.decisions.compare.addresses import address_of, named_plans
from planner.decisions.compare.comparison import MOST_PLANS
from planner.plans.access import own_plan, readable_runs
from planner.plans.models import Share, SharedRun
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import Run


class ShareForm(forms.Form):
    group = forms.ModelChoiceField(
        Group.objects.order_by("name"),
        label=gettext_lazy("Group"),
        help_text=gettext_lazy("Its members find it under Plans, Shared."),
        empty_label=gettext_lazy("Choose a group"),
    )


@dataclass(frozen=True)
class ListedShare:
    share: Share
    runs: list[Run]

    @property
    def address(self) -> str:
        return _address(self.runs)


@needs(Role.PLANNER)
def share(request: Request, pk: int) -> HttpResponse:
    return _share(request, [own_plan(request, pk)])


@needs(Role.PLANNER)
def share_comparison(request: Request) -> HttpResponse:
    runs, complete = named_plans(request, readable_runs(request).filter(plant=request.plant))
    if not complete or not 2 <= len(runs) <= MOST_PLANS:
        raise Http404
    return _share(request, runs)


@require_POST
def unshare(request: Request, pk: int) -> HttpResponse:
    given = owned(Share, request, pk)
    runs = given.runs
    given.delete()
    if SharedRun.objects.filter(share__group=given.group, run__in=runs).exists():
        text = _("Stopped, but %(group)s can still read some of it through another entry below.")
        messages.warning(request, text % {"group": given.group.name})
    else:
        messages.success(request, _("No longer shared with %(group)s.") % {"group": given.group.name})
    return redirect("decisions:shared")


@require_safe
def shared(request: Request) -> HttpResponse:
    received = _with_plans(Share.objects.filter(group__user=request.user).exclude(plant=request.plant))
    page = page_of(request, received)
    given = _with_plans(Share.objects.filter(plant=request.plant))
    context = {"page": page, "received": [ListedShare(each, each.runs) for each in page], "given": _listed(given)}
    return render(request, "decisions/shared.html", context)


def _share(request: Request, runs: list[Run]) -> HttpResponse:
    form = ShareForm(request.POST if request.method == "POST" else None)
    given = _listed(_with_plans(Share.objects.filter(plant=request.plant, entries__run__in=runs)))
    if form.is_valid():
        group = form.cleaned_data["group"]
        if not any(each.share.group == group and each.runs == runs for each in given):
            with transaction.atomic():
                new = Share.objects.create(plant=request.plant, group=group)
                for run in runs:
                    SharedRun.objects.create(share=new, run=run)
        messages.success(request, _("Shared with %(group)s.") % {"group": group.name})
        return redirect(request.get_full_path())
    context = {"form": form, "runs": runs, "given": given, "has_groups": Group.objects.exists(), "back": _address(runs)}
    return render(request, "decisions/share.html", context | {"link": request.build_absolute_uri(_address(runs))})


def _with_plans(shares: QuerySet[Share]) -> QuerySet[Share]:
    """Without the shares whose plans have all been deleted."""
    plans = Prefetch("entries__run", Run.objects.defer("trace"))
    return shares.filter(entries__isnull=False).distinct().select_related("plant", "group").prefetch_related(plans)


def _listed(shares: QuerySet[Share]) -> list[ListedShare]:
    return [ListedShare(each, each.runs) for each in shares]


def _address(runs: list[Run]) -> str:
    return address_of(runs) if len(runs) > 1 else runs[0].get_absolute_url()
