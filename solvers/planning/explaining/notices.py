"""What a planner should be told about a plan."""

from collections.abc import Iterator, Mapping

import numpy as np

from solvers.formats.text import Message, figure, week_ranges
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation
from solvers.model.rules import SLACK, route_limits
from solvers.model.targets import counted_fill_rates, fill_rate_misses
from solvers.planning.explaining.capacity import short_for_capacity
from solvers.planning.explaining.expiry import expiry_notices
from solvers.planning.service import at_highest_cost
from solvers.simulation.paths import Simulation, paired_difference

_MOST_OF_A_KIND = 20
# Simulated and expected cost have parted when they differ by this share, and by more than noise.
_PARTED = 0.03
# By whether several weeks are named, and whether sales are lost.
_TOO_LITTLE_CAPACITY = {
    (False, False): _("{line} has too little capacity for week {weeks}: {units:,} units wait as backlog."),
    (True, False): _("{line} has too little capacity for weeks {weeks}: up to {units:,} units wait as backlog."),
    (False, True): _("{line} has too little capacity for week {weeks}: {units:,} units are short."),
    (True, True): _("{line} has too little capacity for weeks {weeks}: up to {units:,} units a week are short."),
}
SIMULATED_ABOVE = _(
    "Simulated cost is {percent}% above expected cost: on the day, runs cannot always adjust as assumed."
)
SIMULATED_BELOW = _("Simulated cost is {percent}% below expected cost: on the day, some runs are not needed.")


def plan_notices(
    data: Arrays,
    evaluation: Evaluation,
    simulation: Simulation,
    capacity_needed: Mapping[int, float],
    unfinished: bool = False,
) -> list[Message]:
    """`capacity_needed` is the extra weekly capacity that would meet a line's fill-rate targets, where it is known.

    An `unfinished` search may have left capacity unused, so no shortage is then blamed on capacity.
    """
    if unfinished:
        starved = np.zeros(data.mean.shape)
        capacity_needed = {}
    else:
        starved = short_for_capacity(data, evaluation)
    targets = [*_remedies(data, capacity_needed), *_targets(data, evaluation, starved, capacity_needed)]
    kinds = (
        ([broken.message for broken in evaluation.broken], _("Broken rules not listed here: {count}.")),
        (list(_capacity(data, starved)), _("Lines with too little capacity not listed here: {count}.")),
        (list(_never_made(data, evaluation)), _("Products that cannot be made not listed here: {count}.")),
        (targets, _("Missed service targets not listed here: {count}.")),
        (list(expiry_notices(data, evaluation)), _("Products with stock that expires not listed here: {count}.")),
    )
    notices = []
    for messages, more in kinds:
        notices += messages[:_MOST_OF_A_KIND]
        if len(messages) > _MOST_OF_A_KIND:
            notices.append(Message(more, count=len(messages) - _MOST_OF_A_KIND))
    return [*notices, *parted(evaluation.expected_cost, simulation.total_costs)]


def _capacity(data: Arrays, starved: Floats) -> Iterator[Message]:
    for line in np.unique(data.line[starved.any(axis=1)]):
        rows = (data.line == line) & starved.any(axis=1)
        weeks = np.flatnonzero(starved[rows].any(axis=0)).tolist()
        short = starved[rows].sum(axis=0).max()
        template = _TOO_LITTLE_CAPACITY[len(weeks) > 1, bool(data.lost_sales[rows].any())]
        units = figure(short, 0 if short >= 10 else 2)
        yield Message(template, line=data.lines.names[line], weeks=week_ranges(weeks), units=units)


def _never_made(data: Arrays, evaluation: Evaluation) -> Iterator[Message]:
    smallest, largest = route_limits(data)
    usable_routes = data.routes.on_any((smallest <= largest) & (largest > 0))
    short = (evaluation.net_stock < -SLACK) | (data.lost_sales[:, None] & (evaluation.shortage_chance > 0.5))
    for row in np.flatnonzero(short.any(axis=1)):
        if data.shortest_lead_time[row] >= data.weeks:
            yield Message(_("{sku}: its lead time is so long that no run arrives in time."), sku=data.sku[row])
        elif not usable_routes[row]:
            template = _("{sku} cannot be made: no quantity fits its smallest run, largest run and multiple.")
            yield Message(template, sku=data.sku[row])


def _remedies(data: Arrays, capacity_needed: Mapping[int, float]) -> Iterator[Message]:
    for line, extra in capacity_needed.items():
        # Rounded up, so that the figure shown is enough.
        step = 10.0 ** (np.floor(np.log10(extra)) - 1)
        template = _("{line} would meet its fill-rate targets with about {extra:,} more capacity in each week.")
        yield Message(template, line=data.lines.names[line], extra=figure(np.ceil(extra / step) * step, 6))


def _targets(
    data: Arrays, evaluation: Evaluation, starved: Floats, capacity_needed: Mapping[int, float]
) -> Iterator[Message]:
    rates = counted_fill_rates(data, evaluation.newly_short)
    misses = fill_rate_misses(data, evaluation.newly_short)
    out_of_reach = at_highest_cost(data)
    for row in sorted(np.flatnonzero(misses), key=lambda row: -misses[row]):
        line = data.line[row]
        values = {"sku": data.sku[row], "rate": figure(100 * rates[row]), "target": figure(100 * data.fill_rate[row])}
        if out_of_reach[row] and np.isfinite(data.max_quantity[row]):
            template = _(
                "{sku}: the fill-rate target of {target}% is out of reach; the plan gives {rate}%. "
                "It takes a higher limit on its largest run."
            )
        elif out_of_reach[row]:
            template = _("{sku}: the fill-rate target of {target}% is out of reach; the plan gives {rate}%.")
        elif starved[row].any() or line in capacity_needed:
            template = _("{sku}: the fill rate is {rate}%, under its target of {target}%, with {line} at capacity.")
            values["line"] = data.lines.names[line]
        elif not np.isnan(data.locked[row]).all():
            template = _("{sku}: the fill rate is {rate}%, under its target of {target}%, with weeks locked or firm.")
        else:
            template = _("{sku}: the fill rate is {rate}%, under its target of {target}%.")
        yield Message(template, **values)
    worst = starved.max(axis=1)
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
