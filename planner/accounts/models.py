from django.contrib.auth.models import AbstractUser, Group
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedModel
from planner.common.logged import Choice, Logged
from planner.plants.models import Plant, Role


class User(AbstractUser):
    """A person. Their data belongs to the plants that they are a member of."""


class Invitation(LoggedModel):
    """A link that makes one person a member of `plant`, or else creates one account.

    Only its hash is kept, and it is deleted when used.
    """

    token_hash = models.CharField(max_length=64, unique=True)
    email = models.EmailField(_("Email"), blank=True)
    groups = models.ManyToManyField(Group, blank=True, verbose_name=_("Groups"))
    administrator = models.BooleanField(_("Administrator"), default=False)
    # Null for the link that creates the first administrator.
    invited_by = models.ForeignKey(User, null=True, on_delete=models.CASCADE, related_name="+")
    plant = models.ForeignKey(Plant, null=True, on_delete=models.CASCADE, related_name="invitations")
    role = models.PositiveSmallIntegerField(_("Role"), choices=Role, default=Role.PLANNER)
    expires_at = models.DateTimeField()

    logged = Logged(
        gettext_noop("Invitation"), {"role": Choice(gettext_noop("Role"), dict(Role.choices))}, name="email"
    )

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


class Identity(models.Model):
    """Who a user is to a single sign-on provider."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="identities")
    issuer = models.CharField(_("Issuer"), max_length=255)
    subject = models.CharField(_("Subject"), max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_an_identity")]
        verbose_name = _("single sign-on identity")
        verbose_name_plural = _("single sign-on identities")

    def __str__(self) -> str:
        return self.subject
