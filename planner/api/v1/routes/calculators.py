from typing import Any

from django.http import Http404, HttpResponse, JsonResponse
from ninja import Body, Router
from pydantic import BaseModel, Field

from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page_response, page_schema
from planner.common.http import Request
from planner.common.text import say
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.calculators import MODELS, calculator_named

router = Router(tags=["Calculators"])


class CalculatorSummary(BaseModel):
    name: str
    title: str
    summary: str


class CalculatorDetails(CalculatorSummary):
    credit: str = Field(description="Who published the model.")
    inputs: dict[str, Any] = Field(description="The JSON Schema of what to send.")
    outputs: dict[str, Any] = Field(description="The JSON Schema of the answer.")
    example: dict[str, Any] = Field(description="The inputs of a worked example.")


@router.get("calculators", response=page_schema(CalculatorSummary), url_name="calculators")
def list_calculators(request: Request, limit: Limit = PAGE_SIZE, cursor: Cursor = 0) -> HttpResponse:
    found = [(place, _summary(name)) for place, name in enumerate(MODELS, 1) if place > cursor]
    return page_response(request, found, len(MODELS), limit)


@router.get("calculators/{name}", response=CalculatorDetails, url_name="calculator")
def get_calculator(request: Request, name: str) -> HttpResponse:
    calculator = calculator_named(_known(name))
    details = {
        "credit": say(calculator.credit),
        "inputs": calculator.inputs.model_json_schema(),
        "outputs": calculator.result.model_json_schema(),
        "example": dict(calculator.example),
    }
    return JsonResponse(_summary(name) | details)


@router.post("calculators/{name}", response=dict[str, Any])
@needs(Role.VIEWER)
def calculate(request: Request, name: str, inputs: Body[dict[str, Any]]) -> HttpResponse:
    """Inputs in, outputs out, as `lotwise calc` gives them. Nothing is stored."""
    return JsonResponse(calculator_named(_known(name)).run(inputs))


def _known(name: str) -> str:
    if name not in MODELS:
        raise Http404
    return name


def _summary(name: str) -> dict[str, Any]:
    calculator = calculator_named(name)
    return {"name": name, "title": say(calculator.title), "summary": say(calculator.summary)}
