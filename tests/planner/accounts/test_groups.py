from django.contrib.auth.models import Group, Permission
from django.urls import reverse

from tests.plant import as_shown


def test_an_administrator_sets_the_members_on_the_groups_page(as_administrator, owner, outsider):
    as_administrator.post(reverse("admin:auth_group_add"), {"name": "Plant", "members": [owner.pk]})
    group = Group.objects.get()
    page = reverse("admin:auth_group_change", args=[group.pk])
    assert as_shown(as_administrator.get(page))["members"] == [str(owner.pk)]
    as_administrator.post(page, {"name": "Plant", "members": [outsider.pk]})
    assert list(group.user_set.all()) == [outsider]


def test_other_staff_cannot_join_a_group(as_outsider, outsider):
    outsider.is_staff = True
    outsider.save()
    outsider.user_permissions.set(Permission.objects.filter(codename__endswith="_group"))
    page = reverse("admin:auth_group_change", args=[Group.objects.create(name="Plant").pk])
    assert as_outsider.post(page, {"name": "Plant", "members": [outsider.pk]}).status_code == 403
    assert not outsider.groups.exists()
