"""One seeded path of random demand under a rule that reacts to stock."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from solvers.calculators.newsvendor.inputs import Week, weekly_demand
from solvers.calculators.protocol import Chart, Result, Series, Simulation
from solvers.formats.fields import Record, Whole, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats


class PathSettings(Record):
    weeks: Literal[52, 150] = about(_("Weeks"), _("The demand above repeats for this long."), default=52)
    seed: Whole = about(_("Seed"), _("Another seed draws other demand."), default=1, ge=0, le=2**32 - 1)


class PathFigures(Result):
    weekly_cost: float = about(_("Cost a week"), _("On average over this path."), _("{currency}"))
    runs: int = about(_("Runs"), _("Weeks with production."))
    average_production: float = about(_("Average production"), _("Over all weeks."), _("units a week"))
    average_stock: float = about(_("Average stock"), _("On hand at the end of a week."), _("units"))
    fill_rate: float = about(_("Fill rate"), _("The share of demand shipped in its own week."), "%")


def repeated(weeks: Sequence[Week], count: int) -> list[Week]:
    return [weeks[index % len(weeks)] for index in range(count)]


class Path:
    """What happens when `rule(week, stock)` says how much to make. Demand is never negative, and waits if unmet."""

    def __init__(
        self,
        weeks: Sequence[Week],
        settings: PathSettings,
        initial_stock: float,
        rule: Callable[[int, float], float],
        whole_units: bool = False,
    ) -> None:
        drawn = weekly_demand(repeated(weeks, settings.weeks)).sample(np.random.default_rng(settings.seed), 1)[0]
        self.demand: Floats = np.maximum(np.ceil(drawn - 0.5) if whole_units else drawn, 0)
        self.made, self.stock = np.zeros((2, settings.weeks))
        stock = initial_stock
        for week, demand in enumerate(self.demand):
            self.made[week] = rule(week, stock)
            self.stock[week] = stock = stock + self.made[week] - demand
        self.on_hand, self.backlog = np.maximum(self.stock, 0), np.maximum(-self.stock, 0)
        self.newly_short = np.minimum(self.backlog, self.demand)
        self.runs = int(np.count_nonzero(self.made))

    def report(self, total_cost: float) -> Simulation:
        count = len(self.demand)
        demand = self.demand.sum()
        figures = PathFigures(
            weekly_cost=total_cost / count,
            runs=self.runs,
            average_production=self.made.mean(),
            average_stock=self.on_hand.mean(),
            fill_rate=1 - self.newly_short.sum() / demand if demand else 1.0,
        )
        template = _("Over {weeks} weeks the rule cost {cost:,.2f} a week and shipped {share:.1%} of demand on time.")
        weeks = list(range(1, count + 1))
        stock = [Series(_("Stock"), weeks, self.stock.tolist())]
        production = [
            Series(_("Production"), weeks, self.made.tolist(), "bars"),
            Series(_("Running average"), weeks, (self.made.cumsum() / weeks).tolist()),
        ]
        return Simulation(
            Message(template, weeks=count, cost=figures.weekly_cost, share=figures.fill_rate),
            figures,
            [
                Chart(_("Stock at the end of each week"), _("Week"), _("Stock less backlog (units)"), stock),
                Chart(_("Production and its running average"), _("Week"), _("Production (units)"), production),
            ],
        )
