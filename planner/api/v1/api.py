"""Joins the routes, and applies what holds for all of them."""

from collections.abc import Callable
from functools import wraps
from types import MethodType
from typing import Any, cast

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext_noop as _
from ninja import NinjaAPI
from ninja.errors import ValidationErrorContext
from ninja.operation import Operation
from ninja.security import HttpBearer
from pydantic.json_schema import models_json_schema

from planner.api.models import Token
from planner.api.v1.bodies import StrictParser, refuse
from planner.api.v1.errors import Errors, answer_errors, refusal
from planner.api.v1.routes import (
    calculators,
    connectors,
    demand,
    events,
    facts,
    forecasts,
    layouts,
    lines,
    monday,
    products,
    records,
    replays,
    review,
    runs,
    scenarios,
    schedule,
    structure,
    team,
)
from planner.common.http import Request
from planner.plants.access import require, role_needed
from planner.plants.models import Role
from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.text import Message

View = Callable[..., HttpResponse]

_DESCRIPTION = """Send lines, products and a forecast, run a scenario, and fetch its plan.

- Every call needs the header `Authorization: Bearer TOKEN`, and sees the data of that token's owner.
- A call is saved whole or not at all. An unknown key or parameter is an error.
- Weeks are ISO weeks, such as `2027-W14`. Rates are shares of 1: a fill rate of 98% is `0.98`.
- Later releases may add routes, optional inputs and keys in answers, so ignore keys that you do not know.
"""


class _Call(Request):
    role_needed: Role


class BearerToken(HttpBearer):
    """The only way in. A session cookie counts for nothing here, so no route needs a CSRF check."""

    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        if found := Token.use(token.strip()):
            call = cast(_Call, request)
            call.user = found.membership.user
            call.plant = found.membership.plant
            call.read_only = found.read_only
            require(call, call.role_needed)
        return found


class _Api(NinjaAPI):
    def validation_error_from_error_contexts(self, error_contexts: list[ValidationErrorContext]) -> Any:
        faults = []
        for context in error_contexts:
            # A path into the body starts with the name of the view's argument.
            skip = int(context.model.__ninja_param_source__ == "body")
            found = faults_of(context.pydantic_validation_error)
            faults += [Fault(fault.message, fault.path[skip:] or ("body",), fault.place) for fault in found]
        return InputError(faults)

    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__

    def get_openapi_schema(self, **options: Any) -> Any:
        schema = super().get_openapi_schema(**options)
        for model in schema["components"]["schemas"].values():
            # A change's kind has a default in Python, but JSON cannot do without it.
            if "const" in model.get("properties", {}).get("kind", {}):
                model["required"] = ["kind", *model.get("required", [])]
        refs, errors = models_json_schema([(Errors, "validation")], ref_template="#/components/schemas/{model}")
        schema["components"]["schemas"] |= errors["$defs"]
        content = {"application/json": {"schema": refs[Errors, "validation"]}}
        for operations in schema["paths"].values():
            for operation in operations.values():
                operation["responses"]["4XX"] = {"description": "Refused; nothing was saved.", "content": content}
        return schema


def mounted() -> tuple[list[Any], str, str]:
    """What `path()` takes in place of a view."""
    api = _Api(
        title="Lotwise",
        version="1",
        description=_DESCRIPTION,
        urls_namespace="api:v1",
        docs_url=None,
        auth=BearerToken(),
        parser=StrictParser(),
    )
    answer_errors(api)
    api.add_decorator(_known_parameters)
    api.add_decorator(_with_role_needed, mode="view")
    for module in (
        lines,
        products,
        structure,
        forecasts,
        scenarios,
        runs,
        calculators,
        team,
        monday,
        events,
        replays,
        facts,
        records,
        demand,
        layouts,
        schedule,
        review,
        connectors,
    ):
        api.add_router("", module.router)
    patterns, application, namespace = api.urls
    for pattern in patterns:
        assert isinstance(pattern, URLPattern)
        pattern.callback = login_not_required(_allowed_methods(pattern.callback))
    return patterns, application, namespace


def _with_role_needed(run: View) -> View:
    """Notes the route's role for `BearerToken`, which so can refuse a call before its body is read."""
    operation = cast(Operation, cast(MethodType, run).__self__)

    @wraps(run)
    def noted(request: _Call, **arguments: object) -> HttpResponse:
        request.role_needed = role_needed(operation.view_func, request.method)
        return run(request, **arguments)

    return noted


def _known_parameters(view: View) -> View:
    """A misspelt filter or setting must not pass for none."""

    @wraps(view)
    def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
        sent = dict(request.GET.lists())
        refuse(Fault(_("is not a known parameter"), (name,)) for name in sent if name not in arguments)
        refuse(Fault(_("is used more than once"), (name,)) for name, values in sent.items() if len(values) > 1)
        return view(request, **arguments)

    return checked


def _allowed_methods(view: View) -> View:
    @wraps(view)
    def worded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        message = Message(_("This address takes only {methods}."), methods=response["Allow"])
        return refusal(405, [Fault(message)], {"Allow": response["Allow"]})

    return worded
