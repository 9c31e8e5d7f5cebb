"""An administrator invites, and the invited person joins."""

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
from planner.plants.members import found, plant_of
from planner.plants.models import Plant, Role


@needs(Role.VIEWER)
def invite(request: Request) -> HttpResponse:
    _require_administrator(request)
    form = InvitationForm(request.POST or None, instance=Invitation(invited_by=request.user))
    link, mailed = None, False
    if form.is_valid():
        with transaction.atomic():
            link = absolute(request, invitations.issue(form.save(commit=False)))
            form.save_m2m()
        body = _("{name} invites you to Lotwise. Create your account here:\n\n{link}")
        mailed = mail.send(form.instance.email, _("Your Lotwise account"), body.format(name=request.user, link=link))
        form = InvitationForm()
    context = {
        "form": form,
        "link": link,
        "mailed": mailed,
        "days": invitations.VALID_DAYS,
        "invitations": invitations.open_invitations().select_related("invited_by").prefetch_related("groups"),
    }
    return render(request, "accounts/invitations.html", context)


@require_POST
@needs(Role.VIEWER)
def withdraw(request: Request, pk: int) -> HttpResponse:
    _require_administrator(request)
    if Invitation.objects.filter(pk=pk).delete()[0]:
        messages.success(request, _("The invitation is withdrawn."))
    return redirect("accounts:invitations")


@login_not_required
@sensitive_post_parameters()
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.find(token)
    if invitation is None:
        return render(request, "accounts/dead_link.html", status=404)
    form = JoinForm(request.POST or None, initial={"email": invitation.email})
    if form.is_valid():
        user = _accept(invitation, form.save(commit=False))
        if user is None:
            return render(request, "accounts/dead_link.html", status=404)
        login(request, user)
        return redirect("/")
    title = _("Create your account") if invitation.invited_by_id else _("Create the administrator")
    context = {"form": form, "title": title, "lead": _("Welcome to Lotwise."), "submit": _("Create account")}
    return render(request, "accounts/form.html", context)


@transaction.atomic
def _accept(invitation: Invitation, user: User) -> User | None:
    """None if someone else has used the link meanwhile."""
    groups = list(invitation.groups.all())
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        return None
    Invitation.objects.filter(invited_by=None).delete()
    user.is_staff = user.is_superuser = invitation.administrator
    user.save()
    if invitation.invited_by:
        found(user, Plant(name=user.get_username(), currency=plant_of(invitation.invited_by).currency))
    user.groups.set(groups)
    return user


def _require_administrator(request: Request) -> None:
    if not request.user.is_superuser:
        raise PermissionDenied
