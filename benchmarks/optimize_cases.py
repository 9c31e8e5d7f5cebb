"""The problems of the optimizer's benchmark, and the target for each."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.make_problem import make_problem
from solvers import Problem

_JEWELRY = "--weeks 48 --uncertainty 25% --setup-cost 150 --holding-cost 0.2 --shortage-cost 3 --capacity 40000"
# The optimal costs of six problems by Trigeiro, Thomas and McClain (1989).
_TRIGEIRO = {"6-15": 37721, "12-15": 74634, "24-15": 136509, "6-30": 61746, "12-30": 130596, "24-30": 287929}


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

    def problem(self, folder: Path | None) -> Problem:
        if folder and self.file and self.file.endswith(".json"):
            return Problem.from_json((folder / self.file).read_bytes())
        if folder and self.file:
            command = [str(Path(sys.executable).with_name("lotwise")), "read", str(folder / self.file)]
            return Problem.from_json(subprocess.run(command + _JEWELRY.split(), capture_output=True, check=True).stdout)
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
]
