from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from planner.common.http import Request, confirm_delete, owned
from planner.common.numbers import number
from planner.demand import overrides
from planner.demand.charts import product_chart
from planner.demand.forms import ProductsForm
from planner.demand.models import Forecast, ForecastRow, HistoryRow
from planner.demand.promotions import past_promotions, planned_promotions
from planner.demand.storing import add_products
from planner.demand.working import is_stale
from planner.plants.access import needs
from planner.plants.models import Role


def _row(request: Request, pk: int, row_id: int) -> ForecastRow:
    return get_object_or_404(owned(Forecast, request, pk).rows.select_related("product"), pk=row_id)


@needs(Role.FORECASTER)
def add(request: Request, pk: int) -> HttpResponse:
    forecast = owned(Forecast, request, pk)
    form = ProductsForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with transaction.atomic():
            forecast.advance()
            added = add_products(forecast, form.cleaned_data["skus"], everything=form.cleaned_data["everything"])
        messages.success(request, ngettext("Added %s product.", "Added %s products.", added) % number(added))
        return redirect(forecast)
    context = {"title": _("Add products"), "form": form, "submit": _("Add"), "back": forecast.get_absolute_url()}
    return render(request, "common/form_page.html", context)


def detail(request: Request, pk: int, row_id: int) -> HttpResponse:
    row = _row(request, pk, row_id)
    forecast = row.forecast
    # The history that it was made from, or else the product's latest.
    histories = (
        HistoryRow.objects.filter(product=row.product).select_related("history").order_by("-history__created_at")
    )
    past = (histories.filter(history=forecast.history_id) if forecast.history_id else histories).first()
    sd = overrides.sd_of(row)
    others = forecast.rows.order_by("product__sku")
    context = {
        "forecast": forecast,
        "row": row,
        "chart": product_chart(row, sd, past.history if past else None, past.sales if past else []),
        "total": sum(row.mean),
        "stale": is_stale(forecast),
        "was_promoted": forecast.history and past_promotions(forecast.history).filter(product=row.product).exists(),
        "takes_lift": planned_promotions(forecast).filter(product=row.product, lift=None).exists(),
        "uncertainty": sum(sd) / sum(row.mean) if sd and sum(row.mean) else None,
        "overrides": [
            (week, row.originals[week], row.mean[index], sd[index] if sd else None, row.reasons.get(week))
            for index, week in enumerate(forecast.labels)
            if week in row.originals
        ],
        "previous": others.filter(product__sku__lt=row.product.sku).last(),
        "next": others.filter(product__sku__gt=row.product.sku).first(),
    }
    return render(request, "demand/row.html", context)


@require_POST
@needs(Role.FORECASTER)
def reset(request: Request, pk: int, row_id: int) -> HttpResponse:
    with transaction.atomic():
        owned(Forecast, request, pk).advance()
        row = _row(request, pk, row_id)
        overrides.reset(row, row.forecast.labels)
        row.save(update_fields=["mean", "sd", "originals", "reasons"])
    return redirect(row)


@needs(Role.FORECASTER)
def remove(request: Request, pk: int, row_id: int) -> HttpResponse:
    row = _row(request, pk, row_id)
    consequences = [_("Only its figures in this forecast go. The product and its costs stay.")]
    with transaction.atomic():
        if request.method == "POST":
            row.forecast.advance()
        return confirm_delete(request, row, consequences, row.get_absolute_url(), row.forecast.get_absolute_url())
