"""A line's week as bars. Places are percentages of the week's width, written for CSS."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from planner.schedule.records import LineWeek, ScheduledRun
from planner.schedule.schedule import Schedule
from solvers.interface import Arrays

_COLOURS = 8


class Bar(NamedTuple):
    """`setup` is the part of the bar's own width that its set-up takes."""

    run: ScheduledRun
    left: str
    width: str
    setup: str
    colour: int


@dataclass(frozen=True)
class Track:
    """`gone` is the part of the week that lies before the plan begins."""

    line: int
    scheduled: LineWeek
    days: int
    gone: str
    bars: list[Bar]


def track_of(schedule: Schedule, line: int, week: int, days: list[date]) -> Track:
    data = schedule.data
    colours = _colours(data, line)
    scheduled = schedule.week(week)[data.lines.names[line]]
    gone = 1 - len(scheduled.days) / len(days)
    share_a_unit = (1 - gone) / scheduled.span
    bars = []
    for run in scheduled.runs:
        time = run.setup_time + run.run_time
        bars.append(
            Bar(
                run,
                left=_percent(gone + run.offset * share_a_unit),
                width=_percent(time * share_a_unit),
                setup=_percent(run.setup_time / time if time else 0),
                colour=colours[run.route],
            )
        )
    return Track(line, scheduled, len(days), _percent(gone), bars)


def _colours(data: Arrays, line: int) -> dict[int, int]:
    """By route. A family's products share a colour, and a product without a family has one of its own."""
    routes = np.flatnonzero(data.routes.line == line)
    family = data.family[data.routes.product[routes]]
    _kinds, kind = np.unique(np.where(family >= 0, family, len(data.families.names) + routes), return_inverse=True)
    return dict(zip(routes.tolist(), (kind % _COLOURS).tolist(), strict=True))


def _percent(share: float) -> str:
    return f"{100 * share:.3f}%"
