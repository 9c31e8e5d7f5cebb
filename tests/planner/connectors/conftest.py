import pytest

from benchmarks.odoo.portal import Portal
from benchmarks.odoo.story import Story
from benchmarks.servers import running
from tests.planner.connectors.recorded import KEY, Recorded


@pytest.fixture
def odoo(settings):
    with running(Recorded()) as server:
        settings.CONNECTOR_HOSTS = [server.url]
        yield server
    assert server.unknown == []


@pytest.fixture
def site(owner):
    return Portal(owner.username)


@pytest.fixture
def story(site, odoo):
    """Connected, with the first fetch stored."""
    story = Story(site, odoo.begin)
    story.connect(odoo.url, KEY)
    story.accept()
    site.require_success()
    return story
