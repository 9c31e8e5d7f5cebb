from collections.abc import Iterable
from copy import copy
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from planner.common.acting import acting_user_id
from planner.scenarios.changes import Change, describe
from planner.scenarios.models import Scenario

_LONGEST_NAME = 200


def copy_of(scenario: Scenario, name: str = "", extra_changes: Iterable[Change] = ()) -> Scenario:
    """An unsaved copy, with the same settings and changes."""
    twin = copy(scenario)
    twin.pk = None
    twin._state.adding = True
    twin.version = 1
    twin.parent = scenario
    twin.author_id = acting_user_id()
    twin.name = name[:_LONGEST_NAME] or _name_of_copy(scenario, [])
    twin.changes = [*scenario.changes, *(change.model_dump() for change in extra_changes)]
    return twin


def set_changes(scenario: Scenario, changes: list[dict[str, Any]]) -> None:
    """Save them. Until someone names it, a copy is named after what it changes, which tells its plans apart."""
    if (parent := scenario.parent) and scenario.name == _name_of_copy(parent, scenario.changes):
        scenario.name = _name_of_copy(parent, changes)
    scenario.changes = changes
    scenario.save(update_fields=["name", "changes"])


def _name_of_copy(parent: Scenario, changes: list[dict[str, Any]]) -> str:
    inherited = {change["id"] for change in parent.changes}
    own = [describe(change, parent.plant.currency) for change in changes if change["id"] not in inherited]
    more = f", +{len(own) - 1}" if len(own) > 1 else ""
    name = f"{own[0]}{more} ({parent.name})" if own else _("Copy of %s") % parent.name
    return Truncator(name).chars(_LONGEST_NAME)
