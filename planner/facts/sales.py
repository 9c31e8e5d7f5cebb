"""What the running history says was sold."""

from collections.abc import Sequence
from datetime import date

from django.db.models.fields.json import KeyTransform

from planner.demand.models import History
from planner.demand.working import running_history
from planner.plants.models import Plant

# A database picks single weeks out of a row faster than Python unpacks all of it, but only if they are few.
_MOST_PICKED = 8


def sold(plant: Plant, monday: date) -> dict[str, float]:
    """By SKU, for the products that have a figure in that week."""
    return {sku: weeks[monday] for sku, weeks in sold_in(plant, [monday]).items() if weeks}


def sold_in(plant: Plant, weeks: Sequence[date]) -> dict[str, dict[date, float]]:
    """By SKU and Monday, without the missing figures. A history by months says nothing of single weeks."""
    history = running_history(plant)
    if history is None or history.period != History.Period.WEEK:
        return {}
    columns = {monday: (monday - history.start).days // 7 for monday in weeks if history.start <= monday}
    columns = {monday: column for monday, column in columns.items() if column < history.periods}
    if not columns:
        return {}
    if len(columns) <= _MOST_PICKED:
        picked = [KeyTransform(str(column), "sales") for column in columns.values()]
        rows = {sku: figures for sku, *figures in history.rows.values_list("product__sku", *picked)}
    else:
        whole = history.rows.values_list("product__sku", "sales")
        rows = {sku: [sales[column] for column in columns.values()] for sku, sales in whole}
    return {
        sku: {monday: float(units) for monday, units in zip(columns, figures, strict=True) if units is not None}
        for sku, figures in rows.items()
    }
