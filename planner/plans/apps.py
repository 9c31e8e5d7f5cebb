from contextlib import suppress
from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate

if TYPE_CHECKING:
    from planner.runs.models import Run


class PlansConfig(AppConfig):
    name = "planner.plans"

    def ready(self) -> None:
        from planner.runs.signals import plan_stored

        post_migrate.connect(_hand_down_missing, sender=self)
        plan_stored.connect(_simulate)


def _hand_down_missing(**_signal: object) -> None:
    """Reading a plan takes today's code, so this follows the migrations instead of being one."""
    from planner.plans.handing_down import hand_down_missing

    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        hand_down_missing()


def _simulate(run: "Run", **_signal: object) -> None:
    """In the worker, so that no page has to. The import waits because SciPy would slow every command's start."""
    from planner.plans.simulated import simulation_of

    # Its owner may delete the run as soon as it has ended.
    with suppress(run.DoesNotExist):
        simulation_of(run)
