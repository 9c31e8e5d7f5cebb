from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.accounts.models import User
from planner.common.journal import LoggedManager
from planner.common.sealing import sealed, unsealed
from planner.errands.order import Answer, Order
from planner.errands.rehearsal import write_briefly
from planner.jobs.attempt import Attempt
from planner.jobs.models import UNREADABLE, Job
from solvers.formats.errors import InputError

_STOPPED = gettext_noop("It was stopped, and nothing was saved.")


class ErrandManager(LoggedManager["Errand"]):
    def get_queryset(self) -> models.QuerySet["Errand"]:
        return super().get_queryset().defer("answer_file")


class Errand(Job):
    """One person's request. `address` is what they asked for, unless they sent a form. `step` is what it is at."""

    title = models.CharField(max_length=300)
    address = models.TextField(blank=True)
    step = models.CharField(max_length=300, blank=True)
    order_file = models.BinaryField()
    answer_file = models.BinaryField(default=b"")

    objects: ClassVar[ErrandManager] = ErrandManager()

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("errands:detail", args=[self.pk])

    def set_order(self, order: Order) -> None:
        self.order_file = sealed(order, "errand")

    def load_answer(self) -> Answer | None:
        answer = unsealed(self.answer_file, "errand's answer")
        return answer if isinstance(answer, Answer) else None

    def compute(self, attempt: Attempt) -> None:
        """Unlike other jobs it writes here. Its answer is committed with what it has changed, so it acts once."""
        order = unsealed(self.order_file, "errand")
        if not isinstance(order, Order):
            raise InputError(UNREADABLE)
        if self.answer_file:
            return

        def announce(step: str) -> None:
            if attempt.should_stop():
                raise InputError(_STOPPED)
            attempt.report(step=step[:300])

        def answer() -> Answer:
            if (user := User.objects.filter(pk=self.author_id or 0).first()) is None:
                raise InputError(_STOPPED)
            return order.answer(user, self.plant, announce)

        def keep(given: Answer) -> None:
            is_held = attempt.keep(answer_file=sealed(given, "errand's answer"))
            if not is_held or self.row.filter(cancel_requested=True).exists():
                raise InputError(_STOPPED)

        if order.method == "POST":
            write_briefly(self.plant, answer, keep)
        else:
            keep(answer())

    def store(self, result: None) -> None:
        """`compute` has."""
