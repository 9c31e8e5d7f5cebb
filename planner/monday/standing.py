"""Moved to `week`."""

from planner.monday.week import NotNow
from planner.monday.week import week_state as standing_of

__all__ = ["NotNow", "standing_of"]
