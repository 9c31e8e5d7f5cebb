"""A connection to Redis that stays open and carries nothing any more, as when a firewall forgets it."""

import signal
import socket
import sys
import threading
from contextlib import suppress

import pytest

from benchmarks.servers import running, wait_for
from tests.planner.jobs import inside
from tests.planner.jobs.conftest import Plant as Site

pytestmark = pytest.mark.slow


class Relay:
    """Passes loopback connections on to a port. Those that are open at `fall_silent` carry nothing from then on."""

    def __init__(self, port):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self.listener.getsockname()[1]}/0"
        self.sockets, self.silent = [], set()
        threading.Thread(target=self.accept, args=[port], daemon=True).start()

    def accept(self, port):
        with suppress(OSError):
            while True:
                ends = [self.listener.accept()[0], socket.create_connection(("127.0.0.1", port))]
                self.sockets += ends
                for source, target in (ends, ends[::-1]):
                    threading.Thread(target=self.carry, args=[source, target], daemon=True).start()

    def carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if source not in self.silent:
                    target.sendall(data)
            if source not in self.silent:
                target.shutdown(socket.SHUT_RDWR)

    def fall_silent(self):
        self.silent = set(self.sockets)

    def stop(self):
        for each in [self.listener, *self.sockets]:
            each.close()


def test_a_worker_goes_on_after_its_connection_fell_silent(redis_server, migrated, tmp_path):
    with running(Relay(redis_server.port)) as relay, running(migrated(Site(tmp_path, REDIS_URL=relay.url))) as site:
        site.keep_workers(1)
        held = site.call(inside.new_run, "hold")
        site.worker_of(held)
        relay.fall_silent()
        site.release(held)
        site.wait_until(held, "done")
        wait_for(site.are_idle, "the worker to rest")
        site.wait_until(site.call(inside.new_run), "done")
        wait_for(site.are_idle, "the worker to rest")
        relay.fall_silent()
        assert site.wait_until(site.call(inside.new_run), "done")["attempts"] == 1


# A worker whose main thread hangs once it gets a signal, while its heartbeat goes on.
HANGING = """
import runpy, signal, time
signal.signal(signal.SIGUSR2, lambda *_: time.sleep(600))
from celery.platforms import signals
type(signals).__setitem__ = lambda *_: None
runpy.run_module("tests.planner.jobs.scripted_worker", run_name="__main__")
"""


def test_health_notices_a_worker_that_no_message_wakes(redis_server, migrated, tmp_path):
    with running(migrated(Site(tmp_path, REDIS_URL=redis_server.url))) as site:
        site.environment["LOTWISE_STALE_SECONDS"] = "2"
        site.workers.append(site.start([sys.executable, "-c", HANGING]))
        site.keep_workers(1)
        wait_for(lambda: '"status": "ok"' in site.call(inside.read, "/healthz"), "good health")
        site.workers[0].send_signal(signal.SIGUSR2)
        site.call(inside.new_run)
        wait_for(lambda: '"workers": 0' in site.call(inside.read, "/healthz"), "health to fail")
        assert '"status": "failing"' in site.call(inside.read, "/healthz")
