from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.contrib.auth import admin as auth
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from planner.accounts.forms import AdminSignInForm
from planner.accounts.links import reset_link
from planner.accounts.models import Identity, Invitation, User

admin.site.login_form = AdminSignInForm
admin.site.site_title = "Lotwise"
admin.site.site_header = _("Lotwise administration")


def _is_administrator(request: HttpRequest) -> bool:
    return getattr(request.user, "is_superuser", False)


class _IdentityInline(admin.TabularInline):
    model = Identity
    extra = 0


@admin.register(User)
class UserAdmin(auth.UserAdmin):
    """For administrators alone: whoever may edit users could make themselves one, or take over an account."""

    list_display = ("username", "email", "first_name", "last_name", "is_active", "is_superuser", "last_login")
    actions = ["make_reset_links"]

    def get_inlines(self, request: HttpRequest, obj: User | None) -> list[type[admin.options.InlineModelAdmin]]:
        return [_IdentityInline] if obj and settings.OIDC_ISSUER else []

    def has_add_permission(self, request: HttpRequest) -> bool:
        return _is_administrator(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return _is_administrator(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return _is_administrator(request) and obj != request.user

    @admin.action(description=_("Make a password reset link"), permissions=["change"])
    def make_reset_links(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            text = _("Give this link to {name}; it works once, within a day: {link}")
            self.message_user(request, text.format(name=user, link=reset_link(request, user)))


class _GroupForm(forms.ModelForm):
    members = forms.ModelMultipleChoiceField(
        User.objects.order_by("username"),
        label=_("Members"),
        help_text=_("They can add products from the group's catalogs, and read the plans shared with it."),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self.instance.pk:
            self.initial["members"] = list(self.instance.user_set.all())


admin.site.unregister(Group)


@admin.register(Group)
class GroupAdmin(auth.GroupAdmin):
    """For administrators alone: whoever may edit a group could join it, and read what is shared with it."""

    form = _GroupForm
    fieldsets = (
        (None, {"fields": ["name", "members"]}),
        (_("Permissions"), {"fields": ["permissions"], "classes": ["collapse"]}),
    )

    def has_add_permission(self, request: HttpRequest) -> bool:
        return _is_administrator(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return _is_administrator(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return _is_administrator(request)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        form.instance.user_set.set(form.cleaned_data["members"])


@admin.register(Invitation)
class InvitationAdmin(admin.ModelAdmin):
    """Only a signpost to the portal's own page."""

    def has_module_permission(self, request: HttpRequest) -> bool:
        return _is_administrator(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect("accounts:invitations")

    def changeform_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect("accounts:invitations")
