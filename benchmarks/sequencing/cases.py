"""The problems with sequenced lines, each with its time limit and the cost to reach."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.sequencing.make_shaded import make_shaded
from benchmarks.sequencing.make_shop import make_shop

Record = dict[str, Any]

# CSPLib's optima for its problem 58 (Houndji, Schaus, Wolsey and Deville, 2014).
SMALL_PIGMENTS = {"pigment15a": 1195, "pigment15d": 1486, "pigment20b": 2101, "pigment30b": 1320}
LARGE_PIGMENTS = {"psp-100-1": 10088, "psp-100-3": 10340, "psp-200-1": 21882}
# Simonis's tablet lines (2024): the best plans of a MILP on HiGHS in 60 s.
TABLETS = {"model001": 54785.2, "model003": 21683.8, "set1": 71596.8}
# For seed 1, by products and lines: a MILP on HiGHS after 10 minutes.
CAMPAIGNS = {(12, 3): 560748, (26, 7): 1368608}
# For seed 1: what one anneal of 95 million moves reaches, which is four times the longest in a minute.
SHADES = 1841424


@dataclass(frozen=True)
class Case:
    """A plan may cost the share `excess` more than `reference`.

    Without a reference, it is held against the `rival`: the "MILP" or a "longer" search in ten times the time, or, by
    simulated cost, the same plant "without" carry-over.
    """

    name: str
    make: Callable[[], Record | None]
    seconds: float
    reference: float | None = None
    excess: float = 0.0
    rival: str = "MILP"


def cases(folder: Path | None, seed: int) -> list[Case]:
    """`folder` has the public data, and `seed` is that of the generated problems."""

    def public(name: str, file: str, seconds: float, reference: float, excess: float) -> Case:
        return Case(name, partial(_read, folder, file), seconds, reference, excess)

    found = [public(f"pigments {name}", f"pigments/{name}", 5, cost, 0) for name, cost in SMALL_PIGMENTS.items()]
    found += [public(f"pigments {name}", f"pigments/{name}", 60, cost, 0.02) for name, cost in LARGE_PIGMENTS.items()]
    found += [public(f"tablets {n}", f"tablets/{n}-changeovers", 10, cost, 0.02) for n, cost in TABLETS.items()]
    for (products, lines), cost in CAMPAIGNS.items():
        make = partial(make_shop, "campaigns", products, lines, 16, 0.85, seed)
        found.append(Case(f"campaigns {products}x{lines}", make, 60, cost if seed == 1 else None))
    found.append(Case("machines 17x28", partial(_machines, seed), 30, rival="without"))
    make = partial(make_shaded, 10, 30, 26, seed, shared=True)
    found.append(Case("shades 300x10", make, 60, SHADES if seed == 1 else None, 0.02, "longer"))
    return found


def _read(folder: Path | None, file: str) -> Record | None:
    if folder is None or not (path := folder / f"{file}.json").exists():
        return None
    return json.loads(path.read_text())


def _machines(seed: int) -> Record:
    problem = make_shop("machines", 17, 28, 52, seed=seed)
    return problem | {"resources": [line | {"carry_over": True} for line in problem["resources"]]}
