"""The pages for people: a user's tokens, and the reference."""

from datetime import date

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from planner.api.models import Token
from planner.common.http import Request
from planner.plants.access import needs
from planner.plants.models import Role


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name", "last_day", "read_only"]
        widgets = {"last_day": forms.DateInput({"type": "date"}, "%Y-%m-%d")}

    def clean_last_day(self) -> date | None:
        day: date | None = self.cleaned_data["last_day"]
        if day and day < timezone.localdate():
            raise forms.ValidationError(_("Choose today or a later day."))
        return day


@never_cache
@needs(Role.VIEWER)
def tokens(request: Request) -> HttpResponse:
    membership = request.user.memberships.get(plant=request.plant)
    form = TokenForm(request.POST if request.method == "POST" else None, instance=Token(membership=membership))
    secret = form.instance.issue() if form.is_valid() else None
    context = {
        "form": TokenForm() if secret else form,
        "secret": secret,
        "tokens": Token.objects.filter(membership__user=request.user).select_related("membership__plant"),
        "today": timezone.localdate(),
    }
    return render(request, "api/tokens.html", context)


@require_POST
@needs(Role.VIEWER)
def revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk, membership__user=request.user)
    token.delete()
    messages.success(request, _("The token %s no longer works.") % token)
    return redirect("api:tokens")


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")
