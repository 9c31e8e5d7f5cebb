from collections.abc import Iterable
from copy import copy

from django.utils.translation import gettext as _

from planner.scenarios.changes import Change
from planner.scenarios.models import Scenario


def copy_of(scenario: Scenario, name: str = "", extra_changes: Iterable[Change] = ()) -> Scenario:
    """An unsaved copy, with the same settings and changes."""
    twin = copy(scenario)
    twin.pk, twin._state.adding, twin.version = None, True, 1
    twin.parent = scenario
    twin.name = (name or _("Copy of %s") % scenario.name)[:200]
    twin.changes = [*scenario.changes, *(change.model_dump() for change in extra_changes)]
    return twin
