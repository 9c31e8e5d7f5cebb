"""Stored plans for the tests of this folder."""

from django.urls import reverse

from planner.jobs.attempt import work_off
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from planner.scenarios.changes import read_change
from planner.scenarios.copying import copy_of
from solvers import Problem
from solvers.planning.solving import manual_plan
from tests.plant import COSTS


def planned(scenario):
    return finished(submit_scenario(scenario))


def finished(run):
    work_off()
    return Run.objects.get(pk=run.pk)


def what_if(scenario, **change):
    twin = copy_of(scenario, extra_changes=[read_change(change)])
    twin.save()
    return planned(twin)


def product(sku, mean, made, **terms):
    """Demand is certain unless `sd` is given."""
    return {"sku": sku, "mean": mean, "sd": [0] * len(mean), **COSTS, **terms}, made


def typed(plant, *products, name="Typed", start="2027-01-04", **settings):
    """A plan of given quantities, without a scenario."""
    problem = Problem.from_dict({"start": start, "products": [terms for terms, _ in products], **settings})
    run = Run(plant=plant, name=name, method="lot_for_lot", currency="EUR", status=Run.Status.DONE)
    run.set_problem(problem)
    run.set_plan(manual_plan(problem, [made for _, made in products]))
    run.save()
    return run


def url(name, *arguments, plans=()):
    keys = [getattr(argument, "pk", argument) for argument in arguments]
    return reverse(name if ":" in name else f"decisions:{name}", args=keys, query={"plan": [run.pk for run in plans]})
