"""A line's changeover table as cells to type in."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, fields

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog.changeovers import live_changeovers
from planner.catalog.models import Changeover, Family, Line, Product
from planner.common.fields import NumberField
from planner.common.models import delete_all, save_all
from planner.common.numbers import typed
from solvers.formats.sizes import MAX_ALL_CHANGEOVERS

MEASURES = ("time", "cost")
# What a spreadsheet's matrix has where nothing applies.
_BLANKS = ("", "-", "\N{EN DASH}", "x", "X")
_MOST_ERRORS = 10


@dataclass(frozen=True)
class Place:
    """A cell of the table. Its JSON is the name of its input."""

    measure: str
    before: str
    after: str

    @property
    def key(self) -> str:
        return json.dumps([self.measure, self.before, self.after], separators=(",", ":"))


@dataclass(frozen=True)
class Cell:
    """`is_unsaved` marks what was typed and sent, when the table had to be shown again."""

    place: Place
    text: str
    is_unsaved: bool
    is_wrong: bool


class ChangeoverForm(forms.Form):
    """Saves the cells that were sent and a new row, and leaves the rest of the table as it is.

    Call `save` in a transaction that holds the plant.
    """

    before = forms.CharField(label=gettext_lazy("From (SKU or family)"), max_length=200, required=False)
    after = forms.CharField(label=gettext_lazy("To (SKU or family)"), max_length=200, required=False)

    def __init__(self, data: QueryDict | None, *, line: Line) -> None:
        super().__init__(data)
        self.line = line
        self.fields["time"] = NumberField(label=_("Time (%s)") % (line.unit or _("units")), least=0, required=False)
        self.fields["cost"] = NumberField(label=_("Cost (%s)") % line.plant.currency, least=0, required=False)
        entries = live_changeovers(line.plant_id).filter(line=line)
        self.stored = {(entry.from_name, entry.to_name): entry for entry in entries}
        self.texts = dict(_posted_cells(data or QueryDict()))
        self.figures: dict[Place, float | None] = {}

    def cell(self, measure: str, before: str, after: str) -> Cell:
        place = Place(measure, before, after)
        if place in self.texts:
            return Cell(place, self.texts[place], is_unsaved=True, is_wrong=place not in self.figures)
        entry = self.stored.get((before, after))
        return Cell(place, typed(getattr(entry, measure)) if entry else "", is_unsaved=False, is_wrong=False)

    def clean(self) -> None:
        self.skus = set(Product.objects.filter(plant_id=self.line.plant_id).values_list("sku", flat=True))
        self.families = set(Family.objects.filter(plant_id=self.line.plant_id).values_list("name", flat=True))
        amount = NumberField(least=0, required=False)
        faults = []
        for place, text in self.texts.items():
            try:
                self._check_pair(place.before, place.after)
                self.figures[place] = None if text.strip() in _BLANKS else amount.clean(text)
            except forms.ValidationError as error:
                faults.append(f"{place.before} → {place.after}: {error.messages[0]}")
        for fault in faults[:_MOST_ERRORS]:
            self.add_error(None, fault)
        if not self.errors:
            self._take_new_row()
        added = {(place.before, place.after) for place in self.figures} - self.stored.keys()
        if added and Changeover.objects.filter(plant_id=self.line.plant_id).count() + len(added) > MAX_ALL_CHANGEOVERS:
            self.add_error(None, _("A plant can have %d changeovers.") % MAX_ALL_CHANGEOVERS)

    def _take_new_row(self) -> None:
        entered = self.cleaned_data
        given = [measure for measure in MEASURES if entered[measure] is not None]
        if not (given or entered["before"] or entered["after"]):
            return
        if not (given and entered["before"] and entered["after"]):
            raise forms.ValidationError(_("A changeover needs a from, a to, and a time or a cost."))
        self._check_pair(entered["before"], entered["after"])
        self.figures |= {Place(measure, entered["before"], entered["after"]): entered[measure] for measure in given}

    def _check_pair(self, before: str, after: str) -> None:
        for name in (before, after):
            if name in self.skus and name in self.families:
                raise forms.ValidationError(_("%s is both a product and a family. Rename one of them.") % name)
            if name not in self.skus and name not in self.families:
                raise forms.ValidationError(_("You have no product or family named %s.") % name)
        if before == after and before in self.skus:
            raise forms.ValidationError(_("A product needs no changeover to itself."))

    def save(self) -> bool:
        """False if the form has errors to show. An entry goes once a cell of it is emptied and it has nothing left."""
        if not self.is_valid():
            return False
        by_pair: dict[tuple[str, str], dict[str, float | None]] = {}
        for place, figure in self.figures.items():
            by_pair.setdefault((place.before, place.after), {})[place.measure] = figure
        kept = []
        gone = []
        for pair, figures in by_pair.items():
            entry = self._edited(pair, figures)
            if entry.time or entry.cost or 0 in figures.values():
                kept.append(entry)
            elif entry.pk:
                gone.append(entry)
        delete_all(gone)
        save_all(kept, list(MEASURES))
        return True

    def _edited(self, pair: tuple[str, str], figures: dict[str, float | None]) -> Changeover:
        entry = self.stored.get(pair)
        if entry is None:
            entry = Changeover(plant_id=self.line.plant_id, line=self.line, from_name=pair[0], to_name=pair[1])
        for measure, figure in figures.items():
            setattr(entry, measure, figure or 0.0)
        return entry


def _posted_cells(data: QueryDict) -> Iterator[tuple[Place, str]]:
    for key in data:
        try:
            parts = json.loads(key) if key.startswith('["') else []
        except (ValueError, RecursionError):
            continue
        if len(parts) == len(fields(Place)) and parts[0] in MEASURES and all(isinstance(part, str) for part in parts):
            yield Place(*parts), str(data[key])
