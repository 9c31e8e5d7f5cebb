"""Where a plant stands in its week."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils.translation import gettext_noop as _

from planner.facts.calendar import planning_week
from planner.jobs.models import Job
from planner.monday.models import WeeklyPlan
from planner.plans.baseline import plan_in_force
from planner.plants.models import Plant
from planner.runs.models import Run
from solvers.formats.errors import InputError


class NotNow(InputError):
    """A step of the routine that must wait for another."""


@dataclass(frozen=True)
class WeekState:
    """The week being planned, and its plans.

    `attempts` are the weekly plans that were asked for since `in_force` was put in force, the newest first.
    """

    plant: Plant
    week: date
    in_force: Run
    attempts: list[WeeklyPlan]

    @property
    def proposal(self) -> WeeklyPlan | None:
        """The newest attempt that has come to a plan."""
        return next((each for each in self.attempts if each.run and each.run.has_plan), None)

    @property
    def plan(self) -> Run:
        """The one to work on: the proposal, or else the plan in force."""
        return self.proposal.run if self.proposal and self.proposal.run else self.in_force

    @cached_property
    def weekly(self) -> WeeklyPlan | None:
        """How `plan` came about, if it was by this routine."""
        return self.proposal or WeeklyPlan.objects.filter(run=self.in_force).first()

    @property
    def scenario_id(self) -> int | None:
        """Of the scenario that the week is planned from."""
        return next((each.scenario_id for each in self.attempts if each.scenario_id), self.in_force.scenario_id)

    @property
    def last_job(self) -> Job | None:
        """The newest attempt's search, or the attempt itself until it has started one."""
        return (self.attempts[0].run or self.attempts[0]) if self.attempts else None

    @property
    def busy_job(self) -> Job | None:
        return job if (job := self.last_job) and job.is_active else None

    def require_plan(self, pk: int | None) -> None:
        """Raise `NotNow` unless the plan that somebody has seen is still the one to work on."""
        if self.busy_job:
            raise NotNow(_("The week is being planned. Wait for the new plan."))
        if pk is not None and pk != self.plan.pk:
            raise NotNow(_("There is a newer plan than the one that you saw, so nothing was done. Look at it first."))


def week_state(plant: Plant) -> WeekState | None:
    """Where the plant stands, or None if it has no plan in force."""
    in_force = plan_in_force(plant)
    if in_force is None:
        return None
    week = planning_week(plant)
    # One for a later week was planned from news that has been undone since.
    attempts = WeeklyPlan.objects.filter(plant=plant, based_on=in_force, run__adoptions=None, week__lte=week)
    light = attempts.select_related("run").defer("review", "run__problem_file", "run__plan_file", "run__labels")
    return WeekState(plant, week, in_force, list(light))


def held_week_state(plant: Plant) -> WeekState:
    """The state for a transaction that acts on it, which holds the plant until it ends. Raises `NotNow`."""
    plant.take_turn()
    if state := week_state(plant):
        return state
    raise NotNow(_("No plan is in force. Put one in force first."))
