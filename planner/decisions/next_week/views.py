import numpy as np
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.catalog.models import Product
from planner.common.forms import add_faults
from planner.common.http import Request
from planner.common.text import some
from planner.decisions.next_week.rolling import Roll
from planner.decisions.next_week.stock_count import StockForm
from planner.plans.access import own_plan
from planner.plans.wording import MANUAL
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.formats.errors import InputError


@needs(Role.PLANNER)
def next_week(request: Request, pk: int) -> HttpResponse:
    run, asked = own_plan(request, pk), request.GET.get("weeks", "")[:4]
    roll = Roll(run, int(asked) if asked.isdecimal() else None)
    if roll.most_weeks < 1:
        messages.error(request, _("This plan has only one week, so none is left to plan."))
        return redirect(run)
    form = StockForm(request.POST if request.method == "POST" else None, roll)
    if form.is_valid():
        try:
            new = roll.start(form.counted, form.under_way, form.cleaned_data.get("forecast"))
        except InputError as error:
            add_faults(form, error.faults[:10])
        else:
            text = _("Products with actual stock: %(counted)d of %(all)d. The others start from their planned stock.")
            if len(form.counted) < len(form.rows):
                messages.info(request, text % {"counted": len(form.counted), "all": len(form.rows)})
            return redirect(new)
    context = {"run": run, "roll": roll, "form": form, "starts": roll.calendar[1 : roll.most_weeks + 1]}
    return render(request, "decisions/next_week.html", context | {"notes": _notes(roll)})


def _notes(roll: Roll) -> list[str]:
    if roll.scenario is None:
        return [_("This plan has no scenario to take further weeks from, so the new plan ends when this one does.")]
    products = Product.objects.filter(forecast_rows__forecast_id=roll.scenario.forecast_id)
    notes = []
    if new := sorted(set(products.values_list("sku", flat=True)) - set(roll.reading.data.sku)):
        text = _("Not in this plan, so they start from the opening stock on their product page: %(skus)s.")
        notes.append(text % {"skus": some(new)})
    if ending := [each.sku for each in roll.run.load_problem().products if isinstance(each.run_out_week, float)]:
        text = _("A run-out week counts from the first week, so lower it on the product page as time passes: %(skus)s.")
        notes.append(text % {"skus": some(ending)})
    if roll.run.method == MANUAL or not np.isnan(roll.reading.data.locked).all():
        notes.append(_("Later weeks are planned afresh: edits and locks in them are not carried over."))
    return notes
