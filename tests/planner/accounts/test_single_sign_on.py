"""Against a real provider on loopback. The whole flow in a browser is in tests/browser."""

from base64 import b64decode
from urllib.parse import unquote_plus, urlsplit

import pytest
import requests
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from planner import environment
from planner.accounts import provider as talking
from planner.accounts.models import Identity, User
from planner.plants.models import Role


@pytest.fixture(autouse=True)
def _configured(settings, provider, db):
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = provider, "lotwise", "made-up"


def way_back(client, subject, query=None, **claims):
    """Signs on at the provider, and gives the address that it sends the browser back to."""
    there = client.get("/accounts/sign-on/", query).url
    with requests.Session() as direct:
        direct.trust_env = False
        direct.put(f"http://{urlsplit(there).netloc}/users/{subject}", json=claims).raise_for_status()
        return direct.post(there, {"sub": subject}, allow_redirects=False).headers["Location"]


def sign_on(subject, query=None, **claims):
    client = Client()
    return client.get(way_back(client, subject, query, **claims), follow=True)


def test_the_subject_finds_the_account_and_a_name_or_an_address_never_does(owner, provider):
    User.objects.update(email="ann@example.com")
    first = sign_on("s1", preferred_username="Owner", email="ann@example.com", email_verified=False).context["user"]
    assert (first.username, first.email, first.has_usable_password()) == ("Owner-2", "", False)
    assert sign_on("s1", preferred_username="renamed").context["user"] == first
    assert sign_on("s2", email="ann@example.com", email_verified=True).context["user"] not in (owner, first)
    Identity.objects.create(user=owner, issuer="https://another.example.com", subject="s3")
    assert sign_on("s3").context["user"] != owner


def test_an_answer_works_only_in_the_browser_that_asked_and_only_once():
    client = Client()
    back = way_back(client, "s1")
    assert "did not succeed" in Client().get(back, follow=True).text
    assert client.get(back, follow=True).context["user"].is_authenticated
    assert "did not succeed" in client.get(back, follow=True).text


def test_another_issuer_and_a_locked_account_are_refused(settings, provider):
    sign_on("s1")
    User.objects.update(is_active=False)
    assert "account is locked" in sign_on("s1").text
    settings.OIDC_ISSUER = f"{provider}/"
    assert "did not succeed" in sign_on("s2").text
    assert User.objects.count() == 1


def test_it_leads_on_only_within_the_portal():
    assert sign_on("s1", {"next": "/lines/"}).request["PATH_INFO"] == "/lines/"
    assert sign_on("s1", {"next": "//elsewhere.example.com/"}).redirect_chain == [("/", 302)]


def test_where_only_the_invited_may_come_an_invitation_lets_one_in(settings, as_owner, plant):
    settings.OIDC_INVITED_ONLY = True
    assert "Ask for an invitation" in sign_on("s1").text
    link = urlsplit(as_owner.post("/plant/", {"role": Role.VIEWER}).context["link"]).path
    Client().post(link, {"username": "local", "password1": "a long test phrase", "password2": "a long test phrase"})
    user = sign_on("s1", {"invitation": link.split("/")[-2]}).context["user"]
    assert list(user.memberships.values_list("plant", "role")) == [(plant.pk, Role.VIEWER)]
    assert User.objects.count() == 2


@pytest.mark.parametrize("is_administrator", [False, True])
def test_linking_an_account_leaves_a_password_only_to_an_administrator(as_owner, owner, is_administrator):
    User.objects.update(is_superuser=is_administrator)
    assert "will open your account “owner”" in as_owner.get(way_back(as_owner, "s1")).text
    assert not Identity.objects.exists()
    assert as_owner.post("/accounts/sign-on/link/", follow=True).context["user"] == owner
    assert sign_on("s1").context["user"] == owner
    assert Client().login(username="owner", password="owner-password") == is_administrator


@pytest.mark.parametrize(("issuer", "fault"), [("http://login.example.com", "https"), ("https://example.com", "both")])
def test_settings_that_cannot_work_stop_the_start(monkeypatch, issuer, fault):
    monkeypatch.setenv("LOTWISE_OIDC_ISSUER", issuer)
    with pytest.raises(ImproperlyConfigured, match=fault):
        environment.issuer("LOTWISE_OIDC_ISSUER", "LOTWISE_OIDC_CLIENT_ID")


def test_a_secret_is_form_encoded_before_it_is_sent(settings, provider, monkeypatch):
    settings.OIDC_CLIENT_SECRET = "a+b%41: é"
    talking._client.cache_clear()
    sent, send = [], requests.Session.send

    def noting(session, request, **options):
        sent.append(request.headers.get("Authorization", ""))
        return send(session, request, **options)

    monkeypatch.setattr(requests.Session, "send", noting)
    assert sign_on("s1").context["user"].is_authenticated
    [pair] = [b64decode(header.split()[1]).decode() for header in sent if header.startswith("Basic")]
    assert [unquote_plus(part) for part in pair.split(":")] == ["lotwise", "a+b%41: é"]
    talking._client.cache_clear()


@pytest.mark.parametrize(("claims", "kept"), [({}, True), ({"xms_edov": True}, True), ({"xms_edov": False}, False)])
def test_an_address_is_kept_unless_the_provider_doubts_it(claims, kept):
    assert bool(sign_on("entra", email="ann@example.com", **claims).context["user"].email) == kept


@pytest.mark.parametrize(("subject", "email"), [("s1", "ann@example.com"), ("someone else", "")])
def test_user_info_adds_what_the_id_token_leaves_out(provider, monkeypatch, subject, email):
    client = talking._client(provider)
    parse, ask = client.parse_id_token, client.userinfo
    monkeypatch.setattr(client, "parse_id_token", lambda *given, **named: {"sub": parse(*given, **named)["sub"]})
    monkeypatch.setattr(client, "userinfo", lambda **named: ask(**named) | {"sub": subject})
    assert sign_on("s1", email="ann@example.com").context["user"].email == email
