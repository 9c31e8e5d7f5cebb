from kombu import Connection
from sqlalchemy import event

from planner.jobs.embedded import Transport


def test_two_workers_may_create_the_queue_at_the_same_moment(settings, tmp_path):
    settings.BROKER_FILE = tmp_path / "broker.sqlite3"
    with Connection(transport=Transport) as first, Connection(transport=Transport) as second:
        slow, quick = first.channel(), second.channel()
        event.listen(slow.session, "before_flush", lambda *_: quick.queue_declare("jobs"), once=True)
        slow.queue_declare("jobs")
        quick.basic_publish(quick.prepare_message("ring"), "", "jobs")
        assert slow.basic_get("jobs", no_ack=True).body == b"ring"
