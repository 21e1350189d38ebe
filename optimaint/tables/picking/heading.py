"""Finds the header by the names that are asked for, so that no other column can mislead."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from optimaint.base.errors import InputError
from optimaint.tables.account import Account
from optimaint.tables.cells import Grid, Row, is_datum
from optimaint.tables.column import Column
from optimaint.tables.header import Frame, find_frame, is_format, is_units, join_names
from optimaint.tables.numbers import is_missing
from optimaint.tables.table import DataTable, columns_of
from optimaint.tables.units import is_unit
from optimaint.tables.words import fold

_MOST_TITLES = 1000
_BY_PLACE = re.compile(r"(?:column )?(\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """The `names` and `places` of the wanted columns, whose rows begin at the line `start`.

    `rows` are the lines of the header, and `width` is its number of cells: 0 if there is none.
    """

    names: list[str]
    places: list[int]
    start: int
    rows: list[Row]
    width: int
    doubts: list[str]


def by_names(grid: Grid, path: Path, wanted: Sequence[str]) -> Heading | None:
    """The first line that has the names; but a comment or a title only if no other has."""
    words = [name for name in wanted if not _BY_PLACE.fullmatch(name)]
    rows = [row for row in grid.rows if not is_format(row)]
    found: list[tuple[tuple[bool, ...], Heading]] = []
    for at, row in enumerate(rows[:_MOST_TITLES] if words else ()):
        if found and row.line > found[0][1].start + 30:
            break
        if heading := _at_row(rows[at:], path, wanted, words):
            is_fact = row.cells[0].endswith(":") or any(map(is_datum, row.cells))
            found.append(((row.comment, is_fact, sum(map(bool, row.cells)) < 2), heading))
            if not any(found[-1][0]):
                break
    return min(found, key=lambda each: each[0])[1] if found else None


def by_values(grid: Grid, path: Path, wanted: Sequence[str]) -> Heading:
    """Where no line has the names: as any table is found, by its numbers and dates."""
    try:
        frame = find_frame(grid, path, Account())
    except InputError:
        numbers = [int(found[1]) for name in wanted if (found := _BY_PLACE.fullmatch(name))]
        if len(numbers) < len(wanted):
            raise
        frame = _frame_at({number - 1 for number in numbers}, grid, path)
    start = frame.rows[0].line
    above = [row for row in grid.rows if row.line < start and not is_format(row)]
    return _resolved(frame, path, wanted, start, above[-2:] if frame.names else [])


def _frame_at(places: set[int], grid: Grid, path: Path) -> Frame:
    """The frame that these columns alone mark out."""
    rows = [
        row._replace(cells=[cell * (place in places) for place, cell in enumerate(row.cells)])
        for row in grid.rows
    ]
    alone = replace(grid, rows=[row for row in rows if any(row.cells)], separator="")
    frame = find_frame(alone, path, Account())
    start = frame.rows[0].line
    return Frame(frame.names, [row for row in grid.rows if row.line >= start])


def _at_row(rows: list[Row], path: Path, wanted: Sequence[str], words: list[str]) -> Heading | None:
    """With the first of the `rows` as the header, or as its upper line."""
    top = rows[0]
    for names, lines in _spellings(rows[:2]):
        keys = {key for name in names for key in (fold(name[:500]), Column(name[:500], []).key)}
        if all(fold(word) in keys for word in words):
            body = [row for row in rows[lines:] if not row.comment]
            if not body:
                raise InputError(f"{path} has a header but no rows under it.")
            heading = _resolved(Frame(names, body), path, wanted, top.line + 1, rows[:lines])
            if lines == 1:
                return _with_units(heading, rows[1], body)
            if any(top.cells[place : place + 1] != [""] for place in heading.places):
                return replace(heading, start=rows[1].line + 1)
    return None


def _spellings(rows: list[Row]) -> Iterator[tuple[list[str], int]]:
    """The names that a header may give, and how many lines it then has."""
    yield rows[0].cells, 1
    if len(rows) > 1 and len(rows[0].cells) >= len(rows[1].cells):
        pairs = list(zip_longest(rows[0].cells, rows[1].cells, fillvalue=""))
        has_units = any(map(is_unit, rows[1].cells))
        for units in (has_units, not has_units):
            names = [join_names(upper, lower, units) for upper, lower in pairs]
            lone = [lower for upper, lower in pairs if not upper]
            if len(lone) < len(pairs) - 1 and not any(map(is_datum, lone)):
                yield names, 2


def _with_units(heading: Heading, under: Row, body: list[Row]) -> Heading:
    """With the line `under` the header, if it gives the units of the wanted columns."""
    cells = ["".join(under.cells[place : place + 1]) for place in heading.places]
    own = ["" if cell == name else cell for cell, name in zip(cells, heading.names, strict=True)]
    filled = [cell for cell in own if not is_missing(cell)]
    over_values = any(
        not is_missing(cell) and any(is_datum("".join(r.cells[p : p + 1])) for r in body[:200])
        for cell, p in zip(own, heading.places, strict=True)
    )
    if not over_values or any(map(is_datum, filled)):
        return heading
    if not is_units(Row(0, own)) and 2 * sum(map(is_unit, filled)) < len(filled):
        return heading
    names = [join_names(name, cell, True) for name, cell in zip(heading.names, own, strict=True)]
    return replace(heading, names=names, start=under.line + 1, rows=[*heading.rows, under])


def _resolved(
    frame: Frame, path: Path, wanted: Sequence[str], start: int, rows: list[Row]
) -> Heading:
    account = Account()
    places = {column: place for place, column in columns_of(frame, account).items()}
    table = DataTable(path, "", "", list(places), [], bool(frame.names), [], account)
    columns = [table.column(name) for name in wanted]
    names = [column.name for column in columns]
    doubts = [doubt for doubt in account.doubts if any(f"'{name}'" in doubt for name in names)]
    return Heading(names, [places[c] for c in columns], start, rows, len(frame.names), doubts)
