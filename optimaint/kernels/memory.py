"""Arrays that are laid out for the processor."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

LINE, _LARGE_PAGE = 64, 1 << 21  # bytes


def aligned(shape: int | tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line. NumPy's need not, and then every wide load spans two."""
    size = math.prod(shape if isinstance(shape, tuple) else (shape,)) * np.dtype(dtype).itemsize
    room = np.zeros(size + LINE, np.uint8)
    start = -room.ctypes.data % LINE
    return room[start : start + size].view(dtype).reshape(shape)


def side_by_side(arrays: Sequence[np.ndarray]) -> list[Any]:
    """Copies in one block. NumPy asks for large pages for a big one, which speeds random access."""
    sizes = [-(-array.nbytes // LINE) * LINE for array in arrays]
    edge = _LARGE_PAGE if sum(sizes) > _LARGE_PAGE else LINE
    room = np.empty(sum(sizes) + 2 * edge, np.uint8)
    start, copies = -room.ctypes.data % edge, []
    for array, size in zip(arrays, sizes, strict=True):
        piece = room[start : start + array.nbytes]
        piece[:] = array.view(np.uint8, np.ndarray)
        copies.append(piece.view(array.dtype, type(array)))
        start += size
    return copies
