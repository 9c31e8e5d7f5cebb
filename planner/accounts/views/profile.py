from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.accounts.forms import ProfileForm
from planner.accounts.models import User
from planner.common.http import Request


def profile(request: Request) -> HttpResponse:
    # A copy, because a form writes even what it refuses into its record.
    user = User.objects.get(pk=request.user.pk)
    form = ProfileForm(request.POST or None, instance=user)
    if form.is_valid():
        user.save(update_fields=list(form.fields))
        messages.success(request, _("Your profile is saved."))
        return redirect("accounts:profile")
    return render(request, "accounts/profile.html", {"form": form, "groups": user.groups.order_by("name")})
