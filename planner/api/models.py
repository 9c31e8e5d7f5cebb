import hashlib
import secrets
from datetime import timedelta

from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedModel
from planner.common.logged import Logged
from planner.plants.models import Membership

# Noting every use would make a write of every read.
_USE_NOTED_EVERY = timedelta(minutes=1)


class Token(LoggedModel):
    """Lets a program act as one member of one plant. Only the hash of the secret is kept; revoking deletes the row."""

    membership = models.ForeignKey(Membership, on_delete=models.CASCADE, related_name="tokens")
    name = models.CharField(_("Name"), max_length=200, help_text=_("The system that will use it, such as your ERP."))
    secret_hash = models.CharField(max_length=64, unique=True)
    ending = models.CharField(max_length=4)
    read_only = models.BooleanField(_("Read-only"), default=False, help_text=_("It can fetch data but change none."))
    last_day = models.DateField(_("Last day"), null=True, blank=True, help_text=_("Leave it empty for no end."))
    created_at = models.DateTimeField(auto_now_add=True)
    used_at = models.DateTimeField(null=True)

    logged = Logged(
        gettext_noop("API token"),
        {"read_only": gettext_noop("Read-only"), "last_day": gettext_noop("Last day")},
        name="name",
        plant="membership__plant",
    )

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def issue(self) -> str:
        """Save the token and return its secret, which cannot be shown again."""
        secret = f"lotwise_{secrets.token_urlsafe(32)}"
        self.secret_hash = _hashed(secret)
        self.ending = secret[-4:]
        self.save()
        return secret

    @classmethod
    def use(cls, secret: str) -> "Token | None":
        tokens = cls.objects.filter(secret_hash=_hashed(secret), membership__user__is_active=True)
        unexpired = tokens.exclude(last_day__lt=timezone.localdate())
        token = unexpired.select_related("membership__user", "membership__plant").first()
        now = timezone.now()
        if token and (token.used_at is None or now - token.used_at > _USE_NOTED_EVERY):
            # Inside the call's transaction this would lock the row, and the token's other calls would wait for it.
            transaction.on_commit(lambda: cls.objects.filter(pk=token.pk).update(used_at=now), robust=True)
        return token


def _hashed(secret: str) -> str:
    """A secret of 256 random bits needs neither salt nor a slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
