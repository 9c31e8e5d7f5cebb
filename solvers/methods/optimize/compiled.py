"""How the inner loops are compiled.

A kernel allocates nothing and holds no lock, so threads run kernels side by side on arrays that Python made for them.
"""

import inspect
import logging
import os
import re
import tempfile
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba.core.event
import numba.extending
import numpy as np

Function = TypeVar("Function", bound=Callable[..., object])
# Numba compiles a function anew for each constant or narrow integer that it is called with; these prevent that.
as_int = cast(Callable[[float], int], np.int64)
as_bool = cast(Callable[[bool], bool], np.bool_)

# Without reference counting, calls between kernels cost nothing and compile in half the time.
_OPTIONS: dict[str, object] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Sums may be regrouped, which lets loops use vector instructions. Infinity keeps its meaning.
_OPTIONS["fastmath"] = {"nnan", "nsz", "reassoc", "contract"}
_PACKAGE = __name__.rpartition(".")[0]
_IMPORT = re.compile(rf"^from {re.escape(_PACKAGE)}((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk if any cache folder can be written."""
    function.__qualname__ += f"_{edition(Path(inspect.getfile(function))):08x}"
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:
        is_cached = _cache_in_temporary_folder()
        return cast(Function, numba.njit(function, nogil=True, cache=is_cached, **_OPTIONS))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.extending.register_jitable(**_OPTIONS)(function))


def edition(module: Path) -> int:
    """A checksum of a module and of all that it imports from the optimizer, in any folder and at any remove.

    Numba notices a change to a kernel's own file only, though its cache holds the code of all that it calls.
    """
    sources = {module.resolve()}
    while more := {imported for source in sources for imported in _imports(source)} - sources:
        sources |= more
    return zlib.crc32(b"".join(source.read_bytes() for source in sorted(sources)))


@cache
def _imports(module: Path) -> list[Path]:
    candidates = []
    for dotted, names in _IMPORT.findall(module.read_text(encoding="utf-8")):
        place = Path(__file__).resolve().parent.joinpath(*dotted.split("."))
        candidates.append(place.with_suffix(".py"))
        candidates += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [candidate for candidate in candidates if candidate.is_file()]


def announcing() -> AbstractContextManager[object]:
    """Log once if anything is compiled inside this block, so that the wait is explained."""
    return numba.core.event.install_listener("numba:compile", _Announcer())


class _Announcer(numba.core.event.Listener):
    said = False

    def on_start(self, event: object) -> None:
        if not self.said:
            self.said = True
            logging.getLogger(__name__).warning(
                "Compiling the optimizer. This happens once, takes up to a minute and is not part of the time limit."
            )

    def on_end(self, event: object) -> None:
        pass


def _cache_in_temporary_folder() -> bool:
    """For a read-only installation without a home folder. A cache is code, so nobody else may be able to write it."""
    try:
        folder = Path(tempfile.gettempdir()) / f"lotwise-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return False
    if status.st_uid != os.getuid() or status.st_mode & 0o077 or not os.access(folder, os.W_OK | os.X_OK):
        return False
    vars(numba.config)["CACHE_DIR"] = str(folder)
    return True
