"""Lets an administrator name a new owner where the plant's own cannot, such as one who has been locked out."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _

from planner.plants.members import LastOwner
from planner.plants.models import Membership, Plant, Role


class _Members(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        if any("user" in form.changed_data for form in self.initial_forms):
            # The member's API tokens would pass to the other user.
            raise forms.ValidationError(_("To replace a member, remove them and add the other."))
        kept = [form.cleaned_data for form in self.forms if form.cleaned_data and not form.cleaned_data["DELETE"]]
        if not any(member["role"] == Role.OWNER and member["user"].is_active for member in kept):
            raise forms.ValidationError(str(LastOwner()))


class _MemberInline(admin.TabularInline):
    model = Membership
    formset = _Members
    extra = 1


@admin.register(Plant)
class PlantAdmin(admin.ModelAdmin):
    """For administrators alone: whoever may edit members could join any plant. Only an owner deletes one."""

    inlines = [_MemberInline]
    search_fields = ["name", "memberships__user__username"]

    def has_view_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return getattr(request.user, "is_superuser", False)

    def has_change_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False
