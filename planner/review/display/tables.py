"""The review's tables, for its page and its workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from planner.common.numbers import formatter, percent
from planner.review.figures import Valuation
from planner.review.load import LineLoad
from planner.review.review import MEASURES, Review, Tables
from planner.review.scopes import Scope
from planner.review.wording import (
    LOAD_TITLES,
    MEASURE_TITLES,
    SOURCE_TITLES,
    TRACK_TITLES,
    VALUATIONS,
    group_name,
    unit_of,
)
from planner.sheets.writing import MONEY, PERCENT, TEXT, Table
from solvers.interface import Floats


@dataclass(frozen=True)
class Row:
    """A row of a table. A `part` stands under the row that it is compared with, and a gap is `signed`."""

    title: str
    figures: Floats
    decimals: int = 0
    part: bool = False
    signed: bool = False
    share: bool = False
    link: str = ""
    note: str = ""

    @property
    def cells(self) -> SafeString:
        """Its cells as HTML, because a template is slow for thousands of them."""
        return mark_safe("".join(f"<td>{text}</td>" for text in self._texts()))

    def _texts(self) -> list[str]:
        if self.share:
            return [percent(figure) for figure in self.figures.tolist()]
        write = formatter(self.decimals)
        figures = np.round(self.figures, self.decimals).tolist()
        return ["+" * (self.signed and figure > 0) + write(figure) for figure in figures]


def measure_rows(sources: dict[str, Tables], measure: str, row: int, title: str, shown: Sequence[str]) -> list[Row]:
    """One row of the plan's table, and under it those of the `shown` sources that have anything to say."""
    decimals = 1 if measure == "cover" else 0
    rows = [Row(title, sources["plan"][measure][row], decimals)]
    for source, name in SOURCE_TITLES.items():
        table = sources.get(source, {}).get(measure)
        if source in shown and table is not None and not np.isnan(table[row]).all():
            rows.append(Row(str(name), table[row], decimals, part=True, signed=source.endswith("_gap")))
    return rows


def total_rows(sources: dict[str, Tables], chosen: str) -> list[Row]:
    """Every measure of the total. The `chosen` one has all its comparisons, and the others only a few."""
    rows = []
    for measure in MEASURES:
        # A plant that buys nothing, or makes nothing, is not shown a row of zeros.
        tables = [sources[source][measure][-1] for source in ("plan", "what_if") if source in sources]
        if measure not in ("production", "purchases") or np.nansum(tables):
            shown = list(SOURCE_TITLES) if measure == chosen else ["forecast", "what_if_gap", "budget_gap"]
            rows += measure_rows(sources, measure, -1, str(MEASURE_TITLES[measure]), shown)
    return rows


def load_rows(line: LineLoad, what_if: LineLoad | None, currency: str) -> list[Row]:
    share = np.divide(line.load, line.capacity, out=np.full(len(line.load), np.nan), where=line.capacity > 0)
    rows = [Row(line.name, share, share=True)]
    rows += [
        Row(f"{LOAD_TITLES[name]} ({line.unit})", getattr(line, name), part=True)
        for name in ("capacity", "load", "need")
    ]
    if what_if:
        title = _("Load in the what-if")
        rows.append(Row(f"{title} ({line.unit})", what_if.load, part=True))
    size = _("%(amount)s %(unit)s a week") % {"amount": formatter(None)(line.shift), "unit": line.unit}
    return [*rows, Row(f"{LOAD_TITLES['shift_worth']} ({currency})", line.shift_worth, part=True, note=size)]


def paired_loads(review: Review) -> list[tuple[LineLoad, LineLoad | None]]:
    """Each line of the plan, with the same line of the what-if."""
    others = {line.name: line for line in review.loads(review.what_if)}
    return [(line, others.get(line.name)) for line in review.loads(review.run)]


def workbook(review: Review, valuation: Valuation) -> list[Table]:
    """The groups in every valuation, the products in the chosen one, the lines and the track record."""
    currency = review.plant.currency
    columns = [*(f"{month:%Y-%m}" for month in review.months), _("Whole plan")]
    products = review.of_products(range(len(review.products)))
    groups = [*map(group_name, review.groups), _("Total")]
    sheets = []
    for each in Valuation:
        rows = _sheet_rows(review.tables(review.by_group, each), [[group] for group in groups])
        header = [_("Group"), unit_of(each, currency), "", *columns]
        sheets.append(Table(str(VALUATIONS[each]), header, rows, MONEY, frozen_columns=3))
    keys = [
        [sku, name, group]
        for sku, name, group in zip(review.products.skus, review.products.names, review.products.groups, strict=True)
    ]
    sources = {
        source: tables for source, tables in review.tables(products, valuation).items() if source in ("plan", "what_if")
    }
    header = ["SKU", _("Name"), _("Group"), unit_of(valuation, currency), "", *columns]
    sheets.append(Table(_("Products"), header, _sheet_rows(sources, keys), MONEY, {0: TEXT}))
    loads = [
        [line.name, f"{row.title} {row.note}".strip(), *row.figures.tolist()]
        for line, other in paired_loads(review)
        for row in load_rows(line, other, currency)[1:]
    ]
    sheets.append(Table(_("Lines"), [_("Line"), "", *columns], loads, MONEY, frozen_columns=2))
    rates = review.track.rates(review.by_group)
    by_month = [
        [group, str(title), *rates[name][row].tolist()]
        for row, group in enumerate(groups)
        for name, title in TRACK_TITLES.items()
    ]
    header = [_("Group"), "", *columns[:-1], _("All months")]
    sheets.append(Table(_("Track record"), header, by_month, PERCENT, frozen_columns=2))
    return [*sheets, _product_record(review, products, keys)]


def _sheet_rows(sources: dict[str, Tables], keys: Sequence[list[str]]) -> Iterator[list[object]]:
    """A sheet's rows. `keys` are the first cells for each row of the tables."""
    for row, key in enumerate(keys):
        for measure in MEASURES:
            title = str(MEASURE_TITLES[measure])
            for each in measure_rows(sources, measure, row, "", list(SOURCE_TITLES)):
                if each.part or np.nansum(np.abs(each.figures)):
                    yield [*key, title, each.title, *each.figures.tolist()]


def _product_record(review: Review, products: Scope, keys: Sequence[list[str]]) -> Table:
    rates = review.track.rates(products)
    figures = np.column_stack([*review.idle_stock, *(rates[name][:-1, -1] for name in TRACK_TITLES)])
    header = [
        "SKU",
        _("Name"),
        _("Group"),
        _("Dead stock (units)"),
        _("Excess stock (units)"),
        *map(str, TRACK_TITLES.values()),
    ]
    rows = [[*key, *own] for key, own in zip(keys, figures.tolist(), strict=True)]
    return Table(_("Track record by product"), header, rows, PERCENT, {0: TEXT, 3: MONEY, 4: MONEY})
