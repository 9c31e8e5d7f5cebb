"""The Compose file's own commands, environment and health checks, as plain processes on loopback ports."""

import json
import os
import re
import shutil
import string
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from benchmarks.servers import ROOT, free_port, wait_for
from benchmarks.visitor import Visitor
from tests.planner.jobs import inside
from tests.real import PASSWORD, absent

COMPOSE = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SITE = "https://plan.example.com"
DOT_ENV = {"LOTWISE_URL": SITE, "LOTWISE_SECRET_KEY": string.ascii_letters, "POSTGRES_PASSWORD": "madeup"}
REQUIRED = r"\$\{(\w+):\?[^}]*\}"


def test_no_secret_is_built_in_and_nothing_runs_unwatched_or_as_root():
    assert set(re.findall(REQUIRED, COMPOSE)) == set(DOT_ENV)
    services = yaml.safe_load(COMPOSE)["services"]
    assert all("healthcheck" in service and service["restart"] for service in services.values())
    assert all(port.startswith("127.0.0.1:") for service in services.values() for port in service.get("ports", []))
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.M) == ["lotwise"]


def configured(folder, **settings):
    """The services as Compose itself reads them, beside a .env with these settings."""
    programs = [[str(ROOT / ".tools/bin/docker-compose")], ["docker-compose"], ["docker", "compose"]]
    for program in (program for program in programs if shutil.which(program[0])):
        version = subprocess.run([*program, "version", "--short"], capture_output=True, text=True)
        if version.returncode == 0 and not version.stdout.startswith("1."):
            break
    else:
        absent("Compose 2 or later is not installed")
    (folder / "docker-compose.yml").write_text(COMPOSE)
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in (DOT_ENV | settings).items()))
    only_path = {"PATH": os.environ["PATH"]}
    return subprocess.check_output([*program, "config"], cwd=folder, env=only_path, text=True)


def test_a_database_and_a_broker_named_in_the_env_file_are_used(tmp_path):
    own = {"DATABASE_URL": "postgresql://db.example.com/plans", "REDIS_URL": "rediss://queue.example.com/1"}
    services = yaml.safe_load(configured(tmp_path, LOTWISE_TIME_ZONE="Europe/Budapest", **own))["services"]
    for name in ("web", "worker"):
        assert services[name]["environment"] == DOT_ENV | own | {"LOTWISE_TIME_ZONE": "Europe/Budapest"}


@pytest.fixture
def services(postgres_server, postgres_url, tmp_path):
    """The file with its containers' addresses turned into this machine's."""
    for program in ("redis-server", "redis-cli", "pg_isready"):
        if not shutil.which(program):
            absent(f"{program} is not installed")
    local = {
        "@postgres:5432/lotwise": f"@{postgres_url.split('@')[1]}",
        "//redis:": "//127.0.0.1:",
        "0.0.0.0": "127.0.0.1",
        "5432": str(postgres_server.port),
        "6379": str(free_port()),
        "8000": str(free_port()),
    }
    text = re.sub("|".join(map(re.escape, local)), lambda found: local[found[0]], configured(tmp_path))
    services = yaml.safe_load(text)["services"]
    services["redis"]["command"] += ["--bind", "127.0.0.1"]
    return services


def test_a_plan_passes_through_postgresql_and_redis_behind_tls(services, install):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert services["web"]["environment"] == services["worker"]["environment"]
    # A company's proxy, through which nothing on this machine can be reached.
    proxy = {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "NO_PROXY": ""}
    portal = install(PATH=path, **proxy, **services["web"]["environment"])

    def is_healthy(name):
        _cmd, *command = services[name]["healthcheck"]["test"]
        return subprocess.run(command, env=portal.environment, capture_output=True).returncode == 0

    def up(name, greeting):
        process = portal.start(services[name]["command"])
        wait_for(lambda: greeting in portal.log, name, 300)  # cheaper to repeat than the health check
        wait_for(lambda: is_healthy(name), name, 120)
        return process

    assert is_healthy("postgres")
    assert not is_healthy("web")
    up("redis", "Ready to accept")
    check = portal.start([sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"])
    web = up("web", "Lotwise is at")
    assert check.wait(120) == 0

    url = f"http://127.0.0.1:{services['web']['ports'][0]['published']}"
    assert Visitor(url, headers={"Host": "plan.example.com"}).get("/").headers["Location"] == f"{SITE}/"
    visitor = Visitor(url, headers={"Host": "plan.example.com", "X-Forwarded-Proto": "https", "Origin": SITE})
    link = re.search(rf"one-time link: {SITE}(\S+)", portal.log)[1]
    assert "max-age" in visitor.get(link).headers["Strict-Transport-Security"]
    assert visitor.post(link, username="planner", password1=PASSWORD, password2=PASSWORD).status == 302
    assert visitor.cookies["sessionid"]["secure"]
    run_page = visitor.post(f"/runs/start/{portal.call(inside.new_scenario, 'optimize')}/").headers["Location"]
    assert "no worker is running" in visitor.get(run_page).text
    assert visitor.get("/healthz").status == 503

    worker = up("worker", "worker ready")
    plan_page = wait_for(lambda: visitor.get(run_page).headers["Location"], "the plan", 300)
    assert "EX-101" in visitor.get(plan_page).text
    assert json.loads(visitor.get("/healthz").text) == {"status": "ok", "database": "ok", "broker": "ok", "workers": 1}
    assert not list(portal.data.glob("*.sqlite3"))

    web.terminate()
    worker.terminate()
    assert (web.wait(20), worker.wait(20)) == (0, 0)
    assert not is_healthy("worker")
    assert "Traceback" not in portal.log
