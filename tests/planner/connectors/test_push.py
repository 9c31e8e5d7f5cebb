import signal

import pytest

from benchmarks.odoo.portal import Portal
from benchmarks.odoo.story import Story
from benchmarks.servers import running, wait_for
from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.odoo import client
from planner.connectors.starting import start
from planner.facts.models import ErpOrder, SupplyOrder
from tests.planner.connectors.recorded import KEY, SCENES
from tests.planner.jobs.conftest import Plant as Installation

ALL_CREATED = ["LW-1", "LW-2", "LW-3", "LW-4", "LW-5"]


def waiting():
    return dict(ErpOrder.objects.filter(pending__isnull=False).values_list("number", "refusal"))


@pytest.fixture
def pushed(story, odoo, monkeypatch):
    """The first try hangs once Odoo has made the first order."""
    story.release()
    odoo.holds_back = "mrp.production/load"
    with monkeypatch.context() as patch:
        patch.setattr(client, "CALL_SECONDS", 1)
        story.push("push whose answer is lost")
    assert story.portal.last_run().failure == ["Odoo gave no answer within 1 s."]
    assert len(waiting()) == 6
    story.push("push again")
    return story


def test_a_repeat_after_a_time_out_makes_no_second_order_and_a_refusal_is_shown(pushed, odoo, as_owner):
    assert odoo.created() == ALL_CREATED
    assert waiting() == {"LW-6": "Odoo has no supplier Nobody."}
    assert ErpOrder.objects.get(number="LW-1").reference == "WH/MO/00001"
    assert "Odoo has no supplier Nobody." in as_owner.get("/connectors/").text
    assert "have not reached Odoo" in as_owner.get("/").text


def test_changes_reach_odoo_and_what_was_done_there_comes_back(pushed):
    pushed.change()
    pushed.push("push of changes")
    assert waiting() == {}
    pushed.fetch("a week later")
    assert pushed.portal.last_run().outcome["is_stored"]
    found = {order.number: (order.status, order.quantity, order.made or 0) for order in SupplyOrder.objects.all()}
    assert found["LW-1"] == ("released", 40, 10)
    assert found["LW-2"][0] == "cancelled"
    assert found["LW-4"] == ("released", 1800, 900)
    assert found["P00001"] == ("done", 300, 300)
    assert len(found) == 7


def _release(url):
    story = Story(Portal("planner"), lambda _scene: None)
    story.connect(url, KEY)
    story.accept()
    story.release()
    story.portal.connector.runs.all().delete()
    Connector.objects.update(next_due=None)
    start(story.portal.connector, "push")


def _let_go_stale():
    ConnectorRun.objects.update(heartbeat_at="2020-01-01T00:00Z")


def _is_done():
    return not ConnectorRun.objects.filter(status__in=ConnectorRun.ACTIVE).exists()


@pytest.mark.slow
def test_a_worker_that_is_killed_in_the_middle_of_a_push_makes_no_second_order(odoo, migrated, tmp_path):
    with running(migrated(Installation(tmp_path, LOTWISE_CONNECTOR_HOSTS=odoo.url))) as site:
        odoo.begin("connect")
        site.call(_release, odoo.url)
        odoo.begin("push whose answer is lost")
        odoo.holds_back = SCENES["push whose answer is lost"][-1][0]
        worker = site.start_worker()
        assert odoo.holding.wait(120)
        worker.send_signal(signal.SIGKILL)
        worker.wait()
        odoo.begin("push again")
        site.call(_let_go_stale)
        site.start_worker()
        wait_for(lambda: site.call(_is_done), "the second attempt", 120)
        assert list(site.call(waiting)) == ["LW-6"]
        assert KEY not in site.log
    assert odoo.created() == ALL_CREATED
