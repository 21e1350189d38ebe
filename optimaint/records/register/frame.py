"""Finds the header and the rows of an asset register among the lines of its file."""

from collections.abc import Iterable
from itertools import zip_longest

from optimaint.records.register.columns import is_telling
from optimaint.tables import numbers, units
from optimaint.tables.account import Account
from optimaint.tables.cells import Grid, Row, is_value
from optimaint.tables.header import Frame
from optimaint.tables.words import any_word, fold

_TOTAL = any_word("(?:grand_|sub)?totals? sum summe gesamt mean average")
_MOST_TITLES = 50


def register_frame(named: Iterable[str], grid: Grid, account: Account) -> Frame | None:
    """The rows under the first header with an age, a date or a state, or one of the `named`.

    Other tables are found by their numbers. A register's row may have none, and must not be lost.
    """
    if grid.names or not grid.rows:
        return None
    widths = sorted(map(_width, grid.rows))
    least = min(2, widths[len(widths) // 2])
    top = _header_place(grid.rows[:_MOST_TITLES], {fold(name) for name in named}, least)
    if top is None:
        return None
    header, *rows = grid.rows[top:]
    frame = Frame(list(header.cells))
    if rows and all(numbers.is_missing(cell) or units.is_unit(cell) for cell in rows[0].cells):
        frame.names = _with_units(header, rows.pop(0))
    frame.rows = [row for row in rows if _is_part(row, header, least, account)]
    overflows = any(any(row.cells[len(frame.names) :]) for row in frame.rows)
    return frame if frame.rows and not overflows else None


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))


def _header_place(rows: list[Row], named: set[str], least: int) -> int | None:
    """A title may speak of ages too, but it is narrower than the header."""

    def heads(row: Row) -> bool:
        is_fact = row.cells[0].endswith(":") or any(map(is_value, row.cells))
        telling = (is_telling(cell, named) for cell in row.cells if cell)
        return _width(row) >= least and not is_fact and any(telling)

    found = [place for place, row in enumerate(rows) if heads(row)]
    return max(found[:3], key=lambda place: _width(rows[place]), default=None)


def _with_units(header: Row, under: Row) -> list[str]:
    pairs = zip_longest(header.cells, under.cells, fillvalue="")
    return [name if numbers.is_missing(unit) else f"{name} ({unit})" for name, unit in pairs]


def _is_part(row: Row, header: Row, least: int, account: Account) -> bool:
    """Whether the row lists a part. If it only looks like one, `account` hears why not."""
    filled = [cell for cell in row.cells if cell]
    if row.comment:
        account.skip([row.line] if len(filled) >= least else [], "a comment")
        return False
    if len(filled) < least or _TOTAL.fullmatch(fold(filled[0])):
        account.skip([row.line], "no part")
        return False
    return row.cells != header.cells
