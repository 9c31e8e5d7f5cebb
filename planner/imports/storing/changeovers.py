"""Changeovers. A list replaces the table of each line that it names."""

from collections.abc import Sequence

from planner.catalog.models import Changeover, Family, Line, Product
from planner.common.models import delete_all, save_all
from planner.imports.report import Report, same
from planner.imports.storing.lines import LineImport
from planner.plants.models import Plant
from planner.sheets.plain import ChangeoverRecord
from planner.sheets.values.vocabulary import from_hours
from solvers.formats.errors import InputError
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_FIGURES = {"time": _("Time"), "cost": _("Cost")}


class ChangeoverImport:
    """With `whole`, the lines that it does not name lose their tables."""

    def __init__(
        self, plant: Plant, records: Sequence[ChangeoverRecord], lines: LineImport, report: Report, *, whole: bool
    ) -> None:
        self.report = report
        self.lines = lines
        self.scope = Changeover.objects.filter(plant=plant)
        self.skus = set(Product.objects.filter(plant=plant).values_list("sku", flat=True))
        self.families = set(Family.objects.filter(plant=plant).values_list("name", flat=True))
        stored = {(each.line_id, each.from_name, each.to_name): each for each in self.scope.all()}
        tally = report.tally(_("Changeovers"))
        self.written: list[Changeover] = []
        listed: set[tuple[int, str, str]] = set()
        for record in records:
            if (line := self._checked_line(record)) is None:
                continue
            key = (line.pk, record.from_name, record.to_name)
            if key in listed:
                report.row_fault(record.row, "to", _("{name} is listed twice"), name=" > ".join(key[1:]))
            listed.add(key)
            each = stored.get(key) or Changeover(plant=plant, line=line, from_name=key[1], to_name=key[2], version=0)
            is_changed = self._update(each, record, line)
            tally.count(new=each.pk is None, changed=is_changed)
            if is_changed or each.pk is None:
                each.version += 1
                self.written.append(each)
        named = {line_id for line_id, _from, _to in listed}
        self.dropped = [each for key, each in stored.items() if key not in listed and (whole or key[0] in named)]
        for each in self.dropped:
            report.edit(str(each), _("Changeover"), each.time, None)

    def _checked_line(self, record: ChangeoverRecord) -> Line | None:
        """The record's line. None where something is wrong with it, which is then a fault."""
        faults = len(self.report.faults)
        line = self.lines.find(record.line)
        if line is None:
            self.report.row_fault(record.row, "line", _("there is no line named {name}"), name=record.line)
        for key, name in (("from", record.from_name), ("to", record.to_name)):
            if name in self.skus and name in self.families:
                self.report.row_fault(record.row, key, _("{name} is both a product and a family"), name=name)
            elif name not in self.skus and name not in self.families:
                self.report.unknown_products.append(name)
                self.report.row_fault(record.row, key, _("there is no product or family named {name}"), name=name)
        for key in _FIGURES:
            if not 0 <= (getattr(record, key) or 0) <= LARGEST:
                self.report.row_fault(record.row, key, _("must not be negative or too large"))
        return line if len(self.report.faults) == faults else None

    def _update(self, changeover: Changeover, record: ChangeoverRecord, line: Line) -> bool:
        figures = {"time": record.time, "cost": record.cost}
        if record.time is not None and record.in_hours:
            try:
                figures["time"] = from_hours(record.time, line.name, line.unit)
            except InputError as error:
                self.report.add_row_fault(record.row, "time", error.faults[0].message)
        if figures["time"] is not None:
            template = _("{line} takes {time:,.6g} {unit} to change from {first} to {second}.")
            names = {"line": line.name, "first": record.from_name, "second": record.to_name}
            text = Message(template, time=figures["time"], unit=line.unit, **names)
            self.report.state(text, changeover.time if changeover.pk else None)
        edits = {
            name: new for name, new in figures.items() if new is not None and not same(getattr(changeover, name), new)
        }
        for name, new in edits.items():
            if changeover.pk:
                self.report.edit(str(changeover), _FIGURES[name], getattr(changeover, name), new)
                self.report.watch(str(changeover), _FIGURES[name], getattr(changeover, name), new)
            setattr(changeover, name, new)
        return bool(edits)

    def save(self) -> None:
        delete_all(self.dropped)
        save_all(self.written, ["time", "cost", "version"])
