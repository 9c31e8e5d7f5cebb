"""How the inner loops are compiled.

A kernel allocates nothing and holds no lock, so threads run kernels side by side on arrays that Python made for them.
"""

import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba.extending
import numpy as np

# An array of NumPy records, or one record. Kernels read its fields as attributes.
Records = Any
Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counting, calls between kernels cost nothing and compile in half the time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Numba notices a change to a kernel's own file only, though its cache holds the code of all that it calls.
_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_EDITION = zlib.crc32(b"".join(source for source in _SOURCES if re.search(rb"@inner|@kernel|record\(", source)))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk if any cache folder can be written."""
    function.__qualname__ += f"_{_EDITION:08x}"
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.extending.register_jitable(**_OPTIONS)(function))


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)
