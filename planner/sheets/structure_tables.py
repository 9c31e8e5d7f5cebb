"""Routes, components, families and changeovers as tables that the reader takes back.

The headers are English in every language, as these files go to and fro between programs.
"""

from collections.abc import Iterable, Iterator

from planner.sheets.plain import ROUTE_FIGURES
from planner.sheets.records.routes import ROUTES
from planner.sheets.ways import Way
from planner.sheets.writing import TEXT, Table

_HEADERS = {"lead_time": "Lead time (weeks)", "yield_rate": "Yield (%)"}


def routes_table(ways: Iterable[tuple[str, Way]]) -> Table:
    """From each way with its SKU. One with several crews has a row for each."""

    def rows() -> Iterator[list[object]]:
        for sku, way in ways:
            figures = way.figures | {"yield_rate": in_percent(way.figures.get("yield_rate"))}
            own = [
                sku,
                way.line,
                way.supplier or None,
                *map(figures.get, ROUTE_FIGURES),
                "yes" if way.we_supply else None,
            ]
            crews: list[tuple[str | None, float | None]] = [*way.also_uses.items()]
            for crew in crews or [(None, None)]:
                yield [*own, *crew]

    roles = ("sku", "resource", "supplier", *ROUTE_FIGURES, "we_supply", "crew", "crew_use")
    return Table("Routes", [_HEADERS.get(role, ROUTES.roles[role].title) for role in roles], rows(), formats={0: TEXT})


def components_table(rows: Iterable[tuple[str, str, float, float]]) -> Table:
    header = ["Parent", "Component", "Quantity per unit", "Scrap (%)"]
    written = ([sku, part, quantity, in_percent(scrap or None)] for sku, part, quantity, scrap in rows)
    return Table("Components", header, written, formats={0: TEXT, 1: TEXT})


def families_table(rows: Iterable[tuple[str, str | None, float, float]]) -> Table:
    """A row for each member, and one for a family that has none."""
    return Table("Families", ["Family", "SKU", "Family set-up cost", "Family set-up time"], rows, formats={1: TEXT})


def changeovers_table(rows: Iterable[tuple[str, str, str, float, float]]) -> Table:
    """Times are in each line's own unit."""
    return Table("Changeovers", ["Line", "From", "To", "Time", "Cost"], rows, formats={1: TEXT, 2: TEXT})


def in_percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 10)
