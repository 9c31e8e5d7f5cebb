from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext

from planner.catalog.models import Catalog, CatalogItem, Product
from planner.common.http import Request, ids_in, matching, page_of
from planner.plants.access import needs
from planner.plants.models import Plant, Role


@needs(Role.PLANNER)
def offered(request: Request) -> HttpResponse:
    """The products of the catalogs granted to the user's groups."""
    items = CatalogItem.objects.filter(
        matching(request, "sku", "name", "catalog__name"),
        catalog__in=Catalog.objects.filter(groups__user=request.user),
        retired=False,
    ).order_by("sku", "catalog__name")
    if request.method == "POST":
        ticked = ids_in(request.POST.getlist("item"))
        count = _add(request.plant, items if "all" in request.POST else items.filter(pk__in=ticked))
        messages.success(request, ngettext("%d product added.", "%d products added.", count) % count)
        # On the way to a first plan, which checks whose forecast it is.
        if forecasts := ids_in(request.GET.getlist("forecast")):
            return redirect("home:first_plan", forecasts[-1])
        return redirect("catalog:products")
    added = Exists(Product.objects.filter(plant=request.plant, source=OuterRef("pk")))
    page = page_of(request, items.select_related("catalog").annotate(added=added))
    return render(request, "catalog/catalogs.html", {"page": page})


@transaction.atomic
def _add(plant: Plant, items: QuerySet[CatalogItem]) -> int:
    """A product that the plant already has starts to inherit, and keeps the values that it has of its own."""
    own = {product.sku: product for product in Product.objects.filter(plant=plant)}
    chosen: dict[str, CatalogItem] = {}
    for item in items:
        if item.sku not in chosen or (item.sku in own and own[item.sku].source_id == item.pk):
            chosen[item.sku] = item
    linked = [own[sku] for sku, item in chosen.items() if sku in own and own[sku].source_id != item.pk]
    for product in linked:
        item = chosen[product.sku]
        product.source, product.name, product.version = item, product.name or item.name, F("version") + 1
    Product.objects.bulk_update(linked, ["source", "name", "version"], batch_size=200)
    new = [Product(plant=plant, sku=sku, name=item.name, source=item) for sku, item in chosen.items() if sku not in own]
    Product.objects.bulk_create(new, batch_size=500, ignore_conflicts=True)
    return len(linked) + len(new)
