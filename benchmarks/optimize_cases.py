"""The problems of the optimizer's benchmark, and the target for each."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.make_problem import make_problem
from benchmarks.plants.make_plant import make_plant
from benchmarks.sequencing.make_shop import make_shop
from solvers import Problem

# The best costs known. The optima of `trigeiro` are by Trigeiro, Thomas and McClain (1989). Those of `parallel_lines`,
# which put their problems on identical lines, are by CPLEX in gsamaro/mestrado-evangelista. `multilsb` has the best
# published costs of problems by Akartunali and Miller (2009), and `plants` what a MILP had reached after 100 s.
# `tablets` are real lines from Simonis (2024), with what HiGHS reached in 60 s; the first three are optimal.
REFERENCES = json.loads(Path(__file__).with_name("references.json").read_text())


def _sizes(options: str, *names: str) -> tuple[int, ...]:
    """The figures of some of a generator's options."""
    words = options.split()
    return tuple(int(words[words.index(f"--{name}") + 1]) for name in names)


_GENERATED = {
    _sizes(entry["make_problem"], "products", "weeks"): entry["best_known_cost"] for entry in REFERENCES["generated"]
}
_CERTAIN_PLANTS = {
    _sizes(entry["make_plant"], "products", "weeks", "lines", "levels"): entry["milp_100s_cost"]
    for entry in REFERENCES["plants"]
}
_SHOPS = {
    _sizes(entry["make_shop"], "products", "lines", "weeks", "seed"): entry["refill_rule_simulated"]
    for entry in REFERENCES["machines"]
}


@dataclass(frozen=True)
class Case:
    """A plan may cost the share `excess` more than the `reference`, and must prove a gap of at most `gap`.

    A case that is not `patient` is planned as the portal would. A `shop` is judged by its simulated cost.
    """

    name: str
    seconds: float
    reference: float | None = None
    excess: float = 0.002
    gap: float | None = None
    megabytes: float | None = None
    file: str | None = None
    plant: tuple[int, ...] | None = None
    shop: tuple[int, ...] | None = None
    patient: bool = True

    def problem(self, folder: Path | None) -> Problem:
        if folder and self.file and self.file.endswith(".json"):
            return Problem.from_json((folder / self.file).read_bytes())
        if folder and self.file:
            command = [str(Path(sys.executable).with_name("lotwise")), "read", str(folder / self.file)]
            return Problem.from_json(subprocess.check_output(command + REFERENCES["jewelry"]["options"].split()))
        if self.shop:
            products, lines, weeks, seed = self.shop
            return Problem.from_dict(make_shop("machines", products, lines, weeks, seed=seed))
        if self.plant:
            products, weeks, lines, levels = self.plant
            return Problem.from_dict(
                make_plant(products, weeks, lines, levels, certain=self.name.startswith("certain"))
            )
        products, weeks = map(int, self.name.split()[0].split("x"))
        problem = make_problem(products, weeks)
        if products == 1:
            del problem["resources"], problem["products"][0]["resource"]
        return Problem.from_dict(problem)


CASES = [
    Case("1x52", 0.02, gap=0.001),
    Case("5x26", 10, _GENERATED[5, 26]),
    Case("20x26", 5, _GENERATED[20, 26]),
    Case("100x52", 5, _GENERATED[100, 52], gap=0.01),
    Case("jewelry", 10, REFERENCES["jewelry"]["best_known_cost"], file="history/jewelry_weekly.csv"),
    Case("1000x52", 20, _GENERATED[1000, 52], gap=0.005, megabytes=1500),
    Case("1000x52 quick", 5, _GENERATED[1000, 52], gap=0.005, megabytes=1500),
    Case("10000x52", 200, gap=0.005, megabytes=6000),
    *(
        Case(name, 10, cost, file=f"trigeiro/{name}.json")
        for name, cost in REFERENCES["trigeiro_published_optimum"].items()
    ),
    *(
        Case(f"{name} parallel", 10, cost, excess=0.01, file=f"parallel_lines/{name}.json")
        for name, cost in REFERENCES["parallel_lines"].items()
    ),
    *(
        Case(f"{name} multilsb", 45, cost, excess=0.03, file=f"multilsb/{name}.json")
        if name < "set3"
        else Case(f"{name} multilsb", 60, cost, excess=0.05, file=f"multilsb/{name}.json", patient=False)
        for name, cost in REFERENCES["multilsb"].items()
    ),
    *(
        Case(f"{name} tablets", 10, cost, excess=0.02, file=f"tablets/{name}.json", patient=False)
        for name, cost in REFERENCES["tablets"].items()
    ),
    *(Case(f"machines-{shop[-1]}", 10, cost, excess=-0.05, shop=shop, patient=False) for shop, cost in _SHOPS.items()),
    *(
        Case("certain-{}x{}-{}-{}".format(*plant), 10, cost, excess=0, plant=plant)
        for plant, cost in _CERTAIN_PLANTS.items()
    ),
    Case("plant-100x26-6-1", 30, gap=0.01, plant=(100, 26, 6, 1)),
    Case("plant-100x26-6-3", 30, gap=0.1, plant=(100, 26, 6, 3)),
    Case("plant-1000x52-20-3", 300, gap=0.1, megabytes=4000, plant=(1000, 52, 20, 3)),
]
