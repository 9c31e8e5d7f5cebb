"""What a user can tell the reader, and what the reader says back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from planner.sheets.results import Layout, Remark
from planner.workdays import WorkCalendar
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_FAULTS = 500
_LISTED = 8
# In `agreed`: a layout from before there were remarks.
EVERYTHING = "*"

# The options that a question offers fixed choices for, each choice with the words that a person sees.
CHOICES: dict[str, dict[str, str]] = {
    "decimal": {"point": _("1,200.5: a decimal point"), "comma": _("1.200,5: a decimal comma")},
    "date_order": {"dmy": _("Day first"), "mdy": _("Month first"), "ymd": _("Year first")},
    "period": {"day": _("Days"), "week": _("Weeks"), "month": _("Months")},
    "lead_time_unit": {
        "days": _("Days"),
        "working_days": _("Working days"),
        "weeks": _("Weeks"),
        "months": _("Months"),
    },
    "gaps": {"zero": _("No demand in them"), "skip": _("Leave them out and close the gap")},
    "repeats": {"sum": _("Add them up"), "separate": _("Keep them apart")},
    "negatives": {"zero": _("Count them as 0"), "reverse": _("They are goods going out: reverse the sign")},
    "blank_sku": {"above": _("The same as the row above"), "skip": _("Leave these rows out")},
    "blank_period": {"above": _("The same as the row above"), "skip": _("Leave these rows out")},
    "blank_quantity": {"skip": _("Nothing is open: leave these rows out")},
    "summaries": {"skip": _("Totals: leave them out"), "keep": _("Products: count them")},
    "week_dates": {"start": _("Each date starts its week"), "end": _("Each date ends its week")},
    "last_periods": {
        "keep": _("They are past and complete: count them all"),
        "wait": _("A part week waits for the rest of its days"),
    },
    "cancelled": {"skip": _("Leave them out"), "keep": _("Count them")},
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Answers and corrections. None lets the file decide.

    `columns` gives a role to a column, named by its header or its letter. `header_row` counts from 1.
    `year` is that of the first period. `weeks` keeps only the first weeks of a forecast.
    `only` is the version, scenario or kind of row to read where a table holds several, or "*" for all.
    `values` says what a word in a column of statuses or document types means, such as "Credit Memo": "subtract".
    `figures` points at a range of cells, and `names` and `periods` each at a column's letter or a row's number.
    `keep` has, for a column, the values whose rows are read. The blanks of the `fill_down` columns take the cell above.
    `multiply` and `divide` scale the quantities. `units` has the unit in which a product is planned, `packs` how many
    of those one "SKU/box" or "*/box" holds, and `matches` the product that a name in the file stands for.
    `parent` and `line` say whose bill or changeovers they are, where the file does not.
    `agreed` has the keys of the remarks that the user has seen.
    `known` has the names of stored products and lines: they keep their spelling, and are never taken for totals.
    `spellings` has other stored texts, which only keep their spelling.
    `lines` are the plant's lines, `set_aside` its unusable places and statuses, and `calendar` its working days.
    `today` tells past periods from coming ones.
    `holding_parts` keeps an interest rate and a storage cost as they are, rather than as one holding cost.
    """

    sheet: str | None = None
    header_row: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    weeks: int | None = None
    year: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    period: str | None = None
    lead_time_unit: str | None = None
    gaps: str | None = None
    repeats: str | None = None
    negatives: str | None = None
    blank_sku: str | None = None
    blank_period: str | None = None
    summaries: str | None = None
    week_dates: str | None = None
    last_periods: str | None = None
    fiscal_start: date | None = None
    figures: str | None = None
    names: str | None = None
    periods: str | None = None
    cancelled: str | None = None
    only: str | None = None
    values: Mapping[str, str] = field(default_factory=dict)
    blank_quantity: str | None = None
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    fill_down: tuple[str, ...] = ()
    multiply: float | None = None
    divide: float | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    packs: Mapping[str, float] = field(default_factory=dict)
    matches: Mapping[str, str] = field(default_factory=dict)
    parent: str | None = None
    line: str | None = None
    working_days: int | None = None
    agreed: tuple[str, ...] = ()
    today: date | None = None
    lines: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()
    calendar: WorkCalendar | None = None
    holding_parts: bool = False
    known: tuple[str, ...] = ()
    spellings: tuple[str, ...] = ()

    @property
    def day(self) -> date:
        return self.today or date.today()


@dataclass(frozen=True)
class Question(Fault):
    """A fault that the `Options` field `option` settles. `choices` maps values to labels; without any, it is typed.

    Where `option` is "columns", the choices are columns and the chosen one gets `role`.
    A question `about` a column's letter or a word is answered by the entry `{about: choice}` in its option.
    """

    option: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    role: str = ""
    about: str = ""


class SheetError(InputError):
    """Everything that stops a file from loading, with as much of its layout as was understood."""

    def __init__(self, faults: Iterable[Fault], layout: Layout | None = None) -> None:
        super().__init__(faults)
        self.layout = layout or Layout()

    @property
    def questions(self) -> list[Question]:
        return [fault for fault in self.faults if isinstance(fault, Question)]


@dataclass
class Findings:
    """Collects faults, questions and notes, so that the user sees them all at once."""

    options: Options
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)
    # By role, the unit of time in which a header gives capacity or its use.
    clocks: dict[str, str] = field(default_factory=dict)
    # By product, the unit in which its quantities are given back.
    units: dict[str, str] = field(default_factory=dict)

    @cached_property
    def known(self) -> frozenset[str]:
        return frozenset(self.options.known)

    @cached_property
    def stored(self) -> frozenset[str]:
        return self.known.union(self.options.spellings)

    def warn(self, template: str, /, **values: object) -> None:
        if (warning := Message(template, **values)) not in self.layout.warnings:
            self.layout.warnings.append(warning)

    def note(self, template: str, /, **values: object) -> None:
        if (note := Message(template, **values)) not in self.notes:
            self.notes.append(note)

    def remark(self, keys: Iterable[str], template: str, /, **values: object) -> None:
        """A warning that is only a note once the user has agreed to all its `keys`, whatever figures it then quotes."""
        remark = Remark(tuple(keys), Message(template, **values))
        if EVERYTHING in self.options.agreed or set(remark.keys) <= set(self.options.agreed):
            self.note(template, **values)
        elif remark not in self.layout.remarks:
            self.layout.remarks.append(remark)

    def decided(self, option: str) -> None:
        self.layout.decided.add(option)

    def fault(self, place: str, template: str, /, **values: object) -> None:
        self.faults.append(Fault(Message(template, **values), place=place))
        if len(self.faults) >= MAX_FAULTS:
            self.faults.append(Fault(Message(_("reading stopped after {count} errors"), count=MAX_FAULTS)))
            raise self.error()

    def ask(
        self,
        option: str,
        place: str,
        message: str,
        choices: Mapping[str, str] | None = None,
        role: str = "",
        about: str = "",
    ) -> None:
        asked = [(fault.option, fault.role, fault.about) for fault in self.faults if isinstance(fault, Question)]
        if (option, role, about) not in asked:
            offered = CHOICES.get(option, {}) if choices is None else choices
            self.faults.append(Question(message, (option,), place, option, offered, role, about))

    def refusal(self, place: str, template: str, /, **values: object) -> SheetError:
        """The error to raise where reading cannot go on."""
        self.fault(place, template, **values)
        return self.error()

    def error(self) -> SheetError:
        return SheetError(self.faults, self.layout)

    def check(self) -> None:
        if self.faults:
            raise self.error()


def choices_of(option: str, *values: str) -> dict[str, str]:
    return {value: CHOICES[option][value] for value in values}


def listed(items: Iterable[object]) -> str:
    """The first few items, for a message."""
    names = [str(item) for item in items]
    return ", ".join(names[:_LISTED]) + (f", … (+{len(names) - _LISTED})" if len(names) > _LISTED else "")
