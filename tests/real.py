"""Fixtures that start real things. Without the program they skip, or fail if CI=true."""

import itertools
import os
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pytest
from django.contrib.auth import get_user_model
from django.db import connection
from django.test import Client

from benchmarks.servers import Absent, Chromium, Installation, Postgres, Redis, running
from planner.hosting.startup import migrate
from planner.plants.members import plant_of

PASSWORD = "a long test phrase"
_numbers = itertools.count(1)


def absent(reason):
    (pytest.fail if os.environ.get("CI", "").lower() in ("true", "1") else pytest.skip)(str(reason))


def started(kind):
    try:
        return running(kind())
    except Absent as error:
        absent(error)


@pytest.fixture
def redis_server():
    with started(Redis) as server:
        yield server


@pytest.fixture(scope="session")
def postgres_server():
    with started(Postgres) as server:
        yield server


def _migrate():
    migrate()
    connection.close()


@pytest.fixture(scope="session")
def new_postgres_database(postgres_server, tmp_path_factory):
    """Makes databases with tables and no rows. They are copies of one, since migrating takes seconds."""
    url = postgres_server.new_database()
    with running(Installation(tmp_path_factory.mktemp("pattern"), DATABASE_URL=url)) as pattern:
        pattern.call(_migrate)
    return partial(postgres_server.new_database, like=url)


@pytest.fixture
def postgres_url(new_postgres_database):
    return new_postgres_database()


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """Gives an installation on SQLite its tables."""
    with running(Installation(tmp_path_factory.mktemp("pattern"))) as pattern:
        pattern.call(_migrate)

    def copy(installation):
        shutil.copytree(pattern.data, installation.data)
        return installation

    return copy


@pytest.fixture(scope="session")
def provider():
    """The issuer of an OpenID Connect provider on loopback, which signs on whoever asks."""
    from oidc_provider_mock import run_server_in_thread

    with pytest.MonkeyPatch.context() as patch:
        # The provider itself insists on https otherwise.
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with run_server_in_thread(require_nonce=True) as server:
            yield f"http://localhost:{server.server_port}"


@pytest.fixture
def install(tmp_path):
    """Makes installations from environment variables, and stops their processes after the test."""
    made = []

    def make(**environment):
        made.append(Installation(tmp_path / f"installation-{len(made)}", **environment))
        return made[-1]

    yield make
    for installation in made:
        installation.stop()
        print(installation.log)


@pytest.fixture(scope="session")
def _shared_portal(tmp_path_factory, migrated):
    with running(Installation(tmp_path_factory.mktemp("portal"), LOTWISE_WEB_PROCESSES="1")) as installation:
        migrated(installation).serve()
        yield installation


@pytest.fixture
def portal(_shared_portal):
    """`lotwise serve` with its worker, shared by the tests: each keeps to its own users."""
    before = len(_shared_portal.log)
    yield _shared_portal
    print(_shared_portal.log[before:])


@dataclass(frozen=True)
class Account:
    pk: int
    name: str
    session: str
    plant_id: int


def _create_account(name, **fields):
    user = get_user_model().objects.create_user(name, password=PASSWORD, **fields)
    client = Client()
    client.force_login(user)
    return Account(user.pk, name, client.session.session_key, plant_of(user).pk)


def new_account(installation, **fields):
    """A user with the password `PASSWORD` and an open session."""
    return installation.call(_create_account, f"planner{next(_numbers)}", **fields)


@pytest.fixture
def account(portal):
    return new_account(portal)


@pytest.fixture(scope="session")
def _chromium():
    with started(Chromium) as chromium:
        yield chromium


@pytest.fixture
def browser(_chromium):
    """All tests share one Chromium. Each connects anew, as Playwright's event loop would confuse Django in the next."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.connect_over_cdp(_chromium.url, is_local=True)
        yield browser
        browser.close()


@pytest.fixture
def console_errors():
    """What `page` has complained of. A test that provokes an error clears it."""
    return []


@pytest.fixture
def page(browser, portal, console_errors):
    """A signed-out page on `portal`, which takes paths as addresses. A console error fails the test."""
    page = browser.new_context(base_url=portal.url, viewport={"width": 1280, "height": 900}).new_page()
    page.set_default_timeout(60_000)
    page.on("console", lambda line: line.type == "error" and console_errors.append(f"{line.text} {line.location}"))
    page.on("pageerror", lambda error: console_errors.append(str(error)))
    yield page
    assert not console_errors


@pytest.fixture
def signed_in(page, portal, account):
    """`page`, signed in as `account`."""
    page.context.add_cookies([{"name": "sessionid", "value": account.session, "url": portal.url}])
    return page


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever starts a server, a worker or a browser is slow, and so are the files that slow.txt lists."""
    folder = Path(__file__).parent
    listed = {folder / name for name in (folder / "slow.txt").read_text().split()}
    starting = {"_chromium", "install", "migrated", "postgres_server", "provider", "redis_server"}
    for item in items:
        if item.path in listed or starting.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
