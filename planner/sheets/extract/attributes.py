"""The columns that describe a product or a line rather than a period: costs, stock, lead time and so on."""

import math
import re
from datetime import date
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from planner.sheets.files.cells import Cell, shown, text_of
from planner.sheets.layout.figures import DASH, WRONG, FigureReader, check_units
from planner.sheets.layout.rows import LONGEST_NAME, names_in
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import CHOICES, Findings, choices_of
from planner.sheets.results import Values
from planner.sheets.values import words
from planner.sheets.values.dates import monday_of
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.periods import Label, meanings_of
from planner.sheets.values.vocabulary import LINE_ROLES, PER_HOUR, TERM_ROLES, clock_in, has_mark, time_unit, title_of
from solvers.formats.errors import faults_of
from solvers.formats.fields import Amount
from solvers.formats.terms import MAX_SHELF_LIFE, MAX_WEEKS, RISK_HORIZONS, SERVICE_FIELDS, Terms
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_LABEL_ROLES = ("name", "resource", "unit", "group", "set_up_for")
TEXT_ROLES = (*_LABEL_ROLES, "last_week", "distribution", "shortage_basis", "capacity_policy", "unmet", "carry_over")
NUMBER_ROLES = tuple(role for role in (*TERM_ROLES, *LINE_ROLES, "sd", "uncertainty") if role not in TEXT_ROLES)
_SHARES = ("fill_rate", "interest_rate", "uncertainty")
_WEEKS_IN = {"days": 1 / 7, "weeks": 1.0, "months": 52 / 12, "years": 52.0}
_HOURS_IN = {unit: 1 / count for unit, count in PER_HOUR.items()}
_USUAL_WORKING_DAYS = 5
_CALENDAR_DAYS = words.words("in, en, em, cal, calend, kalender, naptári, natural, corrid")
_PER_WEEK = ("holding_cost", "storage_cost", "shortage_cost")


def read_values(table: Table, names: list[str], reader: FigureReader, findings: Findings) -> Values:
    """By name, in the file's order. Rows that repeat a name must agree."""
    records: Values = {name: {} for name in names}
    _find_groups(table, names)
    for column in table.columns:
        if column.meanings or column.role == table.key or column.role not in (*TEXT_ROLES, *NUMBER_ROLES):
            continue
        if table.shape == "long" and column.role in ("sd", "capacity", "overtime_limit"):
            continue
        if column.role == "unmet" and not column.chosen and any(map(number_of, column.sample())):
            # Figures under this header count the units that were not shipped.
            column.role = "ignore"
            continue
        firsts: dict[tuple[str, Any], int] = {}
        for row, pair in enumerate(zip(names, column.cells, strict=True)):
            firsts.setdefault(pair, row)
        rows = [row for (_name, cell), row in firsts.items() if cell != ""]
        if table.shape == "long" and not column.chosen and len({names[row] for row in rows}) < len(rows):
            # A price or a stock that changes from row to row belongs to the row, not to the product.
            column.role = "ignore"
            continue
        for row, value in _column_values(column, rows, names, reader, findings).items():
            record = records[names[row]]
            if record.setdefault(column.role, value) != value and column.role != "name":
                template = _("{name} has two different values for {header}")
                findings.fault(table.place(row, column), template, name=names[row], header=column.title)
    return records


def _find_groups(table: Table, names: list[str]) -> None:
    """Only now, as such a column also tells subtotals from products. It must give each product one group."""
    for column in table.having("ignore") if table.key == "sku" and not table.having("group") else ():
        pairs = {pair for pair in zip(names, column.cells, strict=True) if pair[1] != ""}
        if not column.chosen and words.plain(column.header) in words.GROUP and len(pairs) == len(dict(pairs)):
            column.role = "group"
            return


def settle_terms(products: Values, findings: Findings) -> None:
    """Replace the figures that stand for a field of `Terms` by that field."""
    for sku, record in products.items():
        place = Message(_("product {name}"), name=sku)
        rate = record.pop("interest_rate", None)
        storage = record.pop("storage_cost", None)
        if (rate is not None or storage is not None) and "holding_cost" in record:
            findings.note(_("Where a holding cost is given, the interest rate and storage cost are not used."))
        elif findings.options.holding_parts:
            record |= {name: x for name, x in (("interest_rate", rate), ("storage_cost", storage)) if x is not None}
        elif rate and "unit_cost" not in record:
            findings.fault(place, _("an interest rate needs a unit cost"))
        elif rate is not None or storage is not None:
            record["holding_cost"] = record.get("unit_cost", 0) * (rate or 0) / 52 + (storage or 0)
            findings.note(_("Holding cost is unit cost × interest rate / 52 + storage cost."))
        if "rate" in record and (output := record.pop("rate")) and "capacity_use" not in record:
            record["capacity_use"] = _in_capacity_unit(1 / output, "rate", findings)
            findings.note(_("Capacity per unit is 1 divided by the rate, so capacity counts in units of time."))
        elif "capacity_use" in record:
            record["capacity_use"] = _in_capacity_unit(record["capacity_use"], "capacity_use", findings)
        if "setup_time" in record:
            record["setup_time"] = _in_capacity_unit(record["setup_time"], "setup_time", findings)
        if backlog := record.pop("backlog", None):
            record["initial_stock"] = record.get("initial_stock", 0) - backlog
            findings.note(_("The backlog was taken off the opening stock."))
        if sum(name in record for name in SERVICE_FIELDS) > 1:
            findings.fault(place, _("give only one of shortage_cost, fill_rate and allowed_shortage"))
        if record.get("max_quantity", math.inf) < record.get("min_quantity", 0):
            findings.fault(place, _("max_quantity must not be less than min_quantity"))


def _in_capacity_unit(time: float, role: str, findings: Findings) -> float:
    """Times are converted where the headers name both their unit and that of the capacity."""
    own = findings.clocks.get(role, "hours" if role == "rate" else None)
    unit = findings.clocks.get("capacity")
    if own is None or own == unit:
        return time
    if unit is None:
        template = _('"{role}" was read as it stands; capacity, capacity per unit and set-up time need one unit.')
        findings.note(template, role=title_of(role))
        return time
    findings.note(_('"{role}" was converted to the unit of the capacity.'), role=title_of(role))
    return time * _HOURS_IN[own] / _HOURS_IN[unit]


def _column_values(
    column: Column, rows: list[int], names: list[str], reader: FigureReader, findings: Findings
) -> dict[int, Any]:
    values: dict[int, Any] = {}
    labels = names_in([column], findings) if column.role in _LABEL_ROLES else []
    for row in rows:
        cell = column.cells[row]
        if column.role in _LABEL_ROLES:
            if not is_blank(cell) or labels[row] in findings.stored:
                values[row] = labels[row][:LONGEST_NAME]
            if column.role == "unit" and (clock := clock_in(labels[row])):
                findings.clocks["capacity"] = clock
        elif column.role == "carry_over":
            if not is_blank(cell) and (flag := reader.flag(row, column, names[row])) is not None:
                values[row] = flag
        elif column.role == "last_week":
            if monday := _monday(cell):
                values[row] = monday
            elif not is_blank(cell):
                template = _('{name}, {header}: "{value}" must be a week such as 2027-W05')
                findings.fault(
                    reader.table.place(row, column), template, name=names[row], header=column.title, value=shown(cell)
                )
        elif column.role in TEXT_ROLES or (column.role == "run_out_week" and text_of(cell).lower() in RISK_HORIZONS):
            if not is_blank(cell):
                values[row] = _choice(column.role, words.plain(text_of(cell)))
        elif reader.values[cell] == WRONG:
            reader.complain(row, column, names[row])
        elif reader.values[cell] > DASH / 4:
            values[row] = reader.values[cell]
    if column.role in NUMBER_ROLES and values:
        values = _in_our_units(column, values, reader, findings)
    for row, value in values.items() if column.role not in (*_LABEL_ROLES, "last_week", "carry_over") else ():
        try:
            values[row] = _validator(column.role).validate_python(value)
        except ValidationError as error:
            template = _('{name}, {header}: "{value}" {problem}')
            problem = faults_of(error)[0].message
            details = {
                "header": column.title,
                "value": shown(column.cells[row]),
                "problem": problem if isinstance(problem, Message) else Message(problem),
            }
            findings.fault(reader.table.place(row, column), template, name=names[row], **details)
    return values


def _choice(role: str, text: str) -> str:
    meanings = words.UNMET if role == "unmet" else {}
    return next((value for value, names in meanings.items() if text in names), text.replace(" ", "_"))


def _monday(cell: Cell) -> date | None:
    match list(meanings_of(cell).values()):
        case [Label("day", day, int(year), month)]:
            return monday_of(date(year, month, day))
        case [Label("week", week, int(year))] if 1 <= week <= date(year, 12, 28).isocalendar().week:
            return date.fromisocalendar(year, week, 1)
    return None


@cache
def _validator(role: str) -> TypeAdapter[Any]:
    field = Terms.model_fields.get(role)
    if field is None:
        return TypeAdapter(Amount)
    kind: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return TypeAdapter(kind)


def _in_our_units(column: Column, values: dict[int, Any], reader: FigureReader, findings: Findings) -> dict[int, Any]:
    percent = "%" in column.header or "%" in reader.units([column])
    unit = time_unit(column.header)
    if percent and column.role in ("sd", "holding_cost") and (column.role == "sd" or unit in (None, "years")):
        column.role = "uncertainty" if column.role == "sd" else "interest_rate"
        findings.note(_('Column "{header}" was read as {role}.'), header=column.title, role=title_of(column.role))
    elif (
        column.role == "uncertainty" and not percent and max(values.values()) > 1 and "cv" not in column.header.lower()
    ):
        findings.fault(
            reader.table.place(column=column), _('add "%" to this header, or call it "sd" if it is in units')
        )
    if column.role in _SHARES:
        return _shares(column, values, reader)
    if column.role == "lead_time":
        return lead_times(column, values, reader, findings)
    if column.role == "min_cover" or (column.role == "min_stock" and unit in _WEEKS_IN):
        column.role = "min_cover"
        return _covers(column, values, reader, findings)
    if column.role == "shelf_life":
        return _shelf_lives(column, values, reader, findings)
    check_units(reader, [column])
    if column.role in _PER_WEEK and unit in _WEEKS_IN and unit != "weeks":
        findings.note(_('Column "{header}" was converted to a cost a week.'), header=column.title)
        return {row: value / _WEEKS_IN[unit] for row, value in values.items()}
    if column.role in ("capacity", "overtime_limit") and re.search(
        r"(?i)\b(per|pro|par|por|a) \w|/|daily|monthly", column.header
    ):
        per = time_unit(re.split(r"(?i)\b(?:per|pro|par|por|a) |/", column.header)[-1])
        if per not in (None, "weeks"):
            findings.fault(reader.table.place(column=column), _("capacity must be given for a week"))
    if column.role in ("capacity", "capacity_use", "setup_time", "rate") and (clock := clock_in(column.header)):
        findings.clocks[column.role] = clock
    return values


def _shares(column: Column, values: dict[int, Any], reader: FigureReader) -> dict[int, Any]:
    """95%, 95 and 0.95 are the same target."""
    bare = [row for row in values if not (number := reader.numbers[column.cells[row]]) or number.unit != "%"]
    ratio = column.role == "uncertainty" and "%" not in column.header
    in_percent = not ratio and any(values[row] > 1 or (values[row] == 1 and column.role != "fill_rate") for row in bare)
    scaled = {row for row in bare if in_percent and not (column.role == "fill_rate" and values[row] < 1)}
    return {row: value / 100 if row in scaled else value for row, value in values.items()}


def lead_times(column: Column, values: dict[int, Any], reader: FigureReader, findings: Findings) -> dict[int, Any]:
    """By row, in whole weeks."""
    unit = _unit_of_length(column.header) or findings.options.lead_time_unit
    own = {row: time_unit(number.unit) for row in values if (number := reader.numbers[column.cells[row]])}
    open_rows = [row for row in values if values[row] and not own.get(row)]
    if unit is None and open_rows:
        largest = max(values[row] for row in open_rows)
        if min(values[row] for row in open_rows) > 7 * MAX_WEEKS:
            findings.note(_('Column "{header}" is neither in days nor in weeks, and was ignored.'), header=column.title)
            return {}
        if column.header != "lead_time" or largest >= 7:
            message = Message(_('In which unit is "{header}"?'), header=column.title)
            findings.ask("lead_time_unit", reader.table.place(column=column), message)
            return {}
        findings.note(_('Column "{header}" was read as {role}.'), header=column.title, role=Message(_("weeks")))
    weeks = {row: _in_weeks(value, own.get(row) or unit, findings) for row, value in values.items()}
    if any(value % 1 for value in weeks.values()):
        findings.note(_("Lead times were rounded up to whole weeks."))
    return {row: math.ceil(value) if value > 0 else math.floor(value) for row, value in weeks.items()}


def _shelf_lives(column: Column, values: dict[int, Any], reader: FigureReader, findings: Findings) -> dict[int, Any]:
    """An ERP writes 0, or a life of decades, for goods that keep."""
    units = choices_of("lead_time_unit", "days", "weeks", "months")
    answer = findings.options.values.get(column.title)
    unit = time_unit(column.header) or (answer if answer in units else None)
    own = {row: time_unit(number.unit) for row in values if (number := reader.numbers[column.cells[row]])}
    if unit is None and column.header != "shelf_life" and any(values[row] and not own.get(row) for row in values):
        message = Message(_('In which unit is "{header}"?'), header=column.title)
        findings.ask("values", reader.table.place(column=column), message, units, about=column.title)
        return {}
    weeks = {row: _in_weeks(value, own.get(row) or unit, findings) for row, value in values.items() if value}
    if any(value % 1 for value in weeks.values()):
        findings.note(_("Shelf lives were rounded down to whole weeks, and to 1 at least."))
    return {row: math.floor(value) or 1 for row, value in weeks.items() if value <= MAX_SHELF_LIFE}


def _covers(column: Column, values: dict[int, Any], reader: FigureReader, findings: Findings) -> dict[int, Any]:
    units = CHOICES["lead_time_unit"]
    answer = findings.options.values.get(column.title)
    unit = _unit_of_length(column.header) or (answer if answer in units else None)
    if unit is None and column.header != "min_cover":
        message = Message(_('In which unit is "{header}"?'), header=column.title)
        findings.ask("values", reader.table.place(column=column), message, units, about=column.title)
        return {}
    return {row: _in_weeks(value, unit, findings) for row, value in values.items()}


def _unit_of_length(header: str) -> str | None:
    """The unit of time that a header names. None also for days with an unknown word beside them."""
    if has_mark(header, words.WORKING_DAYS - {"at"}) or re.search(r"\bAT\b", header):
        return "working_days"
    unit = time_unit(header)
    beside = [word for part in re.findall(r"[(\[](.*?)[)\]]", header) for word in words.plain(part).split()]
    unknown = [word for word in beside if not time_unit(word) and not has_mark(word, _CALENDAR_DAYS)]
    return None if unit == "days" and unknown else unit


def _in_weeks(length: float, unit: str | None, findings: Findings) -> float:
    if unit == "working_days":
        calendar = findings.options.calendar
        days = findings.options.working_days or (len(calendar.weekdays) if calendar else _USUAL_WORKING_DAYS)
        findings.remark([f"working days: {days}"], _("A week was taken to have {days} working days."), days=days)
        findings.decided("working_days")
        return round(length / days, 9)
    lengths = _WEEKS_IN | {name: hours / 168 for name, hours in _HOURS_IN.items()}
    return round(length * lengths[unit or "weeks"], 9)
