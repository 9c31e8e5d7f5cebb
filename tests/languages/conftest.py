import logging

import pytest
from django.utils import translation


@pytest.fixture(autouse=True)
def _hungarian(as_owner, settings, caplog):
    caplog.set_level(logging.ERROR, "django.request")
    as_owner.cookies[settings.LANGUAGE_COOKIE_NAME] = "hu"
    with translation.override("hu"):
        yield
