"""What a row can say, and how the entries of a file are matched to that."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimaint.records.maintenance.observations import Flags
from optimaint.tables.numbers import is_missing, readings, whole
from optimaint.tables.words import fold

Events = NDArray[Any]
"""An `Event` for each row, or None where the row names none."""


class Event(Enum):
    """A failure and a suspension both end a life. `SEEN` is an inspection, or 'still running'."""

    FAILURE = "a failure"
    FOUND = "a failure found afterwards"
    SUSPENSION = "a suspension"
    NEW = "a new item"
    SEEN = "no failure"
    UNCLEAR = "not clear"


FAILURES = (Event.FAILURE, Event.FOUND)
ENDS = (*FAILURES, Event.SUSPENSION)

MEANINGS: dict[str, tuple[Event, str]] = {
    "failure": (Event.FAILURE, "it failed then, and is new afterwards"),
    "final failure": (Event.FAILURE, "it failed then, and left service"),
    "found failed": (Event.FOUND, "it failed since it was last seen sound"),
    "failed earlier": (Event.FOUND, "it failed at any age before"),
    "renewal": (Event.SUSPENSION, "planned work made it new"),
    "suspension": (Event.SUSPENSION, "its life ended otherwise, as by another mode of failure"),
    "retired": (Event.SUSPENSION, "it left service, and is watched no further"),
    "new": (Event.NEW, "it was installed then"),
    "running": (Event.SEEN, "it still ran; a last row like this ends its record"),
    "nothing": (Event.SEEN, "work that renews nothing, such as an inspection"),
    "skip": (Event.SEEN, "as if the row were not there"),
}
"""The words of a reading for what an entry means."""

OPEN = "?"
ANY = "*"


def among(values: NDArray[Any], *kinds: object) -> Flags:
    """Which of the values are one of these."""
    found = np.zeros(len(values), dtype=bool)
    for kind in kinds:
        found |= values == kind
    return found


def spelling(entry: str) -> object:
    """What is the same for entries that differ only in letter case, accents or leading zeros."""
    number = whole(entry)
    return number if number is not None else "" if is_missing(entry) else fold(entry) or entry


def is_pattern(text: str) -> bool:
    return ANY in text or (text[:1] in ("<", ">") and bool(readings(text[1:].lstrip("= "))))


def _test(pattern: str) -> Callable[[str], object]:
    if ANY in pattern:
        texts = map(re.escape, pattern.split(ANY))
        return re.compile(".*".join(texts), re.IGNORECASE | re.DOTALL).fullmatch
    limit, side = _number(pattern[1:].lstrip("= ")), 1 if pattern[0] == ">" else -1
    beyond = operator.ge if pattern[1] == "=" else operator.gt
    return lambda entry: beyond(side * _number(entry), side * limit)


def _number(text: str) -> float:
    values = readings(text)
    return values.get(".", values.get(",", np.nan))


def look_up(entries: Iterable[str], table: Mapping[str, str]) -> dict[str, str | None]:
    """For each entry, the line of `table` that settles it: its own, or the first fitting pattern.

    In a pattern, `*` stands for any text, and `<5` or `>=5` for numbers. A line that is still
    open settles nothing.
    """
    lines = [line for line, value in table.items() if value != OPEN]
    own = {spelling(line): line for line in reversed(lines) if not is_pattern(line)}
    patterns, settled = [(line, _test(line)) for line in lines if is_pattern(line)], set(lines)

    def find(entry: str) -> str | None:
        line = entry if entry in settled else own.get(spelling(entry))
        return next((p for p, fits in patterns if fits(entry)), None) if line is None else line

    return {entry: find(entry) for entry in entries}
