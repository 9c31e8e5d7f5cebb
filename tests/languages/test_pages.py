"""No page shows a Hungarian user English, be it unmarked or marked and never translated."""

import re
from itertools import cycle
from urllib.parse import urljoin

import pytest
from django.http import HttpResponse
from django.test import Client
from django.urls import reverse

from planner.catalog.models import Product
from planner.home.example import load_example
from planner.plans.reading import read
from planner.scenarios.build import build
from solvers.calculators import calculators
from tests.access.holdings import Holdings
from tests.access.pages import Page
from tests.access.routes import addresses
from tests.languages.reading import english_in
from tests.planner.uploads.visit import Visit, workbook
from tests.plant import as_shown

NAME = "Zümm"
AUTHORS = " ".join(word for each in calculators().values() for word in re.findall(r"[A-Z]\w+", each.credit))
TYPED = f"{NAME} owner SKU {AUTHORS}"


@pytest.fixture
def held(owner):
    owner.is_staff = owner.is_superuser = True
    owner.save()
    return Holdings(owner.pk, NAME, 81000)


def assert_none(faults):
    assert not faults, "\n".join(f"{address}  {fault}" for fault, address in faults.items())


def is_page(response):
    return response.get("Content-Type", "").startswith("text/html") and response.status_code != 302


def crawl(client, waiting, typed=TYPED):
    """Also follows links to other views of the same page. Returns the faults by address."""
    faults, waiting = {}, list(waiting)
    for address in waiting:
        if is_page(response := client.get(address)):
            faults |= dict.fromkeys(english_in(response, typed), address)
            links = {urljoin(address, link) for link in Page(response).links if re.search(r"\?(view|show)=", link)}
            waiting += sorted(link for link in links if "?" not in address and link not in waiting)
    return faults


def test_the_check_finds_english_wherever_it_stands():
    chart = '{"data": [{"name": "Backlog"}], "layout": {"separators": ",\N{NO-BREAK SPACE}"}}'
    page = f"""<p title="Peak">Készlet</p><p>Mentés now</p><td>1,234.5</td><td>1 234,5</td><td>2027-01-04</td>
        <td>2027. 01. 04.</td><form data-full="Too large"></form><script>{chart}</script>"""
    found = {fault.partition(": ")[2] for fault in english_in(HttpResponse(page))}
    assert found == {"Peak", "Mentés now", "1,234.5", "2027-01-04", "Too large", "Backlog"}


def test_every_address(as_owner, held):
    ours = [address for address in addresses(held) if not address.startswith(("/api/v1/", "/admin/"))]
    kept = ["", "catalog/catalog/", "catalog/catalog/add/", "catalog/catalogitem/", "catalog/catalogitem/add/"]
    assert len(ours) > 80
    assert_none(crawl(as_owner, [*ours, "/nowhere/", *(f"/admin/{address}" for address in kept)]))


def test_the_first_pages(as_owner):
    assert_none(crawl(as_owner, ["/", "/products/", "/lines/", "/forecasts/", "/scenarios/", "/plans/"]))
    stranger = Client(headers={"Accept-Language": "hu"}, enforce_csrf_checks=True)
    assert_none(crawl(stranger, [reverse("accounts:sign_in")]))
    assert english_in(stranger.post(reverse("accounts:sign_in"))) == set()


def test_the_example_plant(as_owner, held):
    held.scenario = load_example(held.plant)
    held.scenario.method, held.scenario.weeks = "lot_for_lot", 12
    Product.objects.filter(sku="EX-102").update(values={"setup_cost": 9.5, "holding_cost": 0.5, "fill_rate": 0.995})
    built = build(held.scenario)
    plan = held.finished(NAME, built.problem, built.labels)
    assert read(plan).plan.notices
    pages = ["/products/", "/lines/", held.scenario.get_absolute_url(), held.scenario.forecast.get_absolute_url()]
    pages += [plan.get_absolute_url(), *(reverse("plans:product", args=[plan.pk, row]) for row in (0, 1, 12))]
    assert_none(crawl(as_owner, pages, f"{TYPED} EX"))


def test_every_calculator_with_its_example_and_with_bad_input(as_owner):
    faults = {}
    for name in calculators():
        page = as_owner.get(address := f"/calculators/{name}/")
        assert page.status_code == 200
        faults |= dict.fromkeys(english_in(page, TYPED), name)
        numbers = [field for field, (value, *_) in as_shown(page).items() if re.fullmatch(r"[\d,]+", value)]
        refused = as_owner.post(address, as_shown(page) | {field: "-1,5" for field in numbers if "FORMS" not in field})
        assert "aria-invalid" in refused.text
        faults |= dict.fromkeys(english_in(refused, TYPED), name)
    assert_none(faults)


def test_the_errors_of_every_form(as_owner, held):
    faults, refused = {}, 0
    for address in addresses(held):
        if not address.startswith(("/api/v1/", "/admin/")) and is_page(page := as_owner.get(address)):
            typed = [tag for name, tag in Page(page).elements if name == "input" and tag.get("type", "text") == "text"]
            entries = dict(zip((tag["name"] for tag in typed if "name" in tag), cycle(["", "-1", "x"])))
            if entries and is_page(answer := as_owner.post(address, as_shown(page) | entries)):
                refused += "aria-invalid" in answer.text
                faults |= dict.fromkeys(english_in(answer, TYPED), address)
    assert refused > 10
    assert_none(faults)


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("forecast", "Cikkszám;Zümm;2027-W01;2027-W03\nA;x;1,5;2\nA;x;1;-2\nÖsszesen;;3;4"),
        ("forecast", "Cikkszám;Szórás (%);Átfutási idő;Átállási költség;2027-W01\nA;20;1;1,25;1500,5"),
        ("forecast", "Cikkszám;Átállási költség;Többszörös;Kifutás;Eloszlás;2027-W01\nA;-1;0,000001;0;x;Zümm"),
        ("forecast", "Cikkszám;Szórás;Szórás;Hét;Kereslet\nA;1;2;2027-W01;5"),
        ("history", "Cikkszám;Dátum;Mennyiség\nA;01/02/2026;5\nA;03/04/2026;6"),
        ("products", "Cikkszám;Gyártósor;Kamatláb;Egységköltség\nA;Zümm;12%;2,5"),
        ("lines", "Gyártósor;Kapacitás;2027-W01\nZümm;80,5;0"),
        ("forecast", workbook(Zümm=[["Cikkszám", "2027-W01"], ["A", "Zümm"]])),
    ],
    ids=["questions", "notes", "faults", "rivals", "dates", "products", "lines", "workbook"],
)
def test_upload_previews(as_owner, kind, content):
    assert english_in(Visit(as_owner, kind, content, name="Zümm.csv").page, TYPED) == set()
