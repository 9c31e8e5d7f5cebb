from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.common.http import Request, confirm_delete, in_turn, owned
from planner.facts.models import CustomerOrder
from planner.facts.order_forms import CustomerOrderForm
from planner.plants.access import needs
from planner.plants.models import Role


@needs(Role.FORECASTER)
@in_turn
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    order = CustomerOrder(plant=request.plant) if pk is None else owned(CustomerOrder, request, pk)
    asked = {name: request.GET[name] for name in ("product", "quantity", "due") if name in request.GET}
    form = CustomerOrderForm(request.POST if request.method == "POST" else None, record=order, initial=asked)
    if form.save():
        messages.success(request, _("%s saved.") % order)
        return redirect("facts:orders")
    context = {
        "title": _("Customer order") if pk else _("New customer order"),
        "lead": _("The next file of open orders replaces it, unless that file is another customer's."),
        "form": form,
        "back": reverse("facts:orders"),
    }
    return render(request, "common/form_page.html", context)


@needs(Role.FORECASTER)
def delete(request: Request, pk: int) -> HttpResponse:
    consequences = [_("Finished plans stay as they are.")]
    back = reverse("facts:orders")
    return confirm_delete(request, owned(CustomerOrder, request, pk), consequences, back, back)
