"""What a planner should be told about a plan."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solvers.formats.text import Message, figure, week_ranges
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation
from solvers.model.rules import SLACK, run_limits
from solvers.model.targets import counted_fill_rates
from solvers.planning.service import at_highest_cost
from solvers.simulation.paths import Simulation, paired_difference

_MOST_OF_A_KIND = 20
# Simulated and expected cost have parted when they differ by this share, and by more than noise.
_PARTED = 0.03
SIMULATED_ABOVE = _(
    "Simulated cost is {percent}% above expected cost: on the day, runs cannot always adjust as assumed."
)
SIMULATED_BELOW = _("Simulated cost is {percent}% below expected cost: on the day, some runs are not needed.")
# A fill rate that prints as its target has not missed it.
_MISSED = 0.0005


def plan_notices(data: Arrays, evaluation: Evaluation, simulation: Simulation) -> list[Message]:
    starved = _short_of_capacity(data, evaluation)
    kinds = (
        ([broken.message for broken in evaluation.broken], _("Broken rules not listed here: {count}.")),
        (list(_capacity(data, evaluation, starved)), _("Lines with too little capacity not listed here: {count}.")),
        (list(_never_made(data, evaluation)), _("Products that cannot be made not listed here: {count}.")),
        (list(_targets(data, evaluation, starved)), _("Missed service targets not listed here: {count}.")),
    )
    notices = []
    for messages, more in kinds:
        notices += messages[:_MOST_OF_A_KIND]
        if len(messages) > _MOST_OF_A_KIND:
            notices.append(Message(more, count=len(messages) - _MOST_OF_A_KIND))
    return [*notices, *parted(evaluation.expected_cost, simulation.total_costs)]


def _short_of_capacity(data: Arrays, evaluation: Evaluation) -> NDArray[np.bool_]:
    """Cells in which a shortage is likely, and the line had no room to prevent it."""
    if not data.lines.names:
        return np.zeros(data.mean.shape, dtype=bool)
    made_in = np.arange(data.weeks) - data.lead_time[:, None]
    rows, weeks = np.arange(data.products)[:, None], np.maximum(made_in, 0)
    room = (data.lines.limit - evaluation.load)[data.line[:, None], weeks]
    smallest = run_limits(data)[0][:, None]
    step = np.where(evaluation.quantities[rows, weeks] > 0, data.multiple[:, None], smallest)
    needed = data.capacity_use[:, None] * np.maximum(-evaluation.net_stock, np.maximum(step, 1e-3))
    needed += data.setup_time[:, None] * (evaluation.quantities[rows, weeks] == 0)
    likely = (evaluation.net_stock < -SLACK) | (evaluation.shortage_chance > 0.45)
    return likely & (needed > room + SLACK) & (made_in >= 0) & (data.line >= 0)[:, None]


def _capacity(data: Arrays, evaluation: Evaluation, starved: NDArray[np.bool_]) -> Iterator[Message]:
    for line in np.unique(data.line[starved.any(axis=1)]):
        rows = data.line == line
        weeks = np.flatnonzero(starved[rows].any(axis=0)).tolist()
        waiting = (evaluation.backlog[rows] * starved[rows]).sum(axis=0).max()
        template = (
            _("{line} has too little capacity for weeks {weeks}: up to {units:,} units wait as backlog.")
            if len(weeks) > 1
            else _("{line} has too little capacity for week {weeks}: {units:,} units wait as backlog.")
        )
        units = figure(waiting, 0 if waiting >= 10 else 2)
        yield Message(template, line=data.lines.names[line], weeks=week_ranges(weeks), units=units)


def _never_made(data: Arrays, evaluation: Evaluation) -> Iterator[Message]:
    smallest, largest = run_limits(data)
    for row in np.flatnonzero((evaluation.net_stock < -SLACK).any(axis=1)):
        if data.lead_time[row] >= data.weeks:
            yield Message(_("{sku}: its lead time is so long that no run arrives in time."), sku=data.sku[row])
        elif smallest[row] > largest[row] or largest[row] == 0:
            template = _("{sku} cannot be made: no quantity fits its smallest run, largest run and multiple.")
            yield Message(template, sku=data.sku[row])


def _targets(data: Arrays, evaluation: Evaluation, starved: NDArray[np.bool_]) -> Iterator[Message]:
    rates, out_of_reach = counted_fill_rates(data, evaluation.newly_short), at_highest_cost(data)
    full = evaluation.load > 0.9 * data.lines.limit - SLACK
    missed = np.flatnonzero(rates < data.fill_rate - np.minimum(_MISSED, (1 - data.fill_rate) / 10))
    for row in missed[np.argsort((rates - data.fill_rate)[missed], kind="stable")]:
        line = data.line[row]
        percents = {"rate": figure(100 * rates[row]), "target": figure(100 * data.fill_rate[row])}
        values = {"sku": data.sku[row], **percents}
        if out_of_reach[row]:
            template = _("{sku}: the fill-rate target of {target}% is out of reach; the plan gives {rate}%.")
        elif line >= 0 and (starved[row].any() or full[line].any()):
            template = _("{sku}: the fill rate is {rate}%, under its target of {target}%, with {line} at capacity.")
            values["line"] = data.lines.names[line]
        else:
            template = _("{sku}: the fill rate is {rate}%, under its target of {target}%.")
        yield Message(template, **values)
    worst = (evaluation.backlog * starved).max(axis=1)
    for row in np.flatnonzero(worst > data.allowed_shortage + SLACK):
        yield Message(
            _("{sku}: for lack of capacity, {units:,} units are short where {allowed:,} are allowed."),
            sku=data.sku[row],
            units=figure(worst[row]),
            allowed=figure(data.allowed_shortage[row]),
        )


def parted(expected: float, simulated_costs: Floats) -> Iterator[Message]:
    """A warning, if the cost of the simulated paths is far from the expected cost."""
    excess = paired_difference(np.full(len(simulated_costs), expected), simulated_costs)
    if expected > SLACK and abs(excess.mean) > max(_PARTED * expected, 3 * excess.standard_error):
        template = SIMULATED_ABOVE if excess.mean > 0 else SIMULATED_BELOW
        yield Message(template, percent=figure(100 * abs(excess.mean) / expected, 1))
