"""A large search on several real workers, whose parts a test holds and lets go."""

import re
import signal

import pytest

from benchmarks.servers import stop, wait_for
from tests.planner.jobs import inside


class Search:
    """It has four parts, of which each worker holds one until `let_go`."""

    def __init__(self, site):
        site.keep_workers(2)
        wait_for(lambda: site.call(inside.ready_workers, 2) and site.are_idle(), "the workers")
        self.site = site
        self._gate = site.data / "hold-parts"
        self._gate.touch()
        self._before = len(site.log)
        self.run = site.call(inside.new_run_in_parts)
        wait_for(lambda: len(self.workers_of_parts()) == 2, "two parts to be held", 120)
        leading = re.search(rf"\[(\d+)\] run={self.run} started", self.log)[1]
        self.helper, self.leader = sorted(site.living_workers(), key=lambda worker: str(worker.pid) == leading)

    @property
    def log(self):
        return self.site.log[self._before :]

    def workers_of_parts(self):
        return re.findall(r"part=\d+ computed in (\d+)", self.log)

    def let_go(self):
        self._gate.unlink()


@pytest.mark.parametrize("victim", ["helper", "leader"])
def test_a_killed_worker_costs_only_its_part(site, victim):
    search = Search(site)
    assert len(set(search.workers_of_parts())) == 2
    killed = getattr(search, victim)
    stop(killed, signal.SIGKILL)
    search.let_go()
    wait_for(lambda: search.log.count("finished: done") == 3, "the other parts")
    assert "3 / 4" in site.call(inside.read, f"/runs/{search.run}/")
    site.call(inside.let_parts_go_stale)
    if victim == "leader":
        site.call(inside.let_go_stale, search.run)
    state = site.wait_until(search.run, "done")
    assert len(search.workers_of_parts()) == 5
    assert state["attempts"] == (2 if victim == "leader" else 1)
    assert 0 <= state["plan"].gap < 0.05
    assert site.call(inside.count_parts) == 0


def test_a_cancelled_search_keeps_a_plan_for_every_part(site):
    search = Search(site)
    site.call(inside.cancel, search.run)
    plan = site.wait_until(search.run, "cancelled")["plan"]
    assert len(plan.products) == 12
    assert plan.stopped_by == "cancelled"


def test_another_plant_has_its_turn_between_parts(site):
    search = Search(site)
    other = site.call(inside.new_run, "hold", user="other")
    (site.data / f"release-parts-{search.helper.pid}").touch()
    assert site.worker_of(other) is search.helper
    assert len(search.workers_of_parts()) == 2
    (site.data / f"release-parts-{search.helper.pid}").unlink()
    search.let_go()
    site.wait_until(search.run, "done")


def test_the_parts_of_a_deleted_search_stop_and_go(site):
    Search(site)
    site.call(inside.delete_runs)
    wait_for(lambda: site.call(inside.count_parts) == 0 and site.are_idle(), "the workers to rest")


def test_one_worker_makes_no_parts_and_a_sweep_spreads_as_it_is(site):
    site.keep_workers(2)
    wait_for(lambda: site.call(inside.ready_workers, 2), "the workers")
    first, second = (site.call(inside.new_run, "hold") for _ in range(2))
    assert site.worker_of(first) is not site.worker_of(second)
    before = len(site.log)
    large = site.call(inside.new_run_in_parts)
    site.release(first)
    site.wait_until(large, "done")
    assert "part=" not in site.log[before:]
