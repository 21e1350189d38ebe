"""The one table reader: named columns from CSV, TSV, text columns or a workbook."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimaint.base.errors import InputError, UnsureError, suggest
from optimaint.tables import bulk, dates, numbers
from optimaint.tables.account import Account
from optimaint.tables.cells import Grid
from optimaint.tables.column import Column as Column
from optimaint.tables.containers import dataframe
from optimaint.tables.formats import read_grid
from optimaint.tables.header import Frame, find_frame
from optimaint.tables.words import any_word, count, fold, option, quote, some

Floats = NDArray[np.float64]
Source = Path | str | dataframe.DataFrame

DATE = any_word(r"dates? datum dato fecha data datetime timestamp dt paivamaara дата 日期 日付")
_POINT = re.compile(r"(?<![\d.])(?:\d+\.(?:\d\d?|\d{4,})|(?:0|-999|\d{4,})\.\d+)(?![\d.])")
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass
class DataTable:
    """Columns of text, with the line of each row and the `notes` that stand around them."""

    path: Path
    form: str
    separator: str
    columns: list[Column]
    lines: list[int]
    headed: bool
    notes: list[str]
    account: Account
    decimal: str | None = None
    date_order: str | None = None
    joined: tuple[int, Path] | None = None
    """The row from which on the rows come from another file, and that file."""

    def fail(self, message: str, row: int | np.integer | None = None) -> InputError:
        """An error about the file, or about one of the rows that are left."""
        place = "" if row is None else f", line {self.lines[row]}"
        other = self.joined and row is not None and row >= self.joined[0] and self.joined[1]
        return InputError(f"{other or self.path}{place}: {message}")

    def ask(
        self,
        doubt: str,
        way_out: str,
        choices: Mapping[str, Mapping[str, Any]],
        row: int | np.integer | None = None,
    ) -> UnsureError:
        """An error that the user can settle by one of the `choices`."""
        return UnsureError(str(self.fail(f"{doubt} {way_out}", row)), doubt, choices)

    def key_of(self, column: Column) -> str:
        """What finds this column again: its name, or its number if another has the name too."""
        is_alone = sum(other.name == column.name for other in self.columns) == 1
        return column.name if is_alone else str(self.columns.index(column) + 1)

    def spelled(self, decimal: str | None, date_order: str | None) -> DataTable:
        """The same table, with the user's word on its numbers and dates."""
        if decimal is not None and decimal.lower() not in _DECIMALS:
            raise InputError(f"Set {option('decimal')} to point or comma, not '{decimal}'.")
        if date_order is not None and date_order.lower() not in dates.ORDERS:
            raise InputError(f"Set {option('date_order')} to dmy, mdy or ymd, not '{date_order}'.")
        mark, order = decimal and _DECIMALS[decimal.lower()], date_order and date_order.lower()
        return replace(self, decimal=mark, date_order=order)

    def names(self) -> str:
        return some((column.name for column in self.columns), 15)

    def column(self, wanted: str) -> Column:
        """A column by its name, in any letter case, or by its number counted from 1."""
        for found in (
            [column for column in self.columns if column.name == wanted],
            [column for column in self.columns if fold(column.name) == fold(wanted)],
            [column for column in self.columns if column.key == fold(wanted)],
            [column for n, column in enumerate(self.columns, 1) if str(n) == wanted],
        ):
            if len(found) > 1:
                raise self.fail(f"several columns are called '{wanted}'. Give the column's number.")
            if found:
                return found[0]
        hint = suggest(wanted, (column.name for column in self.columns))
        raise self.fail(f"there is no column '{wanted}'. {hint}")

    def take(self, rows: Iterable[int | np.integer]) -> DataTable:
        """A table of these rows alone, with its own copy of the account."""
        kept = rows.tolist() if isinstance(rows, np.ndarray) else list(map(int, rows))
        columns = [replace(c, cells=[c.cells[row] for row in kept]) for c in self.columns]
        account = self.account.copy()
        joined = self.joined and (sum(row < self.joined[0] for row in kept), self.joined[1])
        lines = [self.lines[row] for row in kept]
        return replace(self, columns=columns, lines=lines, account=account, joined=joined)

    def skip_rows(self, rows: Iterable[int | np.integer], reason: str) -> None:
        self.account.skip((self.lines[row] for row in rows), reason)

    def refuse(self, column: Column, wrong: Sequence[bool] | NDArray[np.bool_], why: str) -> None:
        """Stop at the first cell of `column` that is `wrong`, if there is one."""
        if np.any(wrong):
            row = int(np.argmax(wrong))
            raise self.fail(f"{quote(column.cells[row])} under {quote(column.name)} {why}.", row)

    def select(self, column: Column, entry: str) -> None:
        """Keep the rows in which `column` holds `entry`."""
        matching = {cell for cell in column.distinct() if same(cell, entry)}
        if not matching:
            raise self.fail(
                f"no row has '{entry}' under {quote(column.name)}, only {some(column.distinct())}."
            )
        kept = [cell in matching for cell in column.cells]
        self.lines = list(compress(self.lines, kept))
        for other in self.columns:
            other.cells = list(compress(other.cells, kept))
        self.account.remark(
            f"Only the rows with '{entry}' under {quote(column.name)} are used; "
            f"that leaves out {count(kept.count(False), 'row')}."
        )

    def numbers(self, column: Column, *, strict: bool = True) -> Floats:
        """NaN where a cell is empty. Other text is an error, or also NaN if not `strict`."""
        examples, kinds = column.spellings()
        others = [cell for cell in examples if not self._is_plain(cell)]
        mark = self.decimal or self._decimal_mark(column, others)
        marks = [self._mark_in(column, cell, mark, strict=strict) for cell in examples]
        self._unit_of(column, others)
        ways, way_of = bulk.coded(marks)
        values = np.full(len(column.cells), np.nan)
        for place, way in enumerate(ways):
            if way:
                rows = way_of[kinds] == place
                values[rows] = numbers.read_all(list(compress(column.cells, rows.tolist())), way)
        return values

    def _is_plain(self, cell: str) -> bool:
        plain = numbers.PLAIN.fullmatch(cell)
        return plain is not None and (not plain[1] or self.decimal in (None, plain[1]))

    def _mark_in(self, column: Column, cell: str, mark: str, *, strict: bool) -> str:
        """The decimal mark under which to read cells that are spelled so; '' if they hold none."""
        found = numbers.readings(cell)
        if found and (mark in found or not self.decimal):
            return (
                "." if isinstance(cell, numbers.Stored) else mark if mark in found else min(found)
            )
        if found or (strict and not numbers.is_missing(cell)):
            why = f" with the decimal mark '{mark}'" if found else ""
            self.refuse(column, [c == cell for c in column.cells], f"is not a number{why}")
        return ""

    def unit(self, column: Column) -> str:
        """The unit that is typed beside the numbers, if any."""
        return self._unit_of(column, column.spellings()[0])

    def _unit_of(self, column: Column, cells: list[str]) -> str:
        units = {numbers.unit_beside(cell) for cell in cells} - {""}
        if len({unit.lower().rstrip("s") for unit in units}) > 1:
            raise self.fail(f"{quote(column.name)} mixes the units {some(sorted(units))}.")
        return min(units, default="")

    def _decimal_mark(self, column: Column, cells: list[str]) -> str:
        """What settles numbers like 1,234: the column, the table, its notes, or the separator."""
        unclear = [cell for cell in cells if len(set(numbers.readings(cell).values())) > 1]
        if not unclear:
            return "."
        shown = numbers.decimal_marks(column.spellings()[0]) or numbers.decimal_marks(
            cell for other in self.columns if not other.is_dated() for cell in other.sample()
        )
        if len(shown) == 1:
            return shown.pop()
        mark = "," if "," in unclear[0] else "."
        if not shown and (usual := self._usual_mark(column, unclear[0], mark)):
            return usual
        raise self.ask(
            f"in {quote(unclear[0])} the '{mark}' may mark decimals or thousands.",
            f"Set {option('decimal')} to point or comma.",
            {f"The decimal mark is a {name}": {"decimal": name} for name in ("point", "comma")},
            column.cells.index(unclear[0]),
        )

    def mark_of(self, column: Column) -> str | None:
        """The decimal mark of a column, if it has numbers that either mark would make."""
        cells = [cell for cell in column.spellings()[0] if not numbers.PLAIN.fullmatch(cell)]
        if all(len(set(numbers.readings(cell).values())) < 2 for cell in cells):
            return None
        return self._decimal_mark(column, cells)

    def _usual_mark(self, column: Column, example: str, mark: str) -> str | None:
        """The decimal mark where no cell shows it, and the `example` has `mark` in it."""
        hundreds = any(100 <= (numbers.whole(cell) or 0) < 1000 for cell in column.spellings()[0])
        if self.separator == "," and (mark == "." or hundreds):
            return "."
        if not hundreds and mark == "." and self._groups_nothing():
            return "."
        # Where semicolons separate, a comma is the usual decimal mark; elsewhere it is a point.
        if hundreds or (mark == ",") != (self.separator == ";"):
            return None
        if self.separator == ";" and not any("In numbers" in d for d in self.account.doubts):
            self.account.doubt(
                f"In numbers like {example} the '{mark}' was read as the decimal mark. "
                f"If it groups thousands, set {option('decimal')}."
            )
        return mark

    def _groups_nothing(self) -> bool:
        """Whether notes or codes have decimal points, or large measurements are ungrouped."""
        large = (
            [cell for cell in column.sample() if re.fullmatch(r"[1-9]\d{4,5}", cell)]
            for column in self.columns
            if not column.is_dated() and not DATE.search(column.key)
        )
        coded = any("-999.000" in column.cells for column in self.columns)
        return coded or any(map(_POINT.search, self.notes)) or any(len(c) > 5 for c in large)

    def dates(self, column: Column, *, all_year: bool = False) -> list[dates.Moment | None]:
        """None where a cell is no date. Plain numbers are a spreadsheet's count of days."""
        if not column.is_dated() and column.is_numeric():
            days = self.numbers(column, strict=False)
            return [dates.from_serial(day) if 61 <= day < 146_000 else None for day in days]
        where = f"{self.path}, under {quote(column.name)}"
        return dates.read_dates(
            column.cells, self.date_order, where, all_year=all_year, account=self.account
        )

    def days(self, column: Column) -> Floats:
        """The dates as days since a fixed origin, NaN where there is none; for long columns."""
        glance = Column(column.name, column.cells[:: len(column.cells) // 1000 + 1])
        if not glance.is_dated() and not column.is_dated() and column.is_numeric():
            serials = self.numbers(column, strict=False)
            serials[~((serials >= 61) & (serials < 146_000))] = np.nan
            return dates.SERIAL_ORIGIN + np.floor(serials) + np.round(serials % 1 * 86_400) / 86_400
        where = f"{self.path}, under {quote(column.name)}"
        return dates.read_days(column.cells, self.date_order, where, self.account)[0]

    def rows_used(self) -> int:
        skipped = {line for lines in self.account.skipped.values() for line in lines}
        return len(self.lines) - len(skipped.intersection(self.lines))

    def summary(self) -> list[str]:
        """What was read, in sentences."""
        form = self.form if self.headed else f"{self.form}, no header"
        first = f"Read {self.path.name} ({form}): {count(self.rows_used(), 'row')} used."
        return [first, *self.account.remarks]


@contextmanager
def no_collecting() -> Iterator[None]:
    """Python would search a million new rows for cycles again and again, and they have none."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def same(cell: str, entry: str) -> bool:
    """Whether two labels agree, letter case and lost leading zeros aside."""
    number = numbers.whole(cell)
    return fold(cell) == fold(entry) or (number is not None and number == numbers.whole(entry))


def read_table(
    path: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    where: str | Sequence[str] | None = None,
    longest: bool = False,
    framer: Callable[[Grid, Account], Frame | None] | None = None,
) -> DataTable:
    """Read the table in a file or a DataFrame, or the `longest` of several.

    Each `where` is 'COLUMN=ENTRY', and keeps the rows that match. A `framer` may find the header
    and rows of a table that its numbers do not mark out.
    """
    with no_collecting():
        if isinstance(path, str | os.PathLike):
            table = table_in(read_grid(Path(path), sheet, encoding), Path(path), longest, framer)
        else:
            table = frame_table(path, sheet)
    table = table.spelled(decimal, date_order)
    for name, entry in conditions(where):
        table.select(table.column(name), entry)
    return table


def conditions(where: str | Sequence[str] | None) -> Iterator[tuple[str, str]]:
    """Each 'COLUMN=ENTRY' as the column and the entry."""
    for condition in [where] if isinstance(where, str) else where or ():
        name, equals, entry = condition.partition("=")
        if not equals:
            raise InputError(f"Write {option('where')} as COLUMN=ENTRY, not '{condition}'.")
        yield name.strip(), entry.strip()


def frame_table(frame: object, sheet: str | None, names: Sequence[str] | None = None) -> DataTable:
    """A DataFrame's columns, or those with these `names`. Its rows count as lines from 1."""
    if not hasattr(frame, "items" if hasattr(frame, "index") else "get_columns") or not hasattr(
        frame, "columns"
    ):
        raise InputError(f"Give the name of a file or a DataFrame, not a {type(frame).__name__}.")
    if sheet is not None:
        raise InputError(f"A DataFrame has no sheets, so leave out {option('sheet')}.")
    found = dataframe.series_of(frame)
    if not found or not len(found[0][1]):
        raise InputError("The DataFrame is empty.")
    series = {Column(name or f"column {n}", []): each for n, (name, each) in enumerate(found, 1)}
    lines = list(range(1, len(found[0][1]) + 1))
    form = "with each row as a line"
    table = DataTable(dataframe.PATH, form, "", list(series), lines, True, [], Account())
    if names is not None:
        table.columns = [table.column(name) for name in names]
    for column in table.columns:
        column.cells = dataframe.cells_of(series[column])
    return table


def table_in(
    grid: Grid,
    path: Path,
    longest: bool = False,
    framer: Callable[[Grid, Account], Frame | None] | None = None,
) -> DataTable:
    account = Account()
    try:
        frame = framer(grid, account) if framer else None
        frame = frame or find_frame(grid, path, account, longest=longest)
    except InputError as error:
        if not grid.unstored:
            raise
        raise InputError(f"{error} {no_result('It', min(grid.unstored.values()))}") from None
    columns = columns_of(frame, account)
    for place, lines in grid.unstored.items():
        name = quote(columns[place].name) if place in columns else "A column"
        account.doubt(no_result(name, lines))
    return DataTable(
        path=path,
        form=grid.form,
        separator=grid.separator,
        columns=list(columns.values()),
        lines=[row.line for row in frame.rows],
        headed=bool(frame.names),
        notes=frame.notes,
        account=account,
    )


def no_result(subject: str, lines: list[int]) -> str:
    return (
        f"{subject} has {count(len(lines), 'formula')} with no stored result, from line "
        f"{lines[0]}. Open the workbook in a spreadsheet program and save it again."
    )


def columns_of(frame: Frame, account: Account) -> dict[int, Column]:
    """The columns, by their places in a row."""
    rows = [row.cells for row in frame.rows]
    width = max(len(frame.names), max(map(len, rows)))
    names = frame.names + [""] * (width - len(frame.names))
    found = [
        Column(name, [cells[i] if i < len(cells) else "" for cells in rows])
        for i, name in enumerate(names)
    ]
    for left, right in pairwise(found[1:]):  # a separator was typed twice in the header
        if right.name and not left.name and any(left.cells) and not any(right.cells):
            left.name, right.name = right.name, ""
            account.doubt(f"{quote(left.name)} was taken to head the column to its left.")
    columns = {i: c for i, c in enumerate(found) if c.name or any(c.cells) or not frame.names}
    for number, column in enumerate(columns.values(), 1):
        column.name = column.name or f"column {number}"
    return columns
