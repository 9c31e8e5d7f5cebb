"""The pages for people: a user's tokens, and the reference."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from planner.api.models import Token
from planner.common.http import Request, owned


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name"]


@never_cache
def tokens(request: Request) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None, instance=Token(owner=request.user))
    secret = form.instance.issue() if form.is_valid() else None
    context = {
        "form": TokenForm() if secret else form,
        "secret": secret,
        "tokens": Token.objects.filter(owner=request.user),
    }
    return render(request, "api/tokens.html", context)


@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = owned(Token, request, pk)
    token.delete()
    messages.success(request, _("The token %s no longer works.") % token)
    return redirect("api:tokens")


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")
