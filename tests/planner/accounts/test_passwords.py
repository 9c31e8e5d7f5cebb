import re
import shutil
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from django.contrib.auth import get_user_model
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from benchmarks.servers import LOTWISE, ROOT
from planner.accounts.links import reset_link
from tests.real import new_account

NEW = {"new_password1": "a new long phrase", "new_password2": "a new long phrase"}
LINK = r"https?://[\w.]+(/accounts/password/new/[\w/-]+)"


def works(password):
    return Client().login(username="owner", password=password)


@pytest.fixture
def with_mail(settings, owner):
    settings.SENDS_MAIL, settings.SITE_URL = True, "https://plan.example.com"
    owner.email = "owner@example.com"
    owner.save()


def test_a_change_keeps_this_browser_and_signs_out_the_others(as_owner, owner, client):
    client.force_login(owner)
    assert as_owner.post("/accounts/password/", {"old_password": "owner-password", **NEW}).status_code == 302
    assert (works("owner-password"), works(NEW["new_password1"])) == (False, True)
    assert (as_owner.get("/accounts/").status_code, client.get("/accounts/").status_code) == (200, 302)


def test_a_weak_password_is_refused(as_owner):
    form = {"old_password": "owner-password", "new_password1": "password", "new_password2": "password"}
    assert "too common" in as_owner.post("/accounts/password/", form).text
    assert works("owner-password")


@pytest.mark.parametrize("path", ["/accounts/password/", "/admin/password_change/"])
def test_the_old_password_is_throttled_too(as_administrator, path):
    for _ in range(5):
        as_administrator.post(path, {"old_password": "wrong", **NEW})
    assert "Too many attempts" in as_administrator.post(path, {"old_password": "boss-password", **NEW}).text


def test_a_mailed_link_sets_a_password_once(client, with_mail, mailoutbox):
    client.post("/accounts/password/forgotten/", {"email": "OWNER@example.com"})
    [mail] = mailoutbox
    link = re.search(LINK, mail.body)
    assert (mail.to, link[0]) == (["owner@example.com"], f"https://plan.example.com{link[1]}")
    assert client.post(client.get(link[1]).url, NEW).url == "/accounts/sign-in/"
    assert works(NEW["new_password1"])
    assert Client().get(link[1]).status_code == 404


def test_the_answer_does_not_tell_who_has_an_account_and_mails_are_limited(client, with_mail, mailoutbox):
    for address in ("owner@example.com", "nobody@example.com"):
        pages = [client.post("/accounts/password/forgotten/", {"email": address}, follow=True).text for _ in range(6)]
        assert ["on its way" in page for page in pages] == [True] * 5 + [False]
    assert len(mailoutbox) == 5


def test_a_link_expires_after_a_day(client, owner, rf, monkeypatch):
    link = reset_link(rf.get("/"), owner)
    monkeypatch.setattr(default_token_generator, "_now", lambda: datetime.now() + timedelta(hours=25))
    assert client.get(link).status_code == 404


def test_without_mail_an_administrator_makes_the_link(client, owner, as_administrator):
    assert "Ask an administrator" in client.get("/accounts/password/forgotten/").text
    action = {"action": "make_reset_links", "_selected_action": owner.pk}
    link = re.search(LINK, as_administrator.post("/admin/accounts/user/", action, follow=True).text)[1]
    client.post(client.get(link).url, NEW)
    assert works(NEW["new_password1"])


def test_the_command_for_a_locked_out_administrator_is_named_as_it_can_be_called(client, db, monkeypatch):
    monkeypatch.chdir(Path(sys.prefix).parent)
    monkeypatch.setenv("PATH", "")
    command = re.search(r"<code>(\S+) password NAME", client.get("/accounts/password/forgotten/").text)[1]
    assert shutil.which(command)


def _has_password(name, password):
    return get_user_model().objects.get(username=name).check_password(password)


@pytest.mark.slow
def test_the_command_sets_a_password(install, migrated):
    site = migrated(install())
    name = new_account(site).name
    options = {"env": site.environment, "cwd": ROOT, "text": True, "capture_output": True, "start_new_session": True}
    subprocess.run([*LOTWISE, "password", name], input="another test phrase\n" * 2, check=True, **options)
    assert site.call(_has_password, name, "another test phrase")
    assert "does not exist" in site.lotwise("password", "nobody").stderr
