from django.conf import settings
from django.contrib import messages
from django.forms import ModelForm
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.accounts.forms import CurrencyForm, ProfileForm
from planner.accounts.models import User
from planner.common.http import Request
from planner.plants.access import needs
from planner.plants.models import Plant, Role


@needs(Role.VIEWER)
def profile(request: Request) -> HttpResponse:
    # Copies, because a form writes even what it refuses into its record.
    plant = Plant.objects.get(pk=request.plant.pk)
    user = User.objects.get(pk=request.user.pk)
    forms: list[ModelForm] = [ProfileForm(request.POST or None, instance=user)]
    # Someone who works alone need not know of plants.
    if plant.memberships.count() == 1:
        forms.append(CurrencyForm(request.POST or None, instance=plant))
    if all(form.is_valid() for form in forms):
        for form in forms:
            form.instance.save(update_fields=list(form.fields))
        messages.success(request, _("Your profile is saved."))
        return redirect("accounts:profile")
    context = {
        "forms": forms,
        "groups": user.groups.order_by("name"),
        "may_link": settings.OIDC_ISSUER and not user.identities.filter(issuer=settings.OIDC_ISSUER).exists(),
    }
    return render(request, "accounts/profile.html", context)
