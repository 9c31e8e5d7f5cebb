import re

from django.core import serializers
from django.test import Client
from django.urls import reverse

from planner.api.models import Token
from tests.planner.api.calling import token_of


def status_with(secret):
    return Client().get("/api/v1/products", headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_kept_as_a_hash_and_works_until_revoked(as_owner, django_capture_on_commit_callbacks):
    address = reverse("api:tokens")
    assert address in as_owner.get(reverse("accounts:profile")).text
    created = as_owner.post(address, {"name": "ERP"})
    secret = re.search(r"lotwise_[\w-]{43}", created.text)[0]
    assert "no-store" in created["Cache-Control"]
    assert secret not in as_owner.get(address).text
    assert secret[8:-4] not in serializers.serialize("json", Token.objects.all())
    assert Token.objects.get().used_at is None
    with django_capture_on_commit_callbacks(execute=True):
        assert status_with(secret) == 200
    assert Token.objects.get().used_at is not None
    assert status_with(Token.objects.get().secret_hash) == 401
    as_owner.post(reverse("api:revoke", args=[Token.objects.get().pk]))
    assert status_with(secret) == 401


def test_a_token_needs_a_name(as_owner):
    assert as_owner.post(reverse("api:tokens"), {"name": " "}).context["form"].errors
    assert not Token.objects.exists()


def test_a_deactivated_users_token_stops_working(owner):
    secret = token_of(owner.pk)
    owner.is_active = False
    owner.save()
    assert status_with(secret) == 401


def test_a_session_does_not_open_the_api_nor_a_token_the_pages(as_owner, api):
    refused = as_owner.get("/api/v1/products")
    assert (refused.status_code, refused["WWW-Authenticate"]) == (401, "Bearer")
    assert "Bearer" in refused.json()["errors"][0]["message"]
    api("GET", reverse("api:tokens"), expect=302)
