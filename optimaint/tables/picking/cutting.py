"""Cuts a few columns out of many lines at once, without making a string of every cell."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_QUOTE, _END = ord('"'), ord("\n")

_Places = NDArray[np.intp]


def cut(
    lines: list[str], separator: str, width: int, places: Iterable[int]
) -> tuple[dict[int, list[str]], list[int]]:
    """The cells at these places, and the lines that are not plainly CSV of this width.

    The cells of those lines are left empty.
    """
    text = "".join(["\n", *lines, "" if lines[-1].endswith("\n") else "\n"])
    codes = np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)
    is_mark = (codes == ord(separator)) | (codes == _END)
    if '"' in text:
        marks, is_odd = _outside_quotes(codes, np.flatnonzero(is_mark | (codes == _QUOTE)))
    else:
        marks, is_odd = np.flatnonzero(is_mark), np.zeros(len(lines), dtype=bool)
    ends = np.flatnonzero(codes[marks] == _END)
    is_odd |= np.diff(ends) != width
    columns = {}
    for place in places:
        before = np.where(is_odd, 0, ends[:-1] + place)
        starts = marks[before] + 1
        columns[place] = _cells(codes, starts, np.where(is_odd, starts, marks[before + 1]))
    return columns, np.flatnonzero(is_odd).tolist()


def _outside_quotes(codes: NDArray[np.uint8], marks: _Places) -> tuple[_Places, NDArray[np.bool_]]:
    """The marks that end a cell; and for each line, whether a quote is out of place or open."""
    kinds = codes[marks]
    is_quote, ends = kinds == _QUOTE, np.flatnonzero(kinds == _END)
    inside = np.logical_xor.accumulate(is_quote)
    is_odd = inside[ends[1:]] != inside[ends[:-1]]
    if is_odd.any():  # each line starts afresh
        inside[1:] ^= np.repeat(inside[ends[:-1]], np.diff(ends))
        inside[ends] = False
    # An opening quote comes right after another mark, and a closing one right before.
    quotes = np.flatnonzero(is_quote)
    beside = quotes + 1 - 2 * inside[quotes]
    stray = quotes[np.abs(marks[beside] - marks[quotes]) != 1]
    is_odd[np.searchsorted(ends, stray) - 1] = True
    return marks[np.flatnonzero(~(inside | is_quote))], is_odd


def _cells(codes: NDArray[np.uint8], starts: _Places, stops: _Places) -> list[str]:
    quoted = (codes[starts] == _QUOTE) & (stops > starts)
    starts, sizes = starts + quoted, stops - starts - 2 * quoted + 1
    ends = np.cumsum(sizes)
    taken = codes[np.arange(ends[-1]) + np.repeat(starts - ends + sizes, sizes)]
    taken[ends - 1] = _END
    return taken[:-1].tobytes().decode(errors="surrogatepass").replace('""', '"').split("\n")
