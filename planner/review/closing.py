"""Keeps a review's figures when its month is closed, and lays them over a later review."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from planner.review.figures import Valuation
from planner.review.models import ClosedMonth
from planner.review.periods import shifted
from planner.sheets.values.dates import periods_between
from solvers.interface import Floats

# Weeks of cover do not add up over groups, so they are not kept.
KEPT_MEASURES = ("demand", "sales", "production", "purchases", "stock", "short")


@dataclass(frozen=True)
class Kept:
    """The figures that a closed month keeps.

    `tables` has one of groups by months for each valuation and measure, under a name such as "revenue sales".
    `covered` is the share of each month that was known or planned.
    """

    first_month: date
    groups: list[str]
    tables: Mapping[str, Floats]
    covered: Floats

    def laid_out(self, valuation: Valuation, groups: Sequence[str], months: Sequence[date]) -> dict[str, Floats]:
        """The tables by measure, for a later review's groups and months. A group that is newer had nothing."""
        row_of = {group: row for row, group in enumerate(groups)}
        tables = {}
        for measure in KEPT_MEASURES:
            kept = self.tables[f"{valuation} {measure}"]
            table = np.tile(np.where(np.isnan(kept).all(axis=0), np.nan, 0.0), (len(groups), 1))
            table[[row_of[group] for group in self.groups]] = kept
            tables[measure] = self._shifted(table, months)
        return tables

    def covered_in(self, months: Sequence[date]) -> Floats:
        return self._shifted(self.covered, months)

    def _shifted(self, table: Floats, months: Sequence[date]) -> Floats:
        return shifted(table, periods_between(months[0], self.first_month, "month"), len(months))


def keep_figures(closed: ClosedMonth, kept: Kept) -> None:
    content = io.BytesIO()
    arrays: dict[str, Any] = {"covered": kept.covered, **kept.tables}
    np.savez_compressed(content, **arrays)
    closed.first_month = kept.first_month
    closed.groups = kept.groups
    closed.arrays = content.getvalue()
    closed.save()


def kept_figures(closed: ClosedMonth) -> Kept:
    arrays = np.load(io.BytesIO(closed.arrays))
    return Kept(closed.first_month, closed.groups, arrays, arrays["covered"])
