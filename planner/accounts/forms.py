from typing import Any

from django import forms
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth import forms as auth
from django.contrib.auth.models import Group
from django.utils.translation import gettext_lazy as _

from planner.accounts import throttle
from planner.accounts.models import Invitation, User
from planner.plants.models import Plant

_PASSWORD_HELP = _("At least 8 characters, and not a common password.")


class SignInForm(auth.AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        name = self.cleaned_data.get("username")
        if name is None or not self.cleaned_data.get("password") or self.request is None:
            return super().clean()
        throttle.knock(self.request, name)
        cleaned = super().clean()
        throttle.forgive(self.request, name)
        return cleaned


class AdminSignInForm(SignInForm, AdminAuthenticationForm):
    pass


class JoinForm(auth.UserCreationForm):
    class Meta:
        model = User
        fields = ["username", "email"]
        field_classes = {"username": auth.UsernameField}
        help_texts = {
            "username": _("The name that you sign in with."),
            "email": _("Optional; for resetting your password."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password1"].help_text = _PASSWORD_HELP


class NewPasswordForm(auth.SetPasswordForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["new_password1"].help_text = _PASSWORD_HELP


class ChangePasswordForm(NewPasswordForm, auth.PasswordChangeForm):
    def __init__(self, *args: Any, request: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.request = request

    def clean_old_password(self) -> str:
        throttle.knock(self.request, self.user.get_username())
        password = super().clean_old_password()
        throttle.forgive(self.request, self.user.get_username())
        return password


class ResetForm(forms.Form):
    email = forms.EmailField(label=_("Email"), max_length=254, help_text=_("The address in your profile."))


class ProfileForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email"]
        help_texts = {"email": _("Optional; for resetting your password.")}


class CurrencyForm(forms.ModelForm):
    class Meta:
        model = Plant
        fields = ["currency"]


class InvitationForm(forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ["email", "administrator", "groups"]
        widgets = {"groups": forms.CheckboxSelectMultiple}
        help_texts = {
            "email": _("Optional; whom the link is for."),
            "administrator": _("May manage users, groups and catalogs."),
            "groups": _("Catalogs and plans are shared with groups."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.is_bound and not Group.objects.exists():
            del self.fields["groups"]
