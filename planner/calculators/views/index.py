"""The calculators by the question that they answer, and the user's saved calculations."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from planner.calculators.models import Calculation
from planner.common.http import Request, confirm_delete, owned, page_of
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.calculators import calculators
from solvers.calculators.protocol import Question


def index(request: Request) -> HttpResponse:
    models = calculators()
    page = page_of(request, Calculation.objects.filter(plant=request.plant).defer("inputs"))
    context = {
        "questions": [
            (question.value, {name: model for name, model in models.items() if model.question is question})
            for question in Question
        ],
        "recovery_question": Question.RECOVERY_LOTS.value,
        "page": page,
        "saved": [(calculation, models[calculation.model].title) for calculation in page],
    }
    return render(request, "calculators/index.html", context)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    calculation = owned(Calculation, request, pk)
    return confirm_delete(request, calculation, [], calculation.get_absolute_url(), reverse("calculators:index"))
