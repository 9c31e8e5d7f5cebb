"""Moved to `flow`."""

from solvers.model.flow import expired_opening_stock, lasting_opening_stock

__all__ = ["expired_opening_stock", "lasting_opening_stock"]
