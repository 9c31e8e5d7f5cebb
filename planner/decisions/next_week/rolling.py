"""Planning again some weeks later, from the stock that is really there."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from django.db import transaction

from planner.common.weeks import Week, this_monday, weeks_from
from planner.decisions.sweeps.sweeping import SWEPT
from planner.demand.models import Forecast
from planner.plans.reading import read
from planner.plans.wording import MANUAL
from planner.runs.models import Run, digest_of
from planner.runs.submit import submit, submit_scenario
from planner.scenarios.build import build
from planner.scenarios.changes import Actuals
from planner.scenarios.copying import copy_of
from planner.scenarios.models import Scenario
from solvers.formats.problem import Problem
from solvers.planning.rolling import open_receipts, roll_forward

# Units by SKU and by the name of the week in which they arrive.
UnderWay = dict[str, dict[str, float]]


class Roll:
    """A plan with a scenario rolls into a copy of it, with today's inputs and as long a horizon.

    Any other plan has only its frozen problem, which gets shorter.
    """

    def __init__(self, run: Run, weeks: int | None = None) -> None:
        self.run, self.reading = run, read(run)
        self.scenario = run.scenario if self.reading.start else None
        self.most_weeks = self.reading.data.weeks - (self.scenario is None)
        elapsed = (this_monday() - self.reading.start).days // 7 if self.reading.start else 1
        self.weeks = max(min(weeks or elapsed, self.most_weeks), 1)

    @cached_property
    def calendar(self) -> list[Week]:
        """From the old first week to beyond any arrival."""
        return weeks_from(self.reading.start, 2 * self.reading.data.weeks + 1)

    @property
    def first_week(self) -> Week:
        return self.calendar[self.weeks]

    @property
    def planned_stock(self) -> dict[str, float]:
        stock = self.reading.evaluation.net_stock[:, self.weeks - 1].round(6).tolist()
        return dict(zip(self.reading.data.sku, stock, strict=True))

    @cached_property
    def under_way(self) -> UnderWay:
        """Production that has not arrived. Orders stored with a product are not in it, as they stay there."""
        data, due = self.reading.data, defaultdict[str, dict[str, float]](dict)
        if self.scenario:
            data = replace(data, receipts=np.zeros(data.mean.shape))
            earlier = [change for change in self.reading.labels.get("changes", []) if change["kind"] == "actuals"]
            for sku, arrivals in (earlier[-1]["under_way"] if earlier else {}).items():
                due[sku] = {week: units for week, units in arrivals.items() if week >= self.first_week.label}
        receipts = open_receipts(data, self.reading.evaluation.quantities, self.weeks)
        for row, later in np.argwhere(receipts).tolist():
            arrivals, week = due[data.sku[row]], self.calendar[self.weeks + later].label
            arrivals[week] = arrivals.get(week, 0.0) + float(receipts[row, later])
        return {sku: arrivals for sku, arrivals in due.items() if arrivals}

    def start(self, counted: dict[str, float], under_way: UnderWay, forecast: Forecast | None = None) -> Run:
        """Queue the new plan. Stock that was not counted is as planned. Raises `InputError`."""
        if self.scenario is None:
            return self._from_problem(counted, under_way)
        actuals = Actuals(week=self.first_week.label, stock=self.planned_stock | counted, under_way=under_way)
        rolled = copy_of(self.scenario, self._name)
        rolled.start, rolled.forecast = self.first_week.monday, forecast or self.scenario.forecast
        swept = [self.reading.labels[SWEPT]] if SWEPT in self.reading.labels else []
        rolled.changes = [*filter(self._lasts, rolled.changes + swept), actuals.model_dump()]
        return self._from_scenario(rolled)

    def _from_scenario(self, rolled: Scenario) -> Run:
        digest = digest_of(build(rolled).problem)
        with transaction.atomic():
            # A second click finds the run that the first one started.
            same = Run.objects.filter(plant=rolled.plant, name=rolled.name, inputs_digest=digest, status__in=Run.ACTIVE)
            if under_way := same.first():
                return under_way
            rolled.save()
            return submit_scenario(rolled)

    def _from_problem(self, counted: dict[str, float], under_way: UnderWay) -> Run:
        run = self.run
        rolled = roll_forward(run.load_problem(), self.reading.plan, counted, self.weeks).to_dict()
        weeks = [week.label for week in self.calendar[self.weeks : self.reading.data.weeks]]
        for product in rolled["products"]:
            if arrivals := under_way.get(product["sku"]):
                product["receipts"] = [arrivals.get(week, 0.0) for week in weeks]
        return submit(
            run.plant,
            Problem.from_dict(rolled),
            name=self._name,
            method="optimize" if run.method == MANUAL else run.method,
            time_limit=run.time_limit,
            labels=self.reading.labels,
        )

    @property
    def _name(self) -> str:
        """The week replaces that of an earlier roll, so that the name does not grow."""
        stem = re.sub(r" · (\d{4}-W\d\d|\+\d+)$", "", (self.scenario or self.run).name)[:180]
        return f"{stem} · {self.first_week.label if self.reading.start else f'+{self.weeks}'}"

    def _lasts(self, change: dict[str, Any]) -> bool:
        """Earlier counts are replaced, and a change for weeks that have passed is dropped."""
        is_over = change["kind"] != "run_out" and (change.get("last_week") or "~") < self.first_week.label
        return change["kind"] != "actuals" and not is_over
