"""The optimizer's speed, side by side with that of the first release."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from benchmarks.make_problem import make_lines, make_problem, make_slow_movers
from benchmarks.optimize_cases import REFERENCES

RELEASE = "0b9d801"
HEADER = ["Problem", "Target", "Release", "Now", "Times as fast", "In processor time", "Met"]
_ROOT = Path(__file__).resolve().parent.parent
# Long enough for the release to reach every gap that it can.
_AMPLE_SECONDS = 180
_SHORT_SECONDS = 10
_LEAST_SPEED_UP = 2
_TRIGEIRO_EXCESS = 5e-4


@dataclass(frozen=True)
class Figures:
    """What `optimize_once` prints."""

    seconds: float
    processor_seconds: float
    megabytes: float
    cost: float
    gap: float | None
    folder: str

    def proves(self, gap: float) -> bool:
        return self.gap is not None and self.gap <= gap

    def __str__(self) -> str:
        gap = "no bound" if self.gap is None else f"{self.gap:.2%}"
        return f"{gap} in {self.seconds:.3g} s, {self.megabytes:,.0f} MB"


@dataclass(frozen=True)
class Bench:
    """`release` is the folder of its code, and `data` that of public data. Generated problems use `seed` and `load`."""

    release: Path
    data: Path | None
    seed: int
    load: float

    def both(self, problem: object, seconds: float, gap: float) -> tuple[Figures, Figures]:
        """The release's figures, and then today's."""
        return _measure(self.release, problem, seconds, gap), _measure(_ROOT, problem, seconds, gap)


@dataclass(frozen=True)
class Row:
    cells: list[str]
    is_met: bool


def prepare(data: Path | None, seed: int, load: float) -> Bench:
    """Export the release from Git's history, once, and compile both versions, which would count as their memory."""
    folder = _ROOT / ".bench_cache" / RELEASE
    if not (folder / "solvers").exists():
        archive = subprocess.run(["git", "archive", RELEASE, "solvers"], cwd=_ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(f"The speed table needs commit {RELEASE} from Git's history. {archive.stderr.decode().strip()}")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    bench = Bench(folder, data, seed, load)
    bench.both(make_problem(2, 4), 1, 1)
    return bench


def _measure(folder: Path, problem: object, seconds: float, gap: float) -> Figures:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(problem, file)
        file.flush()
        command = [
            sys.executable,
            "-P",
            str(_ROOT / "benchmarks" / "optimize_once.py"),
            file.name,
            str(seconds),
            str(gap),
        ]
        output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(folder)})
    figures = Figures(**json.loads(output))
    if Path(figures.folder) != folder.resolve():
        sys.exit(f"The code in {figures.folder} ran in place of that in {folder}.")
    return figures


def _race(bench: Bench, name: str, problem: object, gap: float, in_no_more_memory: bool = False) -> Row:
    old, new = bench.both(problem, _AMPLE_SECONDS, gap)
    target = f"{gap:.1%} in half the time" + ", in no more memory" * in_no_more_memory
    speed_ups = [old.seconds / new.seconds, old.processor_seconds / new.processor_seconds]
    is_met = new.proves(gap) and speed_ups[0] >= _LEAST_SPEED_UP
    if in_no_more_memory:
        is_met = is_met and new.megabytes <= old.megabytes
    return Row([name, target, str(old), str(new), *(f"{factor:.1f}" for factor in speed_ups)], is_met)


def _medium_line(bench: Bench) -> Row:
    return _race(bench, "100 x 52", make_problem(100, 52, bench.load, bench.seed), 0.005)


def _large_line(bench: Bench) -> Row:
    return _race(bench, "1,000 x 52", make_problem(1000, 52, bench.load, bench.seed), 0.001, in_no_more_memory=True)


def _many_lines(bench: Bench) -> Row:
    return _race(bench, "30 lines of 10 x 26", make_lines(30, 10, 26, bench.load, bench.seed), 0.02)


def _slow_movers(bench: Bench) -> Row:
    return _race(bench, "3,000 slow movers x 26", make_slow_movers(3000, 26, bench.seed), 0.005)


def _small_line(bench: Bench) -> Row:
    old, new = bench.both(make_problem(5, 26, bench.load, bench.seed), _SHORT_SECONDS, 0.01)
    return Row(["5 x 26", f"1% in {_SHORT_SECONDS} s", str(old), str(new), "", ""], new.proves(0.01))


def _trigeiro(bench: Bench) -> Row | None:
    if not bench.data or not (bench.data / "trigeiro").exists():
        return None
    excesses = []
    for name, optimum in REFERENCES["trigeiro_published_optimum"].items():
        problem = json.loads((bench.data / "trigeiro" / f"{name}.json").read_text())
        excesses.append([figures.cost / optimum - 1 for figures in bench.both(problem, _SHORT_SECONDS, 1e-4)])
    old, new = map(mean, zip(*excesses, strict=True))
    target = f"{_TRIGEIRO_EXCESS:+.2%} on average, {_SHORT_SECONDS} s each"
    return Row(["six by Trigeiro", target, f"{old:+.3%}", f"{new:+.3%}", "", ""], new <= _TRIGEIRO_EXCESS)


# Each measures its row, or gives None for lack of public data.
ROWS: dict[str, Callable[[Bench], Row | None]] = {
    "speed-100x52": _medium_line,
    "speed-1000x52": _large_line,
    "speed-lines": _many_lines,
    "speed-5x26": _small_line,
    "speed-trigeiro": _trigeiro,
    "speed-slow-movers": _slow_movers,
}
