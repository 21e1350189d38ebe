"""Makes a million different cells into a few, so that each spelling is parsed only once."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from optimaint.tables.numbers import Stored

Places = NDArray[np.intp]

_NINES = bytes.maketrans(b"012345678", b"999999999")
_BARE_SHAPE = re.compile(r"\n?-?z?[9.,]{1,40}")
_LONGEST_DATE = 70
_AT_ONCE = 20_000


def coded(cells: Sequence[str]) -> tuple[list[str], Places]:
    """The different cells as they first appear, and for each cell its place among them."""
    entries = list(dict.fromkeys(cells))
    if len(entries) == len(cells):
        return entries, np.arange(len(cells))
    places = dict(zip(entries, range(len(entries)), strict=True))
    return entries, np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))


def shapes(cells: Sequence[str]) -> list[str]:
    """The cells with 9 for each digit, and z before a leading zero, which rules out thousands."""
    text = "\n".join(["", *cells]).encode(errors="replace")
    text = text.replace(b"z", b"zz").replace(b"\n0", b"\nz0")
    found = text.replace(b"\n-0", b"\n-z0").translate(_NINES).decode().split("\n")[1:]
    return found if len(found) == len(cells) else [f"x{cell}" for cell in cells]


def spelled_alike(cells: Sequence[str]) -> tuple[list[str], Places]:
    """The first cell of each spelling, and each cell's spelling. Only bare numbers share one."""
    keys: list[str] = []
    for start in range(0, len(cells), _AT_ONCE):
        part = cells[start : start + _AT_ONCE]
        found = shapes(part)
        if Stored in set(map(type, part)):
            found = ["\n" * isinstance(c, Stored) + s for c, s in zip(part, found, strict=True)]
        bare = {shape: shape for shape in set(found) if _BARE_SHAPE.fullmatch(shape)}
        keys += [bare.get(shape) or f"x{cell}" for shape, cell in zip(found, part, strict=True)]
    places = coded(keys)[1]
    return [cells[first] for first in np.unique(places, return_index=True)[1].tolist()], places


def without_clocks(cells: Sequence[str]) -> tuple[list[str], Places, NDArray[np.float64]]:
    """As `coded`, with each time set back to 00:00 or 12:00; and the seconds taken off it."""
    known: dict[str, int] = {}
    places, seconds = [np.empty(0, np.intp)], [np.empty(0)]
    for letters in _letters(cells):
        seconds.append(_take_clock(letters))
        entries, codes = coded(letters.view(f"U{letters.shape[1]}").ravel().tolist())
        places.append(np.array([known.setdefault(entry, len(known)) for entry in entries])[codes])
    return list(known), np.concatenate(places), np.concatenate(seconds)


def _letters(cells: Sequence[str]) -> Iterator[NDArray[np.int32]]:
    """A row of code points for each cell, with room to look past its end."""
    for start in range(0, len(cells), _AT_ONCE):
        part = cells[start : start + _AT_ONCE]
        if (longest := max(map(len, part))) > _LONGEST_DATE:
            part, longest = [c if len(c) <= _LONGEST_DATE else "" for c in part], _LONGEST_DATE
        yield np.array(part, dtype=f"U{longest + 8}").view(np.int32).reshape(len(part), -1)


def _take_clock(letters: NDArray[np.int32]) -> NDArray[np.float64]:
    """Which half of the day it is stays, so that AM and PM still read right."""
    rows, colon = np.arange(len(letters)), (letters == ord(":")).argmax(axis=1)
    at = {step: letters[rows, colon + step] for step in range(-3, 7)}
    digit = {step: code - ord("0") for step, code in at.items()}
    has = {step: (value >= 0) & (value <= 9) for step, value in digit.items()}
    hour = digit[-1] + 10 * digit[-2] * has[-2]
    timed = np.isin(np.where(has[-2], at[-3], at[-2]), (ord(" "), ord("T"))) & (colon > 3)
    timed &= has[-1] & has[1] & has[2] & ~has[3] & (hour < 24)
    exact = timed & (at[3] == ord(":")) & has[4] & has[5] & ~has[6]
    late = hour >= 12
    for step, value, chosen in (
        (-2, late, timed & has[-2]),
        (-1, 2 * late, timed),
        *((step, 0, timed if step < 3 else exact) for step in (1, 2, 4, 5)),
    ):
        letters[rows, colon + step] = np.where(chosen, value + ord("0"), at[step])
    fraction, place = np.flatnonzero(exact & np.isin(at[6], (ord("."), ord(",")))), 7
    while len(fraction):
        code = letters[fraction, colon[fraction] + place]
        fraction = fraction[(code >= ord("0")) & (code <= ord("9"))]
        letters[fraction, colon[fraction] + place] = ord("0")
        place += 1
    minutes = hour % 12 * 60 + 10 * digit[1] + digit[2]
    return np.asarray(timed * minutes * 60 + exact * (10 * digit[4] + digit[5]), dtype=float)
