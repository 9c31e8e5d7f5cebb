"""The compiled kernels and their cache."""

import os
import re
import sys
import tempfile
from pathlib import Path

import numba
import pytest

from solvers import Stop, solve
from solvers.methods.optimize import compiled
from tests.solvers.problems import random_problem


def test_no_run_compiles_what_the_warm_up_has_not():
    for seed, (products, weeks, lines) in enumerate([(1, 1, 1), (1, 5, 0), (5, 1, 1), (4, 5, 2), (30, 3, 1)]):
        solve(random_problem(seed, products, weeks, 20, lines, features=0.5), stop=Stop(time_limit=600, gap=0.01))
    # Those are compiled only for a problem that needs them.
    warmed = re.compile(r"solvers\.methods\.optimize\.(?!network|losses|sequencing)")
    modules = [module for name, module in sys.modules.items() if warmed.match(name)]
    kernels = {value for module in modules for value in vars(module).values() if numba.extending.is_jitted(value)}
    assert {len(kernel.signatures) for kernel in kernels} == {1}


def test_a_change_in_another_folder_gives_a_kernel_a_new_cache_key(monkeypatch):
    package = Path(compiled.__file__).parent
    annealing = package / "line" / "local_search" / "annealing.py"
    simplex = package / "line" / "column_generation" / "simplex.py"
    before = {module: compiled.edition(module) for module in (annealing, simplex)}
    read_bytes = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read_bytes(path) + b"#" * (path.name == "grid.py"))
    assert compiled.edition(annealing) != before[annealing]
    assert compiled.edition(simplex) == before[simplex]


@pytest.mark.parametrize(("mode", "used"), [(None, True), (0o700, True), (0o777, False)])
def test_only_a_private_temporary_folder_holds_the_cache(mode, used, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    folder = tmp_path / f"lotwise-kernels-{os.getuid()}"
    if mode:
        folder.mkdir()
        folder.chmod(mode)
    assert compiled._cache_in_temporary_folder() is used
    assert (str(folder) if used else "") == numba.config.CACHE_DIR
