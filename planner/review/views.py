from collections.abc import Callable
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.catalog.models import Product
from planner.common.files import attachment
from planner.common.forms import add_faults
from planner.common.http import Request, confirm_delete, ids_in, in_turn, owned, page_of
from planner.common.numbers import number
from planner.errands.handing import LARGE_CELLS, here_or_in_worker
from planner.plans.access import of_today, own_plan
from planner.plans.baseline import plan_in_force
from planner.plants.access import needs
from planner.plants.models import Role
from planner.review.display.tables import workbook
from planner.review.figures import Valuation
from planner.review.forms import ChangeForm, CloseForm
from planner.review.models import ClosedMonth
from planner.review.page import page_context
from planner.review.review import MEASURES, Review, forecast_behind, usual_plan
from planner.review.scopes import Scope
from planner.review.wording import MEASURE_TITLES, VALUATIONS, group_name, month_name
from planner.runs.models import Run
from planner.sheets.writing import XLSX_TYPE, to_xlsx
from solvers.formats.errors import InputError

_PAGE_ROWS = 40
_OFFERED_PLANS = 30
# About how many figures the workbook has for each product.
_CELLS_A_PRODUCT = 100
# What a link to a group or a product keeps of the address.
_KEPT_CHOICES = ("in", "show", "what_if", "closed")


def index(request: Request) -> HttpResponse:
    """The whole plant by group, or with `group` that group by product."""
    review = _review(request)
    group = request.GET.get("group")
    if group is None:
        scope = review.by_group
        return _page(
            request, review, scope, lambda row: _address(request, reverse("review:index"), group=scope.names[row]), {}
        )
    if group not in review.groups:
        raise Http404
    scope = review.of_group(group)

    def link_of(row: int) -> str:
        pk = int(review.products.ids[scope.members[row]])
        return _address(request, reverse("review:product", args=[pk])) if pk else ""

    return _page(request, review, scope, link_of, {"heading": group_name(group), "group": group})


def product(request: Request, pk: int) -> HttpResponse:
    shown = owned(Product, request, pk)
    review = _review(request)
    scope = review.of_products(review.products.rows_of_ids([pk]).tolist())
    group_link = _address(request, reverse("review:index"), group=shown.group)
    context = {"heading": shown.sku, "product": shown, "group_link": group_link, "group_name": group_name(shown.group)}
    return _page(request, review, scope, lambda _row: "", context)


def download(request: Request) -> HttpResponse:
    is_large = Product.objects.filter(plant=request.plant).count() * _CELLS_A_PRODUCT > LARGE_CELLS
    return here_or_in_worker(request, _workbook, is_large=is_large, title=_("Review"))


def _workbook(request: Request) -> HttpResponse:
    review = _review(request)
    content = to_xlsx(workbook(review, _valuation(request, review)))
    return attachment(content, XLSX_TYPE, f"{_('Review')} {review.start:%Y-%m}", ".xlsx")


@needs(Role.PLANNER)
@in_turn
def close(request: Request) -> HttpResponse:
    review = Review(request.plant, usual_plan(request.plant))
    form = CloseForm(request.POST if request.method == "POST" else None, review=review)
    if form.is_valid():
        closed = review.close(form.cleaned_data["month"])
        messages.success(
            request, _("%s is closed. The review now shows the gap to these figures.") % month_name(closed.month)
        )
        return redirect("review:index")
    context = {"form": form, "review": review, "is_due": bool(review.months_to_close()), "closings": _closings(request)}
    return render(request, "review/close.html", context)


@needs(Role.PLANNER)
def reopen(request: Request, pk: int) -> HttpResponse:
    consequences = [_("The figures that were kept for this month go, and it can be closed again.")]
    back = reverse("review:close")
    return confirm_delete(request, owned(ClosedMonth, request, pk), consequences, back, back)


@needs(Role.FORECASTER)
@in_turn
def change(request: Request) -> HttpResponse:
    review = Review(request.plant, usual_plan(request.plant))
    forecast = forecast_behind(request.plant, review.run)
    if forecast is None:
        messages.error(request, _("There is no forecast to change yet. Make a plan first."))
        return redirect("review:index")
    initial = {"group": request.GET.get("group", ""), "terms": _valuation(request, review).value}
    form = ChangeForm(
        request.POST if request.method == "POST" else None, review=review, forecast=forecast, initial=initial
    )
    if form.is_valid():
        try:
            changed = form.save()
        except InputError as error:
            add_faults(form, error.faults)
        else:
            text = _("Products whose forecast was changed: %s. The next plan will follow it.")
            messages.success(request, text % number(changed.products))
            if changed.spills:
                messages.warning(request, _("A week that this month shares with another had to change too."))
            choices = {"group": form.group, "show": "demand", "in": form.cleaned_data["terms"]}
            return redirect(f"{reverse('review:index')}?{urlencode(choices)}")
    lead = _("This overrides the weeks of the group's products in “%s”, all with one reason.") % forecast.name
    context = {"title": _("Change a group's month"), "lead": lead, "form": form, "back": reverse("review:index")}
    return render(request, "common/form_page.html", context)


def _review(request: Request) -> Review:
    """The review, beside the chosen what-if and the chosen or else the newest closed month."""
    what_if = next((own_plan(request, pk) for pk in ids_in([request.GET.get("what_if", "")])), None)
    closed = next((owned(ClosedMonth, request, pk) for pk in ids_in([request.GET.get("closed", "")])), None)
    run = usual_plan(request.plant)
    closed = closed or ClosedMonth.objects.filter(plant=request.plant).first()
    return Review(request.plant, run, None if what_if == run else what_if, closed)


def _valuation(request: Request, review: Review) -> Valuation:
    chosen = request.GET.get("in", "")
    return Valuation(chosen) if chosen in VALUATIONS else review.usual_valuation


def _closings(request: Request) -> QuerySet[ClosedMonth]:
    return ClosedMonth.objects.filter(plant=request.plant).defer("arrays", "groups").select_related("author")


def _address(request: Request, path: str, **choices: str) -> str:
    kept = {name: request.GET[name] for name in _KEPT_CHOICES if name in request.GET}
    return f"{path}?{urlencode(kept | choices)}".removesuffix("?")


def _page(
    request: Request, review: Review, scope: Scope, link_of: Callable[[int], str], own: dict[str, object]
) -> HttpResponse:
    valuation = _valuation(request, review)
    measure = request.GET.get("show", "")
    if measure not in MEASURES:
        measure = "sales"
    page = page_of(request, range(len(scope.names)), _PAGE_ROWS)
    plans = Run.objects.filter(of_today(), plant=request.plant, expected_cost__isnull=False)
    others = [*plans.defer("trace")[:_OFFERED_PLANS], *filter(None, [review.what_if])]
    context = {
        "review": review,
        "is_in_force": review.run is not None and review.run == plan_in_force(request.plant),
        "other_plans": [run for run in dict.fromkeys(others) if run != review.run],
        "closings": _closings(request),
        "valuation": valuation,
        "valuations": VALUATIONS.items(),
        "measure": measure,
        "measure_title": MEASURE_TITLES[measure],
        "measures": MEASURE_TITLES.items(),
        "page": page,
        "by_group": scope.by_group,
        "home": _address(request, reverse("review:index")),
        "download": _address(request, reverse("review:download")),
    }
    return render(
        request, "review/index.html", context | own | page_context(review, scope, valuation, measure, page, link_of)
    )
