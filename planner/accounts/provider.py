"""Talks to the OpenID Connect provider. Authlib does the protocol: state, nonce, PKCE and the ID token's checks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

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


class ProviderFailed(Exception):
    """The provider could not be reached or refused, or its answer did not pass. The log has the cause."""


@dataclass(frozen=True)
class Person:
    """Only `subject` says who it is. The rest merely fills in a new account, and `email` only if it is verified."""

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
        claims = _client(settings.OIDC_ISSUER).authorize_access_token(request, claims_options=wanted)["userinfo"]
        subject = claims["sub"]
        if not (isinstance(subject, str) and 0 < len(subject) <= _LONGEST_SUBJECT and subject.isprintable()):
            raise ValueError("the ID token has no usable subject")

    def text(name: str) -> str:
        return printable(str(claims.get(name) or ""))[:150]

    username = text("preferred_username") or text("email") or subject
    email = text("email") if claims.get("email_verified") is True else ""
    return Person(subject, username, email, text("given_name"), text("family_name"))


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
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    return client


@contextmanager
def _failing_plainly() -> Iterator[None]:
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        yield
    # The network's errors are OSErrors, and Authlib raises the others for an answer that lacks something.
    except (AuthlibBaseError, JoseError, OSError, KeyError, ValueError, RuntimeError) as error:
        log.warning("single sign-on failed: %r", error)
        raise ProviderFailed from error
