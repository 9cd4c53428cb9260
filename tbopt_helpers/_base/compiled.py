"""Compile a loop with numba, and keep the machine code for the next run where that is possible."""

import inspect
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba


def jit(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` with a cache, or without one if no folder for it can be written.

    Write ``@jit``, or ``@jit(nogil=True)`` with any other option of numba's.
    """
    if function is None:
        return partial(jit, **options)
    # numba notices an edit to the function's own file, but not to a compiled function that it
    # imports. The cache is filed under the function's name, so put those files' sums in the name.
    called = filter(numba.extending.is_jitted, function.__globals__.values())
    files = {Path(inspect.getfile(other.py_func)) for other in called}
    function.__qualname__ += f"_{sum(zlib.crc32(file.read_bytes()) for file in files)}"
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # a read-only install and a read-only home
        return numba.njit(**options)(function)
