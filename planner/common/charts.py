"""Plotly figures as plain JSON, in one style and with users' text kept as text."""

import html
import math
from collections.abc import Iterable
from typing import Any, Self

from planner.common.numbers import marks

ACCENT, INK, MUTED, ALERT = "#1f5fa8", "#1c2530", "#8794a3", "#b3361f"
SERIES = [ACCENT, "#d98a1f", "#2e8b6f", ALERT, "#7a5aa6", MUTED, "#56a7c9"]
DASHES = ["solid", "dash", "dot", "dashdot", "longdash"]


def plain(text: object) -> str:
    """Plotly reads tags, entities and `%{...}` in labels; this leaves it none."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


class Chart:
    """Build one and draw it with `{% chart it %}`. Further keywords go to the Plotly trace as they are."""

    def __init__(self, title: str, x_title: str = "", y_title: str = "", *, stacked: bool = False) -> None:
        self.title = title
        self.traces: list[dict[str, Any]] = []
        axis = {"automargin": True, "gridcolor": "#e8ecf1", "zerolinecolor": "#c5cdd8", "ticklabelstandoff": 4}
        self.layout: dict[str, Any] = {
            "xaxis": axis
            | {"title": {"text": plain(x_title), "standoff": 8}, "showgrid": False, "exponentformat": "none"},
            "yaxis": axis
            | {"title": {"text": plain(y_title), "standoff": 12}, "exponentformat": "none", "separatethousands": True},
            "barmode": "relative" if stacked else "group",
            "colorway": SERIES,
            "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": INK},
            "hovermode": "x unified",
            "hoverlabel": {"namelength": 40},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "separators": "".join(marks()),
        }

    def bars(self, name: str, x: Iterable[Any], y: Iterable[Any], color: str | None = None, **trace: Any) -> Self:
        return self._add(name, x, y, {"type": "bar", "marker": {"color": color}} | trace)

    def line(
        self, name: str, x: Iterable[Any], y: Iterable[Any], color: str | None = None, dash: str = "solid", **trace: Any
    ) -> Self:
        return self._add(name, x, y, {"mode": "lines", "line": {"color": color, "dash": dash, "width": 2}} | trace)

    def steps(self, name: str, x: Iterable[Any], y: Iterable[Any], color: str = INK, dash: str = "solid") -> Self:
        """A level that holds for each whole period, such as capacity."""
        return self.line(name, x, y, line={"color": color, "dash": dash, "width": 1.5, "shape": "hvh"})

    def points(self, name: str, x: Iterable[Any], y: Iterable[Any], color: str = ALERT, **trace: Any) -> Self:
        marker = {"color": color, "size": 10, "symbol": "diamond"}
        return self._add(name, x, y, {"mode": "markers", "marker": marker} | trace)

    def band(self, name: str, x: Iterable[Any], low: Iterable[Any], high: Iterable[Any]) -> Self:
        edge = {"mode": "lines", "line": {"width": 0}, "legendgroup": "band"}
        x = list(x)
        self._add(name, x, low, edge | {"showlegend": False})
        return self._add(name, x, high, edge | {"fill": "tonexty", "fillcolor": "rgba(31, 95, 168, 0.16)"})

    def as_percent(self) -> Self:
        self.layout["yaxis"] |= {"tickformat": ".1~%", "hoverformat": ".1%"}
        return self

    @property
    def figure(self) -> dict[str, Any]:
        self.layout["yaxis"].setdefault("hoverformat", ",.2~f")
        return {"data": self.traces, "layout": self.layout}

    def _add(self, name: str, x: Iterable[Any], y: Iterable[Any], trace: dict[str, Any]) -> Self:
        across = [_value(value) for value in x]
        if across and isinstance(across[0], str):
            self.layout["xaxis"] |= {"type": "category", "nticks": 9}
        self.traces.append({"type": "scatter", "name": plain(name), "x": across, "y": [_value(v) for v in y]} | trace)
        return self


def _value(value: Any) -> str | float | None:
    if isinstance(value, str):
        return plain(value)
    return float(f"{value:.8g}") if value is not None and math.isfinite(value) else None
