"""All that the portal may use of `solvers`, besides the formats and the calculators. `interface.pyi` lists it.

It is no public interface. Each name is imported on first use, so that no process loads mathematics that it never does.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

_LISTED = ast.parse(Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")).body
_MODULES = {each.name: line.module for line in _LISTED if isinstance(line, ast.ImportFrom) for each in line.names}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__package__}.{_MODULES[name]}"), name)
