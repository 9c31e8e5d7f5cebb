"""Signing in, and changing or resetting a password."""

import shutil
import sys
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.accounts import mail, throttle
from planner.accounts.forms import ChangePasswordForm, NewPasswordForm, ResetForm, SignInForm
from planner.accounts.links import reset_link
from planner.accounts.models import User
from planner.plants.access import needs
from planner.plants.models import Role


class SignIn(auth.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            **context, no_users=not User.objects.exists(), has_provider=bool(settings.OIDC_ISSUER)
        )

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.has_error(NON_FIELD_ERRORS, throttle.THROTTLED):
            response.status_code = 429
            response["Retry-After"] = str(60 * throttle.MINUTES)
        return response


class ChangePassword(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "accounts/form.html"
    form_class = ChangePasswordForm
    title = gettext_lazy("Change password")
    success_url = reverse_lazy("accounts:profile")
    success_message = gettext_lazy("Your password is changed. Other browsers are signed out.")
    extra_context = {"back": success_url}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"request": self.request}


class NewPassword(SuccessMessageMixin, auth.PasswordResetConfirmView):
    template_name = "accounts/form.html"
    form_class = NewPasswordForm
    title = gettext_lazy("Choose a new password")
    success_url = reverse_lazy("accounts:sign_in")
    success_message = gettext_lazy("Your password is changed. Sign in with it.")

    def form_valid(self, form: Any) -> HttpResponse:
        throttle.forgive(self.request, form.user.get_username())
        return super().form_valid(form)

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        if self.validlink:
            return super().render_to_response(context, **options)
        return render(self.request, "accounts/dead_link.html", status=404)


@login_not_required
def forgot_password(request: HttpRequest) -> HttpResponse:
    if not settings.SENDS_MAIL:
        return render(request, "accounts/ask_administrator.html", {"command": _own_command()})
    form = ResetForm(request.POST or None)
    if form.is_valid():
        try:
            throttle.knock(request, f"reset {form.cleaned_data['email']}")
        except ValidationError as error:
            form.add_error(None, error)
        else:
            _mail_reset_links(request, form.cleaned_data["email"])
            messages.success(request, _("If an account has that address, a link is on its way to it."))
            return redirect("accounts:sign_in")
    context = {"form": form, "title": _("Reset your password"), "submit": _("Send me a link")}
    return render(request, "accounts/form.html", context)


def _mail_reset_links(request: HttpRequest, address: str) -> None:
    body = _("Choose a new password for {name} here:\n\n{link}\n\nIf you did not ask for this, ignore this message.")
    for user in User.objects.filter(email__iexact=address, is_active=True):
        if user.has_usable_password():
            text = body.format(name=user.get_username(), link=reset_link(request, user))
            mail.send(user.email, _("Your Lotwise password"), text)


change_password = needs(Role.VIEWER)(ChangePassword.as_view())


def _own_command() -> str:
    """How to call `lotwise` from the folder that it was started in. After `make run` it is not on the path."""
    command = Path(sys.executable).with_name("lotwise")
    if command.is_relative_to(Path.cwd()) and shutil.which("lotwise") != str(command):
        return str(command.relative_to(Path.cwd()))
    return "lotwise"
