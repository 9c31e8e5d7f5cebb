"""Compile the code and the optimizer's kernels once, or each process that the tests start would do so again."""

import compileall
from concurrent.futures import ProcessPoolExecutor

from solvers.planning.searching import compile_kernels


def compile_the_code():
    for package in ("benchmarks", "planner", "solvers"):
        compileall.compile_dir(package, quiet=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(1) as other_core:
        code = other_core.submit(compile_the_code)
        compile_kernels()
        code.result()
