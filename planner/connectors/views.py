from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters, sensitive_variables
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from planner.common.http import Request, confirm_delete, in_turn, owned
from planner.connectors import starting
from planner.connectors.actions import expect_acknowledgement
from planner.connectors.forms import ConnectorForms
from planner.connectors.kinds import KINDS
from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.outcomes import worded
from planner.facts.book import erp
from planner.jobs import queue
from planner.jobs.waiting import wait_of
from planner.plants.access import needs, require
from planner.plants.models import Role
from planner.runs.models import Run

Action = ConnectorRun.Action
_RUNS_SHOWN = 10
_ORDERS_SHOWN = 100


@require_safe
def index(request: Request) -> HttpResponse:
    connector = Connector.objects.filter(plant=request.plant).first()
    if connector is None:
        return render(request, "connectors/kinds.html", {"kinds": KINDS})
    busy = connector.runs.filter(status__in=ConnectorRun.ACTIVE).last()
    context: dict[str, object] = {"connector": connector, "busy": busy, "wait": busy and wait_of(busy)}
    if request.htmx:
        return render(request, "connectors/progress.html", context) if busy else HttpResponseClientRefresh()
    ended = connector.runs.exclude(status__in=ConnectorRun.ACTIVE).select_related("author")
    pull = ended.filter(action__in=ConnectorRun.PULLS).first()
    latest = ended.first()
    waiting = erp.waiting(request.plant)
    context |= {
        "runs": ended[:_RUNS_SHOWN],
        "latest": latest,
        "pull": pull,
        "outcome": pull and worded(pull),
        "search": latest and Run.objects.filter(plant=request.plant, pk=latest.outcome.get("search")).first(),
        "must_choose": connector.offered and "company" not in connector.settings,
        "waiting": waiting[:_ORDERS_SHOWN],
        "waiting_count": len(waiting),
    }
    return render(request, "connectors/index.html", context)


@require_safe
def from_mail(request: Request, pk: int) -> HttpResponse:
    """Home, in the plant that the mail was about."""
    owned(ConnectorRun, request, pk)
    return redirect("home:index")


@sensitive_variables()
@sensitive_post_parameters("key")
@needs(Role.OWNER)
@in_turn
def edit(request: Request) -> HttpResponse:
    """Saving tests the connector, or once all is chosen shows what it would bring."""
    connector = Connector.objects.filter(plant=request.plant).first()
    if connector is None and request.GET.get("kind") not in KINDS:
        return redirect("connectors:index")
    connector = connector or Connector(plant=request.plant, kind=request.GET["kind"])
    forms = ConnectorForms(request.POST if request.method == "POST" else None, connector)
    if not forms.is_valid():
        return render(request, "connectors/settings.html", {"connector": connector, "forms": forms})
    forms.save()
    is_chosen = "company" in connector.settings or "folder" in connector.settings
    starting.start(connector, Action.PREVIEW if is_chosen and not connector.confirmed else Action.TEST, request.user)
    return redirect(connector)


@require_POST
def act(request: Request) -> HttpResponse:
    connector = get_object_or_404(Connector, plant=request.plant)
    match request.POST.get("action"):
        case "fetch":
            starting.fetch(connector, request.user)
        case "test":
            starting.start(connector, Action.TEST, request.user)
        case "push" if connector.confirmed:
            starting.start(connector, Action.PUSH, request.user)
        case "accept":
            _accept(request, connector)
        case "cancel":
            for run in connector.runs.filter(status__in=ConnectorRun.ACTIVE):
                queue.cancel(run)
        case _:
            raise Http404
    return redirect(connector)


def _accept(request: Request, connector: Connector) -> None:
    """The first one is part of setting the connector up."""
    require(request, Role.PLANNER if connector.confirmed else Role.OWNER)
    seen = connector.runs.filter(action__in=ConnectorRun.PULLS).first()
    if seen and seen.outcome.get("is_stored") is False and str(seen.pk) == request.POST.get("seen"):
        starting.start(connector, Action.ACCEPT, request.user)
    else:
        messages.warning(request, _("There is a newer fetch than the one that you saw. Look at it first."))


@needs(Role.OWNER)
@in_turn
def delete(request: Request) -> HttpResponse:
    connector = get_object_or_404(Connector, plant=request.plant)
    consequences = [_("Its settings and key go. What it has fetched stays, and so do the orders in the ERP.")]
    if waiting := erp.waiting(request.plant):
        consequences.append(_("Released orders that the ERP has not acknowledged: %d.") % len(waiting))
    if request.method == "POST":
        expect_acknowledgement(request.plant, expects=False)
    return confirm_delete(request, connector, consequences, connector.get_absolute_url(), reverse("connectors:index"))
