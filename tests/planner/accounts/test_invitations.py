import re
from smtplib import SMTPException

import pytest
from django.contrib.auth.models import Group, Permission
from django.test import Client
from django.utils import timezone

from planner.accounts import mail
from planner.accounts.invitations import first_administrator_path
from planner.accounts.models import Invitation, User
from planner.plants.members import plant_of


def invite(client, **form):
    return re.search(r"/accounts/join/[\w-]+/", client.post("/accounts/invitations/", {"email": "", **form}).text)[0]


def join(link, name="new", password="a long test phrase"):
    return Client().post(link, {"username": name, "password1": password, "password2": password}, follow=True)


def test_a_link_makes_one_signed_in_account_with_its_groups(as_administrator):
    group = Group.objects.create(name="North")
    link = invite(as_administrator, groups=group.pk)
    assert link.split("/")[3] not in str(Invitation.objects.values().get())
    user = join(link).context["user"]
    assert (user.username, list(user.groups.all()), user.is_staff) == ("new", [group], False)
    assert (plant_of(user).name, plant_of(user).currency) == ("new", "HUF")
    assert join(link, "second").status_code == 404


def test_a_refused_form_does_not_use_the_link_up(as_administrator):
    link = invite(as_administrator, administrator="on")
    assert "already exists" in join(link, "BOSS").text
    assert "too short" in join(link, password="x1").text
    assert join(link).context["user"].is_superuser


@pytest.mark.parametrize("end", ["withdrawn", "expired", "author deactivated"])
def test_a_link_lapses(as_administrator, administrator, end):
    User.objects.create_superuser("deputy")
    link = invite(as_administrator)
    if end == "withdrawn":
        as_administrator.post(f"/accounts/invitations/{Invitation.objects.get().pk}/withdraw/")
    elif end == "expired":
        Invitation.objects.update(expires_at=timezone.now())
    else:
        User.objects.filter(pk=administrator.pk).update(is_active=False)
    assert join(link).status_code == 404


def test_the_link_is_mailed_and_is_shown_even_if_that_fails(as_administrator, settings, mailoutbox, monkeypatch):
    def refuse(*_):
        raise SMTPException("mailbox full")

    settings.SENDS_MAIL = True
    assert invite(as_administrator, email="new@example.com") in mailoutbox[0].body
    monkeypatch.setattr(mail, "send_mail", refuse)
    assert "No mail was sent" in as_administrator.post("/accounts/invitations/", {"email": "new@example.com"}).text


def test_only_administrators_invite_or_edit_users(as_administrator, as_owner, owner):
    invite(as_administrator)
    User.objects.filter(pk=owner.pk).update(is_staff=True)
    owner.user_permissions.set(Permission.objects.all())
    assert as_owner.post("/accounts/invitations/", {"email": ""}).status_code == 403
    assert as_owner.post(f"/accounts/invitations/{Invitation.objects.get().pk}/withdraw/").status_code == 403
    assert as_owner.post(f"/admin/accounts/user/{owner.pk}/change/", {"is_superuser": "on"}).status_code == 403


def test_the_first_start_links_end_with_the_first_administrator(db):
    earlier, later = first_administrator_path(), first_administrator_path()
    assert join(earlier).context["user"].is_superuser
    assert join(later, "second").status_code == 404
    assert first_administrator_path() is None
