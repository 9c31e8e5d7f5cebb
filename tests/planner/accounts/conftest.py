import pytest
from django.test import Client

from planner.plants.members import found
from planner.plants.models import Plant


@pytest.fixture
def administrator(django_user_model):
    user = django_user_model.objects.create_superuser("boss", password="boss-password")
    found(user, Plant(name="Works", currency="HUF"))
    return user


@pytest.fixture
def as_administrator(administrator):
    client = Client()
    client.force_login(administrator)
    return client
