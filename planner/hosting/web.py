"""Gunicorn, on a socket that is already listening."""

import gc
from typing import Any

from django.conf import settings
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from planner.hosting.supervisor import GRACE_SECONDS

THREADS = 4
_OWN_LOGGERS = {name: {"level": "WARNING", "propagate": True} for name in ("gunicorn.error", "gunicorn.access")}


class WebServer(BaseApplication):
    def __init__(self, socket: int) -> None:
        self.socket = socket
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self.socket}",
            "workers": settings.WEB_PROCESSES,
            "worker_class": "gthread",
            "threads": THREADS,
            "preload_app": True,
            "timeout": 120,
            "graceful_timeout": GRACE_SECONDS // 2,
            "limit_request_line": 8190,
            "logconfig_dict": settings.LOGGING | {"loggers": _OWN_LOGGERS},
            # Whether to believe a proxy's headers is decided once, in the settings.
            "forwarded_allow_ips": "",
        }
        if "control_socket_disable" in self.cfg.settings:  # older versions have no such socket
            options["control_socket_disable"] = True
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from planner.wsgi import application

        get_resolver().check()  # imports every view once, before the processes fork
        gc.freeze()  # or each full collection would stall a page to walk through all those modules
        return application
