import pytest

from tests.planner.api.calling import Api


@pytest.fixture
def api(owner):
    return Api(owner)
