"""In NumPy, the steps that otherwise exist only as machine code. NUMBA_DISABLE_JIT=1 runs these."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

WIDTH = 16


class _Pack(np.ndarray):
    """A value, as a compiled pack is: `+=` makes a new one, and leaves other names for it alone."""

    def _not_in_place(self, other: Any) -> Any:
        return NotImplemented

    __iadd__ = __isub__ = __imul__ = __itruediv__ = _not_in_place
    __ifloordiv__ = __iand__ = __ior__ = __irshift__ = _not_in_place


def filled(value: Any) -> Any:
    return np.full(WIDTH, value).view(_Pack)


def load(array: Any, first: int) -> Any:
    return array.reshape(-1)[first : first + WIDTH].copy().view(_Pack)


def store(array: Any, first: int, pack: Any) -> None:
    array.reshape(-1)[first : first + WIDTH] = pack


def total(pack: Any) -> Any:
    while len(pack) > 1:
        pack = pack[: len(pack) // 2] + pack[len(pack) // 2 :]
    return pack[0]


def where(mask: Any, chosen: Any, other: Any) -> Any:
    dtype = np.asarray(other if np.ndim(other) else chosen).dtype
    result = np.where(mask, chosen, other).astype(dtype)
    return result.view(_Pack) if result.ndim else result[()]


def bits_of(mask: Any) -> int:
    return sum(1 << int(lane) for lane in np.flatnonzero(mask))


def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def columns(table: Any, places: Any, first: int) -> tuple[Any, ...]:
    starts = load(places, first) // table.itemsize
    return tuple(table.reshape(-1)[starts + column].view(_Pack) for column in range(4))


def split(value: Any) -> tuple[Any, Any]:
    half, exponent = np.frexp(np.float32(value))
    return np.float32(exponent - 1), 2 * half - 1


def doubled(value: Any, times: Any) -> Any:
    return np.ldexp(np.float32(value), np.int32(times))


def instructions(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """For a function that writes machine code. With the compiler off, `plain` takes its place."""
    return lambda function: plain if numba.config.DISABLE_JIT else intrinsic(function)
