"""One calculator: its form and answer, and what can be done with them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.calculators.answers import Answer, answer_to, drawn, figures_of, words
from planner.calculators.forms import InputsForm, NameForm
from planner.calculators.models import Calculation
from planner.calculators.products import PRODUCT_MODELS, prefill
from planner.calculators.shapes import entry_type
from planner.catalog.models import Product
from planner.catalog.values import overlay
from planner.common.forms import EditForm
from planner.common.http import Request, owned
from planner.common.numbers import number
from planner.plants.access import needs, require
from planner.plants.models import Role
from solvers.calculators import MODELS, calculator_named
from solvers.formats.errors import InputError
from solvers.formats.fields import LARGEST

_SETTINGS = "simulation"


@needs(Role.VIEWER)
def calculator(request: Request, model: str) -> HttpResponse:
    """Opens with the worked example, or with the plain numbers in the address, such as ?demand_rate=1000."""
    if model not in MODELS:
        raise Http404
    declared = calculator_named(model)
    given = {}
    for name in request.GET.keys() & declared.inputs.model_fields.keys():
        with suppress(ValueError):
            if not entry_type(declared.inputs.model_fields[name].annotation):
                given[name] = float(request.GET.get(name, ""))
    calculation = Calculation(plant=request.plant, model=model)
    return _page(request, calculation, given or declared.example, is_example=not given and request.method != "POST")


@needs(Role.VIEWER)
def saved(request: Request, pk: int) -> HttpResponse:
    calculation = owned(Calculation, request, pk)
    return _page(request, calculation, calculation.inputs)


@needs(Role.VIEWER)
def for_product(request: Request, pk: int, model: str) -> HttpResponse:
    product = owned(Product, request, pk)
    if model not in PRODUCT_MODELS:
        raise Http404
    start = prefill(product, model)
    calculation = Calculation(plant=request.plant, model=model, name=product.sku)
    return _page(request, calculation, start.inputs, product=product, notes=start.notes)


class _PenaltyForm(EditForm):
    shortage_cost = forms.FloatField(min_value=0, max_value=LARGEST)


@require_POST
def apply_penalty(request: Request, pk: int) -> HttpResponse:
    """The penalty becomes the product's shortage cost, in the place of any service target."""
    with transaction.atomic():
        product = owned(Product, request, pk)
        form = _PenaltyForm(request.POST, record=product)
        if not form.is_valid():
            messages.error(request, _("That penalty cannot be used as a shortage cost, so nothing was changed."))
        elif not product.advance(form.cleaned_data["version"] or product.version):
            messages.error(request, _("The product was changed after you opened the calculator. Calculate again."))
        else:
            cost = float(f"{form.cleaned_data['shortage_cost']:.6g}")
            product.values = overlay(product.values, {"shortage_cost": cost})
            product.save(update_fields=["values"])
            messages.success(request, _("The shortage cost is now {cost}.").format(cost=number(cost)))
    return redirect(product)


def _page(request: Request, calculation: Calculation, opening: Mapping[str, Any], **context: Any) -> HttpResponse:
    declared = calculator_named(calculation.model)
    currency = request.plant.currency
    if request.method == "POST":
        form = InputsForm(declared.inputs, request.POST, currency)
    else:
        form = InputsForm.holding(declared.inputs, opening, currency)
    answer = answer_to(form, declared)
    action = request.POST.get("action")
    if action in ("save", "save_as_new"):
        require(request, Role.PLANNER)
        record = calculation if action == "save" else Calculation(plant=request.plant, model=calculation.model)
        naming = NameForm(request.POST, record=record)
        if answer and naming.is_valid() and _save(naming, record, form.values):
            messages.success(request, _("Saved."))
            return redirect(record)
    else:
        naming = NameForm(record=calculation, initial={"name": request.POST.get("name", calculation.name)})
        # The page may be older than the record, and a later save must still notice that.
        naming.initial["version"] = request.POST.get("version", calculation.version)
    context |= {"calculator": declared, "calculation": calculation, "form": form, "naming": naming, "answer": answer}
    if answer and calculation.model == "implied_penalty":
        context["penalty"] = answer.result.to_dict()["shortage_cost"]
    if simulator := declared.simulator:
        if request.method == "POST":
            context["settings"] = InputsForm(simulator.settings, request.POST, currency, _SETTINGS)
        else:
            defaults = simulator.settings().model_dump()
            context["settings"] = InputsForm.holding(simulator.settings, defaults, currency, _SETTINGS)
        if answer and action == "simulate":
            context["simulation"] = _simulation(answer, context["settings"])
    return render(request, "calculators/calculator.html", context)


@transaction.atomic
def _save(naming: NameForm, calculation: Calculation, inputs: dict[str, Any]) -> bool:
    if not naming.claim():
        return False
    calculation.name = naming.cleaned_data["name"]
    calculation.inputs = inputs
    calculation.save()
    return True


def _simulation(answer: Answer, settings: InputsForm) -> dict[str, Any] | None:
    if not (answer.calculator.simulator and settings.is_valid()):
        return None
    try:
        simulation = answer.calculator.simulator.simulate(answer.inputs, answer.result, settings.values)
    except InputError as error:
        settings.blame(error.faults)
        return None
    return {
        "summary": words(simulation.summary, answer.currency),
        "figures": figures_of(simulation.figures, answer.currency),
        "charts": [drawn(sketch, answer.currency) for sketch in simulation.charts],
    }
