"""From lines of text to rows of cells, between separators or in aligned columns."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from optimaint.base.errors import InputError
from optimaint.tables.cells import Grid, Row, check_size, clean, is_datum, is_value
from optimaint.tables.numbers import is_missing

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?])|//|%\s|```)')
_MARK = re.compile(r'^\s*("?)[#/%]+')
_HINT = re.compile(r'"?sep=([\t;|,])"?\s*', re.IGNORECASE)
_TOKEN = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]]| \d\d?:\d\d(?::\d\d)?(?!\S))?')
_JOINS = re.compile(r'["(\[:]')  # what may make one token of several words
_QUOTED = re.compile(r'"((?:[^"]|"")*)"[\s,;]*')
_ESCAPED = re.compile(r'\\([\\"])')

_Span = tuple[int, int]


def read_delimited(lines: list[str], path: Path, encoding: str) -> Grid:
    """The rows of a text file. `lines` is emptied on the way, to save memory."""
    hint = _HINT.fullmatch(lines[0])
    numbers = [n for n, line in enumerate(lines, 1) if line.strip()][bool(hint) :]
    if is_one_column([_unquoted(lines[n - 1]) for n in numbers[-20:]]):
        lines[:], hint = [_unquoted(line) or line for line in lines], None
    comments = _comments(lines, numbers)
    numbers = [n for n in numbers if n not in comments]
    lines[:] = [lines[n - 1] for n in numbers]
    separator = (
        hint[1] if hint and any(hint[1] in line for line in lines) else _find_separator(lines)
    )
    rows = _rows(lines, numbers, separator, path)
    for n, line in comments.items():
        rows.append(Row(n, _split(_MARK.sub(r"\1", line), separator), True))
    rows = sorted(row for row in rows if any(row.cells))
    return Grid(rows, separator, f"{encoding} text separated by {SEPARATORS[separator]}")


def likely_separators(head: list[str]) -> list[str]:
    """For a file with these first lines, the likeliest first. None if each row is in quotes."""
    lines = [line.rstrip("\n") for line in head if line.strip()]
    if is_one_column([_unquoted(line) for line in lines[-20:]]):
        return []
    uncommented = comment_reader(lines)
    hint = _HINT.fullmatch(lines[0])
    rows = [line for line in lines[bool(hint) :] if uncommented(line) is None]
    first = hint[1] if hint and any(hint[1] in line for line in rows) else _find_separator(rows)
    return list(dict.fromkeys([first, *SEPARATORS]))


def comment_reader(lines: list[str]) -> Callable[[str], str | None]:
    """What gives a comment without its mark, and None for any other text."""
    last = [line for line in lines if line.strip()][-50:]
    if _are_labels(last):
        return lambda line: None
    return lambda line: _MARK.sub(r"\1", line).lstrip() if _COMMENT.match(line) else None


def is_padded(grid: Grid) -> bool:
    """Whether some of its tabs only line columns up."""
    rows = [row for row in grid.rows if not row.comment]
    return grid.separator == "\t" and _without_padding(rows) != rows


def _are_labels(lines: list[str]) -> bool:
    """Whether '#1' and '#2' are names of units."""
    return 2 * sum(bool(re.match(r'"?#\d', line)) for line in lines) >= len(lines)


def _comments(lines: list[str], numbers: list[int]) -> dict[int, str]:
    """The comments among the lines with these numbers."""
    if _are_labels([lines[n - 1] for n in numbers[-50:]]):
        return {}
    return {n: lines[n - 1] for n in numbers if _COMMENT.match(lines[n - 1])}


def _rows(lines: list[str], numbers: list[int], separator: str, path: Path) -> list[Row]:
    if separator == " ":
        check_size(path, 1, max((len(line.split()) for line in lines), default=0))
        return _columns(list(zip(numbers, lines, strict=True)), path)
    check_size(path, len(lines), max((line.count(separator) for line in lines), default=0))
    _unescape(lines, separator)
    rows = list(_separated(lines, numbers, separator))
    return _without_padding(rows) if separator == "\t" else rows


def is_one_column(cells: list[str]) -> bool:
    """Whether each cell is a whole row, as when a spreadsheet has opened a file unsplit."""
    parts = (re.split(r"[\s,;|]+", cell) for cell in cells)
    return len(cells) > 2 and all(len(p) > 2 and sum(map(is_value, p)) > 1 for p in parts)


def _unquoted(line: str) -> str:
    """The line's only cell, if that is in quotes."""
    quoted = _QUOTED.fullmatch(line)
    return quoted[1].replace('""', '"') if quoted else ""


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        joined = _JOINS.search(line)
        cells = [token.strip('"') for token in _TOKEN.findall(line)] if joined else line.split()
    else:
        try:
            cells = next(
                csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            )
        except (csv.Error, StopIteration):
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
    return [clean(cell) for cell in cells]


def _find_separator(lines: list[str]) -> str:
    """The separator that turns most lines into numbers and dates."""
    sample = [line[:5000] for line in lines[:: len(lines) // 200 + 1]]
    rows = {mark: [_split(line, mark) for line in sample] for mark in SEPARATORS}
    values = {mark: [sum(map(is_datum, r)) for r in rows[mark] if len(r) > 1] for mark in rows}
    hits = {mark: sum(map(bool, counts)) for mark, counts in values.items()}
    for mark in "\t;|":
        if hits[mark] > 0.5 * max(hits.values()):
            return mark
    with_comma = [cell for row in rows[" "] for cell in row if "," in cell]
    inside_numbers = sum(map(is_value, with_comma)) >= 0.8 * len(with_comma)
    spaced = inside_numbers or hits[","] < 0.5 * hits[" "]
    return " " if spaced and sum(values[" "]) > sum(values[","]) else ","


def _unescape(lines: list[str], separator: str) -> None:
    """Write a quote after a backslash as CSV does, unless the backslash ends a folder's name."""
    marked = [i for i, line in enumerate(lines) if '\\"' in line]
    if not marked:
        return

    def width(line: str) -> int:
        try:
            return len(next(csv.reader([line], delimiter=separator, strict=True)))
        except csv.Error:
            return 0

    def doubled(line: str) -> str:
        return _ESCAPED.sub(lambda found: '""' if found[1] == '"' else found[1], line)

    usual = Counter(filter(None, map(width, lines[:200]))).most_common(1)
    fits = {width for width, _ in usual}
    as_written = sum(width(lines[i]) in fits for i in marked[:200])
    if sum(width(doubled(lines[i])) in fits for i in marked[:200]) >= as_written:
        for i in marked:
            lines[i] = doubled(lines[i])


def _separated(lines: list[str], numbers: list[int], separator: str) -> Iterator[Row]:
    """Cells in quotes may span lines, but a stray quote must not swallow the rows after it."""
    done = 0
    known: dict[str, str] = {}  # cells that repeat are kept once
    while done < len(lines):
        start = done
        rest = (lines[i] + "\n" for i in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                if start + reader.line_num > done + 1 and any(
                    "\n" in cell and cell.count(separator) >= len(cells) - 1 > 0 for cell in cells
                ):
                    raise csv.Error
                joined = "".join(cells)
                tidy = str.strip if joined.isascii() and joined.isprintable() else clean
                cells = list(map(tidy, cells))
                yield Row(numbers[done], list(map(known.setdefault, cells, cells)))
                lines[done] = ""
                done = start + reader.line_num
                if len(known) > 100_000:
                    known.clear()
        except csv.Error:
            yield Row(numbers[done], _split(lines[done], separator))
            done += 1


def _without_padding(rows: list[Row]) -> list[Row]:
    """Drop the tabs that only line columns up: all rows then have the same number of cells."""
    table = [row.cells for row in rows if sum(map(bool, row.cells)) > 1]
    if len({len(cells) for cells in table}) < 2:
        return rows
    if len({1 + sum(map(bool, cells[1:])) for cells in table}) > 1:
        return rows
    return [Row(row.line, [row.cells[0], *filter(None, row.cells[1:])]) for row in rows]


def _columns(numbered: list[tuple[int, str]], path: Path) -> list[Row]:
    """Columns between spaces. Where a row leaves some out, the alignment tells which."""
    rows = [Row(n, _split(line, " ")) for n, line in numbered]
    counts = [sum(map(is_value, row.cells)) for row in rows]
    data = [i for i, row in enumerate(rows) if 2 * counts[i] >= len(row.cells) and counts[i]]
    if not data:
        return rows
    usual = Counter(len(rows[i].cells) for i in data).most_common(1)[0][0]
    data = _starting_alike(rows, data, usual)
    filled = {i: counts[i] + sum(map(is_missing, rows[i].cells)) for i in data}
    if len(set(filled.values())) > 1 or any(len(rows[i].cells) != usual for i in data):
        _align(rows, {i: numbered[i][1] for i in data}, usual, filled, path)
    for i, (_, line) in enumerate(numbered):
        if not counts[i] and len(rows[i].cells) > usual:
            rows[i] = _between_wide_gaps(rows[i], line)
    return rows


def _starting_alike(rows: list[Row], data: list[int], usual: int) -> list[int]:
    """Those of `data` that start with a value, or with a label, as the first full row does."""
    full = next(rows[i].cells for i in data if len(rows[i].cells) == usual)
    return [i for i in data if is_value(rows[i].cells[0]) == is_value(full[0])]


def _between_wide_gaps(row: Row, line: str) -> Row:
    """Names of several words are set apart by more than one space."""
    cells = [clean(cell) for cell in re.split(r"\s{2,}", line.strip())]
    return Row(row.line, cells) if len(cells) > 1 else row


def _align(
    rows: list[Row], lines: dict[int, str], usual: int, filled: dict[int, int], path: Path
) -> None:
    """Put the cells of these rows into the columns under which they stand."""
    spans = {i: [m.span() for m in _TOKEN.finditer(line.expandtabs())] for i, line in lines.items()}
    widest = max([usual, *(len(spans[i]) for i in lines if all(map(is_value, rows[i].cells)))])
    fields = _fields({span for row in spans.values() if len(row) >= usual for span in row})
    under = _fields_under(spans.values(), fields)
    needed = Counter(filled.values()).most_common(1)[0][0]
    for i in lines:
        places = [under[span] for span in spans[i]]
        if len(fields) >= widest and (cells := _placed(rows[i].cells, places, len(fields))):
            rows[i] = Row(rows[i].line, cells)
        elif needed > 3 and 1 < filled[i] < needed and len(rows[i].cells) < usual - 1:
            raise InputError(
                f"{path}, line {rows[i].line}: there are {len(rows[i].cells)} columns where other "
                f"lines have {usual}, and spaces do not show which are missing. Write NA in them."
            )


def _fields(spans: set[_Span]) -> list[_Span]:
    """The stretches of a line that the columns take up. Spans that overlap are of one column."""
    fields: list[_Span] = []
    for start, end in sorted(spans):
        if fields and start < fields[-1][1]:
            fields[-1] = (fields[-1][0], max(fields[-1][1], end))
        else:
            fields.append((start, end))
    return fields


def _fields_under(rows: Iterable[list[_Span]], fields: list[_Span]) -> dict[_Span, list[int]]:
    return {
        (a, b): [k for k, (start, end) in enumerate(fields) if a < end and start < b]
        for a, b in {span for row in rows for span in row}
    }


def _placed(cells: list[str], places: list[list[int]], width: int) -> list[str] | None:
    """The row in full width, if each cell stands in one field and has that to itself."""
    own = [place[0] for place in places if len(place) == 1]
    if len(set(own)) < len(places):
        return None
    by_field = dict(zip(own, cells, strict=False))
    return [by_field.get(k, "") for k in range(width)]
