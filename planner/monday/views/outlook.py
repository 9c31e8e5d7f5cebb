"""The pages that set a plan against today's facts: customer orders, the promise, and the buyer's."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.activity.remembering import until_changed
from planner.common.files import attachment
from planner.common.forms import add_faults
from planner.common.http import Request, matching, page_of
from planner.common.text import say
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week
from planner.facts.forms import PromiseForm
from planner.facts.models import CustomerOrder
from planner.monday.outlook.answers import answers_for
from planner.monday.outlook.buying import ToChange, ToOrder, to_change, to_order
from planner.monday.outlook.promising import answer
from planner.monday.week import week_state
from planner.plans.reading import first_monday, read
from planner.sheets.writing import XLSX_TYPE, Table, to_xlsx
from solvers.formats.errors import InputError
from solvers.interface import SAFE_CHANCE

# Of each of the buyer's lists. The workbook has all.
_SHOWN = 300


def customer_orders(request: Request) -> HttpResponse:
    wanted = matching(request, "number", "customer", "product__sku", "product__name")
    page = page_of(request, CustomerOrder.objects.filter(wanted, plant=request.plant).select_related("product"))
    question = f"answers/{hash(tuple(order.pk for order in page))}"
    answers = until_changed(request.plant, question, lambda: answers_for(request.plant, list(page)))
    context = {
        "page": page,
        "safe": SAFE_CHANCE,
        "rows": [(order, answers.get(order.pk)) for order in page],
        "has_priorities": any(order.priority for order in page),
        "week": planning_week(request.plant),
        "baseline": baseline_of(request.plant),
    }
    return render(request, "facts/orders.html", context)


def promise(request: Request) -> HttpResponse:
    """It only asks, so it is a GET that any member may send, and its address can be passed on."""
    form = PromiseForm(request.GET if "product" in request.GET else None, request.plant)
    context: dict[str, object] = {"form": form, "safe": SAFE_CHANCE}
    if form.is_valid():
        try:
            context["answer"] = answer(**form.cleaned_data)
        except InputError as error:
            add_faults(form, error.faults)
    return render(request, "facts/promise.html", context)


@require_safe
def buying(request: Request) -> HttpResponse:
    """With `?format=xlsx`, both of its lists as a workbook."""
    state = week_state(request.plant)
    if state is None:
        return render(request, "facts/buying.html")
    orders = to_order(state)
    fault = ""
    try:
        changes = until_changed(request.plant, f"buying/{state.plan.pk}", lambda: to_change(state))
    except InputError as error:
        changes = []
        fault = say(error.faults[0])
    if request.GET.get("format") == "xlsx":
        return attachment(to_xlsx(_buying_tables(orders, changes)), XLSX_TYPE, f"buying {state.week}", ".xlsx")
    context = {
        "state": state,
        "is_behind": first_monday(state.plan, read(state.plan)) < state.week,
        "orders": orders[:_SHOWN],
        "changes": changes[:_SHOWN],
        "is_cut": max(len(orders), len(changes)) > _SHOWN,
        "fault": fault,
    }
    return render(request, "facts/buying.html", context)


def _buying_tables(orders: list[ToOrder], changes: list[ToChange]) -> list[Table]:
    product = {"supplier": _("Supplier"), "sku": _("SKU"), "name": _("Name")}
    to_buy = product | {"quantity": _("Buy (units)"), "needed": _("Needed on"), "value": _("Value")}
    to_ask = {
        "label": _("Action"),
        "number": _("Order number"),
        "order_line": _("Line of the order"),
        **product,
        "quantity": _("Open quantity (units)"),
        "due": _("Promised date"),
        "needed": _("Needed on"),
        "stake": _("At stake"),
    }
    order_rows = [[getattr(order, name) for name in to_buy] for order in orders]
    change_rows = [[*(getattr(each, name) for name in to_ask), ", ".join(each.customer_orders)] for each in changes]
    return [
        Table(_("Order now"), list(to_buy.values()), order_rows),
        Table(_("Open orders to change"), [*to_ask.values(), _("Customer orders")], change_rows),
    ]
