"""The list of runs and plans, renaming and deleting."""

from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef, RestrictedError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.common.http import Request, confirm_delete, matching, owned, page_of
from planner.plans.access import of_today
from planner.plans.models import Adoption, SharedRun
from planner.plans.wording import method_label
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import Run


class RenamePlanForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Name"), max_length=200)


def plan_list(request: Request) -> HttpResponse:
    runs = (
        Run.objects.filter(matching(request, "name") or of_today(), plant=request.plant)
        .defer("trace")
        .select_related("scenario")
        .defer("scenario__changes")
        .annotate(
            is_valid=Exists(Adoption.objects.filter(valid_run=OuterRef("pk"))),
            is_shared=Exists(SharedRun.objects.filter(run=OuterRef("pk"))),
        )
    )
    page = page_of(request, runs)
    chosen = request.GET.getlist("plan")[:5]
    rows = [(run, method_label(run.method), str(run.pk) in chosen) for run in page]
    # A plan ticked on another page stays chosen.
    elsewhere = [pk for pk in chosen if pk.isdecimal() and pk not in {str(run.pk) for run in page}]
    return render(request, "plans/list.html", {"page": page, "rows": rows, "elsewhere": elsewhere})


@needs(Role.PLANNER)
def rename(request: Request, pk: int) -> HttpResponse:
    run = owned(Run, request, pk)
    form = RenamePlanForm(request.POST if request.method == "POST" else None, initial={"name": run.name})
    if form.is_valid():
        Run.objects.filter(pk=pk).update(name=form.cleaned_data["name"])
        return redirect(run)
    context = {"title": _("Rename the plan"), "form": form, "back": run.get_absolute_url()}
    return render(request, "common/form_page.html", context)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    run = owned(Run, request, pk)
    if Adoption.objects.filter(valid_run=run).exists():
        return _refuse(request, run)
    consequences = [_("Its scenario and inputs stay.")]
    if groups := sorted(set(run.shared.values_list("share__group__name", flat=True))):
        consequences.append(_("It is shared with %s, who will no longer see it.") % ", ".join(groups))
    if run.is_active:
        consequences.append(_("Its search stops."))
    try:
        return confirm_delete(request, run, consequences, run.get_absolute_url(), reverse("plans:list"))
    except RestrictedError:
        return _refuse(request, run)


def _refuse(request: Request, run: Run) -> HttpResponse:
    messages.error(request, _("The plan in force cannot be deleted. Put another in force or withdraw this one first."))
    return redirect(run)
