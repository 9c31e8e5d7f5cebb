"""`lotwise serve`: migrate, then run the web server and a worker until told to stop."""

import argparse
import errno
import os
import socket
from ipaddress import ip_address
from tempfile import TemporaryDirectory

from django.conf import settings
from django.core.management import call_command

from planner.hosting.startup import add_data_dir, migrate, plain_database_errors, start_django
from planner.hosting.supervisor import Child, supervise
from solvers.formats.errors import InputError

_MOST_WORKERS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes any free port")
    add_data_dir(parser)
    parser.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="how many runs at a time (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    if not 0 <= arguments.workers <= _MOST_WORKERS:
        raise InputError(f"--workers must be from 0 to {_MOST_WORKERS}")
    with _listen(arguments.host, arguments.port) as listener:
        start_django(arguments.data_dir)
        from planner.accounts.invitations import first_administrator_path

        with plain_database_errors():
            migrate()
            call_command("clearsessions", skip_checks=True)
            first_visit = first_administrator_path()
        address = settings.SITE_URL or _address(listener)
        print(f"Lotwise is at {address}/ (Ctrl-C stops it)", flush=True)
        if first_visit:
            print(f"Create the administrator with this one-time link: {address}{first_visit}", flush=True)
        if not settings.SITE_URL and not ip_address(listener.getsockname()[0]).is_loopback:
            print("Other machines are refused until LOTWISE_URL names the address that they open.", flush=True)
        web = Child(["gunicorn", str(listener.fileno())], vital=True, sockets=(listener.fileno(),))
        # The web processes add up their page times through files.
        with TemporaryDirectory(prefix="lotwise-metrics-") as folder:
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
            return supervise([web, *(Child(["celery-worker"]) for _ in range(arguments.workers))])


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError("--port must be from 0 to 65535")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"port {port} is already in use; stop what uses it, or choose another with --port"
            ) from None
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{'[::1]' if ':' in host else '127.0.0.1'}:{port}"
