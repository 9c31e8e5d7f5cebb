"""`lotwise worker` with a run's name as its script, so that a test decides when a run ends or crashes."""

import logging
import os
import signal
import sys
import time

import django

from planner.cli import main


def compute(run, attempt):
    from django.conf import settings

    logging.getLogger("planner").info("computing in %d", os.getpid())
    if run.name == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    while run.name == "hang":
        time.sleep(1)
    while run.name == "hold" and not (settings.DATA_DIR / f"release-{run.pk}").exists() and not attempt.should_stop():
        time.sleep(0.02)
    # The plan tells which worker made it.
    return real_compute(run, attempt).model_copy(update={"warnings": [str(os.getpid())]})


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "planner.settings"
    django.setup()
    from planner.jobs import worker
    from planner.runs.models import Run

    worker.BEAT_SECONDS, worker.ROUND_SECONDS = 0.1, 0.3
    real_compute, Run.compute = Run.compute, compute
    Run.warm_up = classmethod(lambda cls: None)
    Run.longest_seconds = property(lambda run: 0.5 if run.name == "hang" else 600)
    sys.exit(main(["worker"]))
