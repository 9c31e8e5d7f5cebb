import logging

from django.conf import settings
from django.core.mail import send_mail

log = logging.getLogger(__name__)


def send(address: str, subject: str, body: str) -> bool:
    """False if there is no mail server or it refused."""
    if not (settings.SENDS_MAIL and address):
        return False
    try:
        return bool(send_mail(subject, body, None, [address]))
    except OSError as error:
        log.error("could not send mail: %s", error)
        return False
