import pytest

from tests.planner.monday.routine import Routine


@pytest.fixture
def routine(plant, as_owner):
    return Routine(plant, as_owner)
