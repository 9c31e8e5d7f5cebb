"""A forecaster's own figure for one product and week. These change a row in memory."""

from collections.abc import Sequence

import numpy as np
from django.utils import timezone

from planner.common.acting import acting_request
from planner.demand.models import ForecastRow
from solvers.formats.fields import LARGEST
from solvers.interface import UNTESTED_UNCERTAINTY, rounded

LONGEST_REASON = 200


def sd_of(row: ForecastRow) -> list[float]:
    """The row's own sd, or else the forecast's percentage of its mean; empty if it has neither."""
    if row.sd is not None:
        return list(row.sd)
    share = row.forecast.uncertainty
    return [] if share is None else [share * mean for mean in row.mean]


def override(
    row: ForecastRow, index: int, week: str, value: float | None, reason: str = "", figure: str = "mean"
) -> None:
    """Override one week's mean or sd, or with None return to what was forecast. A new mean scales its sd."""
    sd = sd_of(row) or [0.0] * len(row.mean)
    made = row.originals.get(week, [row.mean[index], sd[index]])
    if figure == "sd":
        sd[index] = made[1] if value is None else value
    elif value is None or value == made[0]:
        row.mean[index], sd[index] = made
    else:
        pairs = [(row.mean[index], sd[index]), made, (sum(row.mean), sum(sd)), (1, UNTESTED_UNCERTAINTY)]
        share = next(spread / mean for mean, spread in pairs if mean > 0)
        row.mean[index] = value
        sd[index] = float(rounded(np.array(min(value * share, LARGEST))))
    if row.sd is not None or figure == "sd":
        row.sd = sd
    if [row.mean[index], sd[index]] == made:
        row.originals.pop(week, None)
        row.reasons.pop(week, None)
    else:
        row.originals[week] = made
        row.reasons[week] = signed(reason)


def signed(reason: str) -> dict[str, str]:
    """An override's reason, author and date. The author is kept as text, which outlives their account."""
    request = acting_request()
    author = request.user.get_username() if request else ""
    return {"author": author, "reason": reason[:LONGEST_REASON], "date": timezone.localdate().isoformat()}


def underlying(row: ForecastRow, weeks: Sequence[str]) -> tuple[list[float], list[float] | None]:
    """The row's mean and sd without its overrides."""
    mean = [row.originals.get(week, [figure])[0] for week, figure in zip(weeks, row.mean, strict=True)]
    if row.sd is None:
        return mean, None
    return mean, [row.originals.get(week, [0, figure])[1] for week, figure in zip(weeks, row.sd, strict=True)]


def reset(row: ForecastRow, weeks: Sequence[str]) -> None:
    """Undo all its overrides."""
    row.mean, row.sd = underlying(row, weeks)
    row.originals = {}
    row.reasons = {}


def replace_figures(
    row: ForecastRow, old_weeks: Sequence[str], weeks: Sequence[str], mean: list[float], sd: list[float] | None
) -> None:
    """Give the row new figures for `weeks`, and lay its overrides for those weeks over them again."""
    held = {}
    for week in row.originals.keys() & set(weeks) & set(old_weeks):
        index = old_weeks.index(week)
        held[week] = (row.originals[week][0], row.mean[index], None if row.sd is None else row.sd[index])
    row.mean = mean
    row.sd = sd
    row.originals = {}
    row.reasons = {week: reason for week, reason in row.reasons.items() if week in held}
    new_sd = sd_of(row) or [0.0] * len(mean)
    for week, (made_mean, own_mean, own_sd) in held.items():
        index = weeks.index(week)
        row.originals[week] = [mean[index], new_sd[index]]
        # Where only the sd was overridden, the mean follows the new forecast.
        if own_mean != made_mean:
            mean[index] = own_mean
        if sd is not None and own_sd is not None:
            sd[index] = own_sd
