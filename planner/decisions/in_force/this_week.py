"""What the valid plan asks to be made now."""

from dataclasses import dataclass

import numpy as np

from planner.common.weeks import Week, this_monday
from planner.decisions.in_force.record import current_adoption, valid_plan
from planner.plans.models import Adoption
from planner.plans.reading import Reading, read
from planner.plans.summary.headline import Headline, headline_of
from planner.plants.models import Plant
from planner.runs.models import Run


@dataclass(frozen=True)
class Order:
    row: int
    sku: str
    name: str
    quantity: float
    opening_stock: float


@dataclass(frozen=True)
class LineOrders:
    """`name` is empty for the products that are on no line."""

    orders: list[Order]
    name: str = ""
    load: float = 0
    capacity: float = 0
    unit: str = ""


@dataclass(frozen=True)
class ThisWeek:
    """`week` is the plan's first until that has come, and None once its last has passed."""

    adoption: Adoption
    run: Run
    reading: Reading
    headline: Headline
    week: Week | None
    is_now: bool
    lines: list[LineOrders]


def this_week(plant: Plant) -> ThisWeek | None:
    adoption, run = current_adoption(plant), valid_plan(plant)
    if adoption is None or run is None:
        return None
    reading = read(run)
    index = max((this_monday() - reading.start).days // 7, 0) if reading.start else 0
    week = reading.weeks[index] if index < len(reading.weeks) else None
    is_now = week is not None and week.monday == this_monday()
    return ThisWeek(adoption, run, reading, headline_of(reading), week, is_now, _lines(reading, index) if week else [])


def _lines(reading: Reading, week: int) -> list[LineOrders]:
    data, evaluation = reading.data, reading.evaluation
    made, opening = evaluation.quantities[:, week], evaluation.net_stock[:, week - 1] if week else data.initial_stock
    groups = []
    for line in [*range(len(data.lines.names)), -1]:
        rows = np.flatnonzero((made > 0) & (data.line == line)).tolist()
        orders = [Order(row, data.sku[row], reading.names[row], made[row], opening[row]) for row in rows]
        if orders and line < 0:
            groups.append(LineOrders(orders))
        elif orders:
            load, capacity = evaluation.load[line, week], data.lines.capacity[line, week]
            groups.append(LineOrders(orders, data.lines.names[line], load, capacity, reading.unit(line)))
    return groups
