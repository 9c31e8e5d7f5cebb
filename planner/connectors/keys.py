"""An ERP's key, encrypted under the portal's secret key."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_noop as _

from solvers.formats.errors import InputError


def encrypted(key: str) -> str:
    return _cipher().encrypt(key.encode()).decode()


def decrypted(stored: str) -> str:
    try:
        return _cipher().decrypt(stored.encode()).decode()
    except InvalidToken:
        message = _("The stored key cannot be read, because the portal's secret key has changed. Enter the key again.")
        raise InputError(message) from None


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac(__name__, "key", algorithm="sha256").digest()))
