import pytest
from django.contrib.auth.models import Group

from tests.planner.decisions.made import planned
from tests.plant import small_scenario


@pytest.fixture
def scenario(plant):
    scenario = small_scenario(plant)
    scenario.method = "lot_for_lot"
    scenario.save()
    return scenario


@pytest.fixture
def plan(scenario):
    return planned(scenario)


@pytest.fixture
def sales(outsider):
    """A group that the outsider is in."""
    group = Group.objects.create(name="Sales")
    group.user_set.add(outsider)
    return group
