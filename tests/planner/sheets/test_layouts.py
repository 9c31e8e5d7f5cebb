"""Every layout, in every file format."""

from datetime import date

import pytest

from planner.sheets.options import Options
from planner.sheets.reader import read_forecast, read_lines, read_products
from tests.planner.sheets.files import FORMATS, WORKBOOKS, by_sku, saved, workbook

DEMAND = {"A": [10, 20, 30], "B": [1, 0, 3]}
LAYOUTS = {
    "across": "SKU|2027-W01|2027-W02|2027-W03\nA|10|20|30\nB|1|0|3",
    "across by date cells": "SKU|@2027-01-04|@2027-01-11|@2027-01-18\nA|10|20|30\nB|1||3",
    "across, newest first": "SKU|2027-W03|2027-W02|2027-W01\nA|30|20|10\nB|3|-|1",
    "across with an empty corner": "|2027-W01|2027-W02|2027-W03\nA|10|20|30\nB|1|0|3",
    "across with the year beside": "SKU|Year|W1|W2|W3\nA|2027|10|20|30\nB|2027|1|0|3",
    "down": "Week|A|B\n2027-W01|10|1\n2027-W02|20|\n2027-W03|30|3",
    "down with totals": "Date|A|B|Total\n@2027-01-04|10|1|11\n@2027-01-11|20|0|20\n@2027-01-18|30|3|33\nTotal|60|4|64",
    "down by year and week": "Year|Week|A|B\n2027|1|10|1\n|2|20|0\n|3|30|3",
    "long": "SKU|Week|Qty\nA|2027-W01|10\nA|2027-W02|20\nA|2027-W03|30\nB|2027-W01|1\nB|2027-W03|3",
    "long in another order": "Qty|KW|Item|Jahr\n30|3|A|2027\n1|1|B|2027\n10|1|A|2027\n3|3|B|2027\n20|2|A|2027",
    "order lines": """
Order|Customer|Item|Due|Quantity|Price
1001|North|A|@2027-01-04 08:30|4|2.5
1001|North|B|@2027-01-05|1|7
1002|South|A|@2027-01-10|6|2.4
1003|North|A|@2027-01-11|25|2.5
1004|North|A|@2027-01-13|-5|2.5
1005|South|A|@2027-01-22|30|2.5
1005|South|B|@2027-01-22|3|7""",
    "titles and empty rows": """
Demand forecast
Printed:|@2026-12-21

|SKU|2027-W01|2027-W02|2027-W03

|A|10|20|30

|B|1|0|3

|Source: sales""",
    "two header rows": "|2027||\nSKU|W1|W2|W3\nA|10|20|30\nB|1|0|3",
    "a row of units": "SKU|2027-W01|2027-W02|2027-W03\n|pcs|pcs|pcs\nA|10|20|30\nB|1|0|3",
    "totals": "SKU|2027-W01|2027-W02|2027-W03|Total\nA|10|20|30|60\nB|1|0|3|4\nGrand Total|11|20|33|64",
    "a nameless total": "SKU|2027-W01|2027-W02|2027-W03\nA|10|20|30\nB|1|0|3\n|11|20|33",
    "subtotals": """
Family|SKU|2027-W01|2027-W02|2027-W03
Bolts|A|10|20|30
Bolts total||10|20|30
Nuts|B|1|0|3
Nuts total||1|0|3""",
    "a repeated header": "SKU|2027-W01|2027-W02|2027-W03\nA|10|20|30\nSKU|2027-W01|2027-W02|2027-W03\nB|1|0|3",
    "capitals": "ITEM NO.|2027-w01|2027-w02|2027-w03\nA|10|20|30\nB|1|0|3",
}
SD = {"A": [1, 2, 3], "B": [4, 5, 6]}
WITH_SD = {
    "columns": "SKU|W1|W2|W3|sd W1|sd W2|sd W3\nA|10|20|30|1|2|3\nB|1|0|3|4|5|6",
    "pairs": "SKU|W1||W2||W3|\n|Mean|SD|Mean|SD|Mean|SD\nA|10|1|20|2|30|3\nB|1|4|0|5|3|6",
    "rows": "SKU|Figure|W1|W2|W3\nA|Forecast|10|20|30\n|Std dev|1|2|3\nB|Forecast|1|0|3\n|Std dev|4|5|6",
    "named rows": "SKU|W1|W2|W3\nA|10|20|30\nA sd|1|2|3\nB|1|0|3\nB sd|4|5|6",
    "long": "SKU|Week|Mean|SD\nA|1|10|1\nA|2|20|2\nA|3|30|3\nB|1|1|4\nB|2|0|5\nB|3|3|6",
    "down": "Week|A|A sd|B|B sd\n1|10|1|1|4\n2|20|2|0|5\n3|30|3|3|6",
}
every_format = pytest.mark.parametrize("form", FORMATS)


@every_format
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_demand(layout, form):
    forecast = read_forecast(saved(LAYOUTS[layout], form))
    assert (by_sku(forecast), forecast.start) == (DEMAND, date(2027, 1, 4))


@every_format
@pytest.mark.parametrize("layout", WITH_SD)
def test_each_way_to_give_the_sd(layout, form):
    forecast = read_forecast(saved(WITH_SD[layout], form))
    assert (by_sku(forecast), by_sku(forecast, "sd")) == (DEMAND, SD)


@every_format
def test_a_key_may_span_columns(form):
    forecast = read_forecast(saved("Item|Size|Plant|W1|W2\nA|S|Győr|1|2\nA|M|Győr|3|4\nA|M|Lyon|5|6", form))
    assert by_sku(forecast) == {"A / S / Győr": [1, 2], "A / M / Győr": [3, 4], "A / M / Lyon": [5, 6]}


def test_the_user_may_name_the_parts_of_a_key():
    content = saved("Brand|Pack|W1|W2\nX|S|1|2\nX|M|3|4\nY|M|5|6")
    assert read_forecast(content, Options(columns={"Brand": "sku", "B": "sku"})).skus == ["X / S", "X / M", "Y / M"]


@every_format
def test_leading_zeros_and_long_codes_stay(form):
    forecast = read_forecast(saved("SKU|W1|W2\n007|1|2\n7|3|4\n5901234123457|5|6\n1E5|7|8", form))
    assert forecast.skus == ["007", "7", "5901234123457", "1E5"]


@every_format
def test_costs_and_stock_stand_beside_the_demand_and_the_rest_is_named(form):
    text = "SKU|Description|Buyer|W1|W2|Set-up cost|On hand|Lead time (days)|CV|Shelf\nA|Bolt|Kim|10|20|80|5|10|25%|x"
    forecast = read_forecast(saved(text, form))
    assert forecast.products == {"A": {"name": "Bolt", "setup_cost": 80, "initial_stock": 5, "lead_time": 2}}
    assert by_sku(forecast, "sd") == {"A": [2.5, 5]}
    assert "Ignored columns: Buyer, Shelf." in forecast.notes


@pytest.mark.parametrize("form", WORKBOOKS)
def test_costs_sd_and_lines_stand_on_other_sheets(form):
    sheets = {
        "Read me": "Made for the spring review",
        "Costs": "Item|Holding cost|Line\nB|0.2|Press\nA|0.5|Press\nC|1|Press",
        "Forecast": "SKU|W1|W2|W3\nA|10|20|30\nB|1|0|3",
        "SD": "SKU|W1|W2|W3\nB|4|5|6\nA|1|2|3",
        "Lines": "Line|Capacity\nPress|40",
    }
    forecast = read_forecast(workbook(sheets, form))
    assert (by_sku(forecast), by_sku(forecast, "sd")) == (DEMAND, SD)
    assert forecast.products["A"] == {"holding_cost": 0.5, "resource": "Press"}
    assert forecast.lines.lines == {"Press": {"capacity": 40}}
    assert "Sheets that were not read: Read me." in forecast.notes


@every_format
def test_costs_stand_below_the_demand(form):
    forecast = read_forecast(saved("SKU|W1|W2|W3\nA|10|20|30\nB|1|0|3\n\nCosts\nSKU|Setup cost\nB|5\nA|7", form))
    assert (by_sku(forecast), forecast.products) == (DEMAND, {"A": {"setup_cost": 7}, "B": {"setup_cost": 5}})


@every_format
def test_products(form):
    text = "Cikkszám|Megnevezés|Egységköltség|Kamat (%)|Service level|Last week of demand\n01|Csavar|52|10|98|2027-W02"
    terms = {"name": "Csavar", "unit_cost": 52, "fill_rate": 0.98, "last_week": date(2027, 1, 11)}
    assert read_products(saved(text, form)).products == {"01": terms | {"holding_cost": pytest.approx(0.1)}}
    in_parts = read_products(saved(text, form), Options(holding_parts=True))
    assert in_parts.products == {"01": terms | {"interest_rate": 0.1}}


@every_format
@pytest.mark.parametrize(
    "text",
    [
        "Line|2027-W01|2027-W02\nPress|40|0\nOven|80|70",
        "Week|Press|Oven\n2027-W01|40|80\n2027-W02|0|70",
        "Machine|Week|Capacity\nPress|2027-W01|40\nPress|2027-W02|0\nOven|2027-W01|80\nOven|2027-W02|70",
    ],
)
def test_weekly_capacity(text, form):
    lines = read_lines(saved(text, form))
    assert (list(lines.lines), lines.start) == (["Press", "Oven"], date(2027, 1, 4))
    assert lines.weekly["capacity"].tolist() == [[40, 0], [80, 70]]


@every_format
def test_usual_capacity(form):
    lines = read_lines(saved("Linie|Kapazität|Einheit|Überstunden\nPresse|40|h|8", form))
    assert lines.lines == {"Presse": {"capacity": 40, "unit": "h", "overtime_limit": 8}}


@pytest.mark.parametrize(
    "header",
    [
        "Item number|Delivery date|Quantity|Set-up cost|Holding cost|On hand",
        "Artikelnummer|Liefertermin|Menge|Rüstkosten|Lagerkosten|Bestand",
        "Cikkszám|Dátum|Mennyiség|Átállási költség|Készlettartási költség|Készlet",
        "Référence|Date de livraison|Quantité|Coût de lancement|Coût de possession|Stock initial",
        "Artículo|Fecha|Cantidad|Coste de preparación|Coste de mantenimiento|Existencias",
        "Produto|Data|Quantidade|Custo de setup|Custo de manutenção|Estoque",
    ],
)
@pytest.mark.parametrize("case", [str, str.upper])
def test_headers_in_six_languages(header, case):
    forecast = read_forecast(saved(case(header) + "\nA|@2027-01-04|10|80|0.5|3\nA|@2027-01-11|20|80|0.5|3"))
    assert by_sku(forecast) == {"A": [10, 20]}
    assert forecast.products["A"] == {"setup_cost": 80, "holding_cost": 0.5, "initial_stock": 3}
