"""One review: the plan and the past by month, and what they are compared with. Page, workbook and API all read this."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

import numpy as np

from planner.catalog.calendar import calendar_of
from planner.demand.budget import Budget
from planner.demand.models import Forecast
from planner.demand.months import month_shares, months_from
from planner.demand.working import working_forecast
from planner.facts.calendar import planning_week
from planner.plans.baseline import plan_in_force
from planner.plans.reading import Reading, first_monday, read
from planner.plants.models import Plant
from planner.review.closing import KEPT_MEASURES, Kept, keep_figures, kept_figures
from planner.review.figures import Figures, Valuation, figures_of
from planner.review.load import LineLoad, loads_of
from planner.review.models import ClosedMonth
from planner.review.past import Past, past_of
from planner.review.periods import Periods
from planner.review.products import products_of
from planner.review.recording import Said, catch_up, said_of
from planner.review.scopes import Scope, all_groups, some_products
from planner.review.track import Track, idle_stock, track_of
from planner.runs.models import Run
from planner.sheets.values.dates import add_months, periods_between
from planner.workdays import WEEK
from solvers.interface import Bools, Floats, ratio

PAST_MONTHS = 12
MEASURES = ("demand", "sales", "production", "purchases", "stock", "cover", "short")
# The months from a plan's start reach on to today's, but no further than this.
_MOST_MONTHS_SINCE = 24
# Two months can be compared if their known shares differ by less.
_SAME_SHARE = 0.01
# Today's forecast is shown once it differs from the plan's demand by this much.
_LEAST_NEWS = 0.5

# By measure. Each has a row for each of a scope's rows and their total, and a column for each month and the whole plan.
Tables = dict[str, Floats]


def usual_plan(plant: Plant) -> Run | None:
    """The plan in force, or else the newest that is no what-if."""
    plans = Run.objects.filter(plant=plant, expected_cost__isnull=False, is_what_if=False, sweep_point=None)
    return plan_in_force(plant) or plans.first()


class Review:
    """The plan `run` and the twelve months before it, beside a `what_if` and a `closed` month if there are any."""

    def __init__(
        self, plant: Plant, run: Run | None, what_if: Run | None = None, closed: ClosedMonth | None = None
    ) -> None:
        self.plant = plant
        self.run = run
        self.what_if = what_if
        self.closed = closed
        self._readings = {each: read(each) for each in (run, what_if) if each}
        self.this_week = planning_week(plant)
        self.start = self._start_of(run)
        self.products = products_of(plant, [sku for each in self._readings.values() for sku in each.data.sku])
        self.periods = Periods(self._months(), calendar_of(plant.pk))
        self.unrecorded_plans = catch_up(plant, since=add_months(self.months[0], -1))

    @property
    def months(self) -> list[date]:
        return self.periods.months

    @property
    def reading(self) -> Reading | None:
        return self._readings[self.run] if self.run else None

    @cached_property
    def past(self) -> Past:
        return past_of(self.plant, self.products, self.periods, self._said)

    @cached_property
    def figures(self) -> Figures:
        return figures_of(self.reading, self.start, self.past, self.products, self.periods)

    @cached_property
    def track(self) -> Track:
        return track_of(self._said, self.past, self.periods)

    @cached_property
    def idle_stock(self) -> tuple[Floats, Floats]:
        """Each product's dead and excess units."""
        return idle_stock(self.reading, self.past, self.products)

    @property
    def usual_valuation(self) -> Valuation:
        """Revenue, once any product has a price."""
        return Valuation.UNITS if np.isnan(self.products.price).all() else Valuation.REVENUE

    def demand_before(self, week: date, month: date) -> Floats:
        """Each product's past demand in the weeks of `month` that lie before `week`."""
        weeks = [each for each in self.periods.weeks if each < week]
        demand = np.nan_to_num(self.past.sales) + np.nan_to_num(self.past.lost)
        return demand[:, : len(weeks)] @ month_shares(self.periods.calendar, weeks, [month])[:, 0]

    def loads(self, run: Run | None) -> list[LineLoad]:
        """The lines of the plan or of the what-if."""
        return loads_of(self._readings[run], self._start_of(run), self.periods) if run else []

    @cached_property
    def groups(self) -> list[str]:
        """The groups of the products, the budget and the closed month. That of no name comes last."""
        names = {
            *self.products.groups,
            *(budget[0] for budget in self._budgets),
            *(self._kept.groups if self._kept else ()),
        }
        return sorted(names, key=lambda name: (not name, name.casefold(), name))

    @cached_property
    def by_group(self) -> Scope:
        return all_groups(self.products, self.groups)

    def of_group(self, group: str) -> Scope:
        rows = [row for row, own in enumerate(self.products.groups) if own == group]
        return some_products(self.products, rows, self.groups, group)

    def of_products(self, rows: Sequence[int]) -> Scope:
        return some_products(self.products, list(rows), self.groups)

    def tables(self, scope: Scope, valuation: Valuation) -> dict[str, Tables]:
        """The figures by source: "plan", and where there are any "forecast", "what_if", "closed" and "budget".

        The last three each come with a gap, such as "budget_gap". It is the plan less the budget or the closed month,
        and the what-if less the plan.
        """
        plan = summed(self.figures, scope, valuation)
        sources = {"plan": plan}
        if self._forecast:
            today = scope.sums(self._forecast.valued(valuation)["demand"])
            if np.nanmax(np.abs(today - plan["demand"]), initial=0) >= _LEAST_NEWS:
                sources["forecast"] = {"demand": today}
        if self._what_if:
            other = summed(self._what_if, scope, valuation)
            same_weeks = (self._what_if.plan_weeks == self.figures.plan_weeks).all()
            alike = np.append(_alike(self._what_if.covered, self.figures.covered), same_weeks)
            sources["what_if"] = other
            sources["what_if_gap"] = {name: np.where(alike, other[name] - plan[name], np.nan) for name in MEASURES}
        if scope.by_group:
            sources |= self._yardsticks(plan, scope, valuation)
        elif scope.group is not None:
            sources |= self._yardsticks(summed(self.figures, self.by_group, valuation), scope, valuation)
        return sources

    def months_to_close(self) -> list[date]:
        """The last month and this one, unless they are closed. The one whose end is nearer comes first."""
        this_month = self.this_week.replace(day=1)
        months = [add_months(this_month, -1), this_month]
        if self.this_week - this_month > 2 * WEEK:
            months.reverse()
        closed = ClosedMonth.objects.filter(plant=self.plant).values_list("month", flat=True)
        return [month for month in months if month not in closed]

    def close(self, month: date) -> ClosedMonth:
        """Keep these figures as those with which `month` was closed."""
        tables: Tables = {}
        for valuation in Valuation:
            by_group = summed(self.figures, self.by_group, valuation)
            tables |= {f"{valuation} {name}": by_group[name][:-1, :-1] for name in KEPT_MEASURES}
        closed = ClosedMonth(plant=self.plant, month=month, plan_name=self.run.name if self.run else "")
        keep_figures(closed, Kept(self.months[0], self.groups, tables, self.figures.covered))
        return closed

    def _yardsticks(self, by_group: Tables, scope: Scope, valuation: Valuation) -> dict[str, Tables]:
        """The closed month and the budget, which are kept by group."""
        covered = self.figures.covered
        yardsticks = {}
        if self._kept:
            kept = self._kept.laid_out(valuation, self.groups, self.months)
            alike = _alike(self._kept.covered_in(self.months), covered)
            yardsticks["closed"] = (kept, np.where(alike, 1.0, np.nan))
        budget = self._budget(valuation)
        if not np.isnan(budget).all():
            # A month that is known only in part is held to that part of its budget.
            yardsticks["budget"] = ({"sales": budget * np.where(covered > 0, covered, 1)}, np.ones(len(covered)))
        sources = {}
        for source, (tables, comparable) in yardsticks.items():
            gaps = {name: (by_group[name][:-1, :-1] - table) * comparable for name, table in tables.items()}
            for key, own in ((source, tables), (f"{source}_gap", gaps)):
                sources[key] = {name: _without_plan_column(scope.of_groups(table)) for name, table in own.items()}
        return sources

    def _budget(self, valuation: Valuation) -> Floats:
        """The budget, as groups by months. Its cost is its revenue less its margin."""
        units, revenue, margin = tables = np.full((len(Budget.MEASURES), len(self.groups), len(self.months)), np.nan)
        row_of = {group: row for row, group in enumerate(self.groups)}
        for group, month, *figures in self._budgets:
            tables[:, row_of[group], periods_between(self.months[0], month, "month")] = np.array(figures, dtype=float)
        return {"units": units, "revenue": revenue, "margin": margin, "cost": revenue - margin}[valuation]

    @cached_property
    def _budgets(self) -> list[tuple[str, date, float | None, float | None, float | None]]:
        budgets = Budget.objects.filter(plant=self.plant, month__range=(self.months[0], self.months[-1]))
        return list(budgets.values_list("group", "month", "units", "revenue", "margin"))

    @cached_property
    def _kept(self) -> Kept | None:
        return kept_figures(self.closed) if self.closed else None

    @cached_property
    def _said(self) -> Said:
        return said_of(self.plant, self.products, self.periods)

    @cached_property
    def _what_if(self) -> Figures | None:
        if self.what_if is None:
            return None
        reading = self._readings[self.what_if]
        return figures_of(reading, self._start_of(self.what_if), self.past, self.products, self.periods)

    @cached_property
    def _forecast(self) -> Figures | None:
        """The plan's figures with today's forecast for its demand, in the plan's months that the forecast has whole."""
        forecast = forecast_behind(self.plant, self.run)
        if forecast is None or self.reading is None:
            return None
        rows = dict(forecast.rows.values_list("product_id", "mean"))
        weekly = np.nan_to_num(self.products.table(list(rows), list(rows.values()), forecast.weeks))
        return self.figures.with_demand(self.periods.laid_out(weekly, forecast.start), self.periods)

    def _start_of(self, run: Run | None) -> date:
        return first_monday(run, self._readings[run]) if run else self.this_week

    def _months(self) -> list[date]:
        """The months shown: a year before the plan, the plan's own, and any since it ended."""
        first = add_months(self.start.replace(day=1), -PAST_MONTHS)
        last = min(self.this_week, add_months(first, PAST_MONTHS + _MOST_MONTHS_SINCE))
        if self.reading:
            last = max(last, self.start + WEEK * self.reading.data.weeks - date.resolution)
        return months_from(first, periods_between(first, last, "month") + 1)


def forecast_behind(plant: Plant, run: Run | None) -> Forecast | None:
    """The forecast that the next plan will be made from."""
    forecast = working_forecast(plant)
    if forecast is None and run and run.scenario:
        return run.scenario.forecast
    return forecast


def summed(figures: Figures, scope: Scope, valuation: Valuation) -> Tables:
    """Each of `MEASURES`. Cover is in weeks, whatever the valuation that weighs its products."""
    sums = {name: scope.sums(table) for name, table in figures.valued(valuation).items()}
    sums["cover"] = ratio(np.maximum(sums["stock"], 0), np.nan_to_num(sums["outflow"]), np.nan)
    return {name: sums[name] for name in MEASURES}


def _alike(shares: Floats, others: Floats) -> Bools:
    return np.abs(shares - others) < _SAME_SHARE


def _without_plan_column(table: Floats) -> Floats:
    """A table of months, with nothing to say of the plan's weeks together."""
    return np.column_stack([table, np.full(len(table), np.nan)])
