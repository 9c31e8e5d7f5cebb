"""Compiles the engines' kernels, or loads them from the cache, so that no search pays for that out of its time."""

import threading
from collections.abc import Iterable

import numba.core.event
import numpy as np

from solvers.formats.problem import Problem
from solvers.methods.optimize.compiled import announcing
from solvers.methods.optimize.engine import Engine, Start
from solvers.methods.optimize.scheduling import improve
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Search, Stop
from solvers.model.arrays import to_arrays

# Another thread that takes more seconds than this is compiling, not loading.
_LONGEST_LOAD = 4.0

_warming = threading.Lock()
_warm: set[type[Engine]] = set()


class _NotCompiledError(Exception):
    """A kernel is not in the cache."""


class _Refusal(numba.core.event.Listener):
    def on_start(self, event: object) -> None:
        raise _NotCompiledError

    def on_end(self, event: object) -> None:
        pass


def compile_engines(engines: Iterable[type[Engine]]) -> None:
    """Make these engines ready, however long that takes."""
    for engine in engines:
        if engine not in _warm:
            with _warming, announcing():
                _try_out(engine)


def load_engines(engines: Iterable[type[Engine]]) -> bool:
    """Make these engines ready if that needs no compiling, here or in another thread. Returns whether they are."""
    cold = [engine for engine in engines if engine not in _warm]
    if not cold:
        return True
    if not _warming.acquire(timeout=_LONGEST_LOAD):
        return False
    try:
        with numba.core.event.install_listener("numba:compile", _Refusal()):
            for engine in cold:
                _try_out(engine)
    except _NotCompiledError:
        return False
    finally:
        _warming.release()
    return True


def _try_out(engine: type[Engine]) -> None:
    if engine.example is not None and engine not in _warm:
        data = to_arrays(Problem.from_dict(engine.example))
        with ThreadPool(Search(Stop(time_limit=np.inf, gap=1, patient=False))) as pool:
            improve([engine(data, Start())], pool)
    _warm.add(engine)
