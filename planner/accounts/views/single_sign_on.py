"""Signing in through the provider. An account is found by issuer and subject, never by a name or an address."""

import re
from itertools import count

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from planner.accounts import invitations
from planner.accounts.models import Identity, Invitation, User
from planner.accounts.provider import Person, ProviderFailed, person_from_provider, send_to_provider
from planner.common.http import Request
from planner.plants.access import needs
from planner.plants.models import Role

# Keys in the session.
_ONWARD = "sign_on_next"
_INVITATION = "sign_on_invitation"
_TO_LINK = "sign_on_subject"


@login_not_required
@require_safe
def start(request: HttpRequest) -> HttpResponse:
    """A link and not a form, since the Content-Security-Policy lets no form lead to another site."""
    _require_provider()
    onward = request.GET.get("next", "")
    request.session[_ONWARD] = onward if url_has_allowed_host_and_scheme(onward, None) and onward[0] == "/" else "/"
    request.session[_INVITATION] = request.GET.get("invitation", "")[:100]
    try:
        return send_to_provider(request)
    except ProviderFailed:
        return _refuse(request, _("The sign-on provider cannot be reached. Try again, or tell your administrator."))


@login_not_required
@require_safe
def back(request: HttpRequest) -> HttpResponse:
    _require_provider()
    try:
        person = person_from_provider(request)
    except ProviderFailed:
        return _refuse(request, _("Single sign-on did not succeed. Try again, or tell your administrator."))
    onward = request.session.pop(_ONWARD, "/")
    invitation = invitations.find(request.session.pop(_INVITATION, ""))
    user = User.objects.filter(identities__issuer=settings.OIDC_ISSUER, identities__subject=person.subject).first()
    if user is None and request.user.is_authenticated:
        request.session[_TO_LINK] = person.subject
        return render(request, "accounts/link_identity.html", {"person": person})
    if user is None:
        user = _new_account(person, invitation)
    elif user.is_active and invitation and invitation.plant:
        invitations.accept(invitation, user)
    if user is None:
        return _refuse(request, _("You have no account here yet. Ask for an invitation."))
    if not user.is_active:
        return _refuse(request, _("Your account is locked. An administrator can change that."))
    login(request, user)
    return redirect(onward)


@require_POST
@needs(Role.VIEWER)
def link(request: Request) -> HttpResponse:
    """Both the password and the provider have vouched for this person. From now on only an administrator has both."""
    _require_provider()
    subject = request.session.pop(_TO_LINK, None)
    user = request.user
    if subject is None or Identity.objects.filter(issuer=settings.OIDC_ISSUER, subject=subject).exists():
        return _refuse(request, _("Single sign-on did not succeed. Try again, or tell your administrator."))
    with transaction.atomic():
        Identity.objects.create(user=user, issuer=settings.OIDC_ISSUER, subject=subject)
        if not user.is_superuser:
            user.set_unusable_password()
            user.save(update_fields=["password"])
    update_session_auth_hash(request, user)
    messages.success(request, _("From now on, single sign-on opens this account."))
    return redirect("accounts:profile")


@transaction.atomic
def _new_account(person: Person, invitation: Invitation | None) -> User | None:
    user = User(
        username=_free_name(person.username),
        email=person.email,
        first_name=person.first_name,
        last_name=person.last_name,
    )
    user.set_unusable_password()
    if not (invitation and invitations.accept(invitation, user)):
        if settings.OIDC_INVITED_ONLY:
            return None
        user.save()
    Identity.objects.create(user=user, issuer=settings.OIDC_ISSUER, subject=person.subject)
    return user


def _free_name(wish: str) -> str:
    stem = re.sub(r"[^\w.@+-]", "", User.normalize_username(wish))[:140] or "user"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())


def _require_provider() -> None:
    if not settings.OIDC_ISSUER:
        raise Http404


def _refuse(request: HttpRequest, text: str) -> HttpResponse:
    messages.error(request, text)
    return redirect("accounts:profile" if request.user.is_authenticated else "accounts:sign_in")
