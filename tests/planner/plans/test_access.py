from django.contrib.auth.models import Group

from planner.plans.models import Adoption, Share, SharedRun
from planner.runs.models import Run
from tests.planner.plans.plans import two_products, words

READING = ["", "table/", "products/0/", "sample/", "products/0/sample/", "download/xlsx/", "download/problem/"]
ACTING = ["outdated/", "edit/", "edit/table/", "rename/", "delete/"]
POSTING = ["edit/", "edit/preview/", "rename/", "delete/"]


def statuses(ask, run, ends):
    return {ask(f"/plans/{run.pk}/{end}", {"name": "Taken"}).status_code for end in ends}


def share(run, reader):
    group = Group.objects.create(name="Sales")
    reader.groups.add(group)
    SharedRun.objects.create(share=Share.objects.create(plant=run.plant, group=group), run=run)


def test_an_outsider_finds_nothing(plant, as_owner, as_outsider, client):
    run = two_products(plant, name="Secret")
    assert statuses(as_owner.get, run, READING + ACTING) == {200}
    assert statuses(as_outsider.get, run, READING + ACTING) == statuses(as_outsider.post, run, POSTING) == {404}
    assert statuses(client.get, run, READING + ACTING) == {302}
    assert ["Secret" in words(each.get("/plans/")) for each in (as_owner, as_outsider)] == [True, False]


def test_a_shared_plan_can_be_read_but_not_changed(plant, outsider, as_outsider):
    run = two_products(plant)
    share(run, outsider)
    assert statuses(as_outsider.get, run, READING) == {200}
    assert statuses(as_outsider.get, run, ACTING) == statuses(as_outsider.post, run, POSTING) == {404}
    assert "Edit by hand" not in words(as_outsider.get(run.get_absolute_url()))
    outsider.groups.clear()
    assert statuses(as_outsider.get, run, READING) == {404}


def test_the_list_is_searched_by_the_new_name(plant, as_owner):
    run, _other = two_products(plant), two_products(plant)
    as_owner.post(f"/plans/{run.pk}/rename/", {"name": "Spring"})
    assert list(as_owner.get("/plans/?q=spr").context["page"]) == [run]


def test_deleting_asks_first_and_says_who_loses_the_plan(plant, outsider, as_owner):
    run = two_products(plant)
    share(run, outsider)
    assert "shared with Sales" in words(as_owner.get(f"/plans/{run.pk}/delete/"))
    assert Run.objects.exists()
    as_owner.post(f"/plans/{run.pk}/delete/")
    assert not Run.objects.exists()


def test_the_valid_plan_cannot_be_deleted(plant, as_owner):
    run = two_products(plant)
    Adoption.objects.create(plant=plant, run=run, valid_run=run, name=run.name)
    assert "The plan in force cannot be deleted" in words(as_owner.post(f"/plans/{run.pk}/delete/", follow=True))
    assert Run.objects.exists()
