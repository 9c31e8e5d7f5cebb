"""Moved to `flow`."""

from solvers.model.flow import components_lacking

__all__ = ["components_lacking"]
