"""The problems of the optimizer's benchmark, and the target for each."""

import math
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.make_problem import make_problem
from benchmarks.plants.make_plant import make_plant
from solvers import Problem

_JEWELRY = "--weeks 48 --uncertainty 25% --setup-cost 150 --holding-cost 0.2 --shortage-cost 3 --capacity 40000"
# The optimal costs of six problems by Trigeiro, Thomas and McClain (1989).
_TRIGEIRO = {"6-15": 37721, "12-15": 74634, "24-15": 136509, "6-30": 61746, "12-30": 130596, "24-30": 287929}
# The optimal costs of six of those authors' problems on identical lines, by CPLEX in gsamaro/mestrado-evangelista.
_PARALLEL_LINES = {
    "f24-on-2": 28297,
    "g20-on-4": 32422,
    "g53-on-2": 70435,
    "g65-on-4": 64457,
    "g69-on-8": 130349,
    "g72-on-4": 287235,
}
# The best published costs of problems by Akartunali and Miller (2009). Sets 3 and 4 have no target.
_MULTILSB = {
    "set1-01": 22382.45,
    "set1-21": 12421.19,
    "set2-01": 52050.71,
    "set2-16": 79364.83,
    "set3-01": 186680.49,
    "set4-01": 53168.41,
}
# What a MILP had reached after 100 s, by finished goods, weeks, lines and levels.
_CERTAIN_PLANTS = {(20, 13, 4, 1): 64568, (20, 13, 4, 3): 85156, (100, 26, 6, 1): 2849963, (100, 26, 6, 3): 27544786}


@dataclass(frozen=True)
class Case:
    """A plan may cost the share `excess` more than the `reference`, and must prove a gap of at most `gap`."""

    name: str
    seconds: float
    reference: float | None = None
    excess: float = 0.002
    gap: float | None = None
    megabytes: float | None = None
    file: str | None = None
    plant: tuple[int, int, int, int] | None = None

    def problem(self, folder: Path | None) -> Problem:
        if folder and self.file and self.file.endswith(".json"):
            return Problem.from_json((folder / self.file).read_bytes())
        if folder and self.file:
            command = [str(Path(sys.executable).with_name("lotwise")), "read", str(folder / self.file)]
            return Problem.from_json(subprocess.run(command + _JEWELRY.split(), capture_output=True, check=True).stdout)
        if self.plant:
            return Problem.from_dict(make_plant(*self.plant, certain=self.name.startswith("certain")))
        products, weeks = map(int, self.name.split()[0].split("x"))
        problem = make_problem(products, weeks)
        if products == 1:
            del problem["resources"], problem["products"][0]["resource"]
        return Problem.from_dict(problem)


CASES = [
    Case("1x52", 0.02, gap=0.001),
    Case("5x26", 10, 27679, excess=0.005),
    Case("20x26", 5, 137493),
    Case("100x52", 5, 1792893, gap=0.01),
    Case("jewelry", 10, 1713524, file="history/jewelry_weekly.csv"),
    Case("1000x52", 20, 14909068, gap=0.005, megabytes=1500),
    Case("1000x52 quick", 5, 14909068, gap=0.005, megabytes=1500),
    Case("10000x52", 200, gap=0.005, megabytes=6000),
    *(Case(f"tr{name}", 10, cost, excess=0.01, file=f"trigeiro/tr{name}.json") for name, cost in _TRIGEIRO.items()),
    *(
        Case(f"{name} parallel", 10, cost, excess=0.01, file=f"parallel_lines/{name}.json")
        for name, cost in _PARALLEL_LINES.items()
    ),
    *(
        Case(f"{name} multilsb", 45, cost, excess=0.03 if name < "set3" else math.inf, file=f"multilsb/{name}.json")
        for name, cost in _MULTILSB.items()
    ),
    *(
        Case("certain-{}x{}-{}-{}".format(*plant), 10, cost, excess=0, plant=plant)
        for plant, cost in _CERTAIN_PLANTS.items()
    ),
    Case("plant-100x26-6-1", 30, gap=0.01, plant=(100, 26, 6, 1)),
    Case("plant-100x26-6-3", 30, gap=0.1, plant=(100, 26, 6, 3)),
    Case("plant-1000x52-20-3", 300, gap=0.1, megabytes=4000, plant=(1000, 52, 20, 3)),
]
