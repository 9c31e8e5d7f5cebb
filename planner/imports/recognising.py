"""Tells what each sheet of a file holds: by a layout that has its headers, or else as a proposal."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.conf import settings
from django.utils import translation

from planner.imports.batch import STORING_ORDER
from planner.imports.layouts import options_of
from planner.imports.models import Kind, Layout
from planner.imports.reading import PLAIN, today_of
from planner.plants.models import Plant
from planner.sheets import results
from planner.sheets.files.cells import Grid
from planner.sheets.kinds import glance_at, kind_of_sheet
from planner.sheets.looks import Look, look_at
from planner.sheets.options import Findings, Options
from planner.sheets.structure import structure_sheets
from planner.sheets.values import words
from planner.sheets.values.vocabulary import mentions
from solvers.formats.errors import InputError

# In place of a sheet's kind. Without either, the reader of the main sheet takes what it can use of it.
LEFT_OUT = "skip"
_DEMAND = (Kind.FORECAST, Kind.HISTORY)
# Somebody who tries the routine out brings the sales of weeks that have not yet come.
_REHEARSED = timedelta(weeks=2)
# A plan's own workbook has these by week, and they are its results.
_NEVER_BY_WEEK = (Kind.STOCK, Kind.PRODUCTION, Kind.PURCHASES, Kind.ORDERS)
_A_PLANS_SHEETS = ("Load", "Costs", "Summary")


@dataclass(frozen=True)
class Sheet:
    """A sheet with its kind and options.

    It `is_known` if a confirmed `layout` says all that, and is else a proposal.
    """

    name: str
    kind: str
    options: Options = PLAIN
    layout: Layout | None = None
    is_known: bool = False


class Recognition:
    """`name` is that of the file. It may hint at a proposal, but has no say in finding a layout."""

    def __init__(self, plant: Plant, content: bytes, name: str, encoding: str | None = None) -> None:
        self.name = name
        self.today = today_of(plant)
        self.layouts = list(Layout.objects.filter(plant=plant).order_by("-pk"))
        self.grids = {grid.name: grid for grid in self._grids(content, encoding)}
        self._looks: dict[tuple[str, int | None], Look | None] = {}
        self._guesses: dict[str, tuple[str, ...]] = {}

    def _grids(self, content: bytes, said: str | None) -> list[Grid]:
        for encoding in dict.fromkeys([said, *(layout.answers.get("encoding") for layout in self.layouts)]):
            findings = Findings(Options(encoding=encoding))
            try:
                grids = glance_at(content, findings)
            except InputError:
                continue
            if not findings.faults:
                return grids
        return []

    def sheets(self, kind: str = "") -> list[Sheet]:
        """The main sheet, of this `kind` if one is given, and then each of the others."""
        main = self.main(kind)
        others = [name for name, grid in self.grids.items() if not grid.hidden] if len(self.grids) > 1 else []
        return [main, *(self._beside(main, name, proposes=not kind) for name in others)]

    def main(self, kind: str = "") -> Sheet:
        known = [sheet for name in self.grids if (sheet := self._by_layout(name, kind))]
        if known:
            return min(known, key=_rank)
        guesses = {name: kinds for name, grid in self.grids.items() if not grid.hidden and (kinds := self._guess(name))}
        firsts = [kinds[0] for kinds in guesses.values()]
        kind = kind or min(firsts, key=_rank_of_kind, default=Kind.HISTORY)
        names = [name for name, kinds in guesses.items() if kinds[0] == kind]
        # Where several sheets may be it, the reader looks closer or asks.
        name = names[0] if len(names) == 1 else ""
        return Sheet(name, kind, replace(PLAIN, sheet=name or None))

    def as_kind(self, name: str, kind: str) -> Sheet:
        return self._by_layout(name, kind) or Sheet(name, kind, replace(PLAIN, sheet=name or None))

    def look_as_read(self, options: Options, seen: results.Layout) -> Look | None:
        """Of the table that a reading with these options has found."""
        return self._look(seen.sheet, seen.header_row if options.header_row or options.figures else None)

    def _look(self, name: str, header_row: int | None) -> Look | None:
        if (name, header_row) not in self._looks:
            self._looks[name, header_row] = look_at(self.grids[name], header_row) if name in self.grids else None
        return self._looks[name, header_row]

    def _beside(self, main: Sheet, name: str, *, proposes: bool) -> Sheet:
        confirmed = main.layout.sheets if main.layout else {}
        kind = confirmed.get(name, "")
        if kind in Kind.values:
            return self.as_kind(name, kind)
        if name == main.name or name in confirmed or not (proposes or confirmed):
            return Sheet(name, kind, is_known=True)
        by_layout = self._by_layout(name, "")
        guessed = self._guess(name)[:1]
        kind = by_layout.kind if by_layout else next(iter(guessed), "")
        look = self._look(name, None)
        is_result = kind in _NEVER_BY_WEEK and look is not None and bool(look.periods) and not by_layout
        is_result |= self._is_a_plans_workbook() and kind != Kind.CHANGEOVERS
        if not kind or is_result or self._is_read_with(main, name, kind):
            return Sheet(name, "", is_known=not confirmed)
        return by_layout or self.as_kind(name, kind)

    def _is_a_plans_workbook(self) -> bool:
        """Whether Lotwise wrote it, in any language. Besides what is read with its forecast, it holds results."""
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                if {"Forecast", *map(translation.gettext, _A_PLANS_SHEETS)} <= self.grids.keys():
                    return True
        return False

    def _is_read_with(self, main: Sheet, name: str, kind: str) -> bool:
        """The reader of demand takes costs, lines and the plant's structure from the sheets beside it."""
        if main.kind not in _DEMAND:
            return False
        if main.kind == Kind.FORECAST and kind != Kind.CHANGEOVERS:
            structure = structure_sheets(list(self.grids.values())).values()
            if any(grid.name == name for grid in structure):
                return True
        return kind in (Kind.PRODUCTS, Kind.LINES, main.kind)

    def _by_layout(self, name: str, kind: str) -> Sheet | None:
        found: dict[str, Sheet] = {}
        for layout in (layout for layout in self.layouts if kind in ("", layout.kind)):
            if options := self._options(name, layout):
                found.setdefault(layout.kind, Sheet(name, layout.kind, options, layout, is_known=True))
        if not found or kind:
            return found.get(kind)
        if len(found) > 1:
            # The same headers were confirmed as several kinds, so only the cells can tell.
            fitting = [found[each] for each in self._kinds(name, "", self.today) if each in found]
            return fitting[0] if len(fitting) == 1 else replace([*fitting, *found.values()][0], is_known=False)
        (sheet,) = found.values()
        # Sales and a forecast may have the same headers. Their dates tell them apart.
        told = self._kinds(name, "", self.today + _REHEARSED * (sheet.kind == Kind.HISTORY))
        if sheet.kind in _DEMAND and len(told) == 1 and told[0] in _DEMAND and told[0] != sheet.kind:
            return replace(sheet, kind=told[0], layout=None, is_known=False)
        return sheet

    def _options(self, name: str, layout: Layout) -> Options | None:
        """None unless the sheet has the layout's headers, in its row or wherever else they are found."""
        for row in dict.fromkeys([layout.header_row, None]):
            look = self._look(name, row)
            if look is None:
                continue
            is_early = not layout.headers and layout.fingerprint == look.early_fingerprint
            if not is_early and layout.fingerprint != look.fingerprint(layout.kind):
                continue
            options = options_of(layout, look)
            if row != layout.header_row:
                options = replace(options, header_row=None, figures=None, names=None, periods=None)
            if not layout.headers and options.sheet in self.grids:
                return options
            return replace(options, sheet=name or None)
        return None

    def _guess(self, name: str) -> tuple[str, ...]:
        if name not in self._guesses:
            hint = self.name if len(self.grids) == 1 else ""
            kinds = self._kinds(name, hint, self.today)
            if kinds == (Kind.FORECAST,) and mentions(hint, words.HISTORY):
                kinds = self._kinds(name, hint, self.today + _REHEARSED)
            self._guesses[name] = kinds
        return self._guesses[name]

    def _kinds(self, name: str, hint: str, today: date) -> tuple[str, ...]:
        likely = kind_of_sheet(self.grids[name], hint, today)
        return likely.kinds if likely else ()


def _rank(sheet: Sheet) -> tuple[bool, bool, int]:
    """A workbook's main sheet is the one that was its main sheet before."""
    layout = sheet.layout
    was_main = layout is not None and bool(layout.sheets)
    has_its_name = layout is not None and layout.answers.get("sheet") == sheet.name
    return not was_main, not has_its_name, _rank_of_kind(sheet.kind)


def _rank_of_kind(kind: str) -> int:
    return [*_DEMAND, *STORING_ORDER].index(kind)
