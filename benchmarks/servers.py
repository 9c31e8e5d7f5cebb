"""Real servers on free loopback ports, for the load benchmark and the tests. Each is stopped by whoever started it."""

import multiprocessing
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from urllib.request import ProxyHandler, build_opener

import psycopg
import redis

T = TypeVar("T")
ROOT = Path(__file__).resolve().parent.parent
LOTWISE = (sys.executable, "-c", "import sys, planner.cli; sys.exit(planner.cli.main())")
direct = build_opener(ProxyHandler({}))


class Absent(Exception):
    """A program that is not installed here."""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(condition: Callable[[], T | None], what: str, seconds: float = 60) -> T:
    """The condition's first true value. A refused connection counts as false."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError, redis.RedisError, psycopg.OperationalError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise TimeoutError(f"waited {seconds:g} s for {what}")


def stop(process: subprocess.Popen[bytes], how: int = signal.SIGTERM) -> None:
    process.send_signal(signal.SIGCONT)
    process.send_signal(how)
    try:
        process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Redis:
    """It keeps nothing on disk, so it comes back empty after `stop` and `start`."""

    def __init__(self) -> None:
        if not shutil.which("redis-server"):
            raise Absent("redis-server is not installed")
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self) -> None:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        with redis.Redis.from_url(self.url) as client:
            wait_for(client.ping, "Redis")

    def stop(self) -> None:
        stop(self.process, signal.SIGKILL)


class Postgres:
    def __init__(self, *, durable: bool = False) -> None:
        initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if initdb is None:
            raise Absent("the PostgreSQL server is not installed")
        programs = Path(initdb).resolve().parent
        self.folder = tempfile.mkdtemp(prefix="lotwise-postgres-")
        options: dict[str, Any] = {"cwd": self.folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(self.folder, "nobody")
            options["user"] = "nobody"
        setup = ["-U", "lotwise", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([programs / "initdb", "-D", self.folder, *setup], check=True, **options)
        self.port = free_port()
        self._databases = 0
        listen = ["-h", "127.0.0.1", "-p", str(self.port), "-k", "", *([] if durable else ["-F"])]
        command = [programs / "postgres", "-D", self.folder, *listen]
        self._launch = partial(subprocess.Popen, command, stderr=subprocess.DEVNULL, **options)
        self._start()

    def _start(self) -> None:
        self.process: subprocess.Popen[Any] = self._launch()
        wait_for(lambda: psycopg.connect(self.url("postgres")), "PostgreSQL").close()

    @contextmanager
    def down(self) -> Iterator[None]:
        """It drops every connection, and comes back with its data."""
        stop(self.process, signal.SIGINT)
        try:
            yield
        finally:
            self._start()

    def url(self, database: str) -> str:
        return f"postgresql://lotwise@127.0.0.1:{self.port}/{database}"

    def new_database(self, like: str = "template1") -> str:
        """`like` is the name or address of the database to copy."""
        self._databases += 1
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE lotwise_{self._databases} TEMPLATE {like.rpartition('/')[2]}")
        return self.url(f"lotwise_{self._databases}")

    def stop(self) -> None:
        stop(self.process, signal.SIGINT)
        shutil.rmtree(self.folder, ignore_errors=True)


class Chromium:
    """Headless, and driven through its debugging port. It calls nobody of its own accord."""

    OPTIONS = (
        "--headless",
        "--hide-scrollbars",
        "--no-first-run",
        "--no-proxy-server",
        "--disable-background-networking",
        "--disable-background-timer-throttling",
        "--disable-back-forward-cache",
        "--disable-component-update",
        "--disable-dev-shm-usage",
        "--disable-gpu",
        "--disable-quic",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    )

    def __init__(self) -> None:
        program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
        if program is None:
            raise Absent("Chromium is not installed")
        self.folder = tempfile.mkdtemp(prefix="lotwise-chromium-")
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        command = [program, *self.OPTIONS, f"--remote-debugging-port={port}", f"--user-data-dir={self.folder}"]
        if os.geteuid() == 0:  # its sandbox does not start as root
            command.append("--no-sandbox")
        self.process = subprocess.Popen([*command, "about:blank"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_for(lambda: direct.open(f"{self.url}/json/version", timeout=60).read(), "Chromium", 120)

    def stop(self) -> None:
        stop(self.process)
        shutil.rmtree(self.folder, ignore_errors=True)


class Installation:
    """A data folder and an environment, and the Lotwise processes that run on them. All write to one log."""

    def __init__(self, folder: Path, **environment: str) -> None:
        ours = ("LOTWISE_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "CELERY_")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment |= {"LOTWISE_DATA_DIR": str(folder / "data"), **environment}
        self.data = Path(self.environment["LOTWISE_DATA_DIR"])
        self.url = ""
        self._log = folder / "log.txt"
        folder.mkdir(parents=True, exist_ok=True)
        self._log.touch()
        self._processes: list[subprocess.Popen[bytes]] = []
        spawn = multiprocessing.get_context("spawn")
        self._inside = ProcessPoolExecutor(1, spawn, initializer=_enter, initargs=(self.environment, self._log))

    @property
    def log(self) -> str:
        return self._log.read_text()

    def start(self, command: Sequence[str]) -> subprocess.Popen[bytes]:
        with self._log.open("a") as log:
            process = subprocess.Popen(command, env=self.environment, cwd=ROOT, stdout=log, stderr=log)
        self._processes.append(process)
        return process

    def serve(self, *options: str) -> subprocess.Popen[bytes]:
        """Start `lotwise serve`, and return once it answers at `url`."""
        before = len(self.log)
        process = self.start([*LOTWISE, "serve", "--port", "0", *options])

        def answers() -> bool:
            if process.poll() is not None:
                raise RuntimeError(f"lotwise serve ended:\n{self.log[before:]}")
            found = re.search(r"Lotwise is at (\S+)/", self.log[before:])
            self.url = found[1] if found else ""
            return bool(found and direct.open(f"{self.url}/healthz?only=database", timeout=60).read())

        wait_for(answers, "the portal", 120)
        return process

    def lotwise(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        command = [*LOTWISE, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, cwd=ROOT, capture_output=True, text=True, timeout=120)

    def call(self, function: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """Run a module-level function in a process where Django uses this installation's database and broker."""
        return self._inside.submit(function, *arguments, **options).result(120)

    def stop(self) -> None:
        for process in self._processes:
            process.terminate()
        for process in self._processes:
            stop(process)
        self._inside.shutdown()


def _enter(environment: dict[str, str], log: Path) -> None:
    import django

    os.environ.clear()
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="planner.settings")
    sys.stderr = log.open("a", buffering=1)
    django.setup()


@contextmanager
def running(server: Any) -> Iterator[Any]:
    try:
        yield server
    finally:
        server.stop()
