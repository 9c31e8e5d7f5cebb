"""A reading as bytes, which only the reader that made it takes back."""

import hashlib
from functools import cache
from pathlib import Path

from planner import sheets
from planner.common import sealing


def sealed(value: object, request: str) -> bytes:
    return sealing.sealed(value, _purpose(request))


def unsealed(kept: bytes, request: str) -> object:
    """None unless it was sealed for the same request, and still loads."""
    return sealing.unsealed(kept, _purpose(request))


def _purpose(request: str) -> str:
    return f"reading {_reader_digest()} {request}"


@cache
def _reader_digest() -> str:
    """After an upgrade the same file may be read otherwise."""
    sources = sorted(Path(sheets.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
