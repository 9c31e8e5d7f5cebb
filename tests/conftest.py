import pytest
from django.test import Client

pytest_plugins = ["tests.real"]


@pytest.fixture
def owner(django_user_model):
    return django_user_model.objects.create_user("owner", password="owner-password")


@pytest.fixture
def outsider(django_user_model):
    return django_user_model.objects.create_user("outsider", password="outsider-password")


@pytest.fixture
def as_owner(owner):
    client = Client()
    client.force_login(owner)
    return client


@pytest.fixture
def as_outsider(outsider):
    client = Client()
    client.force_login(outsider)
    return client
