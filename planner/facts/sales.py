"""What the running history says was sold."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db.models.fields.json import KeyTransform
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.demand.models import History, HistoryRow
from planner.demand.working import running_history
from planner.facts.models import narrowed
from planner.plants.models import Plant
from planner.sheets.values.dates import periods_between
from planner.workdays import weeks_between
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message

# A database picks single weeks out of a row faster than Python unpacks all of it, but only if they are few.
_MOST_PICKED = 8


def sold(plant: Plant, monday: date) -> dict[str, float]:
    """By SKU, for the products that have a figure in that week."""
    return {sku: weeks[monday] for sku, weeks in sold_in(plant, [monday]).items() if weeks}


def sold_in(plant: Plant, weeks: Sequence[date], ids: Collection[int] | None = None) -> dict[str, dict[date, float]]:
    """By SKU and Monday, without the missing figures. A history by months says nothing of single weeks."""
    history = running_history(plant)
    if history is None or history.period != History.Period.WEEK:
        return {}
    columns = {monday: weeks_between(history.start, monday) for monday in weeks if history.start <= monday}
    columns = {monday: column for monday, column in columns.items() if column < history.periods}
    if not columns:
        return {}
    stored = narrowed(history.rows.all(), "product", ids)
    if len(columns) <= _MOST_PICKED:
        picked = [KeyTransform(str(column), "sales") for column in columns.values()]
        rows = {sku: figures for sku, *figures in stored.values_list("product__sku", *picked)}
    else:
        whole = stored.values_list("product__sku", "sales")
        rows = {sku: [sales[column] for column in columns.values()] for sku, sales in whole}
    return {
        sku: {monday: float(units) for monday, units in zip(columns, figures, strict=True) if units is not None}
        for sku, figures in rows.items()
    }


def set_sale(history: History, product: Product, day: date, units: float | None) -> None:
    """Set one figure, in a period of the history or the one after it. Call it in a transaction. Raises `InputError`."""
    column = periods_between(history.start, day, history.period)
    if not 0 <= column <= history.periods:
        template = _("Choose a day from {first} to the period after {last}.")
        raise InputError(Fault(Message(template, first=history.labels[0], last=history.labels[-1]), ("day",)))
    history.advance()
    if column == history.periods:
        history.periods += 1
        history.save()
        rows = list(history.rows.all())
        for each in rows:
            each.sales.append(None)
        save_all(rows, ["sales"])
    row = history.rows.filter(product=product).first()
    row = row or HistoryRow(history=history, product=product, sales=[None] * history.periods)
    row.sales[column] = units
    row.save()
