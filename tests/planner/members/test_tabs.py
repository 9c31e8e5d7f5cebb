"""A user with two plants has pages of both open."""

import json
import re

import pytest

from planner.catalog.models import Line
from planner.plants.members import found, plant_of
from planner.plants.models import Plant

POLLS = [
    {"HX-Request": "true"},
    {"Sec-Fetch-Mode": "cors"},
    {"Sec-Fetch-Mode": "navigate"},
]


@pytest.fixture
def line(plant):
    return Line.objects.create(plant=plant, name="Press of the first plant", capacity=1)


@pytest.mark.parametrize("headers", POLLS)
def test_a_script_is_answered_and_switches_no_plant(as_owner, owner, line, headers):
    second = found(owner, Plant(name="Second"))
    assert line.name in as_owner.get(line.get_absolute_url(), headers=headers).text
    assert plant_of(owner) == second


@pytest.mark.parametrize("headers", [{}, {"Sec-Fetch-Mode": "navigate", "Sec-Fetch-User": "?1"}])
def test_following_a_link_opens_its_plant(as_owner, owner, line, headers):
    found(owner, Plant(name="Second"))
    assert line.name in as_owner.get(line.get_absolute_url(), headers=headers, follow=True).text
    assert plant_of(owner) == line.plant


def test_a_script_reads_and_writes_the_plant_of_its_page(as_owner, owner, line):
    headers = json.loads(re.search("hx-headers='(.*?)'", as_owner.get("/lines/").text)[1]) | {"HX-Request": "true"}
    second = found(owner, Plant(name="Second"))
    assert line.name in as_owner.get("/lines/", headers=headers).text
    as_owner.post("/plant/settings/", {"name": "Renamed", "currency": "EUR"}, headers=headers)
    assert Plant.objects.get(name="Renamed") == line.plant
    assert plant_of(owner) == second


@pytest.mark.parametrize("headers", POLLS)
def test_naming_a_plant_gives_an_outsider_nothing(as_outsider, line, headers):
    assert as_outsider.get("/lines/", headers=headers | {"X-Plant": str(line.plant_id)}).status_code == 403
    assert as_outsider.get(line.get_absolute_url(), headers=headers).status_code == 404
