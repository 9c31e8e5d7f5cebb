"""When a product started and whether it has ended. Zeros outside its life say nothing about its demand."""

import numpy as np

from solvers.forecast.periods import Flags, Rhythm, ratio
from solvers.model.arrays import Floats, Ints

# A run of zeros is not chance if chance would give it less often than this.
_LAUNCH_CHANCE = 0.002
# Stricter, since a forecast of zero keeps no stock at all.
_END_CHANCE = 1e-6


def since_launch(history: Floats, rhythm: Rhythm) -> Floats:
    """The history with the zeros before a product's launch made missing."""
    before, unlikely = _leading_zeros(history, _LAUNCH_CHANCE)
    sold = (history > 0).sum(axis=1)
    launched = unlikely & (sold >= min(rhythm.quarter, 4))
    return np.where(launched[:, None] & (np.arange(history.shape[1]) < before[:, None]), np.nan, history)


def periods_since_figure(history: Floats) -> Ints:
    """How many periods have passed since each product's last figure."""
    known = ~np.isnan(history)
    return np.where(known.any(axis=1), known[:, ::-1].argmax(axis=1), history.shape[1])


def has_ended(history: Floats, rhythm: Rhythm) -> Flags:
    """No figure for a year, or a year of zeros from a product that used to sell steadily."""
    quiet, unlikely = _leading_zeros(history[:, ::-1], _END_CHANCE)
    return (periods_since_figure(history) >= rhythm.year) | (unlikely & (quiet >= rhythm.year))


def _leading_zeros(history: Floats, chance: float) -> tuple[Ints, Flags]:
    """The periods before the first sale, and whether the later sales make that many zeros implausible."""
    sold = history > 0
    zero = history == 0
    before = sold.argmax(axis=1)
    zeros_so_far = np.cumsum(zero, axis=1)
    leading = zeros_so_far[np.arange(len(history)), before]
    later = zeros_so_far[:, -1] - leading
    zero_share = ratio(later + 1.0, later + sold.sum(axis=1) + 2.0)
    # A product that rests for part of every year has later gaps about as long.
    gaps = zeros_so_far - np.maximum.accumulate(np.where(sold, zeros_so_far, 0), axis=1)
    longest_later = np.where(np.arange(history.shape[1]) >= before[:, None], gaps, 0).max(axis=1)
    return before, (zero_share**leading < chance) & (leading > 2 * longest_later)
