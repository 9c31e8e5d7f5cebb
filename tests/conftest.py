import pytest
from django.core.cache import cache
from django.test import Client

from planner.plants.members import plant_of
from planner.plants.models import Membership, Role

pytest_plugins = ["tests.real"]


@pytest.fixture(autouse=True)
def _nothing_remembered():
    """Ids start again in every test."""
    cache.clear()


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def owner(django_user_model):
    return django_user_model.objects.create_user("owner", password="owner-password")


@pytest.fixture
def plant(owner):
    return plant_of(owner)


@pytest.fixture
def outsider(django_user_model):
    return django_user_model.objects.create_user("outsider", password="outsider-password")


@pytest.fixture
def other_plant(outsider):
    return plant_of(outsider)


@pytest.fixture
def member(plant, django_user_model):
    """Adds a user with a role to `plant`."""

    def add(role, name=None):
        user = django_user_model.objects.create_user(name or role.name.lower())
        Membership.objects.create(plant=plant, user=user, role=role)
        return user

    return add


@pytest.fixture
def as_owner(owner, plant):
    return client_of(owner)


@pytest.fixture
def as_planner(member):
    return client_of(member(Role.PLANNER))


@pytest.fixture
def as_forecaster(member):
    return client_of(member(Role.FORECASTER))


@pytest.fixture
def as_viewer(member):
    return client_of(member(Role.VIEWER))


@pytest.fixture
def as_outsider(outsider, other_plant):
    return client_of(outsider)
