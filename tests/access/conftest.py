import logging

import pytest

from tests.access.holdings import Holdings
from tests.access.visitor import SECRET, THEIR_IDS


@pytest.fixture(autouse=True)
def _quiet(caplog):
    """Hundreds of expected refusals would bury a failure."""
    caplog.set_level(logging.ERROR, "django.request")


@pytest.fixture
def theirs(django_user_model):
    held = Holdings(django_user_model.objects.create(pk=THEIR_IDS[-1], username="owner").pk, SECRET, THEIR_IDS[0])
    # Groups are the company's, and anyone may share with any of them.
    held.group.name = "Sales"
    held.group.save()
    return held


@pytest.fixture
def own(outsider):
    return Holdings(outsider.pk, "Mine", 91000)
