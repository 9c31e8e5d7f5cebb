from django.contrib.auth.models import AbstractUser, Group
from django.db import models
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    """A person. Their data belongs to the plants that they are a member of."""


class Invitation(models.Model):
    """A link that creates one account. Only its hash is kept, and it is deleted when used."""

    token_hash = models.CharField(max_length=64, unique=True)
    email = models.EmailField(_("Email"), blank=True)
    groups = models.ManyToManyField(Group, blank=True, verbose_name=_("Groups"))
    administrator = models.BooleanField(_("Administrator"), default=False)
    # Null for the link that creates the first administrator.
    invited_by = models.ForeignKey(User, null=True, on_delete=models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-expires_at"]
        verbose_name = _("invitation")
        verbose_name_plural = _("invitations")

    def __str__(self) -> str:
        return self.email


class Knock(models.Model):
    """A recent try at a password, or a request to reset one. Both names are keyed hashes."""

    account = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=64, db_index=True)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return str(self.created_at)
