"""Moved up a level."""

from solvers.methods.optimize.deadline import Deadline

__all__ = ["Deadline"]
