"""A plan's inputs as the sheets of its workbook, which an upload takes back."""

from collections.abc import Iterator

from planner.plans.reading import Reading
from planner.sheets.records.routes import ROUTE_FIGURES
from planner.sheets.structure_tables import changeovers_table, components_table, families_table, routes_table
from planner.sheets.values.dates import period_labels
from planner.sheets.ways import Way
from planner.sheets.writing import Table
from solvers.formats.problem import Problem, Product
from solvers.formats.terms import Terms


def input_tables(problem: Problem, reading: Reading) -> Iterator[Table]:
    """Named and headed as an upload expects them."""
    weeks = period_labels(reading.start, problem.weeks)
    products = problem.products
    for name, field in (("Forecast", "mean"), ("SD", "sd"), ("Receipts", "receipts"), ("Locked", "locked")):
        if rows := [[product.sku, *figures] for product in products if (figures := getattr(product, field))]:
            yield Table(name, ["SKU", *weeks], rows)
    fields = [
        field
        for field, declared in Terms.model_fields.items()
        if any(getattr(product, field) != declared.default for product in products)
    ]
    yield Table(
        "Products",
        [
            "SKU",
            "Name",
            "Line",
            *(f"{field} (weeks)" if field in ("lead_time", "shelf_life") else field for field in fields),
        ],
        (
            [product.sku, name, product.resource, *(getattr(product, field) for field in fields)]
            for product, name in zip(products, reading.names, strict=True)
        ),
    )
    yield from _structure(problem, reading)
    if problem.resources:
        yield _lines(problem, reading, weeks)
    if changeovers := [
        (line.name, each.before, each.after, each.time, each.cost)
        for line in problem.resources
        for each in line.changeovers
    ]:
        yield changeovers_table(changeovers)


def _lines(problem: Problem, reading: Reading, weeks: list[str]) -> Table:
    lines = reading.data.lines
    keeps_set_ups = any(line.carry_over for line in problem.resources)
    header = ["Line", "Measure", "overtime_cost"]
    if keeps_set_ups:
        header += ["Keeps its set-up", "Set up for"]
    rows = []
    for row, line in enumerate(problem.resources):
        set_up = ["yes" if line.carry_over else "no", line.set_up_for] if keeps_set_ups else []
        for measure, table in (("capacity", lines.capacity), ("overtime_limit", lines.overtime_limit)):
            rows.append([line.name, measure, line.overtime_cost, *set_up, *table[row].tolist()])
    return Table("Lines", [*header, *weeks], rows)


def _structure(problem: Problem, reading: Reading) -> Iterator[Table]:
    if ways := [(product.sku, way) for product in problem.products for way in _ways(product, reading)]:
        yield routes_table(ways)
    if parts := [(product.sku, *part, 0.0) for product in problem.products for part in product.components.items()]:
        yield components_table(parts)
    families = {family.name: (family.setup_cost, family.setup_time) for family in problem.families}
    if members := [(each.family, each.sku, *families[each.family]) for each in problem.products if each.family]:
        yield families_table(members)


def _ways(product: Product, reading: Reading) -> Iterator[Way]:
    """As the portal stores them, with a yield taken out of what a good unit takes."""
    supplier = reading.labels.suppliers.get(product.sku, "")
    if not product.routes and (supplier or product.also_uses):
        yield Way(product.resource, supplier, also_uses=product.also_uses)
    routes = product.routes or []
    # An only route's yield is in its product's components already.
    yields = reading.labels.yields.get(product.sku, {}) if len(routes) > 1 else {}
    for route in routes:
        figures = route.model_dump(include=set(ROUTE_FIGURES), exclude_none=True)
        share = yields.get(route.resource or route.supplier or "", 1.0)
        if share < 1:
            figures |= {"yield_rate": share, "capacity_use": route.capacity_use * share}
        also_uses = {crew: use * share for crew, use in route.also_uses.items()}
        if route.resource:
            yield Way(route.resource, "", figures, also_uses)
        else:
            we_supply = bool(product.components) and route.components != {}
            yield Way(None, route.supplier or supplier, figures, also_uses, we_supply)
