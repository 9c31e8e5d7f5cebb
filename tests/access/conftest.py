import logging

import pytest


@pytest.fixture(autouse=True)
def _quiet(caplog):
    """Hundreds of expected refusals would bury a failure."""
    caplog.set_level(logging.ERROR, "django.request")
