import pytest

from tests.plant import as_shown


@pytest.fixture
def submit(as_owner):
    """Opens a page, types into it and presses a button."""

    def press(address, action="calculate", **typed):
        return as_owner.post(address, as_shown(as_owner.get(address)) | typed | {"action": action})

    return press
