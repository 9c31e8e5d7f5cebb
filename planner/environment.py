"""Reads settings from the environment, and refuses whatever it would have to guess at."""

import difflib
import os
import re
import secrets
import sqlite3
import ssl
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit
from zoneinfo import ZoneInfo

import environ
from django.core.exceptions import ImproperlyConfigured

_FLAGS = {"1": True, "true": True, "yes": True, "on": True, "0": False, "false": False, "no": False, "off": False}
# Before this version, rows that are inserted together come back without their ids.
_OLDEST_SQLITE = (3, 35)
_PRIVATE = 0o600
_SHORTEST_TOKEN = 20
_UNVERIFIED = ("none", "CERT_NONE")
_USUAL_PORTS = {"http": 80, "https": 443}
_asked: set[str] = set()


def text(name: str, default: str = "") -> str:
    """An empty variable counts as unset, which is how Compose passes one on."""
    _asked.add(name)
    return os.environ.get(name, "").strip() or default


def flag(name: str) -> bool:
    value = text(name, "false")
    if value.lower() not in _FLAGS:
        raise ImproperlyConfigured(f"{name} must be true or false, not {value!r}")
    return _FLAGS[value.lower()]


def whole(name: str, default: int, low: int, high: int) -> int:
    value = text(name, str(default))
    if not (value.isdecimal() and len(value) < 12 and low <= int(value) <= high):
        raise ImproperlyConfigured(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def url(name: str, schemes: tuple[str, ...], example: str) -> str:
    """The error never repeats the value, which may hold a password."""
    value = text(name)
    with suppress(ValueError):
        parts = urlsplit(value)
        if not value or (parts.scheme in schemes and value.startswith(f"{parts.scheme}://") and parts.port != 0):
            return value
    raise ImproperlyConfigured(f"{name} must look like {example}, with special characters percent-encoded")


def site(name: str) -> SplitResult | None:
    example = "https://plan.example.com"
    if not (value := url(name, ("http", "https"), example)):
        return None
    parts = urlsplit(value.lower().rstrip("/"))
    if not parts.hostname or parts.path or parts.query or parts.fragment or parts.username or "*" in value:
        raise ImproperlyConfigured(f"{name} must look like {example}, with no path")
    return parts


def issuer(name: str, *needed: str) -> str:
    """Exactly as given, because ID tokens must name it so. Plain http would hand the client's secret to the network."""
    value = url(name, ("https", "http"), "https://login.example.com/realms/company")
    parts = urlsplit(value)
    if value and parts.scheme != "https" and parts.hostname not in ("localhost", "127.0.0.1", "::1"):
        raise ImproperlyConfigured(f"{name} must begin with https://")
    for other in needed:
        if bool(text(other)) != bool(value):
            raise ImproperlyConfigured(f"{name} and {other} go together: set both or neither")
    return value


def origin_of(address: str) -> str:
    """The scheme, host and port of a web address in one spelling, with https as the default. Empty if it is none."""
    with suppress(ValueError):
        parts = urlsplit(address.strip() if "://" in address else f"https://{address.strip()}")
        if parts.scheme in _USUAL_PORTS and parts.hostname and re.fullmatch(r"[\w.:\[\]-]+", parts.netloc, re.ASCII):
            host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
            port = "" if parts.port in (None, _USUAL_PORTS[parts.scheme]) else f":{parts.port}"
            return f"{parts.scheme}://{host}{port}"
    return ""


def origins(name: str) -> list[str]:
    found = [origin_of(address) for address in _listed(name)]
    if not all(found):
        raise ImproperlyConfigured(f"{name} must list addresses such as https://erp.example.com, with commas between")
    return found


def folders(name: str) -> list[Path]:
    listed = list(map(Path, _listed(name)))
    if not all(path.is_absolute() for path in listed):
        raise ImproperlyConfigured(f"{name} must list whole paths such as /srv/erp, with commas between")
    return [path.resolve() for path in listed]


def _listed(name: str) -> list[str]:
    return [entry.strip() for entry in text(name).split(",") if entry.strip()]


def time_zone(name: str) -> str:
    value = text(name, "UTC")
    try:
        return ZoneInfo(value).key
    except (KeyError, ValueError, OSError):
        raise ImproperlyConfigured(f"{name} must be a time zone such as Europe/Budapest, not {value!r}") from None


def folder(name: str, default: str) -> Path:
    path = Path(text(name, default)).expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"cannot use {path} as the data folder: {error.strerror}") from None
    return path


def database(name: str, embedded: Path) -> dict[str, Any]:
    address = url(name, ("postgres", "postgresql", "sqlite"), "postgresql://user:password@host:5432/lotwise")
    config: dict[str, Any] = (
        environ.Env.db_url_config(address) if address else {"ENGINE": "django.db.backends.sqlite3", "NAME": embedded}
    )
    if not config.get("NAME") or config["NAME"] == ":memory:":
        raise ImproperlyConfigured(f"{name} must end with the name of a database")
    options: dict[str, Any] = {"connect_timeout": 3}
    if config["ENGINE"].endswith("sqlite3"):
        _refuse_old_sqlite()
        # Readers never wait, and a writer asks for the lock when its transaction begins, where it can wait its turn.
        options = {"init_command": "PRAGMA journal_mode=WAL", "transaction_mode": "IMMEDIATE", "timeout": 120}
        keep_private(Path(config["NAME"]))
    return {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **config, "OPTIONS": options | config.get("OPTIONS", {})}


def _refuse_old_sqlite() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        needed = ".".join(map(str, _OLDEST_SQLITE))
        raise ImproperlyConfigured(
            f"this Python has SQLite {found}, and Lotwise needs {needed} or later; "
            "use a newer Python or system, or name a PostgreSQL database in DATABASE_URL"
        )


def keep_private(database: Path) -> None:
    """Only this account may read an SQLite database, whatever its folder allows. Its side files inherit that."""
    # Whatever goes wrong here is reported, and better, when the database is opened.
    with suppress(OSError):
        os.close(os.open(database, os.O_CREAT | os.O_EXCL, _PRIVATE))
    for suffix in ("", "-wal", "-shm", "-journal"):
        with suppress(OSError):
            if (file := database.with_name(database.name + suffix)).is_file():
                file.chmod(_PRIVATE)


def broker(name: str, authority_name: str) -> str:
    """With TLS, the server's certificate and name are verified, unless the address itself says otherwise."""
    address = url(name, ("redis", "rediss"), "redis://host:6379/0")
    authority = text(authority_name)
    if not address.startswith("rediss:"):
        if authority:
            raise ImproperlyConfigured(f"{authority_name} needs a {name} that begins with rediss://")
        return address
    options = {"ssl_cert_reqs": "required"}
    if authority:
        try:
            ssl.create_default_context(cafile=authority)
        except OSError:
            raise ImproperlyConfigured(f"{authority_name} must be a readable file of PEM certificates") from None
        options["ssl_ca_certs"] = authority
    parts = urlsplit(address)
    options |= dict(parse_qsl(parts.query))
    if options["ssl_cert_reqs"] not in ("required", "CERT_REQUIRED", "optional", "CERT_OPTIONAL", *_UNVERIFIED):
        raise ImproperlyConfigured(f"{name}: ssl_cert_reqs must be required, optional or none")
    options.setdefault("ssl_check_hostname", str(options["ssl_cert_reqs"] not in _UNVERIFIED))
    return parts._replace(query=urlencode(options)).geturl()


def token(name: str) -> str:
    value = text(name)
    if 0 < len(value) < _SHORTEST_TOKEN:
        raise ImproperlyConfigured(f"{name} must hold at least {_SHORTEST_TOKEN} random characters")
    return value


def mail_server(name: str) -> dict[str, Any]:
    address = url(name, ("smtp", "smtp+tls", "smtp+ssl"), "smtp+tls://user:password@host:587")
    return environ.Env.email_url_config(address) if address else {}


def secret_key(name: str, kept_in: Path) -> str:
    """The given key, or else one that is made on first use and that only this account can read."""
    key = text(name)
    if not key:
        name = str(kept_in)
        try:
            if not kept_in.exists():
                # Linked into place whole, so that processes that start together agree on one key.
                with tempfile.NamedTemporaryFile("w", dir=kept_in.parent) as draft, suppress(FileExistsError):
                    draft.write(secrets.token_urlsafe(48))
                    draft.flush()
                    os.link(draft.name, kept_in)
            key = kept_in.read_text().strip()
        except OSError as error:
            raise ImproperlyConfigured(f"cannot keep the secret key in {kept_in}: {error.strerror}") from None
    if len(key) < 50 or len(set(key)) < 5:
        raise ImproperlyConfigured(f"{name} must hold at least 50 random characters")
    return key


def refuse_misspellings() -> None:
    """Call after every setting has been read."""
    known = [name.removeprefix("LOTWISE_") for name in _asked]
    for name in os.environ.keys() - _asked:
        if name.startswith("LOTWISE_") and (meant := difflib.get_close_matches(name[8:], known, 1, 0.8)):
            suggestion = meant[0] if meant[0] in _asked else f"LOTWISE_{meant[0]}"
            raise ImproperlyConfigured(f"{name} is not a setting; did you mean {suggestion}?")
