from functools import partial
from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.db import transaction
from django.db.models.signals import post_save

if TYPE_CHECKING:
    from planner.plans.models import Adoption


class ReviewConfig(AppConfig):
    name = "planner.review"

    def ready(self) -> None:
        post_save.connect(_record, sender="plans.Adoption")


def _record(instance: "Adoption", created: bool, raw: bool, **_signal: object) -> None:
    """Record a plan as it is put in force. The import waits because SciPy would slow every command's start."""
    from planner.review.recording import record

    if created and not raw:
        transaction.on_commit(partial(record, instance, just_adopted=True), robust=True)
