"""What a worker does for a run."""

from dataclasses import replace

from django.utils import timezone

from planner.jobs.attempt import Attempt
from planner.jobs.parts import Workers
from planner.runs.models import MANUAL, Run, without_previous
from planner.runs.pairing import FIRST_SHARE, WhatIfPlans, evened_out
from planner.runs.trace import extended
from planner.workdays import weeks_between
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.interface import Progress, Stop, kernels_ready, solve_from


class RunSearch:
    def __init__(self, run: Run, attempt: Attempt) -> None:
        self._run = run
        self._attempt = attempt
        self._problem = run.load_problem()
        self._parent = Run.objects.filter(pk=run.parent_id or 0, expected_cost__isnull=False).first()
        self._stop = Stop(
            time_limit=run.search_seconds, gap=run.gap, cancelled=attempt.should_stop, patient=run.patient
        )

    def result(self) -> WhatIfPlans:
        run = self._run
        run.trace = []
        run.is_compiling = run.method == "optimize" and not kernels_ready()
        self._attempt.report(trace=run.trace, is_compiling=run.is_compiling, searching_since=timezone.now())
        parent = self._parent
        if parent is None:
            pair = WhatIfPlans(self._solve(self._problem))
        elif run.is_what_if and run.method == "optimize" and parent.method in ("optimize", MANUAL):
            pair = self._both_sides(parent)
        elif parent.problem_file == run.problem_file and run.patient:
            pair = WhatIfPlans(self._solve(self._problem, start=parent.load_plan()))
        else:
            pair = WhatIfPlans(self._solve(self._problem, parent.load_plan(), self._weeks_since(parent)))
        plan = pair.changed
        self._record(Progress(plan.seconds, plan.expected_cost, plan.lower_bound))
        return pair

    def _both_sides(self, parent: Run) -> WhatIfPlans:
        def search(problem: Problem, start: Plan, share: float) -> Plan:
            return self._solve(problem, start, start=start, share=share, is_shown=False)

        original = parent.load_plan()
        found = self._solve(self._problem, original, start=original, share=FIRST_SHARE)
        return evened_out(without_previous(parent.load_problem()), original, self._problem, found, search)

    def _solve(
        self,
        problem: Problem,
        parent: Plan | None = None,
        passed: int = 0,
        *,
        start: Plan | None = None,
        share: float = 1.0,
        is_shown: bool = True,
    ) -> Plan:
        return solve_from(
            problem,
            parent,
            passed,
            start=start,
            method=self._run.method,
            stop=replace(self._stop, time_limit=share * self._stop.time_limit),
            progress=self._record if is_shown else None,
            pool=Workers(self._attempt),
            # Who has asked for a full search gets one. Anyone else is sitting at a page.
            wait_for_compiler=self._run.patient,
        )

    def _weeks_since(self, parent: Run) -> int:
        first = parent.first_week()
        return weeks_between(first, self._problem.start) if first and self._problem.start else 0

    def _record(self, progress: Progress) -> None:
        run = self._run
        if run.is_compiling and run.patient:
            run.is_compiling = False
            self._attempt.report(is_compiling=False, searching_since=timezone.now())
        run.trace = extended(run.trace, progress)
        self._attempt.report(trace=run.trace)
