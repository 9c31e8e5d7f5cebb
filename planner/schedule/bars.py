"""A line's week as bars. Places are percentages of the week's width, written for CSS."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from planner.schedule.records import LineWeek, ScheduledRun
from planner.schedule.schedule import Schedule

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
    """A family's runs share a colour, and so do those of a product without one."""
    data = schedule.data
    scheduled = schedule.week(week)[data.lines.names[line]]
    gone = 1 - len(scheduled.days) / len(days)
    share_a_unit = (1 - gone) / scheduled.span
    bars = []
    for run in scheduled.runs:
        row = int(data.routes.product[run.route])
        time = run.setup_time + run.run_time
        bars.append(
            Bar(
                run,
                left=_percent(gone + run.offset * share_a_unit),
                width=_percent(time * share_a_unit),
                setup=_percent(run.setup_time / time if time else 0),
                colour=int(data.family[row] if data.family[row] >= 0 else len(data.families.names) + row) % _COLOURS,
            )
        )
    return Track(line, scheduled, len(days), _percent(gone), bars)


def _percent(share: float) -> str:
    return f"{100 * share:.3f}%"
