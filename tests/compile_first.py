"""Compile the code and the optimizer's kernels once, or each process that the tests start would do so again."""

import compileall
from concurrent.futures import ProcessPoolExecutor

from solvers.methods.optimize import losses, warm_up


def compile_the_rest():
    losses.warm_up()
    for package in ("benchmarks", "planner", "solvers"):
        compileall.compile_dir(package, quiet=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(1) as other_core:
        rest = other_core.submit(compile_the_rest)
        warm_up()
        warm_up(network=True)
        rest.result()
