"""Talks to the OpenID Connect provider. Authlib does the protocol: state, nonce, PKCE and the ID token's checks."""

import logging
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from planner.accounts.links import absolute
from solvers.formats.text import printable

if TYPE_CHECKING:
    from authlib.integrations.django_client import DjangoOAuth2App

log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 10
# OpenID Connect's own limit.
_LONGEST_SUBJECT = 255
_PROFILE = ("email", "given_name", "family_name")

Claims = dict[str, Any]


class ProviderFailed(Exception):
    """The provider could not be reached or refused, or its answer did not pass. The log has the cause."""


@dataclass(frozen=True)
class Person:
    """Only `subject` says who it is. The rest merely fills in a new account, and `email` not if it is unverified."""

    subject: str
    username: str
    email: str
    first_name: str
    last_name: str


def send_to_provider(request: HttpRequest) -> HttpResponse:
    with _failing_plainly():
        client = _client(settings.OIDC_ISSUER)
        response: HttpResponse = client.authorize_redirect(request, absolute(request, reverse("accounts:signed_on")))
        return response


def person_from_provider(request: HttpRequest) -> Person:
    wanted = {
        "iss": {"essential": True, "value": settings.OIDC_ISSUER},
        "aud": {"essential": True, "value": settings.OIDC_CLIENT_ID},
    }
    with _failing_plainly():
        client = _client(settings.OIDC_ISSUER)
        token = client.authorize_access_token(request, claims_options=wanted)
        claims = dict(token["userinfo"])
        subject = claims["sub"]
        if not (isinstance(subject, str) and 0 < len(subject) <= _LONGEST_SUBJECT and subject.isprintable()):
            raise ValueError("the ID token has no usable subject")
    if not all(map(claims.get, _PROFILE)):
        claims = _with_user_info(claims, client, token)

    def text(name: str) -> str:
        return printable(str(claims.get(name) or ""))[:150]

    username = text("preferred_username") or text("email") or subject
    email = text("email") if _vouches_for_email(claims) else ""
    return Person(subject, username, email, text("given_name"), text("family_name"))


def _with_user_info(claims: Claims, client: "DjangoOAuth2App", token: object) -> Claims:
    """The ID token's claims, and those that it leaves to the UserInfo endpoint. Signing on does not depend on these."""
    try:
        with _failing_plainly("UserInfo"):
            more = dict(client.userinfo(token=token))
            if more["sub"] != claims["sub"]:
                raise ValueError("UserInfo is about someone else")
    except ProviderFailed:
        return claims
    if claims.get("email", more.get("email")) != more.get("email"):
        more.pop("email_verified", None)  # it is about another address
    return more | claims


def _vouches_for_email(claims: Claims) -> bool:
    """Whether the address may be kept. Entra ID has a claim of its own, and sends that only if it is asked to."""
    verdict = claims.get("email_verified", claims.get("xms_edov", True))
    return str(verdict).lower() in ("true", "1")


def _basic_authentication(
    client: Any, _method: str, address: str, headers: dict[str, str], body: str
) -> tuple[str, dict[str, str], str]:
    """HTTP Basic with name and secret form-encoded first, as RFC 6749, 2.3.1 demands and Authlib does not do."""
    pair = f"{quote(client.client_id, safe='')}:{quote(client.client_secret, safe='')}"
    headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
    return address, headers, body


@cache
def _client(issuer: str) -> "DjangoOAuth2App":
    """Imported late, because most portals have no provider and its cryptography is slow to load."""
    from authlib.integrations.django_client import OAuth

    client: DjangoOAuth2App = OAuth().register(
        "provider",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET,
        server_metadata_url=f"{issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid profile email",
            "code_challenge_method": "S256",
            "token_endpoint_auth_method": _basic_authentication,
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    return client


@contextmanager
def _failing_plainly(step: str = "single sign-on") -> Iterator[None]:
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        yield
    # The network's errors are OSErrors, and Authlib raises the others for an answer that lacks something.
    except (AuthlibBaseError, JoseError, OSError, KeyError, TypeError, ValueError, RuntimeError) as error:
        log.warning("%s failed: %r", step, error)
        raise ProviderFailed from error
