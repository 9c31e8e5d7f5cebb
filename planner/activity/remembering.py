"""Answers that are dear to work out, and that a plant's members ask for again and again."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.core.cache import cache

from planner.activity.overwriting import latest_entry
from planner.plants.models import Plant

T = TypeVar("T")

# What no member does is not in the log: a worker's new forecast, a changed catalog, a new day.
_KEPT_SECONDS = 30


def until_changed(plant: Plant, question: str, work_out: Callable[[], T]) -> T:
    """This process keeps the answer until the plant's log has a new entry. It is for pages, not for decisions."""
    key = f"{plant.pk}/{latest_entry(plant)}/{question}"
    return cast(T, cache.get_or_set(key, work_out, _KEPT_SECONDS))
