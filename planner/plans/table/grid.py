"""The rows of the production table. They are written here because a template is too slow for 5,000 cells."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from planner.common.numbers import formatter, typed
from planner.plans.reading import Reading, load_shares
from planner.plans.simulated import Simulated
from planner.plans.summary.attention import LIKELY
from planner.plans.table.selection import Selection
from planner.plans.wording import dated
from planner.runs.models import Run
from solvers.model.evaluation import Evaluation

_EMPTY = "<td></td>"
_NO_SUMS = '<td class="sum"></td>' * 3
_BACKLOG = ' class="risk-high"'
_RISK_SHOWN = 0.02
_RISK_CLASSES = ((0.5, "risk-high"), (LIKELY, "risk-likely"), (0.1, "risk-some"), (0.0, "muted"))


@dataclass(frozen=True)
class Group:
    """A line's products with its load beneath them. In other orders there is one group, with no title."""

    title: str
    rows: SafeString


class Grid:
    """`evaluation` is the plan's own, or that of an edit."""

    def __init__(
        self, run: Run, reading: Reading, simulated: Simulated | None = None, evaluation: Evaluation | None = None
    ) -> None:
        self.reading, self.simulated, self.evaluation = reading, simulated, evaluation or reading.evaluation
        self._currency = run.currency
        self._product_url = reverse("plans:product", args=[run.pk, 0]).removesuffix("0/")
        self._number, self._whole, self._tenths = formatter(None), formatter(0), formatter(1)
        self._broken_cells: dict[tuple[int, int], str] = {}
        self._overloads: dict[tuple[int, int], str] = {}
        for broken in self.evaluation.broken:
            if broken.product is not None:
                self._broken_cells[broken.product, broken.week] = dated(broken.message, reading)
            elif broken.line is not None:
                self._overloads[broken.line, broken.week] = dated(broken.message, reading)

    def layout(self, selection: Selection, *, editable: bool = False) -> dict[str, object]:
        """Load rows stand under each line, or in view at the foot: with one line, mixed lines, or while editing."""
        views = {"production": self._production, "stock": self._stock, "risk": self._risk}
        cells = self._inputs if editable else views[selection.view]
        rows, line_of = list(selection.page), self.reading.data.line.tolist()
        shown = {line_of[row] for row in rows}
        if editable or selection.order != "line" or len(shown) == 1:
            lines = sorted(shown - {-1})
            body = "".join(self._product(row, cells) for row in rows)
            prices = "" if editable or len(lines) != 1 else self._price_row(lines[0])
            foot = "".join(map(self.load_row, lines)) + prices
            return {"groups": [Group("", mark_safe(body))], "foot": mark_safe(foot), "pinned": len(lines) <= 4}
        groups = []
        for line, members in groupby(rows, line_of.__getitem__):
            body = "".join(self._product(row, cells) for row in members)
            if line < 0:
                groups.append(Group(_("On no line"), mark_safe(body)))
            else:
                body += self.load_row(line) + self._price_row(line)
                groups.append(Group(self.reading.data.lines.names[line], mark_safe(body)))
        return {"groups": groups}

    @property
    def broken_cells(self) -> dict[str, str]:
        return {f"{row}-{week}": words for (row, week), words in self._broken_cells.items()}

    def sums(self, row: int) -> list[str]:
        """A product's total quantity, fill rate and cost."""
        evaluation = self.evaluation
        made, fill_rate = float(evaluation.quantities[row].sum()), float(evaluation.fill_rates[row])
        return [
            self._number(made),
            f"{self._tenths(100 * fill_rate)}%",
            self._whole(float(evaluation.product_costs[row])),
        ]

    def load_row(self, line: int) -> str:
        lines, load = self.reading.data.lines, self.evaluation.load[line]
        shares, cells = load_shares(load, lines.capacity[line]).tolist(), []
        for week, (used, share) in enumerate(zip(load.tolist(), shares, strict=True)):
            text = _("closed") if np.isnan(share) else f"{self._whole(100 * share)}%"
            text += f"<small>{self._units(used) if used else '&nbsp;'}</small>"
            if words := self._overloads.get((line, week)):
                cells.append(f'<td class="broken" title="{escape(words)}">{text}</td>')
            else:
                kind = "closed" if np.isnan(share) else "over" if share > 1.0001 else "full" if share >= 0.95 else ""
                cells.append(f'<td class="{kind}">{text}</td>')
        title = escape(_("Load of %(line)s") % {"line": lines.names[line]})
        unit = escape(_("share of capacity, and %(unit)s") % {"unit": self.reading.unit(line)})
        overall = load.sum() / lines.capacity[line].sum() if lines.capacity[line].any() else np.nan
        total = "" if np.isnan(overall) else f"{self._whole(100 * overall)}%<small>{self._units(load.sum())}</small>"
        head = f'<th scope="row" title="{title}">{title}<small>{unit}</small></th>'
        return (
            f'<tr class="total load" data-line="{line}">{head}'
            f'<td class="sum">{total}</td><td class="sum"></td><td class="sum"></td>{"".join(cells)}</tr>'
        )

    def _price_row(self, line: int) -> str:
        prices = self.reading.prices[line]
        if not prices.max() > 1e-9:
            return ""
        # Three digits of the highest price, and as many decimals for all.
        decimals = max(2 - int(np.floor(np.log10(prices.max()))), 0)
        write = formatter(decimals)
        cells = "".join(f"<td>{write(price)}</td>" if price else _EMPTY for price in prices.round(decimals).tolist())
        title, unit = escape(_("Worth of more capacity")), escape(f"{self._currency} / {self.reading.unit(line)}")
        return f'<tr class="total worth"><th scope="row">{title}<small>{unit}</small></th>{_NO_SUMS}{cells}</tr>'

    def _product(self, row: int, cells: Callable[[int], list[str]]) -> str:
        sku, name = escape(self.reading.data.sku[row]), escape(self.reading.names[row])
        head = (
            f'<th scope="row" title="{sku} {name}"><span class="abc">{self.reading.abc[row]}</span> '
            f'<a href="{self._product_url}{row}/">{sku}</a> <span class="muted">{name}</span></th>'
        )
        sums = "".join(f'<td class="sum">{figure}</td>' for figure in self.sums(row))
        return f'<tr data-row="{row}">{head}{sums}{"".join(cells(row))}</tr>'

    def _units(self, value: float) -> str:
        return self._whole(value) if abs(value) >= 10 else self._number(round(value, 1))

    def _production(self, row: int) -> list[str]:
        made = self.evaluation.quantities[row].tolist()
        cells = [f"<td>{self._number(quantity)}</td>" if quantity else _EMPTY for quantity in made]
        for week in np.flatnonzero(~np.isnan(self.reading.data.locked[row])).tolist():
            cells[week] = f'<td class="locked" title="{escape(_("Locked"))}">{self._number(made[week])}</td>'
        if self._broken_cells:
            for week, quantity in enumerate(made):
                if words := self._broken_cells.get((row, week)):
                    cells[week] = f'<td class="broken" title="{escape(words)}">{self._number(quantity)}</td>'
        return cells

    def _stock(self, row: int) -> list[str]:
        return [
            _EMPTY if abs(stock) < 0.05 else f"<td{_BACKLOG if stock < 0 else ''}>{self._units(stock)}</td>"
            for stock in self.evaluation.net_stock[row].tolist()
        ]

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

    def _inputs(self, row: int) -> list[str]:
        sku = escape(self.reading.data.sku[row])
        return [
            f'<td><input id="cell-{row}-{week}" value="{typed(quantity) if quantity else ""}" '
            f'inputmode="decimal" aria-label="{sku}, {self.reading.week_labels[week]}"></td>'
            for week, quantity in enumerate(self.evaluation.quantities[row].tolist())
        ]
