"""The one way in which a run is made, for the pages and the API alike."""

import math
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext_noop as _

from planner.jobs.queue import enqueue
from planner.plants.models import Plant
from planner.runs.models import Run, digest_of
from planner.scenarios.build import build
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Problem
from solvers.formats.text import Message
from solvers.interface import METHODS

LONGEST_KEY = 200
# The key, in a run's labels, of a sweep's change, which the run's scenario does not hold.
_SWEPT = "swept"
# A variant of a plan holds on to it just enough that they differ by the change, and not by the luck of two searches.
VARIANT_STEADINESS = 0.2
# Searching on takes this many times as long as the search before.
_LONGER = 3


class QueueFull(InputError):
    """The plant has as many unfinished runs as are allowed."""


class KeyReused(InputError):
    """The idempotency key belongs to a different submission."""


def submit(
    plant: Plant,
    problem: Problem,
    *,
    name: str,
    method: str = "optimize",
    time_limit: float | None = None,
    scenario: Scenario | None = None,
    labels: Labels | None = None,
    inputs_digest: str | None = None,
    key: str = "",
    parent: Run | None = None,
    patient: bool = False,
    is_what_if: bool = False,
    is_stand_in: bool = False,
) -> Run:
    """Freeze the problem and queue it. Raises `InputError`.

    The same `key` gives the same run again. `inputs_digest` is for a problem that is not the scenario's own.
    The search starts from the plan of `parent`, and waits for it if need be. Without a `time_limit`, a larger
    problem gets longer.
    """
    if time_limit is None:
        time_limit = seconds_for(problem, None)
    if faults := list(_faults(method, time_limit, key)):
        raise InputError(faults)
    run = Run(plant=plant, name=name[:200], scenario=scenario, method=method, time_limit=time_limit, key=key)
    run.currency = plant.currency
    run.labels = Labels.model_validate(labels or {})
    run.parent = parent
    run.patient = patient
    run.is_what_if = is_what_if
    run.is_stand_in = is_stand_in
    run.inputs_digest = (digest_of(problem) if scenario else "") if inputs_digest is None else inputs_digest
    run.set_problem(problem)
    with transaction.atomic():
        plant.take_turn()
        if key and (earlier := Run.objects.filter(plant=plant, key=key).first()):
            if not _same_request(earlier, run):
                raise KeyReused(Fault(_("was already used for a different submission"), ("idempotency_key",)))
            return earlier
        check_room(plant)
        enqueue(run)
    return run


def as_variant(problem: Problem) -> Problem:
    return problem.model_copy(update={"steadiness": VARIANT_STEADINESS})


def newest_plan(scenario: Scenario | None) -> Run | None:
    """A step of a sweep has a change that its scenario lacks, so it does not count."""
    if scenario is None:
        return None
    return scenario.runs.filter(expected_cost__isnull=False).exclude(labels__has_key=_SWEPT).first()


def seconds_for(problem: Problem, time_limit: float | None) -> float:
    """The time limit of a search. Where none is given, it grows with the problem."""
    # Imported here, because SciPy would slow every command's start.
    from solvers.interface import default_time_limit

    return min(time_limit or default_time_limit(problem), settings.MAX_TIME_LIMIT)


def search_on(run: Run) -> Run:
    """The same problem again, from this plan and for longer. A second click gives the search that is under way.

    A week's plan stays as steady as it was. Any other is free to move.
    """
    problem = run.load_problem()
    seconds = max(min(run.time_limit, seconds_for(problem, None)), math.ceil(_LONGER * run.load_plan().seconds))
    with transaction.atomic():
        run.plant.take_turn()
        under_way = Run.objects.filter(parent=run, patient=True, status__in=Run.ACTIVE, cancel_requested=False)
        return under_way.filter(scenario=run.scenario_id).first() or submit(
            run.plant,
            problem,
            name=run.name,
            time_limit=seconds_for(problem, seconds),
            scenario=run.scenario,
            labels=run.labels,
            inputs_digest=run.inputs_digest,
            parent=run,
            patient=True,
        )


def submit_scenario(scenario: Scenario, *, key: str = "", patient: bool = False) -> Run:
    """Without a key, a second click on Make plan gives the run that is already under way.

    A copy of a scenario starts from its original's newest plan.
    """
    plant = scenario.plant
    if key and (earlier := Run.objects.filter(plant=plant, key=key, scenario=scenario).first()):
        return earlier
    built = build(scenario)
    request: dict[str, Any] = {
        "scenario": scenario,
        "name": scenario.name,
        "method": built.method,
        "time_limit": scenario.time_limit or seconds_for(built.problem, None),
        "inputs_digest": digest_of(built.problem),
    }
    with transaction.atomic():
        plant.take_turn()
        under_way = Run.objects.filter(status__in=Run.ACTIVE, cancel_requested=False, **request).first()
        if under_way and not key:
            return under_way
        parent = newest_plan(scenario.parent) if built.method == "optimize" else None
        problem = as_variant(built.problem) if parent else built.problem
        return submit(plant, problem, labels=built.labels, key=key, parent=parent, patient=patient, **request)


def check_room(plant: Plant, count: int = 1) -> None:
    """Raise `QueueFull` unless the plant may queue `count` more runs."""
    if Run.objects.filter(plant=plant, status__in=Run.ACTIVE).count() + count > settings.MAX_QUEUED_RUNS:
        text = _("A plant can have at most {limit} searches waiting or running. Let some finish, or cancel them.")
        raise QueueFull(Message(text, limit=settings.MAX_QUEUED_RUNS))


def _same_request(one: Run, other: Run) -> bool:
    settings_agree = all(getattr(one, name) == getattr(other, name) for name in ("method", "time_limit", "scenario_id"))
    return settings_agree and one.load_problem() == other.load_problem()


def _faults(method: str, time_limit: float, key: str) -> Iterator[Fault]:
    if method not in METHODS:
        yield Fault(Message(_("must be one of {choices}"), choices=", ".join(METHODS)), ("method",))
    if not 0 < time_limit <= settings.MAX_TIME_LIMIT:
        text = _("The time limit must be more than 0 and at most {limit} seconds.")
        yield Fault(Message(text, limit=settings.MAX_TIME_LIMIT), ("time_limit",))
    if len(key) > LONGEST_KEY or not key.isprintable():
        text = _("must be at most {limit} printable characters")
        yield Fault(Message(text, limit=LONGEST_KEY), ("idempotency_key",))
