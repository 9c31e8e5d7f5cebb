from django.contrib.auth.models import Group
from django.db import models
from django.utils.translation import gettext_noop

from planner.common.logged import Logged
from planner.common.models import Owned
from planner.runs.models import Run


class Adoption(Owned):
    """That its author put a plan in force, and when. The entry outlives the plan."""

    run = models.ForeignKey(Run, null=True, on_delete=models.SET_NULL, related_name="adoptions")
    # The same run for as long as it is in force, which keeps it from being deleted.
    valid_run = models.OneToOneField(Run, null=True, on_delete=models.RESTRICT, related_name="valid_adoption")
    name = models.CharField(max_length=200)
    ended_at = models.DateTimeField(null=True)

    logged = Logged(gettext_noop("Plan in force"), {"valid_run__name": gettext_noop("Plan")}, name="name")

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["plant"], condition=models.Q(valid_run__isnull=False), name="one_valid_plan_a_plant"
            )
        ]

    def __str__(self) -> str:
        return self.name


class Share(Owned):
    """Lets a group read one plan, or the several plans of a comparison."""

    group = models.ForeignKey(Group, on_delete=models.CASCADE, related_name="+")

    logged = Logged(gettext_noop("Share"), name="group__name")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.group.name

    @property
    def runs(self) -> list[Run]:
        return [entry.run for entry in self.entries.all()]


class SharedRun(models.Model):
    share = models.ForeignKey(Share, on_delete=models.CASCADE, related_name="entries")
    run = models.ForeignKey(Run, on_delete=models.CASCADE, related_name="shared")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.run.name


class Dismissal(Owned):
    """An alert that needs no more attention, as it was when it was dismissed. `subject` is a SKU or a line."""

    kind = models.CharField(max_length=20)
    subject = models.CharField(max_length=200)
    first_week = models.DateField()
    last_week = models.DateField()
    size = models.FloatField()

    logged = Logged(gettext_noop("Dismissed alert"), name="subject")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "kind", "subject"], name="one_dismissal_an_alert")]

    def __str__(self) -> str:
        return self.subject


class StoredSimulation(models.Model):
    """A plan's simulation as NumPy arrays. It can be made again, so one of another `layout` is simply replaced."""

    run = models.OneToOneField(Run, primary_key=True, on_delete=models.CASCADE, related_name="+")
    layout = models.PositiveSmallIntegerField()
    arrays = models.BinaryField()

    def __str__(self) -> str:
        return self.run.name


class Snapshot(models.Model):
    """A large plan's problem as NumPy arrays; see `snapshots`."""

    run = models.OneToOneField(Run, primary_key=True, on_delete=models.CASCADE, related_name="+")
    arrays = models.BinaryField()

    def __str__(self) -> str:
        return self.run.name
