"""How forms are drawn, and what they do with faults and outdated edits."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from planner.common.models import Editable
from planner.common.text import say
from solvers.formats.errors import Fault


class Renderer(TemplatesSetting):
    form_template_name = "common/form.html"
    field_template_name = "common/field.html"


def add_faults(form: forms.BaseForm, faults: Iterable[Fault]) -> None:
    """Put each fault beside the field that its path names, or else above the form."""
    for fault in faults:
        name = next((part for part in reversed(fault.path) if part in form.fields), None)
        if name is None:
            form.add_error(None, capfirst(say(fault)))
        elif name not in form.errors:
            form.add_error(str(name), capfirst(say(fault.message)))


class EditForm(forms.Form):
    """A form for a new or stored `Editable` that notices when another tab has saved it first."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0, max_value=2**31 - 1)

    def __init__(self, data: Any = None, *, record: Editable, **options: Any) -> None:
        super().__init__(data, **options)
        self.record = record
        self.initial["version"] = record.version

    def claim(self) -> bool:
        """Call on a valid form, inside the transaction that saves. If False, show the form again."""
        if self.record.pk is None or self.record.advance(self.cleaned_data["version"]):
            return True
        self.add_error(
            None,
            _(
                "This was changed elsewhere after you opened it, so nothing was saved. What you typed is still here: "
                "save again to overwrite the other change, or reopen the page to see it."
            ),
        )
        data = self.data.copy()  # type: ignore[attr-defined]
        data[self.add_prefix("version")] = str(self.record.version)
        self.data = data
        return False
