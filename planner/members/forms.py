from django import forms
from django.utils.translation import gettext_lazy as _

from planner.accounts.models import Invitation
from planner.plants.models import Plant, Role

ROLE_MEANINGS = {
    Role.VIEWER: _("reads and downloads"),
    Role.FORECASTER: _("also edits forecasts and customer orders"),
    Role.PLANNER: _("also edits all data, makes plans, puts one in force and releases orders"),
    Role.OWNER: _("also manages members, and renames or deletes the plant"),
}


class InviteForm(forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ["email", "role"]
        help_texts = {"email": _("Optional; whom the link is for.")}


class RoleForm(forms.Form):
    role = forms.TypedChoiceField(choices=Role.choices, coerce=int)


class PlantForm(forms.ModelForm):
    class Meta:
        model = Plant
        fields = ["name", "currency"]
