"""Routes, components and families as tables that the reader takes back.

The headers are English in every language, as these files go to and fro between programs.
"""

from collections.abc import Iterable, Iterator

from planner.sheets.records.routes import ROUTE_FIGURES
from planner.sheets.records.structure import ROUTES
from planner.sheets.ways import Way
from planner.sheets.writing import TEXT, Table


def routes_table(ways: Iterable[tuple[str, Way]]) -> Table:
    """From each way with its SKU. One with several crews has a row for each."""

    def rows() -> Iterator[list[object]]:
        for sku, way in ways:
            crews: list[tuple[str | None, float | None]] = [*way.also_uses.items()]
            for crew in crews or [(None, None)]:
                yield [sku, way.line, way.supplier or None, *map(way.figures.get, ROUTE_FIGURES), *crew]

    header = [ROUTES.roles[role].title for role in ("sku", "resource", "supplier", *ROUTE_FIGURES, "crew", "crew_use")]
    return Table("Routes", header, rows(), formats={0: TEXT})


def components_table(rows: Iterable[tuple[str, str, float]]) -> Table:
    return Table("Components", ["Parent", "Component", "Quantity per unit"], rows, formats={0: TEXT, 1: TEXT})


def families_table(rows: Iterable[tuple[str, str | None, float, float]]) -> Table:
    """A row for each member, and one for a family that has none."""
    return Table("Families", ["Family", "SKU", "Family set-up cost", "Family set-up time"], rows, formats={1: TEXT})
