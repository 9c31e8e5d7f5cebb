from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedModel
from planner.common.logged import Choice, Logged


class Role(models.IntegerChoices):
    """Each may do all that those before it may."""

    VIEWER = 1, _("Viewer")
    FORECASTER = 2, _("Forecaster")
    PLANNER = 3, _("Planner")
    OWNER = 4, _("Owner")


class Plant(LoggedModel):
    """A team's data."""

    name = models.CharField(_("Name"), max_length=200)
    currency = models.CharField(
        _("Currency"), max_length=8, default="EUR", help_text=_("The label on money; nothing is converted.")
    )

    logged = Logged(
        gettext_noop("Plant"),
        {"name": gettext_noop("Name"), "currency": gettext_noop("Currency")},
        name="name",
        plant="pk",
    )

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = _("plant")
        verbose_name_plural = _("plants")

    def __str__(self) -> str:
        return self.name

    def take_turn(self) -> None:
        """Wait for this plant's other transactions that have called it. On SQLite every transaction does already."""
        Plant.objects.select_for_update(no_key=True).only("pk").get(pk=self.pk)


class Membership(LoggedModel):
    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="memberships")
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, verbose_name=_("Member"), on_delete=models.CASCADE, related_name="memberships"
    )
    role = models.PositiveSmallIntegerField(_("Role"), choices=Role)
    # A user works in the plant that they joined or switched to last.
    opened_at = models.DateTimeField(default=timezone.now, editable=False)

    logged = Logged(
        gettext_noop("Member"), {"role": Choice(gettext_noop("Role"), dict(Role.choices))}, name="user__username"
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "user"], name="one_role_a_member")]
        verbose_name = _("member")
        verbose_name_plural = _("members")

    def __str__(self) -> str:
        return str(self.user)
