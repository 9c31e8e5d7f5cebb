"""A new product's missing past, filled in with the history of a product that it resembles."""

from collections.abc import Mapping

import numpy as np

from solvers.forecast.events import Likeness
from solvers.forecast.life import since_launch
from solvers.forecast.periods import Rhythm
from solvers.model.arrays import Floats

# The scale that the planner gave counts as this many periods of the new product's own sales.
_PERIODS_OF_A_GUESS = 3


def with_borrowed(history: Floats, index: Floats, like: Mapping[int, Likeness], rhythm: Rhythm) -> Floats:
    """The history in which each new product has the other's figures, scaled, up to its own first sale.

    The other's zeros after its last sale are not borrowed, as it may be the product that the new one replaces.
    """
    result = history.copy()
    for row, likeness in like.items():
        other = since_launch(history[[likeness.row], ::-1], rhythm)[0, ::-1]
        sold = np.flatnonzero(history[row] > 0)
        launch = sold[0] if len(sold) else history.shape[1]
        if np.nansum(other[:launch]) > 0:
            scale = _scale(history[row], other, index[likeness.row], launch, likeness.scale, rhythm)
            result[row, :launch] = scale * other[:launch]
    return result


def _scale(own: Floats, other: Floats, index: Floats, launch: int, guess: float, rhythm: Rhythm) -> float:
    """The guess, giving way to how the first own sales compare with the other's last ones before them."""
    after = launch + np.flatnonzero(~np.isnan(own[launch:]))[: 2 * rhythm.quarter]
    before = np.flatnonzero(~np.isnan(other[:launch]))[-2 * rhythm.quarter :]
    if not len(after) or not other[before].any():
        return guess
    own_level = own[after].sum() / index[after].sum()
    other_level = other[before].sum() / index[before].sum()
    belief = len(after) / (len(after) + _PERIODS_OF_A_GUESS)
    return float(belief * own_level / other_level + (1 - belief) * guess)
