import pytest
from django.test import Client


@pytest.fixture
def administrator(django_user_model):
    return django_user_model.objects.create_superuser("boss", password="boss-password", currency="HUF")


@pytest.fixture
def as_administrator(administrator):
    client = Client()
    client.force_login(administrator)
    return client
