"""The two ways to compile: a `kernel`, which Python calls, and a `step`, which kernels call."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.extending import register_jitable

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


@overload
def step(function: F, /) -> F: ...
@overload
def step(*, inline: bool) -> Callable[[F], F]: ...
def step(function: Any = None, /, *, inline: bool = False) -> Any:
    """Compile a function where a kernel calls it. To Python it stays a plain function.

    With `inline` it is copied into each caller: for one in a vector loop, or on every event's path.
    """
    compiled = register_jitable(forceinline=inline, no_cfunc_wrapper=True, **_OPTIONS)
    return compiled(function) if function else compiled
