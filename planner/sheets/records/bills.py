"""A bill of material, from parent and component rows or from an indented list."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from planner.sheets.files.cells import text_of
from planner.sheets.layout.columns import counts_positions, is_numeric
from planner.sheets.layout.doubts import is_money
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.tools import ask_what_to_keep, fill_down, kept_values
from planner.sheets.layout.unused import DATES, FIGURES, WORDS
from planner.sheets.options import Findings, listed
from planner.sheets.plain import ComponentRecord
from planner.sheets.records.fields import POSITION, VALIDITY, VERSION, Choice, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import check_alike, check_signs, note_sums
from planner.sheets.values import words
from planner.sheets.values.vocabulary import TERM_ROLES, guess_role, has_mark, mentions
from planner.sheets.values.words import words as _words
from planner.sheets.ways import with_scrap
from solvers.formats.bill import find_cycle
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MADE_FROM_ITSELF = _("{name} is made from itself: {path}")
_INDENT = re.compile(r"[\s.>|│├└─]*")
_PARENTS = _words("""parent, assembly, finished good, finished product, end item, product tmpl, baugruppe, kopfmaterial,
    szülő, késztermék, composé, padre""")
_PARTS = _words("""component, child, ingredient, raw material, bom line, komponente, zutat, összetevő, alkatrész,
    alapanyag, composant, componente""")
# A header of these words alone is taken to mean a quantity for one of the parent.
_FOR_ONE = (
    words.QUANTITY
    | words.UNITS
    | words.PRODUCT
    | _PARTS
    | _PARENTS
    | _words("comp, bom, usage, per, je, pro, par, por")
)
_PER_PARENT = _words("per, je, pro, par, por, unit, each, fajlagos")
_QUANTITIES = {"parent": _("For one of the row above it"), "top": _("For the top product, multiplied down the tree")}


class _Use(NamedTuple):
    """A row under its parent. `listing` is the row in which the parent stands, and `base` how many of it are made."""

    parent: str
    listing: int
    row: Row
    base: float


def find_components(table: Table) -> None:
    """Of two columns of products the second holds the components, and so does the only one of an indented list."""
    for role in ("sku", "component"):
        described = [each for each in table.having(role) if mentions(each.header, words.NAME)]
        for description in described if len(described) < len(table.having(role)) else ():
            description.role = "ignore"
    _find_positions(table)
    products = table.having("sku")
    if products and not table.having("component"):
        is_indented = table.having("level") or any(_indents(products[-1]))
        if len(products) == 2 or is_indented:
            products[-1].role = "component"
        elif heading := _heading_before(table, products[-1]):
            heading.role = "sku"
            products[-1].role = "component"
    column = table.first("component")
    if column and not table.having("level") and any(indents := _indents(column)) and not table.having("sku"):
        column.cells = [
            cell[indent:] if isinstance(cell, str) else cell for cell, indent in zip(column.cells, indents, strict=True)
        ]
        table.columns.insert(0, Column(column.index, column.header, list(map(str, indents)), role="level", known=True))
    # A quantity beside the parent, before the components, is the size of its batch.
    quantities = table.having("per_unit")
    if column and len(quantities) > 1 and quantities[0].index < column.index and not table.having("base", "level"):
        quantities[0].role = "base"


def _find_positions(table: Table) -> None:
    """Numbers such as 0010 and 0020 are positions, even under a header such as "Item"."""
    unknown = [column for column in table.having("ignore") if not column.known and not is_numeric(column)]
    products = table.having("sku", "component") + unknown
    for column in table.having("sku", "ignore") if not table.having("position") else ():
        is_plain = text_of(column.cells[0] if column.cells else "").startswith("00") or table.having("level")
        could_be_product = column.role == "sku" and (len(products) < 2 or column.rank < 2 or not is_plain)
        if counts_positions(column) and not could_be_product:
            column.role = "position"
            return


def _heading_before(table: Table, products: Column) -> Column | None:
    """An unknown column that stands only beside the first of several products names their parent."""
    for column in table.having("ignore") if "" not in products.cells else ():
        is_heading = "" in column.cells and column.cells[0] != "" and not is_numeric(column)
        if column.index < products.index and is_heading and not column.known:
            return column
    return None


def fill_blocks(table: Table, findings: Findings) -> None:
    """A parent, with what is said of its whole bill, may stand only beside its first component or in a row above it."""
    parent = table.first("sku")
    part = table.first("component")
    if parent is None or part is None or table.having("level"):
        return
    own_rows = {row for row, cell in enumerate(parent.cells) if cell != "" and part.cells[row] in ("", cell)}
    own_rows = {
        row for row in own_rows if part.cells[row] == "" or row == 0 or parent.cells[row - 1] != parent.cells[row]
    }
    own_rows &= set(range(len(table.rows) - 1))
    quantity = table.first("per_unit")
    if quantity and not table.having("base") and any(quantity.cells[row] != "" for row in own_rows):
        sizes = [cell if row in own_rows else "" for row, cell in enumerate(quantity.cells)]
        table.columns.insert(0, Column(quantity.index, quantity.header, sizes, role="base", known=True))
    blank = {row for row, cell in enumerate(parent.cells) if cell == ""}
    for column in table.having("kind", "filter", "divisor", "valid_from", "valid_to", "ignore") if blank else ():
        if all((cell == "") == (row in blank) for row, cell in enumerate(column.cells)) and column.role != "valid_to":
            fill_down(column, blank)
    for column in table.having("sku"):
        fill_down(column)
    going_on = {row for row in range(1, len(table.rows)) if parent.cells[row] == parent.cells[row - 1]}
    for column in table.having("base", "version"):
        fill_down(column, going_on)
    table.keep_rows([row for row in range(len(table.rows)) if row not in own_rows])


def _indents(column: Column) -> list[int]:
    matches = (_INDENT.match(cell) if isinstance(cell, str) else None for cell in column.cells)
    return [match.end() if match else 0 for match in matches]


def components(rows: list[Row], findings: Findings) -> list[ComponentRecord]:
    """A component that one parent lists twice is added up. A parent that is spelled out twice must be the same."""
    is_indented = bool(rows and rows[0].table.having("level"))
    uses = list((_under_levels if is_indented else _under_parents)(rows, findings))
    uses = _one_version(_without_outputs(uses, findings), findings)
    twins = defaultdict(list)
    for use in uses:
        twins[use.parent, use.listing, use.row.text("component"), use.row.text("position")].append(use.row)
    check_alike(twins.values(), "component", findings)
    note_sums(twins.values(), "component", findings)
    listings: dict[tuple[str, int], dict[str, float]] = defaultdict(dict)
    scrapped: dict[tuple[str, int, str], float] = defaultdict(float)
    places: dict[tuple[str, str], _Use] = {}
    for use in uses:
        part = use.row.text("component")
        if quantity := _quantity(use, findings):
            parts = listings[use.parent, use.listing]
            parts[part] = float(f"{parts.get(part, 0.0) + quantity:.12g}")
            scrapped[use.parent, use.listing, part] += quantity * _scrap(use.row, findings)
            places.setdefault((use.parent, part), use)
    bill: dict[str, dict[str, float]] = {}
    for (parent, listing), parts in listings.items():
        if bill.setdefault(parent, parts) != parts:
            template = _("{name} has other components or quantities here than further up; give each for one {name}")
            findings.fault(rows[0].table.place(listing, rows[0].table.first("component")), template, name=parent)
    if cycle := find_cycle(bill):
        last = max((places[step].row for step in pairwise(cycle)), key=lambda row: row.index)
        findings.fault(last.place("component"), MADE_FROM_ITSELF, name=cycle[0], path=cycle_path(cycle))
    records = []
    for (parent, part), use in places.items():
        if quantity := bill[parent].get(part, 0.0):
            scrap = round(scrapped[parent, use.listing, part] / quantity, 12)
            records.append(ComponentRecord(parent, part, quantity, use.row.number, scrap))
    return records


def _given(row: Row) -> float | None:
    return row.numbers.get("per_unit" if row.table.having("per_unit") else "total")


def _quantity(use: _Use, findings: Findings) -> float:
    """What one of the parent takes; 0 where there is nothing to take."""
    row = use.row
    check_signs(row, findings, "base", "scrap")
    given = _given(row)
    if given is None or not use.base:
        findings.fault(row.place("per_unit"), _("{name}: the quantity is missing"), name=row.text("component"))
        return 0.0
    if given == 0:
        findings.note(_("Components with a quantity of 0 were left out."))
    if given / use.base > LARGEST:
        findings.fault(row.place("per_unit"), _("is too large"))
        return 0.0
    return given / use.base


def _scrap(row: Row, findings: Findings) -> float:
    """The share that comes on top. A yield of 80% takes a quarter more."""
    good = row.numbers.get("yield_rate") or 1.0
    if not 0.01 <= good <= 1:
        findings.fault(row.place("yield_rate"), _("{name}: a yield must be from 1 to 100%"), name=row.text("component"))
        return 0.0
    return (1 + row.numbers.get("scrap", 0.0)) / good - 1


def _without_outputs(uses: list[_Use], findings: Findings) -> list[_Use]:
    """An ERP marks a by-product as such, or gives it a negative quantity."""
    outputs = [use for use in uses if use.row.text("kind") == "output" or (_given(use.row) or 0) < 0]
    if outputs:
        names = list(dict.fromkeys(use.row.text("component") for use in outputs))
        template = _("By-products have no place in the model yet, and were left out: {names}.")
        findings.remark([f"by-product: {name}" for name in names], template, names=listed(names))
    left_out = {use.row.index for use in outputs}
    return [use for use in uses if use.row.index not in left_out]


def _one_version(uses: list[_Use], findings: Findings) -> list[_Use]:
    """Of a parent with several versions or alternatives of its bill, the one that the user chose."""
    table = uses[0].row.table if uses else None
    column = table.first("version") if table else None
    if table is None or column is None:
        return uses
    versions: dict[str, list[str]] = defaultdict(list)
    for use in uses:
        if use.row.text("version") not in versions[use.parent]:
            versions[use.parent].append(use.row.text("version"))
    wanted = kept_values(table, column, findings) or set()
    for parent, own in ((parent, own) for parent, own in versions.items() if len(own) > 1):
        versions[parent] = [version for version in own if version.casefold() in wanted]
        if len(versions[parent]) != 1:
            template = _('{name} has several bills under "{header}". Which one is to be used?')
            ask_what_to_keep(table, column, own, Message(template, name=parent, header=column.title), findings)
    findings.check()
    return [use for use in uses if use.row.text("version") in versions[use.parent]]


def sentence_of(record: ComponentRecord, unit: str) -> Message:
    """Such as "1 PASTRY takes 0.32 kg of BUTTER."."""
    template = (
        _("1 {sku} takes {figure:,.6g} {unit} of {name}.") if unit else _("1 {sku} takes {figure:,.6g} of {name}.")
    )
    return Message(
        template, sku=record.sku, figure=with_scrap(record.quantity, record.scrap), unit=unit, name=record.component
    )


def cycle_path(cycle: list[str]) -> str:
    return listed(cycle).replace(", ", " > ")


def _under_parents(rows: list[Row], findings: Findings) -> Iterator[_Use]:
    for row in rows:
        if parent := row.text("sku") or findings.options.parent:
            yield _Use(parent, 0, row, row.numbers.get("base", 1.0))
        elif row.table.having("sku"):
            findings.fault(row.place("sku"), _("the name is missing"))
        else:
            _ask_for_parent(rows, findings)


def _under_levels(rows: list[Row], findings: Findings) -> list[_Use]:
    """The quantity of a top row is the size of its batch."""
    findings.note(_("Each row was read as a component of the nearest row above it with a lower level."))
    depths = _depths(rows, findings)
    above: list[tuple[int, Row]] = []
    links: list[tuple[Row, Row]] = []
    tops = []
    for row, depth in zip(rows, depths, strict=True):
        while above and above[-1][0] >= depth:
            above.pop()
        if above:
            links.append((above[-1][1], row))
        else:
            tops.append(row)
        above.append((depth, row))
    parents = {parent.index for parent, _row in links}
    outer = [row for row in tops if row.text("sku") not in ("", row.text("component"))]
    # A list that begins at level 1 and has parts without components there lacks the row of its product.
    if not outer and (findings.options.parent or not parents.issuperset(row.index for row in tops)):
        if min(depths) > 0 and not findings.options.parent:
            _ask_for_parent(tops, findings)
        outer = tops if min(depths) > 0 else []
    outside = {row.index for row in outer}
    batches = {row.index: row for row in tops if row.index not in outside}
    for row in (row for row in batches.values() if row.index not in parents):
        findings.fault(
            row.place("component"),
            _("{name} has neither a parent above it nor components under it"),
            name=row.text("component"),
        )
    is_multiplied = _is_multiplied_down(links, batches, findings)
    uses = [
        _Use(row.text("sku") or findings.options.parent or "", 0, row, row.numbers.get("base", 1.0)) for row in outer
    ]
    for parent, row in links:
        size = _given(parent) if is_multiplied or parent.index in batches else None
        uses.append(_Use(parent.text("component"), parent.index, row, row.numbers.get("base") or size or 1.0))
    if sizes := [
        f"{_given(row):g} {row.text('component')}" for row in batches.values() if _given(row) not in (None, 0, 1)
    ]:
        findings.remark(
            ["batch"], _("The quantities are for a batch, and were divided by it: {names}."), names=listed(sizes)
        )
    return sorted(uses, key=lambda use: use.row.index)


def _ask_for_parent(tops: list[Row], findings: Findings) -> None:
    table = tops[0].table
    names = listed(row.text("component") for row in tops)
    message = Message(_("No row or column names the product that is made from {names}. Which is it?"), names=names)
    if position := table.first("position"):
        template = _('"{header}" holds positions, so nothing names the product that is made from {names}. Which is it?')
        message = Message(template, header=position.title, names=names)
    findings.ask("parent", tops[0].place("component"), message)
    raise findings.error()


def _is_multiplied_down(links: list[tuple[Row, Row]], batches: dict[int, Row], findings: Findings) -> bool:
    """Whether the quantities are for the top product. It matters only under a part that is needed other than once."""
    inner = [(parent, row) for parent, row in links if parent.index not in batches and _given(parent) not in (None, 1)]
    if not inner:
        return False
    table = inner[0][0].table
    column = table.first("per_unit") or table.having("total")[0]
    answer = findings.options.values.get("quantities")
    if answer in _QUANTITIES or column.role == "total":
        findings.note(
            _('"{header}" was read as: {meaning}.'),
            header=column.title,
            meaning=Message(_QUANTITIES[answer if answer in _QUANTITIES else "top"]),
        )
        return answer != "parent"
    is_for_one = all(_given(top) in (None, 1) for top in batches.values())
    is_plain = is_for_one and set(words.plain(column.header).split()) <= _FOR_ONE
    if not (is_plain or mentions(column.header, _PER_PARENT) or column.chosen or table.having("total")):
        parent, row = inner[0]
        template = _('"{header}" gives {part} under {parent}. What is that quantity for?')
        message = Message(template, header=column.title, part=row.text("component"), parent=parent.text("component"))
        findings.ask("values", row.place(column.role), message, _QUANTITIES, about="quantities")
    return False


def _depths(rows: list[Row], findings: Findings) -> list[int]:
    """From levels such as 2 and ..2, or from an outline such as 1.3.1."""
    texts = [text_of(row.text("level")).strip(". ") for row in rows]
    for row, text in zip(rows, texts, strict=True):
        if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,4})*", text):
            findings.fault(row.place("level"), _('"{value}" is not a level, such as 1 or 2'), value=text[:20])
    findings.check()
    is_outline = any("." in text for text in texts)
    return [text.count(".") + (text != "0") if is_outline else int(text) for text in texts]


def _matters(table: Table, column: Column, look: str) -> bool:
    """Nearly anything in a bill may: a batch's size, a loss, a date of change, an alternative or a by-product."""
    guess = guess_role(column.header)
    if (guess and guess.role in TERM_ROLES) or has_mark(column.header, words.RECORDED):
        return False
    if look == FIGURES:
        return not is_money(column) and set(map(text_of, column.cells)) - {"", "1"} != set()
    return look in (DATES, WORDS)


COMPONENTS = RecordKind(
    "components",
    _("A bill of material"),
    (
        Field("component", _("Component"), names=_PARTS, marks=_PARTS),
        Field("sku", _("Parent"), names=_PARENTS, marks=_PARENTS, like=("sku",)),
        Field("level", _("Level"), names=_words("lvl, bom level, explosion level, stufe, ebene, szint, niveau, nivel")),
        Field(
            POSITION.role, _("Position"), names=POSITION.names | words.ORDER_LINE | _words("seq, sequence"), minor=True
        ),
        VERSION,
        Field(
            "base",
            _("For so many of the parent"),
            "number",
            marks=_words("""base, basismenge, batch, lot size, parent q, output q, losgröße, alapmennyiség,
                bázismennyiség, quantité de base"""),
        ),
        Field(
            "scrap",
            _("Scrap"),
            "share",
            marks=_words("scrap, waste, loss, ausschuss, verschnitt, selejt, rebut, merma"),
        ),
        Field("yield_rate", _("Yield"), "share", marks=_words("yield, ausbeute, kihozatal, rendement, rendimiento")),
        Field(
            "total",
            _("Quantity for the top product"),
            "number",
            marks=_words("total, extended, ext, cumul, accumul, gesamt, kumul, összes, teljes, halmozott, acumulad"),
        ),
        Field(
            "per_unit",
            _("Quantity per unit"),
            "number",
            marks=_words("qty, quantity, usage, menge, mennyiség, quantité, qté, cantidad, quantidade"),
            like=("quantity",),
            for_each=True,
        ),
        Field(
            "kind",
            _("Component or by-product"),
            "choice",
            names=words.KIND | _words("item type, line type, row type, component type, direction"),
            choices={
                "count": Choice(_("A component"), _PARTS | _words("input, raw, material, part, normal, packaging")),
                "output": Choice(
                    _("A by-product"),
                    _words("""by product, byproduct, co product, coproduct, output, nebenprodukt, kuppelprodukt,
                        melléktermék, sous produit, coproduit, subproducto, coproducto, subproduto"""),
                ),
                "skip": Choice(_("Leave them out"), frozenset()),
            },
        ),
        *tools(**VALIDITY),
    ),
    needs=(("component",), ("sku", "level", "position"), ("per_unit", "total")),
    settle=components,
    called=_words("bom, boms, bill, components, recipe, stückliste, darabjegyzék, receptúra, nomenclature"),
    arrange=find_components,
    prepare=fill_blocks,
    amounts=("per_unit", "total"),
    matters=_matters,
)
