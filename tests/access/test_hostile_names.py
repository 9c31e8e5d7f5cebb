"""Names that look like markup, templates, formulas, paths or headers stay text wherever they are shown."""

import csv
import html
import io
import json
import re
from collections import Counter
from email.message import Message
from urllib.parse import urljoin

import openpyxl

from tests.access.holdings import Holdings
from tests.access.pages import Page
from tests.access.routes import addresses

NAME = (
    '=1+1 "\'></script></textarea><b planted>x</b><a href="//planted">y</a> &lt; %{y} {0} {{7}} %s $z$ ../..\\;\r\nZ: 1'
)
WITH_CHARTS = ["/plans/<pk>/", "/plans/<pk>/products/<row>/", "/plans/compare/", "/calculators/saved/compare/"]


def check_page(response):
    page = Page(response)
    assert [tag for tag, attributes in page.elements if "planted" in attributes] == []
    assert "//planted" not in page.links
    for kind, text in page.scripts:
        assert kind == "application/json"
        for label in labels_in(json.loads(text)) if '"layout"' in text else []:
            assert not re.search(r"<|%\{|\$", label)
            yield "chart"
    if NAME in html.unescape(response.text):
        yield "page"


def labels_in(part):
    if isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from labels_in(inner)
    elif isinstance(part, str) and "planted" in part:
        yield part


def check_download(response):
    header = Message()
    header["Content-Disposition"] = response["Content-Disposition"]
    file_name = header.get_filename()
    assert re.fullmatch(r"[^/\\\x00-\x1f]+\.(xlsx|csv|json)", file_name)
    if file_name.endswith(".xlsx"):
        cells = [
            cell for sheet in openpyxl.load_workbook(io.BytesIO(response.content)) for row in sheet for cell in row
        ]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
        yield from ("workbook" for cell in cells if str(cell.value).startswith(NAME[:60]))
    elif file_name.endswith(".csv"):
        cells = [cell for row in csv.reader(io.StringIO(response.getvalue().decode("utf-8-sig"))) for cell in row]
        assert not any(cell.lstrip().startswith("=") for cell in cells)
        yield from ("csv" for cell in cells if cell.startswith(f"'{NAME}"))


def test_hostile_names_stay_text_at_every_address(owner, as_owner):
    owner.is_staff = owner.is_superuser = True
    owner.save()
    held, seen, faults = Holdings(owner.pk, NAME, 81000), Counter(), []
    waiting = [address for address in addresses(held) if not address.startswith(("/api/", "/admin/"))]
    waiting += [f"/admin/catalog/{model}/" for model in ("catalog", "catalogitem")]
    for address in waiting:
        response = as_owner.get(address)
        try:
            seen.update(check_download(response) if "Content-Disposition" in response else check_page(response))
        except AssertionError as error:
            faults.append(f"{address}: {error}")
        # Other views and formats of the same records.
        links = {urljoin(address, link) for link in Page(response).links if re.search(r"\?(view|format|show)=", link)}
        waiting += sorted(link for link in links if "?" not in address and link not in waiting)
    assert faults == []
    assert seen["page"] > 40 and seen["chart"] and seen["workbook"] and seen["csv"]


def stock(user_id):
    held = Holdings(user_id, NAME, 81000)
    return [address for address, route in addresses(held).items() if route in WITH_CHARTS]


def test_plotly_draws_a_hostile_name_letter_for_letter(portal, account, signed_in):
    page, drawn = signed_in, []
    for address in portal.call(stock, account.pk):
        page.goto(address)
        page.locator(".main-svg").first.wait_for()
        page.wait_for_load_state("networkidle")
        assert page.locator("[planted], a[*|href='//planted']").count() == 0
        drawn += [text for text in page.locator(".main-svg text").all_text_contents() if "planted" in text]
    assert any(NAME.partition("\r")[0] in text for text in drawn)
