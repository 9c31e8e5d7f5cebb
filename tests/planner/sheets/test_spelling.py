"""Products and the other lists understand the same spellings of a header."""

import pytest

from planner.sheets.files import read_grids
from planner.sheets.layout.headers import find_table
from planner.sheets.layout.roles import assign_roles
from planner.sheets.options import Findings, Options
from planner.sheets.records.kinds import ORDERS, ROUTES, STOCK
from planner.sheets.records.matching import match_headers
from planner.sheets.values.vocabulary import guess_role
from tests.planner.sheets.files import saved

ANY_NAME = ["{}", "Export[{}]", "Export Lines/{}", "export.{}", "Údaj / {}", "{} (main)", "{} [main]"]


def role_of(header, cell, kind=None):
    """In a list of this kind, or else in a table of products."""
    findings = Findings(Options())
    table = find_table(read_grids(saved(f"SKU|Name|{header}\nA|Bolt|{cell}\nB|Nut|{cell}"), findings)[0])
    if kind:
        match_headers(table, kind)
    else:
        assign_roles(table, "products", findings)
    return table.columns[2].role


@pytest.mark.parametrize("spelling", [*ANY_NAME, "{} (kg)", "{} in kg", "{}s"])
def test_a_figure_is_spelled_alike(spelling):
    assert role_of(spelling.format("Safety stock"), 5) == "min_stock"
    assert role_of(spelling.format("Physical count"), 5, STOCK) == "quantity"


@pytest.mark.parametrize("spelling", [*ANY_NAME, "{} code", "{} ref"])
def test_a_thing_is_spelled_alike(spelling):
    assert role_of(spelling.format("Work centre"), "North") == "resource"
    assert role_of(spelling.format("Storage location"), "North", STOCK) == "location"


@pytest.mark.parametrize(
    ("of_product", "product_role", "of_list", "kind", "list_role"),
    [
        ("RUSTKOSTEN", "setup_cost", "GEZAHLT", STOCK, "quantity"),
        ("Ruestkosten", "setup_cost", "Gezaehlt", STOCK, "quantity"),
        ("Safetystock", "min_stock", "Packsize", ROUTES, "multiple"),
        ("Minimum order qty", "min_quantity", "Pack quantity", ROUTES, "multiple"),
    ],
)
def test_accents_spaces_and_abbreviations(of_product, product_role, of_list, kind, list_role):
    assert role_of(of_product, 5) == product_role
    assert role_of(of_list, 5, kind) == list_role


@pytest.mark.parametrize("header", ["Machines", "Hours / machine", "Capacity / machine", "Order / Line", "Line no"])
def test_what_names_no_line(header):
    guess = guess_role(header)
    assert guess is None or guess.role != "resource"


def test_what_names_no_order_place_or_vendor():
    assert role_of("Orders", 5, ORDERS) == "quantity"
    assert role_of("Warehouse (pcs)", 5, STOCK) != "location"
    assert role_of("Vendor[Country]", "Peru", ROUTES) != "supplier"
