"""Sound record lists of each kind, and seeded changes to them."""

from random import Random

from tests.mutations import DATES

TABLES = {
    "stock": [
        "SKU|Location|Status|Date|Stock\nA|N|Available|2027-01-04|30\nA|S|Blocked|2027-01-04|5\nB|N|Free|2027-01-04|0",
        "Stock on 4 January 2027|\nSKU|Qty\nA|30\nB|0",
    ],
    "orders": [
        "Order|Customer|SKU|Due date|Qty|Delivered Qty|Status\n1|X|A|2027-01-04|5|1|Open\n||B|2027-01-11|7|0|Open",
        "SKU|2027-W01|2027-W02\nA|5|6\nB|7|0",
    ],
    "production": ["Order|SKU|Line|Week|Qty|Made|Status\n1|A|Press|2027-W01|9|3|Released\n2|B|Press|2027-W02|9|0|Firm"],
    "promotions": [
        "SKU|Start|End|Lift %\nA|2027-01-04|2027-01-10|50\nB|2027-02-01|2027-02-14|20",
        "SKU|2027-W01|2027-W02\nA|x|\nB||x",
    ],
    "stockouts": ["SKU|Week|Days\nA|2027-W01|3\nB|2027-W02|7", "SKU|Date|Stock\nA|2027-01-04|0\nA|2027-01-05|4"],
    "routes": [
        "SKU|Machine|Supplier|Units per hour|Set-up time (min)|Crew|Crew hours per unit\n"
        "A|Press||200|30|Packers|0.01\nA|Press||200|30|Fitters|0.02\nA||Acme||||",
    ],
    "components": [
        "Parent|Base quantity|Component|Quantity\nA|10|B|20\nB|2|C|64",
        "Level|Item|Quantity\n0|A|\n1|B|2\n2|C|32\n1|D|1",
        "Parent|Version|Component|Qty per 100|Unit|Scrap %|Valid to\nA|1|B|20|kg|5|2030-01-01\n||C|2|g||",
        "Item|Quantity\nA|\n..B|2\n....C|32",
    ],
    "purchases": [
        "Order|Line|Supplier|SKU|Due date|Qty|Received|Unit\nP1|1|X|A|2027-01-04|5|1|kg\nP1|2|X|B|2027-01-11|7|0|pcs"
    ],
    "changeovers": ["Line|From|To|Time (min)|Cost\nL|A|B|30|5\nL|B|A|15|"],
    "budget": ["Group|Month|Units|Revenue\nG|2027-01|5|50\nG|2027-02|6|60"],
    "families": ["SKU|Family|Family set-up cost|Family set-up time\nA|Red|50|1\nB|Red||"],
}
CELLS = ["", " ", "0", "-1", "1e308", "-1e308", "1e-320", "1e999", "9" * 400, "9" * 5000, "NaN", "inf", "#N/A", "-"]
CELLS += [
    "\0",
    "A\0",
    "x" * 5000,
    "A",
    "B",
    "Total",
    "²",
    "٣",
    "5%",
    "1.1.1",
    "...",
    "past due",
    "W53",
    "Jan",
    "29.02.",
]
CELLS += ["SKU", "Year", "Level", "Qty", "Line", "Date", "Stock on 31.12.9999", "Dec 9999", *DATES]


def changed_tables(tables, count):
    """The bytes of CSV files, each with up to three changes."""
    random = Random(tables[0])
    for _case in range(count):
        rows = [line.split("|") for line in random.choice(tables).split("\n")]
        for _change in range(random.choice([1, 1, 2, 3])):
            _change_one(rows, random)
        yield as_file(rows)


def as_file(rows):
    return "\n".join(";".join(row) for row in rows).encode()


def _change_one(rows, random):
    row = random.choice(rows)
    across = random.randrange(len(row))
    chance = random.random()
    if chance < 0.07:
        rows.append(list(row))
    elif chance < 0.14 and len(rows) > 1:
        rows.remove(row)
    elif chance < 0.21 and len(row) > 1:
        for each in rows:
            del each[across]
    elif chance < 0.28:
        for each in rows:
            each.append(each[across])
    elif chance < 0.4:
        cell = random.choice(CELLS)
        for each in rows[1:]:
            each[across] = cell
    else:
        row[across] = random.choice(CELLS)
