import pytest

from tests.planner.monday.routine import Routine
from tests.planner.monday.shop import Shop


@pytest.fixture
def routine(plant, as_owner):
    return Routine(plant, as_owner)


@pytest.fixture
def shop(plant, as_owner, owner):
    return Shop(plant, as_owner, owner)
