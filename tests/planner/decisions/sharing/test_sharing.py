import pytest
from django.contrib.auth.models import Group

from planner.decisions.in_force.record import put_in_force
from planner.plans.models import Share
from tests.planner.decisions.made import product, typed, url


@pytest.fixture
def plans(plant):
    return [typed(plant, product("A", [5, 5], [made, 0]), name=f"Secret {made}") for made in (10, 11, 12)]


def readings(plans):
    return [
        url("compare", plans=plans),
        url("compare_simulation", plans=plans),
        url("compare_download", "xlsx", plans=plans),
        url("compare_download", "csv", plans=plans),
        url("plans:detail", plans[0]),
    ]


def statuses(client, addresses):
    return {client.get(address).status_code for address in addresses}


def test_a_comparison_is_readable_only_while_it_is_shared(as_owner, as_outsider, sales, plans):
    pair = [plans[1], plans[0]]
    assert statuses(as_outsider, readings(pair)) == {404}
    for _ in range(2):
        as_owner.post(url("share_comparison", plans=pair), {"group": sales.pk})
    assert statuses(as_outsider, readings(pair)) == {200}
    assert url("shared") in as_outsider.get("/").text
    (found,) = as_outsider.get(url("shared")).context["received"]
    assert found.address == url("compare", plans=pair)
    assert statuses(as_outsider, readings(plans[::-1])) == {404}
    assert "Secret 12" not in as_outsider.get(url("compare", plans=plans)).text
    as_owner.post(url("unshare", found.share))
    assert statuses(as_outsider, readings(pair)) == {404}
    assert "Secret" not in as_outsider.get(url("shared")).text + as_outsider.get(url("compare")).text


def test_a_reader_can_change_nothing(as_owner, as_outsider, sales, plans):
    as_owner.post(url("share_comparison", plans=plans), {"group": sales.pk})
    put_in_force(plans[0])
    actions = [url(name, plans[0]) for name in ("put_in_force", "withdraw", "share", "monday:next_week")]
    actions += [url("share_comparison", plans=plans), url("unshare", Share.objects.get())]
    assert {as_outsider.post(action, {"group": sales.pk}).status_code for action in actions} == {404}
    page = as_outsider.get(url("compare", plans=plans)).text
    assert "/adopt/" not in page
    assert "/share/" not in page
    assert "Secret" not in as_outsider.get(url("history")).text


def test_a_reader_may_compare_a_shared_plan_with_their_own_but_not_pass_it_on(
    as_owner, as_outsider, other_plant, sales, plans
):
    as_owner.post(url("share", plans[0]), {"group": sales.pk})
    mixed = [typed(other_plant, product("A", [5, 5], [5, 5])), plans[0]]
    assert statuses(as_outsider, readings(mixed)) == {200}
    assert as_outsider.post(url("share_comparison", plans=mixed), {"group": sales.pk}).status_code == 404


def test_only_members_read(as_owner, as_outsider, outsider, sales, plans):
    as_owner.post(url("share", plans[0]), {"group": Group.objects.create(name="Board").pk})
    as_owner.post(url("share", plans[1]), {"group": sales.pk})
    assert [as_outsider.get(run.get_absolute_url()).status_code for run in plans] == [404, 200, 404]
    outsider.groups.clear()
    assert as_outsider.get(plans[1].get_absolute_url()).status_code == 404


def test_unsharing_says_when_another_share_still_shows_the_plan(as_owner, sales, plans):
    as_owner.post(url("share_comparison", plans=plans), {"group": sales.pk})
    as_owner.post(url("share", plans[0]), {"group": sales.pk})
    assert len(as_owner.get(url("share", plans[0])).context["given"]) == 2
    assert "can still read" in as_owner.post(url("unshare", Share.objects.first()), follow=True).text


def test_a_share_shrinks_with_its_plans(as_owner, as_outsider, sales, plans):
    as_owner.post(url("share_comparison", plans=plans[:2]), {"group": sales.pk})
    plans[0].delete()
    assert as_outsider.get(url("shared")).context["received"][0].address == plans[1].get_absolute_url()
    plans[1].delete()
    assert as_outsider.get(url("shared")).context["received"] == []
