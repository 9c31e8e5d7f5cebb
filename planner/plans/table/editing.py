"""A planner's own changes to a plan's quantities, and what becomes of them."""

import re
from typing import Any

import numpy as np
from django import forms
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from planner.common.fields import NumberField
from planner.plans.reading import Reading
from planner.plans.table.splitting import runs_like_the_plan, split_like_the_plan
from planner.plans.wording import dated
from planner.runs.models import MANUAL, Run
from planner.runs.submit import as_variant, submit
from solvers.formats.problem import Problem, Route
from solvers.interface import Floats, broken_rules, manual_plan

_CELL = re.compile(r"([0-9]{1,6})-([0-9]{1,3})")


class EditsForm(forms.Form):
    """Cells are named "row-week". `edits` holds what was typed in each changed cell, and `locks` the locked cells.

    `quantities` and `locked` are the resulting tables; `unreadable` names the cells that hold no quantity.
    """

    edits = forms.JSONField(widget=forms.HiddenInput, required=False)
    locks = forms.JSONField(widget=forms.HiddenInput, required=False)
    name = forms.CharField(label=_("Name of the new plan"), max_length=200)
    first_weeks = NumberField(
        label=_("First weeks to lock"),
        least=0,
        whole=True,
        required=False,
    )

    def __init__(self, data: Any, run: Run, reading: Reading) -> None:
        locks = [f"{row}-{week}" for row, week in np.argwhere(~np.isnan(reading.data.locked)).tolist()]
        name = gettext("%(name)s, edited") % {"name": run.name[:170]}
        super().__init__(data, initial={"edits": {}, "locks": locks, "name": name})
        self.reading = reading
        self.quantities = reading.evaluation.quantities.copy()
        self.locked = np.zeros(self.quantities.shape, dtype=bool)
        self.unreadable: dict[str, str] = {}
        self.typed_rows: set[int] = set()

    @property
    def route_quantities(self) -> Floats:
        return split_like_the_plan(self.reading, self.quantities)

    def clean_edits(self) -> None:
        quantity = NumberField(least=0, required=False)
        for cell, text in self._collection("edits", dict).items():
            row, week = self._place(cell)
            self.typed_rows.add(row)
            try:
                self.quantities[row, week] = quantity.clean(text) or 0.0
            except forms.ValidationError as error:
                place = f"{self.reading.data.sku[row]}, {self.reading.span([week])}"
                self.unreadable[cell] = f"{place}: {error.messages[0]}"

    def clean_locks(self) -> None:
        for cell in self._collection("locks", list):
            self.locked[self._place(cell)] = True

    def clean_first_weeks(self) -> int:
        weeks = self.cleaned_data["first_weeks"] or 0
        if weeks > self.reading.data.weeks:
            raise forms.ValidationError(gettext("Enter at most %s.") % self.reading.data.weeks)
        self.locked[:, :weeks] = True
        return weeks

    def clean(self) -> None:
        for words in list(self.unreadable.values())[:10]:
            self.add_error(None, words)

    def check_locks(self) -> bool:
        """No plan exists if the locked cells break a rule by themselves."""
        kept = self.route_quantities * self.locked[self.reading.data.routes.product]
        # Components are the search's to provide.
        broken = [rule for rule in broken_rules(self.reading.unlocked, kept) if rule.rule != "components"]
        for rule in broken[:10]:
            words = dated(rule.message, self.reading)
            self.add_error(None, gettext("Locked cells must obey the rules. %(broken)s") % {"broken": words})
        return not broken

    def _collection(self, name: str, kind: type) -> Any:
        value = self.cleaned_data[name] or kind()
        if not isinstance(value, kind):
            raise self._foreign()
        return value

    def _place(self, cell: object) -> tuple[int, int]:
        match = _CELL.fullmatch(str(cell))
        if not match or int(match[1]) >= self.reading.data.products or int(match[2]) >= self.reading.data.weeks:
            raise self._foreign()
        return int(match[1]), int(match[2])

    def _foreign(self) -> forms.ValidationError:
        return forms.ValidationError(gettext("These changes do not belong to this plan. Open the page again."))


def save_edited(run: Run, reading: Reading, quantities: Floats, name: str, *, lock_edits: bool = False) -> Run:
    """A new plan of the same problem. A lock goes where its cell was changed, unless every change is to be locked."""
    locked = reading.data.locked == quantities
    if lock_edits:
        locked |= quantities != reading.evaluation.quantities
    problem = _with_locks(run.load_problem(), reading, quantities, locked)
    parent = reading.plan.model_copy(update={"capacity_reserve": reading.data.lines.reserve})
    edited = Run(
        plant=run.plant,
        name=name,
        scenario=run.scenario,
        method=MANUAL,
        time_limit=run.time_limit,
        currency=run.currency,
        labels=reading.labels,
        inputs_digest=run.inputs_digest,
        status=Run.Status.DONE,
        finished_at=timezone.now(),
    )
    edited.set_problem(problem)
    edited.set_plan(manual_plan(problem, runs_like_the_plan(reading, quantities), parent))
    edited.save()
    return edited


@transaction.atomic
def optimize_rest(run: Run, reading: Reading, quantities: Floats, locked: NDArray[np.bool_], name: str) -> Run:
    return submit(
        run.plant,
        as_variant(_with_locks(run.load_problem(), reading, quantities, locked)),
        parent=run,
        name=name,
        method="optimize",
        time_limit=run.time_limit,
        scenario=run.scenario,
        labels=reading.labels,
        inputs_digest=run.inputs_digest,
    )


def _with_locks(problem: Problem, reading: Reading, quantities: Floats, locked: NDArray[np.bool_]) -> Problem:
    """A firm quantity that is still locked stays firm."""
    products = []
    changed = quantities != reading.evaluation.quantities
    for product, made, kept, is_changed in zip(problem.products, quantities, locked, changed, strict=True):
        firm = kept & (np.array(product.firm or np.nan, dtype=float) == made)
        routes = product.routes and [_still_kept(route, firm, ~is_changed) for route in product.routes]
        weeks = {"locked": _only(made, kept & ~firm), "firm": _only(made, firm)}
        products.append(product.model_copy(update=weeks | {"routes": routes}))
    return problem.model_copy(update={"products": products})


def _still_kept(route: Route, firm: NDArray[np.bool_], unchanged: NDArray[np.bool_]) -> Route:
    """A route's share stays firm with its product's total. Its own locks, as when it is closed, yield to an edit."""
    update = {}
    for key, weeks in (("firm", firm), ("locked", unchanged)):
        quantities = np.array(getattr(route, key) or np.nan, dtype=float)
        update[key] = _only(quantities, weeks & ~np.isnan(quantities))
    return route.model_copy(update=update)


def _only(made: Floats, weeks: NDArray[np.bool_]) -> list[float | None] | None:
    return np.where(weeks, made, np.array(None)).tolist() if weeks.any() else None
