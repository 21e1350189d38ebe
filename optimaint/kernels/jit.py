"""How the simulation kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable

from optimaint.kernels.sources import digest

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-add is the only liberty: no reordering, so results do not depend on loop layout.
# Kernels allocate nothing, so they go without reference counts, which threads would fight over.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and keep the machine code on disk if possible."""
    if numba.config.DISABLE_JIT:  # machine code wraps and overflows without a word
        return np.errstate(all="ignore")(function)
    try:
        # Numba watches only the kernel's own file, and names the cache's files after the function.
        # With the digest in that name, a change in any other file leaves the old code unread.
        function.__qualname__ += f"_{digest(function.__module__)}"
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except (OSError, RuntimeError):  # no source to read, or no folder for the cache to write
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """Compile as a part of each kernel that calls it, so that its loops can be vectorised."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def merged(function: F) -> F:
    """As `inlined`, but quicker to compile. It is compiled only where a kernel calls it."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def instructions(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """For a function that writes machine code. With the compiler off, `plain` takes its place."""
    return lambda function: plain if numba.config.DISABLE_JIT else intrinsic(function)
