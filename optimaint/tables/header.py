"""Finding the table in a grid: what is above it, its header, its rows and what is below."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from pathlib import Path

from optimaint.base.currencies import spelled
from optimaint.base.errors import InputError
from optimaint.tables.account import Account
from optimaint.tables.cells import Grid, Row, is_datum
from optimaint.tables.numbers import is_missing, whole
from optimaint.tables.shifts import Shifts, overflow
from optimaint.tables.units import is_unit
from optimaint.tables.words import any_word, fold

_SUMMARY = any_word(
    "(?:grand_|sub)?totals? totale totaal sum summe summa gesamt suma mean average avg median "
    "max(?:imum)? min(?:imum)? std stdev count moyenne mittel(?:wert)? media promedio medel"
)
_FORMAT = re.compile(r"\d+[sdn]|:?[-=]{3,}:?|", re.IGNORECASE)  # RDB column widths, and rules
_LIKE_A_UNIT = re.compile(r"[(\[].*[)\]]|(?i:[ymdh:/. -]+)")


@dataclass
class Frame:
    """`names` is empty without a header. `notes` is the text around the table."""

    names: list[str]
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(eq=False)
class _Block:
    """Lines that may be a header, and the rows under them."""

    heads: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def find_frame(grid: Grid, path: Path, account: Account, *, longest: bool = False) -> Frame:
    """The one table of the grid, or its `longest` if it may have several.

    A header that comes again, as in joined files, is passed over.
    """
    if grid.names:
        return Frame(grid.names, grid.rows, grid.notes)
    rows = [row for row in grid.rows if not row.comment and not is_format(row)]
    columns = _value_columns(rows)
    if not columns:
        raise InputError(f"{path} has no rows of numbers." if rows else f"{path} is empty.")
    blocks = _blocks(rows, columns)
    main = max(blocks, key=lambda block: len(block.rows))
    headers = {block: _header(block, columns, grid) for block in _like_main(blocks, main, columns)}
    parts = _under_one_header(headers, main, path, longest=longest)
    frame = Frame(headers[main], _data_rows(parts, columns, path, account))
    _note_the_rest(grid, frame, parts, columns, account)
    if frame.names and grid.separator == " ":
        _refuse_overflow(frame, path)
    elif frame.names and grid.separator:
        _leave_out_shifted(frame, grid.separator, path, account)
    return frame


def _like_main(blocks: list[_Block], main: _Block, columns: list[int]) -> list[_Block]:
    """The main block, and the others that hold data."""
    blocks = [block for block in blocks if not _is_preamble(block, main)]
    return [block for block in blocks if block is main or _same_kind(block, main, columns)]


def _under_one_header(
    headers: dict[_Block, list[str]], main: _Block, path: Path, *, longest: bool
) -> list[_Block]:
    """The blocks that are headed as the main one is. Any other is a second table."""
    blocks = list(headers)
    others = [block for block in blocks if _pattern(headers[block]) != _pattern(headers[main])]
    if not all(longest and block.heads for block in others):
        later = others[0] if others[0] is not blocks[0] else main
        raise another_table(path, later.heads[-1].line)
    return [block for block in blocks if block not in others]


def another_table(path: Path, line: int) -> InputError:
    return InputError(
        f"{path}, line {line}: another table seems to start here, with "
        "other columns. Keep one table in a file, and no line of text among its rows."
    )


def _data_rows(parts: list[_Block], columns: list[int], path: Path, account: Account) -> list[Row]:
    """The rows, without summaries and lines of text."""
    body = [row for block in parts for row in block.rows]
    if not body:
        raise InputError(f"{path} has a header but no rows under it.")
    footer = _footer_start(body, columns)
    rows = []
    for i, row in enumerate(body):
        valued = is_datum(_at(row, columns[0]))
        if (i >= footer or not valued) and is_summary(row):
            account.skip([row.line], "a summary")
        elif not valued and not _holds(row, columns):
            account.skip([row.line], "no numbers")
        else:
            rows.append(row)
    if not rows:
        raise InputError(f"{path} has no rows of data, only summaries.")
    return rows


def _footer_start(body: list[Row], columns: list[int]) -> int:
    end = len(body)
    while end and (is_summary(body[end - 1]) or not _holds(body[end - 1], columns)):
        end -= 1
    return end


def _note_the_rest(
    grid: Grid, frame: Frame, parts: list[_Block], columns: list[int], account: Account
) -> None:
    """What is not a row of the table is a note, and counts as skipped if it looks like one."""
    used = {row.line for row in frame.rows}
    heads = {row.line for block in parts for row in block.heads}
    counted = {line for lines in account.skipped.values() for line in lines} | heads
    first = next(block.rows[0].line for block in parts if block.rows)
    for row in grid.rows:
        if row.line not in used:
            frame.notes.append((" " if grid.separator == " " else " | ").join(row.cells))
            if row.line > first and row.line not in counted and _holds(row, columns):
                account.skip([row.line], "a comment" if row.comment else "outside the table")


def _is_preamble(block: _Block, main: _Block) -> bool:
    """Whether a block is a short list among the facts above the table, under 'since:' or so."""
    labelled = any(cell.endswith(":") for row in block.heads for cell in row.cells)
    above = bool(block.rows) and bool(main.rows) and block.rows[0].line < main.rows[0].line
    return above and labelled and len(block.rows) < min(50, len(main.rows))


def is_format(row: Row) -> bool:
    if not _FORMAT.fullmatch(row.cells[0]):
        return False
    widths = sum(bool(re.fullmatch(r"\d+[sdn]", cell)) for cell in row.cells)
    return widths >= max(3, 0.6 * len(row.cells)) or all(map(_FORMAT.fullmatch, row.cells))


def _at(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _holds(row: Row, columns: list[int]) -> bool:
    return any(is_datum(_at(row, column)) for column in columns)


def is_summary(row: Row) -> bool:
    first = next(filter(None, row.cells))
    return first[0].isalpha() and _SUMMARY.match(fold(first)) is not None


def _value_columns(rows: list[Row]) -> list[int]:
    """The columns that hold numbers or dates in a fair share of the rows."""
    values: Counter[int] = Counter()
    words: Counter[int] = Counter()
    for row in rows[:: len(rows) // 500 + 1]:
        if any(map(is_datum, row.cells)):
            for column, cell in enumerate(row.cells):
                if is_datum(cell):
                    values[column] += 1
                elif not is_missing(cell):
                    words[column] += 1
    most = max(values.values(), default=0)
    return sorted(c for c, n in values.items() if n > words[c] and n >= 0.3 * most)


def _is_head(row: Row, columns: list[int]) -> bool:
    if _holds(row, columns):
        return False
    named = sum(not is_missing(_at(row, column)) for column in columns)
    return 2 * named >= len(columns) and sum(map(bool, row.cells)) >= min(2, len(columns))


def _is_fact(row: Row) -> bool:
    """Whether the row is like 'Decimals: 3'."""
    return row.cells[0].endswith(":")


def _starts_alike(row: Row, heads: list[Row]) -> bool:
    """Whether the row starts as the header above it does, and so heads a narrower table."""
    return bool(heads and row.cells[0] and _at(row, 1)) and row.cells[0] == heads[-1].cells[0]


def _is_numbered(row: Row) -> bool:
    """Whether the row heads columns with the numbers of months, days or years."""
    numbers = [n for cell in row.cells if (n := whole(cell)) is not None]
    steps = {after - before for before, after in pairwise(numbers)}
    years = len(numbers) >= 3 and steps in ({1}, {-1}) and 1800 < numbers[0] < 2200
    return years or sorted(numbers) in (list(range(1, 13)), list(range(1, 32)))


def _blocks(rows: list[Row], columns: list[int]) -> list[_Block]:
    blocks = [_Block()]
    facts = _fact_lines(rows)
    for row in rows:
        block = blocks[-1]
        if (row.line in facts and len(block.rows) < 12) or _is_heading(row, block, columns):
            if block.rows:
                blocks.append(_Block())
            blocks[-1].heads.append(row)
        elif block.rows or _holds(row, columns):
            block.rows.append(row)
        elif block.heads and is_units(row):
            block.heads.append(row)
    return blocks


def _fact_lines(rows: list[Row]) -> set[int]:
    late = rows[len(rows) * 2 // 3 :][:200]
    if 2 * sum(map(_is_fact, late)) >= len(late):  # the items' names end in a colon
        return set()
    return {row.line for row in rows[:200] if _is_fact(row) and not is_summary(row)}


def _is_heading(row: Row, above: _Block, columns: list[int]) -> bool:
    """Whether the row names columns: by numbers, as the header above does, or in words."""
    # Deep in a long table, only a header that comes again is worth the search for numbers.
    early = len(above.rows) < 5000 or (bool(above.heads) and row.cells == above.heads[-1].cells)
    if early and len(row.cells) > 3 and not is_datum(row.cells[0]) and _is_numbered(row):
        return True
    if is_datum(_at(row, columns[0])):  # nearly every row, known at a glance
        return False
    if above.rows and len(row.cells) > len(above.rows[-1].cells) and any(map(is_datum, row.cells)):
        return False  # a cell was split, and has moved the values along
    again = bool(above.rows) and _starts_alike(row, above.heads) and not _holds(row, columns)
    return again or _is_head(row, columns)


def _same_kind(block: _Block, main: _Block, columns: list[int]) -> bool:
    """Whether a smaller block is more data, and not a list of facts about the station."""
    if block.heads and main.heads and block.heads[-1].cells == main.heads[-1].cells:
        return True
    full = sum(all(is_datum(_at(row, column)) for column in columns) for row in block.rows)
    later = bool(block.rows) and block.rows[0].line > main.rows[0].line
    return full >= (3 if len(columns) > 1 or later else 12) or (
        later and len(block.rows) >= max(12, 0.1 * len(main.rows))
    )


def _pattern(names: list[str]) -> list[str]:
    """The names without the number of the series, which the USGS puts before them."""
    return [fold(re.sub(r"^\d+_", "", name)) for name in names if name]


def is_units(row: Row) -> bool:
    others = [
        cell
        for cell in row.cells
        if not (is_missing(cell) or is_unit(cell) or _LIKE_A_UNIT.fullmatch(cell))
    ]
    return not others or (len(others) < len(row.cells) and all(map(spelled, others)))


def _share_of_units(row: Row) -> float:
    return sum(map(is_unit, row.cells)) / len(row.cells)


def _header(block: _Block, columns: list[int], grid: Grid) -> list[str]:
    """The names over a block. A first row that turns out to be the header is taken off it."""
    if not block.rows:
        return _names(block.heads[-1:], columns)
    width = Counter(len(row.cells) for row in block.rows[:200]).most_common(1)[0][0]
    if block.heads:
        heads = _above_facts(block.heads, width)
    else:
        heads = _hidden_heads(block, columns, grid, width)
    if not heads:
        return []
    names = _names(heads, columns)
    if any(re.match(r"\d{4}-\d\d-\d\d", name) for name in names):
        return []  # the last of a list of facts, such as 'data,last,2020-09-30'
    if grid.separator == " " and len(names) != width:
        if len(names) == width + 1 and fold(names[1]) in ("time", "hh mm", "zeit", "heure"):
            return [names[0], *names[2:]]  # the time of day was joined to its date
        if not max(columns) < len(names) <= max(len(row.cells) for row in block.rows) + 1:
            return []  # a title
    return names


def _above_facts(lines: list[Row], width: int) -> list[Row]:
    """The lines without the facts at their end. Above facts, a header must fit the rows."""
    heads = list(lines)
    while heads and _is_fact(heads[-1]) and not _at(heads[-1], 1).endswith(":"):
        heads.pop()
    if 0 < len(heads) < len(lines) and len(heads[-1].cells) != width:
        return []
    return heads


def _hidden_heads(block: _Block, columns: list[int], grid: Grid, width: int) -> list[Row]:
    """A header that passed for the first row of data, or for a comment."""
    first = block.rows[0]
    label = _at(first, columns[0])
    if not is_datum(label) and not is_missing(label) and len(block.rows) > 1:
        return [block.rows.pop(0)]  # 'Date', then numbers of stations
    above = [row for row in grid.rows if row.comment and row.line < first.line]
    return [row for row in above[-2:] if len(row.cells) == width and _is_head(row, columns)]


def _names(heads: list[Row], columns: list[int]) -> list[str]:
    """The last line, joined to the one above if it gives units or leaves columns unnamed."""
    if len(heads) == 1:
        return heads[0].cells
    upper, lower = heads[-2:]
    pairs = zip_longest(upper.cells, lower.cells, fillvalue="")
    own = Row(lower.line, ["" if a == b else b for a, b in pairs])
    if any(own.cells) and is_units(own):  # the other headings are merged over both lines
        lower = Row(lower.line, own.cells[: len(lower.cells)])
    units = is_units(lower) and not is_units(upper)
    units = units or _share_of_units(upper) < 0.5 <= _share_of_units(lower)
    unnamed = any(not _at(lower, column) and _at(upper, column) for column in columns)
    if len(upper.cells) >= len(lower.cells) and (units or (unnamed and not _is_numbered(lower))):
        return [
            join_names(a, b, units) for a, b in zip_longest(upper.cells, lower.cells, fillvalue="")
        ]
    return lower.cells


def join_names(upper: str, lower: str, units: bool) -> str:
    if upper == lower:
        return upper
    if units and upper and not is_missing(lower):
        return f"{upper} ({lower.strip('()[]')})"
    return f"{upper} {'' if is_missing(lower) else lower}".strip()


def _refuse_overflow(frame: Frame, path: Path) -> None:
    """A number past the last name means that a separator has split some cell in two."""
    width = len(frame.names)
    for row in frame.rows:
        if len(row.cells) > width and (extra := next(filter(is_datum, row.cells[width:]), None)):
            raise overflow(path, row.line, extra)


def _leave_out_shifted(frame: Frame, separator: str, path: Path, account: Account) -> None:
    shifts = Shifts(len(frame.names), frame.rows, separator, path)
    for row in frame.rows:
        if shifts.is_odd(row.cells):
            shifts.note(row)
    if lines := shifts.left_out(len(frame.rows), account):
        frame.rows = [row for row in frame.rows if row.line not in lines]
