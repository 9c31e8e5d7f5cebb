"""An administrator invites, and the invited person joins."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from planner.accounts import invitations, mail
from planner.accounts.forms import InvitationForm, JoinForm
from planner.accounts.links import absolute
from planner.accounts.models import Invitation, User
from planner.common.http import Request
from planner.plants.access import needs
from planner.plants.models import Role


@needs(Role.VIEWER)
def invite(request: Request) -> HttpResponse:
    _require_administrator(request)
    form = InvitationForm(request.POST or None, instance=Invitation(invited_by=request.user))
    link = None
    mailed = False
    if form.is_valid():
        with transaction.atomic():
            link = absolute(request, invitations.issue(form.save(commit=False)))
            form.save_m2m()
        body = _("{name} invites you to Lotwise. Create your account here:\n\n{link}")
        mailed = mail.send(form.instance.email, _("Your Lotwise account"), body.format(name=request.user, link=link))
        form = InvitationForm()
    waiting = invitations.open_invitations().filter(plant=None)
    context = {
        "form": form,
        "link": link,
        "mailed": mailed,
        "days": invitations.VALID_DAYS,
        "invitations": waiting.select_related("invited_by").prefetch_related("groups"),
    }
    return render(request, "accounts/invitations.html", context)


@require_POST
@needs(Role.VIEWER)
def withdraw(request: Request, pk: int) -> HttpResponse:
    _require_administrator(request)
    if Invitation.objects.filter(pk=pk, plant=None).delete()[0]:
        messages.success(request, _("The invitation is withdrawn."))
    return redirect("accounts:invitations")


@login_not_required
@sensitive_post_parameters()
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.find(token)
    if invitation is None:
        return _dead_link(request)
    context = {"invitation": invitation, "token": token, "single_sign_on": _only_by_single_sign_on(invitation)}
    if invitation.plant and isinstance(request.user, User):
        if request.method != "POST":
            return render(request, "accounts/join.html", context)
        return redirect("/") if invitations.accept(invitation, request.user) else _dead_link(request)
    if context["single_sign_on"]:
        return render(request, "accounts/join.html", context)
    form = JoinForm(request.POST or None, initial={"email": invitation.email})
    if form.is_valid():
        user = form.save(commit=False)
        if not invitations.accept(invitation, user):
            return _dead_link(request)
        login(request, user)
        return redirect("/")
    return render(request, "accounts/join.html", context | {"form": form})


def _only_by_single_sign_on(invitation: Invitation) -> bool:
    """Where there is a provider, only an administrator gets a password."""
    return bool(settings.OIDC_ISSUER) and not invitation.administrator


def _dead_link(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/dead_link.html", status=404)


def _require_administrator(request: Request) -> None:
    if not request.user.is_superuser:
        raise PermissionDenied
