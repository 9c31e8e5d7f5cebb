"""Limits on guessing. The count is in the database, so that all web processes share it."""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from planner.accounts.models import Knock

MINUTES = 15
# The tight limit is on the pair, so that a stranger cannot lock a user out with a few tries.
PER_ACCOUNT_AND_ADDRESS = 5
PER_ACCOUNT = 30
PER_ADDRESS = 100
THROTTLED = "throttled"


def knock(request: HttpRequest, account: str) -> None:
    """Count a try before it is judged, so that parallel guesses cannot slip through. Raises `ValidationError`."""
    Knock.objects.filter(created_at__lt=timezone.now() - timedelta(minutes=MINUTES)).delete()
    new = Knock.objects.create(account=_hashed(account), address=_hashed(client_address(request)))
    at_account = Knock.objects.filter(account=new.account)
    if (
        at_account.filter(address=new.address).count() > PER_ACCOUNT_AND_ADDRESS
        or at_account.count() > PER_ACCOUNT
        or Knock.objects.filter(address=new.address).count() > PER_ADDRESS
    ):
        new.delete()  # a refused try does not prolong the wait
        raise ValidationError(
            _("Too many attempts. Try again in {minutes} minutes.").format(minutes=MINUTES), THROTTLED
        )


def forgive(request: HttpRequest, account: str) -> None:
    Knock.objects.filter(account=_hashed(account), address=_hashed(client_address(request))).delete()


def client_address(request: HttpRequest) -> str:
    """Each of our proxies appends one address; whatever stands before theirs is the visitor's own claim."""
    forwarded = [part.strip() for part in request.headers.get("X-Forwarded-For", "").split(",") if part.strip()]
    if 0 < settings.PROXIES <= len(forwarded):
        return forwarded[-settings.PROXIES]
    return request.META.get("REMOTE_ADDR", "")


def _hashed(name: str) -> str:
    # People do type their password into the name box.
    return salted_hmac("knock", name.casefold(), algorithm="sha256").hexdigest()
