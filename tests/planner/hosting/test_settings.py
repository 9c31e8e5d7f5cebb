import re
import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command

from benchmarks.servers import ROOT


@pytest.fixture
def read(monkeypatch, tmp_path):
    def settings(**environment):
        for name, value in {"LOTWISE_DATA_DIR": str(tmp_path / "data"), **environment}.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "planner" / "settings.py"))

    return settings


def test_the_default_is_embedded_with_a_private_key_that_lasts(read, tmp_path):
    settings = read()
    assert (settings["DEBUG"], settings["BROKER_URL"]) == (False, "embedded://")
    assert settings["DATABASES"]["default"]["NAME"] == tmp_path / "data" / "lotwise.sqlite3"
    assert (tmp_path / "data" / "secret_key").stat().st_mode & 0o777 == 0o600
    assert read()["SECRET_KEY"] == settings["SECRET_KEY"] != read(LOTWISE_DATA_DIR=str(tmp_path))["SECRET_KEY"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("LOTWISE_DEBUG", "maybe"),
        ("LOTWISE_MAX_QUEUED_RUNS", "1.5"),
        ("LOTWISE_WEB_PROCESSES", "0"),
        ("LOTWISE_URL", "plan.example.com"),
        ("LOTWISE_URL", "https://example.com/plan"),
        ("LOTWISE_SECRET_KEY", "hunter2"),
        ("LOTWISE_TIME_ZONE", "Mars/Olympus"),
        ("LOTWISE_MAIL_URL", "mail.example.com"),
        ("DATABASE_URL", "mysql://user:hunter2@host/lotwise"),
        ("DATABASE_URL", "postgresql://user:hunter2@host"),
        ("REDIS_URL", "redis://:hunter2@host:port/0"),
        ("REDIS_URL", "rediss://:hunter2@host:6379/0?ssl_cert_reqs=yes"),
        ("LOTWISE_REDIS_CA_FILE", "authority.pem"),
        ("LOTWISE_METRICS_TOKEN", "hunter2"),
        ("LOTWISE_SECRETKEY", "hunter2"),
        ("LOTWISE_DATABASE_URL", "postgresql://user:hunter2@host/lotwise"),
    ],
)
def test_a_bad_setting_is_named_and_its_secret_is_not(read, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read(**{name: value})
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("choice", "expected"), [(None, (False, False)), ("SUBDOMAINS", (True, False)), ("PRELOAD", (True, True))]
)
def test_hsts_reaches_beyond_the_portal_only_by_choice(read, choice, expected):
    chosen = {f"LOTWISE_HSTS_{choice}": "true"} if choice else {}
    settings = read(LOTWISE_URL="https://plan.example.com", **chosen)
    assert settings["SECURE_HSTS_SECONDS"] > 0
    assert (settings["SECURE_HSTS_INCLUDE_SUBDOMAINS"], settings["SECURE_HSTS_PRELOAD"]) == expected


def test_a_mail_address_sets_the_server(read):
    settings = read(LOTWISE_MAIL_URL="smtp+tls://a%40b:p%2Fw@mail.example.com:587")
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS")
    assert [settings[f"EMAIL_{name}"] for name in names] == ["mail.example.com", 587, "a@b", "p/w", True]


def test_the_manual_names_every_setting():
    names = set(re.findall(r'"(LOTWISE_\w+|DATABASE_URL|REDIS_URL)"', (ROOT / "planner" / "settings.py").read_text()))
    assert set(re.findall(r"^\| `([A-Z_]+)` \|", (ROOT / "docs" / "deployment.md").read_text(), re.M)) == names


def test_no_model_lacks_its_migration(db):
    call_command("makemigrations", check=True, dry_run=True, skip_checks=True)


def test_an_sqlite_that_returns_no_ids_is_refused_at_the_start(read, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 34, 1))
    with pytest.raises(ImproperlyConfigured, match=r"SQLite 3\.34\.1, and Lotwise needs 3\.35"):
        read()
    assert read(DATABASE_URL="postgresql://host/lotwise")["DATABASES"]["default"]["NAME"] == "lotwise"
