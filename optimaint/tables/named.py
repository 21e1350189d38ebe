"""The columns of a table that are asked for by name. The others have no bearing on them."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from optimaint.base.errors import InputError
from optimaint.tables import text
from optimaint.tables.cells import Grid, Row, clean, is_datum
from optimaint.tables.containers import delimited
from optimaint.tables.formats import is_delimited, read_grid
from optimaint.tables.picking.heading import Heading, by_names, by_values
from optimaint.tables.picking.lines import BATCH, Batch, Splitter, batch_of
from optimaint.tables.picking.sifting import Sieve
from optimaint.tables.table import (
    DataTable,
    Source,
    frame_table,
    no_collecting,
    no_result,
    table_in,
)
from optimaint.tables.words import quote

_HEAD = 1500  # lines, from which the header and the separator are found


def read_named(
    source: Source,
    names: Sequence[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> DataTable:
    """A table with one column for each of `names`, in their order.

    Of delimited text only those columns are ever in memory, so the file may have any size.
    """
    with no_collecting():
        if not isinstance(source, str | os.PathLike):
            table = frame_table(source, sheet, names)
        else:
            path = Path(source)
            streamed = _streamed(path, names, encoding) if names and sheet is None else None
            table = streamed or _from_grid(read_grid(path, sheet, encoding), path, names)
    return table.spelled(decimal, date_order)


def _from_grid(grid: Grid, path: Path, names: Sequence[str]) -> DataTable:
    head = replace(grid, rows=grid.rows[:_HEAD])
    if grid.names or grid.separator == " " or not names:  # its names are not the cells of a line
        table = table_in(grid, path)
        return replace(table, columns=[table.column(name) for name in names])
    heading = by_names(head, path, names) or _by_values(grid, path, names)
    rows = [row for row in grid.rows if row.line >= heading.start and not row.comment]
    sieve = Sieve(heading, head, path, lambda cell: None)
    comments = (row for row in grid.rows if row.line >= heading.start and row.comment)
    sieve.account.skip((r.line for r in comments if any(map(is_datum, r.cells))), "a comment")
    parts = (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))
    batches = (batch_of([r.line for r in p], [r.cells for r in p], sieve.places) for p in parts)
    try:
        table = _sifted(sieve, batches, grid)
    finally:
        _refuse_unstored(grid, sieve)
    return table


def _by_values(grid: Grid, path: Path, names: Sequence[str]) -> Heading:
    try:
        return by_values(grid, path, names)
    except InputError:
        table_in(grid, path)  # whose error also tells of formulas
        raise


def _refuse_unstored(grid: Grid, sieve: Sieve) -> None:
    totals = set(sieve.account.skipped.get("a summary", ()))
    for name, place in zip(sieve.heading.names, sieve.heading.places, strict=True):
        lines = grid.unstored.get(place, ())
        if lines := [n for n in lines if n >= sieve.heading.start and n not in totals]:
            raise InputError(f"{sieve.path}: {no_result(quote(name), lines)}")


def _sifted(sieve: Sieve, batches: Iterable[Batch], grid: Grid) -> DataTable:
    for batch in batches:
        sieve.add(batch)
    columns, heading = sieve.columns(), sieve.heading
    top = heading.rows[0].line if heading.rows else heading.start
    notes = [" | ".join(row.cells) for row in grid.rows if row.line < top]
    lines, headed = sieve.lines, heading.width > 0
    return DataTable(
        sieve.path, grid.form, grid.separator, columns, lines, headed, notes, sieve.account
    )


def _streamed(path: Path, names: Sequence[str], encoding: str | None) -> DataTable | None:
    """None if the file is no plain delimited text; reading it whole then says what it is."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return None
        with path.open("rb") as stream:
            start = stream.read(8192)
        known = text.declared(start, encoding)
        if not is_delimited(start, known):
            return None
        return _in_any_encoding(path, names, known)
    except (OSError, LookupError):
        return None


def _in_any_encoding(path: Path, names: Sequence[str], known: str | None) -> DataTable | None:
    with suppress(UnicodeError):
        if table := _stream(path, names, known or "utf-8", is_sure=known is not None):
            return table
    if known is not None:
        return None
    with path.open(encoding="latin-1") as lines:
        likely = text.likely_encodings(line.encode("latin-1") for line in lines)
    # Names in another alphabet show which code page is right.
    others = () if all(map(str.isascii, names)) else text.ENCODINGS
    for encoding in dict.fromkeys([*likely, *others]):
        with suppress(UnicodeError):
            if table := _stream(path, names, encoding, is_sure=True):
                return table
    return None


def _stream(path: Path, names: Sequence[str], encoding: str, *, is_sure: bool) -> DataTable | None:
    """Bytes that are not of the encoding raise a UnicodeError, but only in the wanted columns."""
    with path.open(encoding=encoding, errors="surrogateescape") as file:
        lines: Iterator[str] = map(text.mended, file) if is_sure and encoding == "utf-8" else file
        head = list(islice(lines, _HEAD))
        if not any(map(str.strip, head)):
            return None
        head[0] = head[0].lstrip("\ufeff")
        uncommented = delimited.comment_reader(head)
        found = _heading(head, uncommented, path, names, encoding)
        if found is None:
            return None
        grid, heading = found
        sieve = Sieve(heading, grid, path, uncommented)
        valued = [heading.places[place] for place in sieve.valued]
        splitter = Splitter(grid.separator, sieve.width, valued)
        first = next((row.line for row in grid.rows if row.line >= heading.start), len(head) + 1)
        batches = splitter.batches(chain(head[first - 1 :], lines), first, sieve.places)
        return _sifted(sieve, _checked(batches, sieve), grid)


def _checked(batches: Iterable[Batch], sieve: Sieve) -> Iterator[Batch]:
    "".join(sieve.heading.names).encode()
    for batch in batches:
        done = len(sieve.lines)
        yield batch
        for cells in sieve.cells:
            "".join(cells[done:]).encode()


def _heading(
    head: list[str],
    uncommented: Callable[[str], str | None],
    path: Path,
    names: Sequence[str],
    encoding: str,
) -> tuple[Grid, Heading] | None:
    separators, grids = delimited.likely_separators(head), []
    for separator in (mark for mark in separators if mark != " "):
        form = f"{encoding} text separated by {delimited.SEPARATORS[separator]}"
        grids.append(grid := Grid(_rows(head, separator, uncommented), separator, form))
        if heading := by_names(grid, path, names):
            lone = heading.width == 1 and separators[0] == " "
            return None if lone or delimited.is_padded(grid) else (grid, heading)
    if not separators or separators[0] == " " or delimited.is_padded(grids[0]):
        return None
    try:
        return grids[0], by_values(grids[0], path, names)
    except InputError:
        if path.stat().st_size > text.MAX_BYTES and all(map(str.isascii, names)):
            raise
        return None


def _rows(head: list[str], separator: str, uncommented: Callable[[str], str | None]) -> list[Row]:
    rows = []
    for line, (first, *others) in Splitter(separator).rows(head):
        bare = uncommented(first)
        cells = list(map(clean, [first if bare is None else bare, *others]))
        rows.append(Row(line, cells, bare is not None))
    return [row for row in rows if any(row.cells) and row.cells[0].lower() != "sep="]
