"""The budget. A list replaces the measures, groups and months that it states, and keeps the rest."""

from collections.abc import Sequence

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.demand.budget import MAX_BUDGET_ROWS, Budget
from planner.imports.report import Report, same
from planner.plants.models import Plant
from planner.sheets.options import listed
from planner.sheets.plain import BudgetRecord
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_TITLES = {"units": _("Units"), "revenue": _("Revenue"), "margin": _("Margin")}


class BudgetImport:
    def __init__(self, plant: Plant, records: Sequence[BudgetRecord], report: Report) -> None:
        self.scope = Budget.objects.filter(plant=plant)
        stored = {(each.group, each.month): each for each in self.scope.all()}
        tally = report.tally(_("Budget"))
        self.written: list[Budget] = []
        for record in records:
            each = stored.get((record.group, record.month)) or Budget(
                plant=plant, group=record.group, month=record.month
            )
            given = {name: figure for name in _TITLES if (figure := getattr(record, name)) is not None}
            edits = {name: figure for name, figure in given.items() if not same(getattr(each, name), figure)}
            tally.count(new=each.pk is None, changed=bool(edits))
            for name, figure in given.items():
                template = _("{group}, {month}: {what} of {figure:,.10g}.")
                values = {"group": record.group, "month": f"{record.month:%Y-%m}", "what": Message(_TITLES[name])}
                report.state(Message(template, figure=figure, **values), getattr(each, name))
            for name, figure in edits.items():
                if each.pk:
                    report.edit(str(each), _TITLES[name], getattr(each, name), figure)
                    report.watch(str(each), _TITLES[name], getattr(each, name), figure)
                setattr(each, name, figure)
            if edits:
                self.written.append(each)
        if len(stored) + tally.added > MAX_BUDGET_ROWS:
            report.fault(_("A budget may have {most:,} rows of a group and a month."), most=MAX_BUDGET_ROWS)
        groups = set(Product.objects.filter(plant=plant).values_list("group", flat=True))
        if unknown := sorted({record.group for record in records} - groups - {""}):
            report.warn(_("No product is in these groups yet: {names}."), names=listed(unknown))

    def save(self) -> None:
        save_all(self.written, list(_TITLES))
