"""Rows of cells, as every kind of file gives them before a header is found."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from optimaint.base.errors import InputError
from optimaint.tables.dates import looks_like_date
from optimaint.tables.numbers import readings

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000

_LONGEST_VALUE = 100
_USUAL = re.compile(  # nearly every value of a large file, known at a glance
    r"-?\d{1,15}(?:[.,]\d+)?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ T]\d\d?:\d\d(?::\d\d)?Z?)?", re.ASCII
)
_CLOCK = re.compile(r"\d{1,6}:[0-5]\d(?::[0-5]\d)?", re.ASCII)
_BOUND = re.compile(r"[<>] ?\d[\d.,]*|\d[\d.,]*\+")
_UNPRINTABLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\ufeff]")


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. `form` says how they were stored.

    `names` and `notes` are given by a format that itself sets them apart from the rows.
    """

    rows: list[Row]
    separator: str
    form: str
    names: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unstored: dict[int, list[int]] = field(default_factory=dict)
    """The lines of a workbook's formulas that have no result, by column."""


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a bound or a date, and so unlike a title or a name."""
    return len(cell) <= _LONGEST_VALUE and _is_value(cell)


@lru_cache(maxsize=65_536)
def _is_value(cell: str) -> bool:
    return bool(
        _USUAL.fullmatch(cell) or readings(cell) or _BOUND.fullmatch(cell)
    ) or looks_like_date(cell)


def is_datum(cell: str) -> bool:
    """Whether the cell is a value, or hours and minutes."""
    return is_value(cell) or (":" in cell and _CLOCK.fullmatch(cell) is not None)


def check_size(path: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{path} is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
            f"or {MAX_CELLS:,} cells. Export a part of it."
        )


def clean(cell: str) -> str:
    """The cell without unprintable characters and surplus spaces."""
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return " ".join(_UNPRINTABLE.sub("", unicodedata.normalize("NFKC", cell)).split())
