import pytest

from tests.planner.facts.running import Running


@pytest.fixture
def running(plant):
    return Running(plant)
