"""Inviting members, changing their roles, and parting with them."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.accounts import invitations, mail
from planner.accounts.links import absolute
from planner.accounts.models import Invitation
from planner.common.http import Request, owned
from planner.members.forms import ROLE_MEANINGS, InviteForm, RoleForm
from planner.plants.access import needs
from planner.plants.members import LastOwner, keeping_an_owner
from planner.plants.models import Membership, Role

MOST_OPEN_INVITATIONS = 100


@needs(Role.OWNER, to_read=Role.VIEWER)
def members(request: Request) -> HttpResponse:
    waiting = invitations.open_invitations().filter(plant=request.plant).select_related("invited_by")
    form = InviteForm(request.POST or None, instance=Invitation(plant=request.plant, invited_by=request.user))
    context: dict[str, object] = {}
    if form.is_valid() and waiting.count() >= MOST_OPEN_INVITATIONS:
        form.add_error(None, _("A plant can have %d open invitations. Withdraw some first.") % MOST_OPEN_INVITATIONS)
    if form.is_valid():
        context = _invite(request, form.save(commit=False))
        form = InviteForm()
    context |= {
        "form": form,
        "members": request.plant.memberships.select_related("user").order_by("-role", "user__username"),
        "invitations": waiting,
        "roles": ROLE_MEANINGS.items(),
        "days": invitations.VALID_DAYS,
    }
    return render(request, "members/list.html", context)


def _invite(request: Request, invitation: Invitation) -> dict[str, object]:
    link = absolute(request, invitations.issue(invitation))
    body = _("{name} invites you to “{plant}” in Lotwise. Join here:\n\n{link}")
    text = body.format(name=request.user, plant=request.plant, link=link)
    return {"link": link, "mailed": mail.send(invitation.email, _("An invitation to a plant in Lotwise"), text)}


@require_POST
@needs(Role.OWNER)
def withdraw(request: Request, pk: int) -> HttpResponse:
    owned(Invitation, request, pk).delete()
    messages.success(request, _("The invitation is withdrawn."))
    return redirect("members:list")


@require_POST
@needs(Role.OWNER)
def change_role(request: Request, pk: int) -> HttpResponse:
    member = owned(Membership, request, pk)
    form = RoleForm(request.POST)
    if form.is_valid():
        role = Role(form.cleaned_data["role"])
        done = _("{name} now has the role {role}.").format(name=member, role=role.label)
        _change(request, lambda: _set_role(member, role), done)
    else:
        messages.error(request, _("Choose one of the four roles."))
    return redirect("members:list")


@needs(Role.OWNER)
def hand_over(request: Request, pk: int) -> HttpResponse:
    heir = get_object_or_404(request.plant.memberships.exclude(user=request.user), pk=pk)
    if request.method != "POST":
        question = _("Hand “{plant}” over to {name}?").format(plant=request.plant, name=heir)
        return _ask(request, question, [_("They become an owner, and you a planner.")], _("Hand over"))

    def swap() -> None:
        _set_role(heir, Role.OWNER)
        _set_role(_own_membership(request), Role.PLANNER)

    _change(request, swap, _("{name} now owns the plant.").format(name=heir))
    return redirect("members:list")


@needs(Role.OWNER)
def remove(request: Request, pk: int) -> HttpResponse:
    member = get_object_or_404(request.plant.memberships.exclude(user=request.user), pk=pk)
    if request.method != "POST":
        question = _("Remove {name} from “{plant}”?").format(plant=request.plant, name=member)
        consequences = [_("All that they have made stays."), _("Their API tokens for this plant stop working.")]
        return _ask(request, question, consequences, _("Remove"))
    _change(request, member.delete, _("{name} is no longer a member.").format(name=member))
    return redirect("members:list")


@needs(Role.VIEWER)
def leave(request: Request) -> HttpResponse:
    if request.method != "POST":
        consequences = [_("All that you have made stays."), _("Your API tokens for this plant stop working.")]
        return _ask(request, _("Leave “%s”?") % request.plant, consequences, _("Leave"))
    left = _change(request, _own_membership(request).delete, _("You have left “%s”.") % request.plant)
    return redirect("home:index" if left else "members:list")


def _own_membership(request: Request) -> Membership:
    return get_object_or_404(Membership, plant=request.plant, user=request.user)


def _set_role(member: Membership, role: Role) -> None:
    Membership.objects.filter(pk=member.pk).update(role=role)


def _change(request: Request, change: Callable[[], object], done: str) -> bool:
    try:
        with keeping_an_owner(request.plant):
            change()
            invitations.drop_lapsed(request.plant)
    except LastOwner as refusal:
        messages.error(request, str(refusal))
        return False
    messages.success(request, done)
    return True


def _ask(request: Request, question: str, consequences: list[str], action: str) -> HttpResponse:
    return render(request, "members/confirm.html", {"title": question, "consequences": consequences, "action": action})
