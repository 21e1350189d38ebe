"""Keeps the wanted cells of the rows of data, and passes over totals, comments and footers."""

import re
from collections.abc import Callable, Sequence
from itertools import compress
from operator import and_, or_
from pathlib import Path
from statistics import mode

from optimaint.base.errors import InputError
from optimaint.tables import bulk
from optimaint.tables.account import Account
from optimaint.tables.cells import Grid, Row, check_size, clean, is_datum
from optimaint.tables.column import Column
from optimaint.tables.dates import is_date
from optimaint.tables.header import another_table, is_format, is_summary
from optimaint.tables.numbers import is_missing, readings
from optimaint.tables.picking.heading import Heading
from optimaint.tables.picking.lines import Batch
from optimaint.tables.shifts import Shifts
from optimaint.tables.words import fold

_TOTAL = re.compile(r"(?:grand |sub)?total[es]?|totaal|sum(?:me|ma|a)?|gesamt")
_MOST_KNOWN = 50_000


class Sieve:
    """`grid` has the first rows. `uncommented` gives a comment's first cell without its mark."""

    def __init__(
        self, heading: Heading, grid: Grid, path: Path, uncommented: Callable[[str], str | None]
    ) -> None:
        self.heading, self.path, self.uncommented = heading, path, uncommented
        self.account = Account(doubts=list(heading.doubts))
        self.lines: list[int] = []
        self.cells: list[list[str]] = [[] for _ in heading.places]
        body = [row for row in grid.rows if row.line >= heading.start and not row.comment]
        self.valued = _valued([self._own(row.cells) for row in body[:: len(body) // 1000 + 1]])
        dated = (row.line for row in body if any(map(is_datum, row.cells)))
        self._first_value = next(dated, 0) if self.valued else 0
        self._heads = [self._own(row.cells) for row in heading.rows]
        self._is_text = bool(grid.separator)
        self._shifts = None
        if heading.width and grid.separator and body:
            self._shifts = Shifts(heading.width, body, grid.separator, path)
        self.width = self._shifts.padded if self._shifts else mode(len(r.cells) for r in grid.rows)
        self.places = {
            *heading.places,
            *(range(heading.width - 1, self.width) if self._shifts else ()),
        }
        """The columns that a batch must have."""
        self._known: list[dict[str, str]] = [{} for _ in heading.places]
        self._spellings: dict[str, bool] = {}
        self._starts: dict[str, bool] = {}
        self._if_last: dict[int, str] = {}
        """Why to leave these lines out, if no row of data follows."""
        self._like_headers: dict[int, list[str]] = {}

    def add(self, batch: Batch) -> None:
        columns = [self._tidy(batch.columns[place]) for place in self.heading.places]
        kept = self._plainly_data(columns, batch.firsts)
        for at in [] if all(kept) else [at for at, is_data in enumerate(kept) if not is_data]:
            kept[at] = self._is_data(Row(batch.lines[at], self._tidy(batch.row(at))))
        if self._shifts:
            self._note_shifts(self._shifts, batch, kept)
        lines = batch.lines
        if not all(kept):
            lines, columns = list(compress(lines, kept)), [list(compress(c, kept)) for c in columns]
        self.lines += lines
        check_size(self.path, len(self.lines), 1)
        for cells, new, known in zip(self.cells, columns, self._known, strict=True):
            # Where nearly all differ, search for equal cells costs more than it saves.
            cells += map(known.setdefault, new, new) if len(known) < _MOST_KNOWN else new

    def columns(self) -> list[Column]:
        """When all rows have been added."""
        gone = self._shifts.left_out(len(self.lines), self.account) if self._shifts else set()
        gone |= self._other_table(gone)
        for line in reversed(self.lines):
            if line not in gone:
                if line not in self._if_last:
                    break
                self.account.skip([line], self._if_last[line])
                gone.add(line)
        if gone:
            kept = [line not in gone for line in self.lines]
            self.lines = list(compress(self.lines, kept))
            self.cells = [list(compress(cells, kept)) for cells in self.cells]
        if not self.lines:
            raise InputError(f"{self.path} has a header but no rows under it.")
        return list(map(Column, self.heading.names, self.cells))

    def _note_shifts(self, shifts: Shifts, batch: Batch, kept: list[bool]) -> None:
        last, *past = (batch.columns[place] for place in range(shifts.width - 1, shifts.padded))
        odd, rows = set(batch.uneven), range(len(kept))
        odd.update(compress(rows, map(shifts.pushed.__contains__, last)))
        odd.update(*(compress(rows, cells) for cells in past))
        for at in sorted(odd):
            if kept[at] and shifts.is_odd(cells := batch.row(at)):
                shifts.note(Row(batch.lines[at], self._tidy(cells)))

    def _own(self, cells: list[str]) -> list[str]:
        return [cells[place] if place < len(cells) else "" for place in self.heading.places]

    def _tidy(self, cells: list[str]) -> list[str]:
        if not self._is_text:  # a workbook's numbers would lose their type
            return cells
        joined = "".join(cells)
        return list(map(str.strip if joined.isascii() and joined.isprintable() else clean, cells))

    def _plainly_data(self, columns: list[list[str]], firsts: list[str]) -> list[bool]:
        """Nearly every row, known at a glance: it has a value, and starts with no special mark."""
        kept = [False] * len(firsts)
        for cells in (columns[place] for place in self.valued):
            kept = list(map(or_, kept, _by_shape(cells, is_datum, self._spellings)))
            if all(kept):
                break
        return list(map(and_, kept, _by_shape(firsts, self._is_usual, self._starts)))

    def _is_usual(self, first: str) -> bool:
        row = Row(0, [clean(first[:30])])
        return self.uncommented(first) is None and not is_format(row) and not is_summary(row)

    def _is_data(self, row: Row) -> bool:
        if not any(row.cells) or is_format(row):
            return False
        bare = self.uncommented(row.cells[0])
        own = self._own(row.cells if bare is None else [bare, *row.cells[1:]])
        holds = any(is_datum(own[place]) for place in self.valued)
        if bare is not None:
            self.account.skip([row.line] if holds else [], "a comment")
            return False
        if own in self._heads and any(own):
            return False
        if is_summary(row) and self._sums_up(row, own):
            return False
        return holds or self._is_data_without_values(row, own)

    def _sums_up(self, row: Row, own: list[str]) -> bool:
        """In a column that is not wanted, 'Max' or 'Total failure' may be any text."""
        place, label = next((place, cell) for place, cell in enumerate(row.cells) if cell)
        is_sure = not self.valued or not is_datum(own[self.valued[0]])
        if place not in self.heading.places:
            dated = any(is_date(cell) and not readings(cell) for cell in own)
            if dated or any(cell and not is_datum(cell) for cell in own):
                return False
            is_sure = is_sure or _TOTAL.fullmatch(fold(label)) is not None
        elif not self.valued:
            if not _TOTAL.match(fold(label)):
                return False
            is_sure = False
        if is_sure:
            self.account.skip([row.line], "a summary")
        else:
            self._if_last[row.line] = "a summary"
        return is_sure

    def _is_data_without_values(self, row: Row, own: list[str]) -> bool:
        if row.line < self._first_value and not any(own):
            return False
        filled = sum(not is_missing(cell) for cell in own)
        if filled and not any(map(is_datum, row.cells)):
            self._note_header(row, own)
        labels = [cell for place, cell in enumerate(own) if place not in self.valued]
        is_whole = all(labels) and len(row.cells) > max(self.heading.places)
        is_lone = sum(map(bool, row.cells)) == 1 and self.heading.width > 1
        is_name = not self.valued and any(own) and " " not in "".join(own)
        if (is_lone or not is_whole) and not is_name and (self.valued or is_lone):
            self._if_last[row.line] = "no numbers"
        if not self.valued:
            return any(own) if is_lone else any(own) or bool(self.lines)
        if is_lone and row.line not in self._like_headers:
            self.account.skip([row.line], "no numbers")
            return False
        return True

    def _note_header(self, row: Row, own: list[str]) -> None:
        names = {fold(cell) for cell in self._heads[0] if cell} if self._heads else set()
        if len(names) > 1 and names <= set(map(fold, row.cells)):  # in another order
            raise another_table(self.path, row.line)
        words = sum(not is_missing(own[place]) for place in self.valued)
        if 2 * words >= len(self.valued) > 0 and sum(map(bool, row.cells)) > 1:
            self._like_headers[row.line] = own

    def _other_table(self, gone: set[int]) -> set[int]:
        """The lines from a header of other columns on: words that no other row has, over values."""
        for line, own in self._like_headers.items():
            if line in gone or any(
                cell and cells.count(cell) > 1 for cell, cells in zip(own, self.cells, strict=True)
            ):
                continue
            at = self.lines.index(line)
            if at == 0:  # a further line of the header
                gone.add(line)
            elif len(self.lines) - at > 3:
                raise another_table(self.path, line)
            else:
                self.account.skip(self.lines[at:], "outside the table")
                return set(self.lines[at:])
        return set()


def _by_shape(cells: list[str], test: Callable[[str], bool], known: dict[str, bool]) -> list[bool]:
    """The test of each cell, made once for all that differ only in their digits."""
    if len(known) > _MOST_KNOWN:
        known.clear()
    shapes = bulk.shapes(cells)
    if not known.keys() >= set(shapes):
        examples = dict(zip(shapes, cells, strict=True))
        known.update({shape: test(cell) for shape, cell in examples.items() if shape not in known})
    return list(map(known.__getitem__, shapes))


def _valued(rows: Sequence[list[str]]) -> list[int]:
    """Which of the wanted columns hold numbers or dates."""
    columns = [
        [cell for cell in cells if not is_missing(cell)] for cells in zip(*rows, strict=True)
    ]
    return [n for n, cells in enumerate(columns) if 2 * sum(map(is_datum, cells)) >= len(cells) > 0]
