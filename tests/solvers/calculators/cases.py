"""Published and recomputed examples of every calculator."""

import json
from pathlib import Path

_FILES = [Path(__file__).parents[2] / "cases" / f"{name}.json" for name in ("newsvendor", "recovery_and_screening")]
CASES = [case for file in _FILES for case in json.loads(file.read_text(encoding="utf-8"))]
