"""The Celery application. There is no result backend: a job's row holds its result."""

import os
import warnings

from celery import Celery
from celery.exceptions import SecurityWarning
from django.conf import settings
from kombu.transport import TRANSPORT_ALIASES

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")
TRANSPORT_ALIASES["embedded"] = "planner.jobs.embedded:Transport"
_NICENESS = 10
# A connection to Redis that gives no answer for this long is replaced.
_SILENCE_SECONDS = 3

app = Celery("lotwise", include=["planner.jobs.worker"])
app.add_defaults(
    lambda: {
        "broker_url": settings.BROKER_URL,
        "broker_connection_max_retries": None,
        "broker_connection_retry_on_startup": True,
        # No message needs redelivery. And an acknowledgement that fails while Redis is down would hold the worker's
        # only prefetch slot for good.
        "broker_transport_options": {
            "ack_emulation": False,
            "socket_timeout": _SILENCE_SECONDS,
            "socket_connect_timeout": _SILENCE_SECONDS,
            "health_check_interval": _SILENCE_SECONDS,  # no socket timeout covers the wait for a message
        },
        "task_default_queue": "lotwise",
        "task_ignore_result": True,
        # One job at a time in each process, as a run can keep several cores busy.
        "worker_pool": "solo",
        "worker_concurrency": 1,
        "worker_prefetch_multiplier": 1,
        "worker_cancel_long_running_tasks_on_connection_loss": True,  # applies to none of ours; unset, Celery warns
        "worker_enable_remote_control": False,
        # With `--pool prefork`, a child needs this long to compile the optimizer.
        "worker_proc_alive_timeout": 600,
    }
)


def run_worker() -> None:
    _yield_to_pages()
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # they would load every view, which a worker never needs
    # Celery warns root about pickled messages; ours are JSON, and empty.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.worker_main(["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"])


def _yield_to_pages() -> None:
    """Take only the CPU that the web server leaves. Threads that start later inherit this."""
    os.nice(max(_NICENESS - os.nice(0), 0))
