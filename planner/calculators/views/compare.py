"""Saved calculations next to each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.calculators.answers import Answer, answer_to, overlaid
from planner.calculators.forms import InputsForm
from planner.calculators.models import Calculation
from planner.common.http import Request, ids_in, owned
from solvers.calculators import calculator_named

MOST_COMPARED = 5


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[str]

    @property
    def differs(self) -> bool:
        return len(set(self.cells)) > 1


def compare(request: Request) -> HttpResponse:
    ids = set(ids_in(request.GET.getlist("calculation")))
    if not 2 <= len(ids) <= MOST_COMPARED:
        messages.warning(request, _("Tick two to five saved calculations to compare them."))
        return redirect("calculators:index")
    currency = request.plant.currency
    columns = []
    inputs = []
    outputs = []
    curves = []
    for calculation in [owned(Calculation, request, pk) for pk in sorted(ids)]:
        calculator = calculator_named(calculation.model)
        form = InputsForm.holding(calculator.inputs, calculation.inputs, currency)
        answer = answer_to(form, calculator)
        columns.append({"calculation": calculation, "title": calculator.title, "answer": answer})
        inputs.append({str(field.label): _shown(field) for field in form})
        outputs.append(dict(_outputs(answer)) if answer else {})
        curves += [(calculation.name, sketch) for sketch in (answer.sketches()[:1] if answer else [])]
    input_rows = _rows(inputs)
    context = {
        "columns": columns,
        "outputs": _rows(outputs),
        "different": [row for row in input_rows if row.differs],
        "same": [row for row in input_rows if not row.differs],
        "chart": overlaid(curves, currency),
    }
    return render(request, "calculators/compare.html", context)


def _shown(field: forms.BoundField) -> str:
    if isinstance(field.field, forms.ChoiceField):
        return next((option.choice_label for option in field if option.data["selected"]), "")
    return field.value() or field.field.widget.attrs.get("placeholder", "")


def _outputs(answer: Answer) -> Iterator[tuple[str, str]]:
    yield from ((figure.label, figure.text) for figure in answer.figures)
    if listing := answer.listing:
        for index, row in enumerate(listing.rows, 1):
            yield from (
                (f"{listing.noun} {index}, {label}", text) for label, text in zip(listing.labels, row, strict=True)
            )


def _rows(columns: Sequence[dict[str, str]]) -> list[Row]:
    """One row for each label that any column has a value for."""
    labels = dict.fromkeys(label for column in columns for label, text in column.items() if text)
    return [Row(label, [column.get(label) or "–" for column in columns]) for label in labels]
