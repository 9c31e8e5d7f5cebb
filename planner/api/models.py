import hashlib
import secrets
from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from planner.common.models import Owned

# Noting every use would make a write of every read.
_USE_NOTED_EVERY = timedelta(minutes=1)


class Token(Owned):
    """Lets a program act as its owner. Only the hash of the secret is kept; revoking deletes the row."""

    name = models.CharField(_("Name"), max_length=200, help_text=_("The system that will use it, such as your ERP."))
    secret_hash = models.CharField(max_length=64, unique=True)
    ending = models.CharField(max_length=4)
    used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def issue(self) -> str:
        """Save the token and return its secret, which cannot be shown again."""
        secret = f"lotwise_{secrets.token_urlsafe(32)}"
        self.secret_hash, self.ending = _hashed(secret), secret[-4:]
        self.save()
        return secret

    @classmethod
    def use(cls, secret: str) -> "Token | None":
        tokens = cls.objects.filter(secret_hash=_hashed(secret), owner__is_active=True)
        token, now = tokens.select_related("owner").first(), timezone.now()
        if token and (token.used_at is None or now - token.used_at > _USE_NOTED_EVERY):
            cls.objects.filter(pk=token.pk).update(used_at=now)
        return token


def _hashed(secret: str) -> str:
    """A secret of 256 random bits needs neither salt nor a slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
