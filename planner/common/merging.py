"""Two people edit one table. Each form carries the cells as it showed them, so that only real edits are saved."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from django import forms
from django.http import QueryDict
from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from planner.common.forms import EditForm

# The texts of cells by their names. A cell that is not there is empty.
Texts = Mapping[str, str]


@dataclass
class Merge:
    """`edits` are the cells that were typed in, and `clashes` those of them that someone else has changed too."""

    edits: dict[str, str] = field(default_factory=dict)
    clashes: list[str] = field(default_factory=list)


def merge(shown: Texts, typed: Texts, stored: Texts) -> Merge:
    merged = Merge()
    for name, text in typed.items():
        if text.strip() != shown.get(name, "").strip():
            merged.edits[name] = text
            if stored.get(name, "") not in (shown.get(name, ""), text.strip()):
                merged.clashes.append(name)
    return merged


def clash_message(stored: str, typed: str) -> str:
    text = _("Someone else has changed this to “{stored}”; you typed “{typed}”. Save again to keep yours.")
    return text.format(stored=stored or _("empty"), typed=typed or _("empty"))


def read_texts(posted: str | None) -> dict[str, str] | None:
    """None unless it is the JSON of some cells' texts."""
    try:
        texts = json.loads(posted or "")
    except (ValueError, RecursionError):
        return None
    return texts if isinstance(texts, dict) and all(isinstance(text, str) for text in texts.values()) else None


class CellsWidget(forms.Widget):
    """A widget that is a small table of its own."""

    def texts(self, value: object) -> dict[str, str]:
        """Of a stored value or of a posted one."""
        raise NotImplementedError

    def put(self, data: QueryDict, name: str, texts: Texts) -> None:
        """Write the cells as if they had been posted."""
        raise NotImplementedError


class MergingForm(EditForm):
    """Saves what was typed over the record as it is now. Read the record in the transaction that saves it."""

    shown = forms.CharField(widget=forms.HiddenInput, required=False, strip=False)

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> object:
        if field_name == "shown":
            return json.dumps(self._stored, separators=(",", ":"), ensure_ascii=False)
        return super().get_initial_for_field(field, field_name)

    @property
    def touched(self) -> bool:
        """Tells a form that was typed in from one that only went out of date."""
        return bool(self._merge and self._merge.edits)

    def full_clean(self) -> None:
        """Without `shown`, the record's version decides, as in any `EditForm`."""
        merged = self._merge
        if merged:
            self._take(self._stored | merged.edits)
        super().full_clean()
        for cell in merged.clashes if merged else []:
            name, _colon, part = cell.partition(":")
            assert merged
            message = clash_message(
                self._words(name, self._stored.get(cell, "")), self._words(name, merged.edits[cell])
            )
            self.add_error(name, f"{part}: {message}" if part else message)

    @cached_property
    def _stored(self) -> dict[str, str]:
        return self._texts({name: each.prepare_value(self[name].initial) for name, each in self._cell_fields.items()})

    @cached_property
    def _merge(self) -> Merge | None:
        shown = read_texts(self["shown"].data) if self.is_bound else None
        if shown is None:
            return None
        emptied = {cell: "" for cell in shown if cell.partition(":")[0] in self._cell_fields}
        return merge(shown, emptied | self._texts({name: self[name].data for name in self._cell_fields}), self._stored)

    @property
    def _cell_fields(self) -> dict[str, forms.Field]:
        return {name: each for name, each in self.fields.items() if not each.widget.is_hidden}

    def _texts(self, values: Mapping[str, object]) -> dict[str, str]:
        texts: dict[str, str] = {}
        for name, value in values.items():
            if isinstance(widget := self.fields[name].widget, CellsWidget):
                texts |= {f"{name}:{part}": text for part, text in widget.texts(value).items()}
            elif value not in (None, ""):
                texts[name] = str(value)
        return texts

    def _take(self, texts: Texts) -> None:
        """Go on as if the form had been opened just now, and these cells typed into it."""
        data = self.data.copy()  # type: ignore[attr-defined]
        for name, each in self._cell_fields.items():
            if isinstance(each.widget, CellsWidget):
                parts = {cell.partition(":")[2]: text for cell, text in texts.items() if cell.startswith(f"{name}:")}
                each.widget.put(data, self.add_prefix(name), parts)
            else:
                data[self.add_prefix(name)] = texts.get(name, "")
        data[self.add_prefix("shown")] = self["shown"].initial
        data[self.add_prefix("version")] = str(self.record.version)
        self.data = data

    def _words(self, name: str, text: str) -> str:
        """A choice by its label."""
        labels = {str(value): str(label) for value, label in getattr(self.fields[name], "choices", [])}
        return labels.get(text, text)
