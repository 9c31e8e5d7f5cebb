from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.common.forms import add_faults
from planner.common.http import Request, in_turn, local_address, owned
from planner.common.text import say
from planner.demand.working import running_history
from planner.facts import filing
from planner.facts.checklist import news
from planner.facts.forms import PolicyForm, SaleForm
from planner.facts.models import Fact, Filing, policy_of
from planner.facts.sales import set_sale
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.formats.errors import InputError


def index(request: Request) -> HttpResponse:
    return render(request, "facts/index.html", news(request.plant))


@require_POST
@needs(Role.FORECASTER)
def undo(request: Request, pk: int) -> HttpResponse:
    last = owned(Filing, request, pk)
    try:
        filing.undo(last)
    except InputError as error:
        messages.error(request, say(error.faults[0]))
    else:
        messages.success(request, _("The upload was undone."))
    return redirect(local_address(request.POST.get("next", "")) or reverse("facts:index"))


@needs(Role.PLANNER)
@in_turn
def settings(request: Request) -> HttpResponse:
    policy = policy_of(request.plant)
    form = PolicyForm(request.POST if request.method == "POST" else None, policy)
    if form.is_valid():
        for name, value in form.cleaned_data.items():
            setattr(policy, name, value)
        policy.save()
        messages.success(request, _("The settings were saved."))
        return redirect("facts:index")
    context = {"title": _("Planning settings"), "form": form, "back": reverse("facts:index")}
    return render(request, "common/form_page.html", context)


@needs(Role.PLANNER)
@in_turn
def sale(request: Request) -> HttpResponse:
    history = running_history(request.plant)
    if history is None:
        return redirect("uploads:new", Fact.SALES)
    form = SaleForm(request.POST if request.method == "POST" else None, request.plant)
    if form.is_valid():
        try:
            set_sale(history, form.cleaned_data["product"], form.cleaned_data["day"], form.cleaned_data["quantity"])
        except InputError as error:
            add_faults(form, error.faults)
        else:
            messages.success(request, _("%s saved.") % form.cleaned_data["product"])
            return redirect("facts:sale")
    lead = _("It replaces that product's figure in “%s”.") % history
    context = {"title": _("Enter a sales figure"), "lead": lead, "form": form, "back": history.get_absolute_url()}
    return render(request, "common/form_page.html", context)
