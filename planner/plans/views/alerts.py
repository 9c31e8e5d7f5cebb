"""The list of alerts on a page, and dismissing one."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from planner.common.http import Request
from planner.plans.access import own_plan
from planner.plans.alerts.alert import Alert
from planner.plans.alerts.dismissing import bring_back, dismiss

_SHOWN_FIRST = 5
_LISTED = 40


def alert_list(alerts: list[Alert], dismissed: list[Alert]) -> dict[str, object]:
    """What the template `plans/alerts.html` needs."""
    return {
        "alerts": alerts[:_SHOWN_FIRST],
        "more_alerts": alerts[_SHOWN_FIRST:_LISTED],
        "unlisted_alerts": len(alerts[_LISTED:]),
        "dismissed_alerts": dismissed[:_LISTED],
    }


@require_POST
def dismiss_alert(request: Request, pk: int) -> HttpResponse:
    """The button's value is the alert's kind and subject."""
    run = own_plan(request, pk)
    act = dismiss if "dismiss" in request.POST else bring_back
    kind, _space, subject = request.POST.get("dismiss", request.POST.get("bring_back", "")).partition(" ")
    act(run, kind, subject)
    return redirect(("/" if "home" in request.POST else run.get_absolute_url()) + "#alerts")
