from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils import timezone

from planner.accounts.models import User
from planner.catalog.models import Line, Product
from planner.plants.members import join, plant_of
from planner.plants.models import Membership, Plant, Role
from tests.access.holdings import Holdings
from tests.conftest import client_of
from tests.planner.api.calling import Api, token_of
from tests.plant import as_shown, small_scenario

NEW_ACCOUNT = {"username": "new", "password1": "a long test phrase", "password2": "a long test phrase"}


def invite(client, role):
    return urlsplit(client.post("/plant/", {"role": role}).context["link"]).path


def roles(plant):
    return dict(plant.memberships.values_list("user__username", "role"))


def address_of(user, action):
    return f"/plant/members/{user.memberships.get().pk}/{action}/"


def test_someone_alone_sees_no_plant_and_only_a_member_of_several_a_switcher(as_owner, owner, member, other_plant):
    assert 'href="/plant/"' not in as_owner.get("/").text
    member(Role.VIEWER)
    page = as_owner.get("/").text
    assert ('href="/plant/"' in page, "/plant/switch/" in page) == (True, False)
    join(owner, other_plant, Role.VIEWER)
    assert "/plant/switch/" in as_owner.get("/").text


def test_a_new_person_joins_once_with_the_role_and_no_plant_of_their_own(as_owner, plant):
    small_scenario(plant)
    link = invite(as_owner, Role.FORECASTER)
    landed = Client().post(link, NEW_ACCOUNT, follow=True)
    assert "Base" in landed.text
    assert list(User.objects.get(username="new").memberships.values_list("plant", "role")) == [(plant.pk, 2)]
    assert Client().post(link, NEW_ACCOUNT | {"username": "other"}).status_code == 404


def test_a_user_joins_by_confirming_and_lands_in_that_plant(as_owner, plant, as_outsider, outsider):
    link = invite(as_owner, Role.PLANNER)
    assert "Join as outsider" in as_outsider.get(link).text
    assert "outsider" not in roles(plant)
    as_outsider.post(link)
    assert (plant_of(outsider), roles(plant)["outsider"]) == (plant, Role.PLANNER)
    as_owner.post(invite(as_owner, Role.VIEWER))
    assert roles(plant)["owner"] == Role.OWNER


def test_a_hand_over_swaps_roles_and_ends_the_former_owners_links(as_owner, owner, plant, member):
    heir, link = member(Role.VIEWER), invite(as_owner, Role.OWNER)
    as_owner.post(address_of(heir, "hand-over"))
    assert roles(plant) == {"owner": Role.PLANNER, "viewer": Role.OWNER}
    client_of(heir).post(address_of(owner, "role"), {"role": Role.OWNER})
    assert Client().get(link).status_code == 404


def test_the_last_active_owner_can_neither_leave_nor_step_down(as_owner, owner, plant, member):
    second = member(Role.OWNER, "second")
    User.objects.filter(pk=second.pk).update(is_active=False)
    for address in ("/plant/leave/", address_of(owner, "role"), address_of(second, "hand-over")):
        assert "A plant needs an owner" in as_owner.post(address, {"role": Role.PLANNER}, follow=True).text
    assert roles(plant)["owner"] == Role.OWNER
    User.objects.update(is_active=True)
    small_scenario(plant)
    as_owner.post("/plant/leave/")
    assert (roles(plant), Product.objects.filter(plant=plant).count()) == ({"second": Role.OWNER}, 2)
    assert "Base" not in as_owner.get("/").text


@pytest.mark.parametrize(
    ("others", "after"),
    [
        ({"v": Role.VIEWER, "p": Role.PLANNER, "q": Role.PLANNER}, {"v": 1, "p": 4, "q": 3}),
        ({"v": Role.VIEWER}, {"v": 1, "boss": 4}),
        ({}, {"boss": 4}),
        ({"gone": Role.OWNER, "p": Role.PLANNER}, {"p": 4}),
    ],
)
def test_deleting_the_last_owners_passes_the_plant_on(owner, plant, member, others, after):
    small_scenario(plant)
    Product.objects.update(author=owner)
    for name, role in others.items():
        member(role, name)
    boss = User.objects.create_superuser("boss")
    own = plant_of(boss)
    doomed = User.objects.filter(username__in=["owner", "gone"]).values_list("pk", flat=True)
    form = {"action": "delete_selected", "post": "yes", "_selected_action": list(doomed)}
    assert "has lost its last owner" in client_of(boss).post("/admin/accounts/user/", form, follow=True).text
    assert roles(plant) == after
    assert (Product.objects.filter(plant=plant, author=None).count(), plant_of(boss)) == (2, own)


def test_an_empty_plant_goes_with_its_only_member(owner, plant):
    User.objects.create_superuser("boss")
    owner.delete()
    assert not Plant.objects.exists()


def test_an_administrator_cannot_leave_a_plant_without_an_owner(plant):
    as_boss, address = client_of(User.objects.create_superuser("boss")), f"/admin/plants/plant/{plant.pk}/change/"
    form = as_shown(as_boss.get(address))
    assert "A plant needs an owner" in as_boss.post(address, form | {"memberships-0-role": Role.VIEWER}).text
    heir = {"memberships-1-user": User.objects.get(username="boss").pk, "memberships-1-role": Role.OWNER}
    as_boss.post(address, form | {"memberships-0-role": Role.VIEWER} | heir)
    assert roles(plant) == {"owner": Role.VIEWER, "boss": Role.OWNER}


def test_a_full_plant_is_deleted_and_its_members_stay(owner):
    held = Holdings(owner.pk, "Gone", 81000)
    assert client_of(owner).post("/plant/delete/", follow=True).status_code == 200
    assert not Plant.objects.filter(pk=held.plant.pk).exists()
    assert (Product.objects.count(), User.objects.count()) == (0, 2)


def test_a_form_acts_in_its_own_plant_and_a_link_opens_its_plant(as_owner, owner, plant):
    scenario = small_scenario(plant)
    form = as_shown(as_owner.get("/lines/new/"))
    as_owner.post("/plant/new/", {"name": "Second", "currency": "HUF"})
    second = plant_of(owner)
    as_owner.post("/lines/new/", form | {"name": "Oven", "capacity": "1"})
    assert Line.objects.get(name="Oven").plant == plant != second
    as_owner.post("/plant/switch/", {"plant": second.pk})
    assert "No lines yet" in as_owner.get("/lines/").text
    assert as_owner.get(scenario.get_absolute_url(), follow=True).context["request"].plant == plant


def test_a_token_keeps_to_its_plant_and_follows_its_users_role(as_owner, plant, member, other_plant):
    user = member(Role.PLANNER)
    api, removal = Api(user), address_of(user, "remove")
    join(user, other_plant, Role.OWNER)
    api("PATCH", "products", {"items": [{"sku": "A"}]})
    assert (api("GET", "plant")["id"], Product.objects.get().plant) == (plant.pk, plant)
    Membership.objects.filter(user=user, plant=plant).update(role=Role.VIEWER)
    assert "needs the role Planner" in api.faults("PATCH", "products", {"items": []}, expect=403)[None]
    as_owner.post(removal)
    join(user, plant, Role.PLANNER)
    api("GET", "products", expect=401)


@pytest.mark.parametrize(("days", "status"), [(0, 200), (-1, 401)])
def test_a_token_works_through_its_last_day(as_owner, owner, days, status):
    day = timezone.localdate() + timedelta(days=days)
    headers = {"Authorization": f"Bearer {token_of(owner.pk, last_day=day)}"}
    assert Client().get("/api/v1/products", headers=headers).status_code == status
    made = as_owner.post("/accounts/tokens/", {"name": "BI", "last_day": day, "read_only": "on"})
    assert bool(made.context["secret"]) == (status == 200)
