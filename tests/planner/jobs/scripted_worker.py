"""`lotwise worker` with a run's name as its script, so that a test decides when a run ends or crashes."""

import logging
import os
import signal
import sys
import time

from django.conf import settings

from planner.cli import main
from planner.hosting.startup import start_django

log = logging.getLogger("planner")


def compute(run, attempt):
    # The plan tells which worker made it.
    plan = real_compute(run, attempt).changed.model_copy(update={"warnings": [str(os.getpid())]})
    log.info("computing in %d", os.getpid())
    if run.name == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    while run.name == "hang":
        attempt._deadline = 0
        time.sleep(1)
    while run.name == "hold" and not (settings.DATA_DIR / f"release-{run.pk}").exists() and not attempt.should_stop():
        time.sleep(0.02)
    return plan


def compute_part(part, attempt):
    result = real_compute_part(part, attempt)
    log.info("computed in %d", os.getpid())
    gate, own_key = settings.DATA_DIR / "hold-parts", settings.DATA_DIR / f"release-parts-{os.getpid()}"
    while gate.exists() and not own_key.exists() and not attempt.should_stop():
        time.sleep(0.02)
    return result


def claim_next():
    log.info("looking")
    if (job := real_claim_next()) is None:
        log.info("idle")
    return job


if __name__ == "__main__":
    start_django(None)
    from planner.jobs import outages, queue, worker
    from planner.jobs.models import Part
    from planner.runs.models import Run
    from planner.runs.signals import plan_stored
    from solvers.planning.parts import plans

    worker.BEAT_SECONDS, worker.ROUND_SECONDS = 0.1, 0.3
    outages.RECONNECT_SECONDS = 1.0
    real_compute, Run.compute = Run.compute, compute
    real_compute_part, Part.compute = Part.compute, compute_part
    plans.LEAST_CELLS = 1
    Run.gap = 0.05
    real_claim_next, queue.claim_next = queue.claim_next, claim_next
    # Loading the optimizer and simulating plans would only slow these tests.
    Run.warm_up = classmethod(lambda cls: None)
    plan_stored.receivers.clear()
    sys.exit(main(["worker"]))
