"""A reading as bytes. Loading a pickle runs code, so only one that this portal and this reader signed is loaded."""

import hashlib
import hmac
import pickle
from functools import cache
from pathlib import Path

from django.utils.crypto import salted_hmac

from planner import sheets

_SEAL_BYTES = 32


def sealed(value: object, request: str) -> bytes:
    content = pickle.dumps(value)
    return _seal(content, request) + content


def unsealed(kept: bytes, request: str) -> object:
    """None unless it was sealed for the same request, and still loads."""
    seal, content = kept[:_SEAL_BYTES], kept[_SEAL_BYTES:]
    if not hmac.compare_digest(seal, _seal(content, request)):
        return None
    try:
        return pickle.loads(content)
    except Exception:  # an upgrade can move or change any class in it
        return None


def _seal(content: bytes, request: str) -> bytes:
    return salted_hmac(f"reading {_reader_digest()} {request}", content, algorithm="sha256").digest()


@cache
def _reader_digest() -> str:
    """After an upgrade the same file may be read otherwise."""
    sources = sorted(Path(sheets.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
