"""The cells of columns as times, numbers and labels."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, filterfalse
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimaint.records import roles
from optimaint.records.maintenance.events import look_up
from optimaint.records.maintenance.observations import Flags, Ints
from optimaint.tables.dates import EPOCH, from_unix, month_number
from optimaint.tables.numbers import is_missing, whole
from optimaint.tables.table import Column, DataTable, Floats
from optimaint.tables.words import fold

Labels = NDArray[Any]
"""A text for each row."""

CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_SINCE_1970 = re.compile(r"(?:[2-9]|1\d)\d{8}(?:\d{3})?(?:\.\d+)?")
_FULL_YEAR = re.compile(r"\d{4}")


def by_entry(column: Column, value: Callable[[str], Any], kind: type = object) -> NDArray[Any]:
    """The value of each row, worked out once for each different cell."""
    entries, codes = column.codes()
    return np.array([value(entry) for entry in entries], dtype=kind)[codes]


def is_filled(column: Column) -> Flags:
    return by_entry(column, lambda cell: cell[-1:].isdigit() or not is_missing(cell), bool)


def matching(column: Column, patterns: Iterable[str]) -> Flags:
    """The rows whose cell is one of these entries, or fits one of these patterns."""
    found = look_up(dict.fromkeys(column.cells), dict.fromkeys(patterns, ""))
    return by_entry(column, lambda cell: found[cell] is not None, bool)


def tidied(column: Column, empty: Sequence[str], *, fill_down: bool) -> Column:
    """With no cell that is listed as `empty`; and then, if asked, with no gaps."""
    cells = column.cells
    if empty:
        blank = matching(column, empty).tolist()
        cells = ["" if is_blank else cell for cell, is_blank in zip(cells, blank, strict=True)]
    if fill_down:
        cells = list(accumulate(cells, _or_above))
    return column if cells is column.cells else Column(column.name, cells)


def _or_above(above: str, cell: str) -> str:
    return cell or above


def stamp(pieces: Sequence[Column]) -> Column:
    """One column from a date, or a year, a month and a day; and then perhaps a time of day."""
    if len(pieces) >= 3:
        parts = zip(*(piece.cells for piece in pieces[:3]), strict=True)
        days = [
            f"{whole(y)}-{month_number(m) or 0:02}-{whole(d) or 0:02}" if y or m or d else ""
            for y, m, d in parts
        ]
        pieces = [Column(pieces[0].name, days), *pieces[3:]]
    if len(pieces) == 1:
        return pieces[0]
    hour, day = sorted(pieces[:2], key=lambda piece: piece.is_dated())
    known, cells = (
        {cell for cell in hour.distinct() if ":" in cell},
        zip(day.cells, hour.cells, strict=True),
    )
    return Column(day.name, [f"{d} {h}" if d and h in known else d for d, h in cells])


def days_of(table: DataTable, column: Column, latest_year: int | None) -> Floats:
    """A year of two digits that would come after `latest_year` is of the century before."""
    if holds_epochs(column):
        return from_unix(table.numbers(column, strict=False))
    days = table.days(column)
    if latest_year is None:
        return days
    whole_days = (np.nan_to_num(days, nan=EPOCH) - EPOCH) // 1
    dates = whole_days.astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    is_late = (dates.astype("datetime64[Y]").astype(int) + 1970 > latest_year) & has_short_year(
        column
    )
    century = months.astype(dates.dtype) - (months - np.timedelta64(1200, "M")).astype(dates.dtype)
    return np.where(is_late, days - century.astype(int), days)


def holds_epochs(column: Column) -> bool:
    """Whether the cells are seconds or milliseconds since 1970, which no day's number can be."""
    if not _SINCE_1970.fullmatch(next(filterfalse(is_missing, column.cells), "")):
        return False  # at a glance, which spares a long column its sorting out
    cells = column.sample()
    return bool(cells) and all(map(_SINCE_1970.fullmatch, cells)) and not column.is_dated()


def has_short_year(column: Column) -> Flags:
    return by_entry(column, lambda cell: bool(cell) and not _FULL_YEAR.search(cell), bool)


def hours_of(column: Column) -> Floats:
    """Cells such as 36:15 as hours, and NaN for the others."""

    def hours(cell: str) -> float:
        found = CLOCK.fullmatch(cell)
        return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600 if found else np.nan

    return by_entry(column, hours, float)


def holds_clocks(column: Column) -> bool:
    cells = column.sample()
    return 2 * sum(bool(CLOCK.fullmatch(cell)) for cell in cells) > len(cells)


def amounts_of(table: DataTable, column: Column, days: float | None = None) -> Floats:
    """NaN where a cell holds none. `days` is the length of the unit, for cells such as 36:15."""
    if days and holds_clocks(column):
        return hours_of(column) / (24 * days)
    return roles.measured(table, column, strict=False)


def labels_of(columns: Sequence[Column]) -> Labels:
    """Each row's cells as one name."""
    if len(columns) == 1:
        return by_entry(columns[0], str)
    names: dict[tuple[str, ...], str] = {}
    rows = zip(*(column.cells for column in columns), strict=True)
    joined = (
        names.get(row) or names.setdefault(row, " / ".join(filter(None, row))) for row in rows
    )
    return np.fromiter(joined, dtype=object)


def numbered(labels: Labels) -> tuple[Ints, list[str]]:
    """Each row's label as a number, and the labels. Letter case and leading zeros are no matter."""
    texts = labels.tolist()
    spellings: dict[object, tuple[int, str]] = {}
    numbers: Mapping[str, int] = {
        text: spellings.setdefault(key_of(text), (len(spellings), text))[0]
        for text in dict.fromkeys(texts)
    }
    codes = np.fromiter(map(numbers.__getitem__, texts), np.int64, len(texts))
    return codes, [text for _, text in spellings.values()]


def alike(labels: Labels) -> Labels:
    """Each label as the first that has the same letters and digits."""
    first: dict[str, str] = {}
    return by_entry(Column("", labels.tolist()), lambda name: first.setdefault(bare(name), name))


def bare(name: str) -> str:
    return " / ".join(fold(part).replace(" ", "") for part in name.split(" / "))


def key_of(label: str) -> tuple[object, ...]:
    """What is the same for two spellings of an item's name."""
    return tuple(map(roles.spelling, label.split(" / ")))
