import json

import pytest

from planner.cli import main
from planner.sheets.kinds import tell_kind
from planner.sheets.options import Options, SheetError
from planner.sheets.reader import read_products, read_records
from planner.sheets.records.kinds import COMPONENTS, FAMILIES, ROUTES
from planner.sheets.writing import Table, to_xlsx

BILL = {("Bike", "Wheel"): 2, ("Wheel", "Spoke"): 32, ("Bike", "Frame"): 1}


def read(text, kind, **options):
    return read_records(text.encode(), kind, Options(**options)).records


def refusal(text, kind):
    with pytest.raises(SheetError) as raised:
        read(text, kind)
    return raised.value


@pytest.mark.parametrize(
    "text",
    [
        "Parent,Component,Quantity\nBike,Wheel,2\nWheel,Spoke,32\nBike,Frame,1\n",
        "Product,Material,Qty per\nBike,Wheel,2\n,Frame,1\nWheel,Spoke,32\n",
        "Parent,Parent name,Child,Child name,Qty\nBike,b,Wheel,w,2\nBike,b,Frame,f,1\nWheel,w,Spoke,s,32\n",
        "Parent,Base quantity,Component,Quantity\nBike,10,Wheel,20\nBike,10,Frame,10\nWheel,2,Spoke,64\n",
        "Level,Item,Quantity\n0,Bike,\n1,Wheel,2\n2,Spoke,32\n1,Frame,1\n",
        "Level,Item,Quantity\n1,Bike,1\n1.1,Wheel,2\n1.1.1,Spoke,32\n1.2,Frame,1\n",
        "Material,Level,Component,Quantity\nBike,.1,Wheel,2\nBike,..2,Spoke,32\nBike,.1,Frame,1\n",
        "Item,Quantity\nBike,\n..Wheel,2\n....Spoke,32\n..Frame,1\n",
    ],
)
def test_a_bill_is_read_in_any_layout(text):
    assert {(record.sku, record.component): record.quantity for record in read(text, COMPONENTS)} == BILL
    assert tell_kind(text.encode(), "bom.csv").kinds == ("components",)


def test_an_assembly_that_is_spelled_out_twice_counts_once():
    text = "Level,Item,Qty\n0,Bike,\n1,Wheel,2\n2,Spoke,32\n0,Trike,\n1,Wheel,3\n2,Spoke,{}\n"
    assert [record.quantity for record in read(text.format(32), COMPONENTS) if record.sku == "Wheel"] == [32]
    assert "row 6" in refusal(text.format(96), COMPONENTS).faults[0].place


def test_a_cycle_is_refused_at_the_row_that_closes_it():
    fault = refusal("Parent,Component,Quantity\nA,B,1\nB,C,1\nC,A,1\n", COMPONENTS).faults[0]
    assert fault.place == "row 4, column B"
    assert "A > B > C > A" in fault.message


def test_routes_are_read_from_a_list():
    text = (
        "SKU,Machine,Supplier,Units per hour,Set-up time (min),Set-up cost (EUR),Crew,Crew hours per unit\n"
        "A,Press 1,,200,30,80,Packers,0.01\nA,Press 1,,200,30,80,Fitters,0.02\nA,Press 2,,100,,,,\nA,,Acme,,,,,\n"
    )
    first, second, bought = read(text, ROUTES)
    assert (first.capacity_use, first.setup_time, first.setup_cost) == (0.005, 0.5, 80)
    assert first.also_uses == {"Packers": 0.01, "Fitters": 0.02}
    assert (second.line, second.capacity_use, second.setup_time) == ("Press 2", 0.01, None)
    assert (bought.line, bought.supplier) == ("", "Acme")
    assert tell_kind(text.encode(), "export.csv").kinds == ("routes",)


@pytest.mark.parametrize("machines", ["M1,M2", "Machine 1,Machine 2", "Oven,Grill"])
@pytest.mark.parametrize(("meaning", "hours"), [("rate", [1 / 30, 1 / 60, 1 / 120]), ("minutes", [0.5, 1, 2])])
def test_a_table_of_products_by_machines_asks_what_its_figures_are(machines, meaning, hours):
    text = f"Product,{machines}\nA,30,60\nB,-,120\n"
    first, second = machines.split(",")
    (question,) = refusal(text, ROUTES).questions
    records = read(text, ROUTES, values={question.about: meaning})
    assert [(record.sku, record.line) for record in records] == [("A", first), ("A", second), ("B", second)]
    assert [record.capacity_use for record in records] == pytest.approx(hours)
    assert tell_kind(text.encode(), "routes.csv").kinds == ("routes",)


def test_a_title_says_what_the_figures_are():
    (record,) = read("Units per hour\n\nProduct,Oven,Grill\nA,50,0\n", ROUTES)
    assert record.capacity_use == 0.02


def test_steps_that_follow_each_other_are_not_taken_for_a_choice():
    routes = read("SKU,Operation,Work center,Run time\nA,10,Mixer,1\nA,20,Oven,2\n,20,Grill,3\n", ROUTES)
    assert [(each.line, each.capacity_use, each.also_uses) for each in routes] == [
        ("Oven", 2, {"Mixer": 1}),
        ("Grill", 3, {"Mixer": 1}),
    ]


def test_a_table_of_products_with_a_supplier_and_a_family_stays_one():
    text = "SKU,Line,Supplier,Family,Set-up cost,Holding cost,Run time\nA,L,Acme,Red,5,1,2\nB,L,Acme,Red,6,1,2\n"
    assert tell_kind(text.encode(), "items.csv").kinds == ("products",)


def test_a_familys_figures_may_stand_beside_one_member():
    records = read("SKU,Family,Family set-up cost\nA,Red,50\nB,Red,\n", FAMILIES)
    assert [(record.sku, record.setup_cost) for record in records] == [("A", 50), ("B", 50)]


def test_shelf_life_and_lost_sales_are_read_in_a_planners_words():
    text = "SKU,Shelf life (days),Unmet demand\nA,20,Lost sales\nB,0,backorder\nC,3,\n"
    products = read_products(text.encode()).products
    assert products == {"A": {"shelf_life": 2, "unmet": "lost"}, "B": {"unmet": "backlog"}, "C": {"shelf_life": 1}}
    with pytest.raises(SheetError, match="In which unit"):
        read_products(b"SKU,Shelf life\nA,20\n")


def workbook(component):
    terms = ["SKU", "Set-up cost", "Holding cost", "Shortage cost", "Opening stock"]
    return to_xlsx(
        [
            Table("Forecast", ["SKU", "2027-W01", "2027-W02"], [["Bike", 10, 20]]),
            Table("Products", terms, [["Bike", 50, 1, 9, 0], ["Wheel", 20, 0.1, None, 30]]),
            Table("Lines", ["Line", "Capacity (minutes)"], [["North", 600], ["South", 300]]),
            Table("Routes", ["SKU", "Line", "Units per hour"], [["Bike", "North", 2], ["Bike", "south", 4]]),
            Table("BOM", ["Parent", "Component", "Quantity"], [["Bike", component, 2]]),
            Table("Families", ["Family", "SKU", "Set-up cost"], [["Red", "Bike", 15]]),
        ]
    )


def test_a_workbook_makes_a_problem_with_routes_components_and_families(tmp_path, capsys):
    file = tmp_path / "plant.xlsx"
    file.write_bytes(workbook("Wheel"))
    assert main(["read", str(file), "--uncertainty", "10%", "--unmet", "lost"]) == 0
    problem = json.loads(capsys.readouterr().out)
    bike, wheel = problem["products"]
    assert bike["routes"] == [{"resource": "North", "capacity_use": 30}, {"resource": "South", "capacity_use": 15}]
    assert (bike["components"], bike["family"], bike["unmet"]) == ({"Wheel": 2}, "Red", "lost")
    assert wheel == {"sku": "Wheel", "setup_cost": 20, "holding_cost": 0.1, "initial_stock": 30}
    assert problem["families"] == [{"name": "Red", "setup_cost": 15}]

    file.write_bytes(workbook("Weel"))
    assert main(["read", str(file), "--uncertainty", "10%"]) != 0
    assert "sheet BOM, row 2: there is no product named Weel" in capsys.readouterr().err
