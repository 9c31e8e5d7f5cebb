"""Odoo's settings. At first only the address and the key; the rest once a test has found what there is to choose."""

from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.catalog.values import FIELDS
from planner.common.fields import form_field
from planner.connectors.models import Connector
from planner.connectors.odoo.client import NOT_ALLOWED
from planner.environment import origin_of

# What Odoo does not know, with a usual value where there is one. They are given to each product that lacks them.
COSTS = {"setup_cost": None, "interest_rate": 0.25, "storage_cost": 0.0, "fill_rate": 0.95}


class SettingsForm(forms.Form):
    address = forms.CharField(label=_("Address"), max_length=200)
    key = forms.RegexField(
        r"^[!-~]+$",
        label=_("API key"),
        help_text=_("In Odoo: your user's preferences, Security, Add API Key. It is stored encrypted."),
        max_length=200,
        required=False,
        strip=True,
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
    )
    database = forms.RegexField(
        r"^[A-Za-z0-9_.-]+$",
        label=_("Database"),
        help_text=_("Only if that address serves several."),
        max_length=100,
        required=False,
        strip=True,
    )

    def __init__(self, data: Any, connector: Connector) -> None:
        super().__init__(data, initial=COSTS | connector.settings)
        self.connector = connector
        self.fields["address"].help_text = gettext("Allowed: %s") % ", ".join(settings.CONNECTOR_HOSTS)
        if connector.encrypted_key:
            self.fields["key"].help_text = gettext("Leave it empty to keep the stored one.")
        if connector.offered:
            self._offer(connector.offered)

    def _offer(self, offered: dict[str, Any]) -> None:
        companies = {each["id"]: each["name"] for each in offered["companies"]}
        self.company_of = {each["id"]: each["company_id"] for each in offered["warehouses"]}
        self.fields["company"] = forms.TypedChoiceField(label=_("Company"), choices=companies, coerce=int)
        self.fields["warehouses"] = forms.TypedMultipleChoiceField(
            label=_("Warehouses"),
            help_text=_("They are planned as one site. New orders go to the first."),
            choices={each["id"]: each["name"] for each in offered["warehouses"]},
            coerce=int,
            widget=forms.CheckboxSelectMultiple,
        )
        first = next(iter(companies), None)
        self.initial.setdefault("warehouses", [each for each, company in self.company_of.items() if company == first])
        self.fields["confirms"] = forms.BooleanField(
            label=_("Confirm orders in Odoo"), help_text=_("Otherwise they arrive as drafts."), required=False
        )
        scope = gettext("For each product that has none of its own.")
        for name in COSTS:
            field = self.fields[name] = form_field(FIELDS[name], self.connector.plant.currency)
            field.required = True
            field.help_text = f"{field.help_text} {scope}"

    def clean_address(self) -> str:
        address = origin_of(self.cleaned_data["address"])
        if address not in settings.CONNECTOR_HOSTS:
            raise forms.ValidationError(gettext(NOT_ALLOWED))
        return address

    def clean(self) -> None:
        entered = self.cleaned_data
        # Or whoever may change the address could have the stored key sent to a server of their own.
        is_elsewhere = entered.get("address") != self.connector.settings.get("address")
        if "address" in entered and entered.get("key") == "" and is_elsewhere:
            self.add_error("key", _("Enter the key for this address."))
        if "company" in entered and any(
            self.company_of[each] != entered["company"] for each in entered.get("warehouses", ())
        ):
            self.add_error("warehouses", _("Choose only warehouses of that company."))
