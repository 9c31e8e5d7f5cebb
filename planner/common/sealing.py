"""Any value as bytes. Loading a pickle runs code, so only one that this portal signed is loaded."""

import hmac
import pickle
import zlib

from django.utils.crypto import salted_hmac

_SEAL_BYTES = 32


def sealed(value: object, purpose: str) -> bytes:
    content = zlib.compress(pickle.dumps(value), 1)
    return _seal(content, purpose) + content


def unsealed(kept: bytes | memoryview, purpose: str) -> object:
    """None unless it was sealed for the same purpose, and still loads."""
    content = bytes(kept[_SEAL_BYTES:])
    if not hmac.compare_digest(bytes(kept[:_SEAL_BYTES]), _seal(content, purpose)):
        return None
    try:
        return pickle.loads(zlib.decompress(content))
    except Exception:  # an upgrade can move or change any class in it
        return None


def _seal(content: bytes, purpose: str) -> bytes:
    return salted_hmac(purpose, content, algorithm="sha256").digest()
