"""Staff keep shared catalogs here. Planners' own products are private, so they are not listed."""

from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.catalog import value_forms
from planner.catalog.models import Catalog, CatalogItem
from planner.catalog.values import FIELDS, to_terms
from planner.common.numbers import number


@admin.register(Catalog)
class CatalogAdmin(admin.ModelAdmin):
    list_display = ["name", "granted_to", "products", "spreadsheet"]
    list_filter = ["groups"]
    search_fields = ["name"]
    readonly_fields = ["spreadsheet"]
    ordering = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Catalog]:
        return super().get_queryset(request).annotate(count=Count("items", distinct=True)).prefetch_related("groups")

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form = super().get_form(request, obj, change, **options)
        if groups := form.base_fields.get("groups"):
            # Django's pop-up for a new group cannot add to check boxes, so a plain link stands in for it.
            groups.widget = forms.CheckboxSelectMultiple(choices=groups.widget.choices)
            groups.help_text = format_html(
                '{} <a href="{}">{}</a>',
                _("Members of these groups may add its products."),
                reverse("admin:auth_group_changelist"),
                _("Groups"),
            )
        return form

    @admin.display(description=_("Granted to"))
    def granted_to(self, catalog: Catalog) -> str:
        return ", ".join(group.name for group in catalog.groups.all())

    @admin.display(description=_("Products"), ordering="count")
    def products(self, catalog: Any) -> str:
        items = reverse("admin:catalog_catalogitem_changelist", query={"catalog__id__exact": catalog.pk})
        return format_html('<a href="{}">{}</a>', items, number(catalog.count))

    @admin.display(description=_("Spreadsheet"))
    def spreadsheet(self, catalog: Catalog) -> str:
        if catalog.pk is None:
            return gettext("Save the catalog, then import its products.")
        return format_html(
            '<a href="{}">{}</a> · <a href="{}">{}</a>',
            reverse("uploads:catalog", args=[catalog.pk]),
            _("Import products"),
            reverse("uploads:download_one", args=["catalog", catalog.pk]),
            _("Download"),
        )


class _ItemForm(forms.ModelForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial.update(value_forms.as_initial(self.instance.values))

    def clean(self) -> dict[str, Any] | None:
        self.instance.values = value_forms.cleaned_values(self, self.instance.values)
        return super().clean()


def _column(name: str) -> Any:
    @admin.display(description=_(FIELDS[name].title or name))
    def shown(item: CatalogItem) -> str:
        return number(to_terms(item.values).get(name))

    shown.__name__ = name
    return shown


@admin.register(CatalogItem)
class CatalogItemAdmin(admin.ModelAdmin):
    list_display = ["sku", "name", "catalog", *map(_column, ["setup_cost", "holding_cost", "unit_cost"]), "offered"]
    list_filter = ["catalog", "retired"]
    search_fields = ["sku", "name", "catalog__name"]
    actions = ["retire", "offer_again"]
    fieldsets: ClassVar[Any] = [
        (None, {"fields": ["catalog", "sku", "name", "retired"]}),
        *((title, {"fields": names}) for title, names in value_forms.SECTIONS),
    ]

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **options: Any) -> Any:
        # Made for each request, because labels carry the language and the currency.
        form = type("ItemForm", (_ItemForm,), value_forms.value_fields(value_forms.ALL_NAMES, request.plant.currency))
        return super().get_form(request, obj, change, **options, form=form)

    @admin.display(description=_("Offered"), boolean=True, ordering="retired")
    def offered(self, item: CatalogItem) -> bool:
        return not item.retired

    @admin.action(description=_("Retire the selected products"), permissions=["change"])
    def retire(self, request: HttpRequest, items: QuerySet[CatalogItem]) -> None:
        self.message_user(request, gettext("Products retired: %d.") % items.update(retired=True))

    @admin.action(description=_("Offer the selected products again"), permissions=["change"])
    def offer_again(self, request: HttpRequest, items: QuerySet[CatalogItem]) -> None:
        self.message_user(request, gettext("Products offered again: %d.") % items.update(retired=False))
