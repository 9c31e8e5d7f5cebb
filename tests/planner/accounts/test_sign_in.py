from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from planner.accounts import throttle
from planner.accounts.models import Knock
from planner.plants.members import plant_of

RIGHT = "owner-password"


def sign_in(password, name="owner", address="192.0.2.1", path="/accounts/sign-in/", **headers):
    return Client().post(path, {"username": name, "password": password}, REMOTE_ADDR=address, headers=headers)


def test_sign_in_leads_back_to_the_page_but_never_to_another_site(client, owner):
    door = client.get("/products/").url
    assert sign_in(RIGHT, path=door).url == "/products/"
    assert sign_in(RIGHT, path="/accounts/sign-in/?next=//elsewhere.example/").url == "/"


def test_signing_out_takes_a_post(as_owner):
    assert as_owner.get("/accounts/sign-out/").status_code == 405
    assert as_owner.get("/accounts/").status_code == 200
    as_owner.post("/accounts/sign-out/")
    assert as_owner.get("/accounts/").status_code == 302


def test_five_wrong_passwords_close_the_door_for_a_while_at_that_address_only(owner):
    assert [sign_in("wrong", name).status_code for name in ("owner", "OWNER", " owner", "owner", "owner")] == [200] * 5
    refused = sign_in(RIGHT)
    assert (refused.status_code, refused["Retry-After"]) == (429, "900")
    assert "Too many attempts" in refused.text
    assert sign_in(RIGHT, address="192.0.2.2").status_code == 302
    Knock.objects.update(created_at=F("created_at") - timedelta(minutes=throttle.MINUTES))
    assert sign_in(RIGHT).status_code == 302


def test_the_right_password_clears_the_count(owner):
    for _ in range(2):
        assert [sign_in(password).status_code for password in ["wrong"] * 4 + [RIGHT]] == [200] * 4 + [302]


def test_one_account_is_limited_over_all_addresses(owner):
    for number in range(throttle.PER_ACCOUNT):
        assert sign_in("wrong", address=f"192.0.2.{number}").status_code == 200
    assert sign_in(RIGHT, address="192.0.2.200").status_code == 429


def test_one_address_is_limited_over_all_accounts(owner, monkeypatch):
    monkeypatch.setattr(throttle, "PER_ADDRESS", 3)
    assert [sign_in("wrong", f"name{number}").status_code for number in range(4)] == [200, 200, 200, 429]


def test_the_administration_shares_the_count(administrator):
    for _ in range(5):
        sign_in("wrong", "boss")
    assert "Too many attempts" in sign_in("boss-password", "boss", path="/admin/login/").text


@pytest.mark.parametrize(("proxies", "address"), [(0, "127.0.0.1"), (1, "192.0.2.3"), (2, "192.0.2.2")])
def test_only_our_own_proxies_are_believed(rf, settings, proxies, address):
    settings.PROXIES = proxies
    request = rf.get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.2, 192.0.2.3"})
    assert throttle.client_address(request) == address


def test_a_refused_profile_keeps_what_was_typed_and_saves_nothing(as_owner, owner):
    assert "Ada" in as_owner.post("/accounts/", {"first_name": "Ada", "email": "no", "currency": "USD"}).text
    owner.refresh_from_db()
    assert plant_of(owner).currency == "EUR"
    as_owner.post("/accounts/", {"first_name": "Ada", "currency": "USD", "is_superuser": "on"})
    owner.refresh_from_db()
    assert (owner.first_name, plant_of(owner).currency, owner.is_superuser) == ("Ada", "USD", False)
