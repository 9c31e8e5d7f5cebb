"""The rows of the production table. They are written here because a template is too slow for 5,000 cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

import numpy as np
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from planner.common.numbers import formatter, typed
from planner.common.numbers import marks as number_marks
from planner.facts.opening import Source
from planner.plans.alerts.alert import Alert
from planner.plans.reading import Reading, load_shares
from planner.plans.simulated import Simulated
from planner.plans.summary.places import route_rows, supply_label
from planner.plans.table.selection import TableSelection
from planner.plans.wording import dated
from planner.runs.models import Run
from solvers.interface import Evaluation, Floats

_EMPTY = "<td></td>"
_NO_SUMS = '<td class="sum"></td>' * 3
_BACKLOG = ' class="risk-high"'
# Fewer units than this, lost or expired in a week, would only be noise.
_LEAST_LOSS = 0.5
_RISK_SHOWN = 0.02
_RISK_CLASSES = ((0.5, "risk-high"), (0.25, "risk-likely"), (0.1, "risk-some"), (0.0, "muted"))


@dataclass(frozen=True)
class RowGroup:
    """A line's products with its load beneath them. In other orders there is one group, with no title."""

    title: str
    rows: SafeString


@dataclass(frozen=True)
class Mark:
    """What sets a production cell apart: a CSS class, and the words for it."""

    kind: str
    words: str


class WeeklyTable:
    """`evaluation` is the plan's own, or that of an edit. `marks` are by row and week."""

    def __init__(
        self,
        run: Run,
        reading: Reading,
        simulated: Simulated | None = None,
        evaluation: Evaluation | None = None,
        alerts: Sequence[Alert] = (),
        marks: Mapping[tuple[int, int], Mark] | None = None,
    ) -> None:
        self.reading = reading
        self.simulated = simulated
        self.evaluation = evaluation or reading.evaluation
        self._alerts = {row: alert for alert in reversed(alerts) for row in alert.rows if alert.kind != "overtime"}
        self._marks = marks
        self._currency = run.currency
        self._product_url = reverse("plans:product", args=[run.pk, 0]).removesuffix("0/")
        self._number = formatter(None)
        self._whole = formatter(0)
        self._tenths = formatter(1)
        self._broken_cells: dict[tuple[int, int], str] = {}
        self._overloads: dict[tuple[int, int], str] = {}
        for broken in self.evaluation.broken:
            if broken.product is not None:
                self._broken_cells[broken.product, broken.week] = dated(broken.message, reading)
            elif broken.line is not None:
                self._overloads[broken.line, broken.week] = dated(broken.message, reading)

    def layout(self, selection: TableSelection, *, editable: bool = False) -> dict[str, object]:
        """Load rows stand in view at the foot; or, for several lines in their order, under each line."""
        rows = list(selection.page)
        routes = self.reading.data.routes
        line_of = self.reading.data.line.tolist()
        shown = {line_of[row] for row in rows}
        shares_lines = self.reading.has_choice_of_routes or routes.also_uses is not None
        table: dict[str, object] = {"thousands": number_marks()[1]}
        if selection.view == "together" or selection.order != "line" or len(shown) == 1 or shares_lines:
            lines = [int(selection.line)] if selection.line else self.reading.lines_of(rows) if rows else []
            body = "".join(self._product(row, selection.view, editable) for row in rows)
            prices = self._price_row(lines[0]) if len(lines) == 1 and selection.view != "together" else ""
            foot = mark_safe("".join(map(self.load_row, lines)) + prices)
            return table | {"groups": [RowGroup("", mark_safe(body))], "foot": foot, "pinned": len(lines) <= 4}
        groups = []
        for line, members in groupby(rows, line_of.__getitem__):
            body = "".join(self._product(row, selection.view, editable) for row in members)
            if line < 0:
                groups.append(RowGroup(_("On no line"), mark_safe(body)))
            else:
                body += self.load_row(line) + self._price_row(line)
                groups.append(RowGroup(self.reading.data.lines.names[line], mark_safe(body)))
        return table | {"groups": groups}

    @property
    def broken_cells(self) -> dict[str, str]:
        return {f"{row}-{week}": words for (row, week), words in self._broken_cells.items()}

    def sums(self, row: int) -> list[str]:
        """A product's total quantity, fill rate and cost."""
        evaluation = self.evaluation
        made = float(evaluation.quantities[row].sum())
        fill_rate = float(evaluation.fill_rates[row])
        return [
            self._number(made),
            f"{self._tenths(100 * fill_rate)}%",
            self._whole(float(evaluation.product_costs[row])),
        ]

    def load_row(self, line: int) -> str:
        lines = self.reading.data.lines
        load = self.evaluation.load[line]
        shares = load_shares(load, lines.capacity[line]).tolist()
        setup_times = self.reading.setup_times(line, self.evaluation).tolist()
        cells = []
        for week, (used, share) in enumerate(zip(load.tolist(), shares, strict=True)):
            text = _("closed") if np.isnan(share) else f"{self._whole(100 * share)}%"
            text += f"<small>{self._units(used) if used else '&nbsp;'}</small>"
            if words := self._overloads.get((line, week)):
                cells.append(f'<td class="broken" title="{escape(words)}">{text}</td>')
            else:
                kind = "closed" if np.isnan(share) else "over" if share > 1.0001 else "full" if share >= 0.95 else ""
                cells.append(f'<td class="{kind}"{self._setup_hint(line, setup_times[week])}>{text}</td>')
        title = escape(_("Load of %(line)s") % {"line": lines.names[line]})
        unit = escape(_("share of capacity, and %(unit)s") % {"unit": self.reading.unit(line)})
        overall = load.sum() / lines.capacity[line].sum() if lines.capacity[line].any() else np.nan
        total = "" if np.isnan(overall) else f"{self._whole(100 * overall)}%<small>{self._units(load.sum())}</small>"
        head = f'<th scope="row" title="{title}">{title}<small>{unit}</small></th>'
        return (
            f'<tr class="total load" data-line="{line}">{head}'
            f'<td class="sum">{total}</td><td class="sum"></td><td class="sum"></td>{"".join(cells)}</tr>'
        )

    def _setup_hint(self, line: int, time: float) -> str:
        if not time:
            return ""
        values = {"time": self._units(time), "unit": self.reading.unit(line)}
        hint = _("Set-ups and changeovers take %(time)s %(unit)s of it.") % values
        return f' title="{escape(hint)}"'

    def _price_row(self, line: int) -> str:
        prices = self.reading.prices[line]
        if not prices.max() > 1e-9:
            return ""
        # Three digits of the highest price, and as many decimals for all.
        decimals = max(2 - int(np.floor(np.log10(prices.max()))), 0)
        write = formatter(decimals)
        cells = "".join(f"<td>{write(price)}</td>" if price else _EMPTY for price in prices.round(decimals).tolist())
        title = escape(_("Worth of more capacity"))
        unit = escape(f"{self._currency} / {self.reading.unit(line)}")
        return f'<tr class="total worth"><th scope="row">{title}<small>{unit}</small></th>{_NO_SUMS}{cells}</tr>'

    def stock_cells(self, row: int) -> str:
        return "".join(
            _EMPTY if abs(stock) < 0.05 else f"<td{_BACKLOG if stock < 0 else ''}>{self._units(stock)}</td>"
            for stock in self.evaluation.net_stock[row].tolist()
        )

    def _product(self, row: int, view: str, editable: bool) -> str:
        sums = "".join(f'<td class="sum">{figure}</td>' for figure in self.sums(row))
        if view == "together":
            return self._together(row, sums + self._production(row, editable))
        if view == "production":
            cells = self._production(row, editable)
        else:
            cells = self.stock_cells(row) if view == "stock" else "".join(self._risk(row))
        stock = f' data-stock="{row}"' if view == "stock" else ""
        return f'<tr data-row="{row}"{stock}>{self._head(row, self._name(row))}{sums}{cells}</tr>'

    def _together(self, row: int, production: str) -> str:
        """The product's name runs down beside its figures: the SKU, then its name, then its alert."""
        data = self.reading.data
        parts = [("", _("Demand"), self._given(data.mean[row]))]
        for label, weekly in (
            (_("of it ordered"), data.orders[row]),
            (_("Used by others"), self.reading.used[row]),
            (_("Receipts"), data.receipts[row]),
        ):
            if weekly.any():
                parts.append(("", label, self._given(weekly)))
        parts.append((f' data-row="{row}"', supply_label(self.reading, row), production))
        parts += [(' class="share"', label, self._given(weekly)) for label, weekly in route_rows(self.reading, row)]
        parts.append((f' data-stock="{row}"', _("Stock"), self._opening(row) + self.stock_cells(row)))
        for label, weekly in ((_("Lost sales"), self.evaluation.lost[row]), (_("Expires"), self.evaluation.waste[row])):
            if weekly.max() >= _LEAST_LOSS:
                parts.append((' class="share"', label, self._given(np.where(weekly >= _LEAST_LOSS, weekly, 0))))
        name = f'<span class="muted">{escape(self.reading.names[row])}</span>'
        beside = [self._link(row), name, self._alert(row), *[""] * len(parts)]
        return "".join(
            f"<tr{mark}>{self._head(row, f'<div><span>{words}</span> <i>{escape(label)}</i></div>')}{cells}</tr>"
            for (mark, label, cells), words in zip(parts, beside, strict=False)
        )

    def _opening(self, row: int) -> str:
        """In the place of the totals: the opening stock, whether it is an estimate, and its date."""
        stock = self._units(float(self.reading.data.initial_stock[row]))
        opening = self.reading.labels.opening.get(self.reading.data.sku[row])
        words = _("Opening stock") + (f", {opening.words}" if opening else "")
        source = day = ""
        if opening and opening.date:
            source = _("estimate") if opening.is_estimate else _("counted") if opening.source == Source.COUNT else ""
            day = date_format(date.fromisoformat(opening.date), "MONTH_DAY_FORMAT")
        cells = (stock, source or _("at the start"), day)
        return "".join(f'<td class="sum" title="{escape(words)}">{escape(text)}</td>' for text in cells)

    def _head(self, row: int, content: str) -> str:
        sku = escape(self.reading.data.sku[row])
        return f'<th scope="row" title="{sku} {escape(self.reading.names[row])}" data-value="{sku}">{content}</th>'

    def _link(self, row: int) -> str:
        link = f'<a href="{self._product_url}{row}/" tabindex="-1">{escape(self.reading.data.sku[row])}</a>'
        return f'<span class="abc">{self.reading.abc[row]}</span> {link}'

    def _name(self, row: int) -> str:
        return f'{self._link(row)} {self._alert(row)} <span class="muted">{escape(self.reading.names[row])}</span>'

    def _alert(self, row: int) -> str:
        if alert := self._alerts.get(row):
            words = escape(f"{alert.text} {alert.action}")
            return f'<span class="badge bad" title="{words}">{escape(alert.label)}</span>'
        return ""

    def _units(self, value: float) -> str:
        return self._whole(value) if abs(value) >= 10 else self._number(round(value, 1))

    def _given(self, weekly: Floats) -> str:
        total = f'<td class="sum">{self._units(float(weekly.sum()))}</td>' + '<td class="sum"></td>' * 2
        return total + "".join(f"<td>{self._units(units)}</td>" if units else _EMPTY for units in weekly.tolist())

    def _production(self, row: int, editable: bool) -> str:
        locked = (~np.isnan(self.reading.data.locked[row])).tolist()
        cells = []
        for week, quantity in enumerate(self.evaluation.quantities[row].tolist()):
            attributes = f' id="cell-{row}-{week}"' if editable else ""
            if quantity % 1:
                attributes += f' data-value="{typed(quantity)}"'
            if mark := self._mark(row, week, locked[week]):
                attributes += f' class="{mark.kind}" title="{escape(mark.words)}"'
            cells.append(f"<td{attributes}>{self._number(quantity) if quantity else ''}</td>")
        return "".join(cells)

    def _mark(self, row: int, week: int, is_locked: bool) -> Mark | None:
        if words := self._broken_cells.get((row, week)):
            return Mark("broken", words)
        if self._marks is not None:
            return self._marks.get((row, week))
        return Mark("locked", _("Locked")) if is_locked else None

    def _risk(self, row: int) -> list[str]:
        expected = self.evaluation.shortage_chance[row].tolist()
        simulated = self.simulated.shortage_chance[row].tolist() if self.simulated else expected
        cells = []
        for chance, seen in zip(expected, simulated, strict=True):
            if (worst := max(chance, seen)) < _RISK_SHOWN:
                cells.append(_EMPTY)
                continue
            kind = next(name for least, name in _RISK_CLASSES if worst >= least)
            beneath = f"<small>{100 * seen:.0f}%</small>" if self.simulated else ""
            cells.append(f'<td class="{kind}">{100 * chance:.0f}%{beneath}</td>')
        return cells
