"""From the lines of a long file to rows, a batch at a time. Odd quotes spoil no other cell."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import compress, islice
from typing import NamedTuple

from optimaint.tables.cells import is_datum
from optimaint.tables.picking.cutting import cut

BATCH = 1000
_LONGEST_CELL = 1000  # lines


class Batch(NamedTuple):
    """Some `columns` of some rows, by place. The cells are as they were written, with spaces.

    `firsts` has each row's first cell that is not empty, and `row` gives all of a row's cells.
    `uneven` lists the rows that may have more or fewer than usual.
    """

    lines: list[int]
    columns: dict[int, list[str]]
    firsts: list[str]
    row: Callable[[int], list[str]]
    uneven: Iterable[int]


def batch_of(lines: list[int], rows: list[list[str]], places: Iterable[int]) -> Batch:
    columns = {p: [row[p] if p < len(row) else "" for row in rows] for p in places}
    firsts = [next(filter(None, row), "") for row in rows]
    return Batch(lines, columns, firsts, rows.__getitem__, range(len(rows)))


class Splitter:
    """`width` is the header's, and `valued` has the places of numbers and dates, where known."""

    def __init__(self, separator: str, width: int = 0, valued: Sequence[int] = ()) -> None:
        self.separator, self.width, self.valued = separator, width, valued
        mark = re.escape(separator)
        self._cells = [  # as CSV writes quotes; after backslashes; and with no care at all
            re.compile(rf'(?: *"({inside})" *|([^{mark}]*))(?:{mark}|\Z)', re.DOTALL)
            for inside in ('(?:[^"]++|"")*+', r'(?:[^"\\]++|\\.)*+', ".*?")
        ]
        self._open = re.compile(rf'(?:^|{mark}) *"(?:[^"]++|"")*+\Z')

    def rows(self, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row, with the number of its line."""
        at = 0
        while at < len(lines):
            cells, used = self._row(lines, at)
            yield at + 1, cells
            at += used

    def batches(self, lines: Iterable[str], first: int, places: Collection[int]) -> Iterator[Batch]:
        """The rows of lines that end in a line feed, of which the first has this number."""
        source = iter(lines)
        waiting = list(islice(source, BATCH + _LONGEST_CELL))
        while waiting:
            batch, used = self._batch(waiting, first, places)
            yield batch
            waiting, first = [*waiting[used:], *islice(source, used)], first + used

    def _batch(self, waiting: list[str], first: int, places: Collection[int]) -> tuple[Batch, int]:
        """With how many of the lines it takes up."""
        texts = waiting[:BATCH]
        within = {0, *(place for place in places if place < self.width)}
        columns, odd = cut(texts, self.separator, self.width, within)
        columns |= {place: [""] * len(texts) for place in places if place not in within}
        split, kept, end = {}, [True] * len(texts), 0
        for at in odd:
            if at >= end:
                split[first + at], used = self._row(waiting, at)
                end = at + used
                kept[at + 1 : end] = [False] * (used - 1)
                for place, cells in columns.items():
                    cells[at] = "".join(split[first + at][place : place + 1])
        lines = list(compress(range(first, first + len(texts)), kept))
        if len(lines) < len(texts):
            texts = list(compress(texts, kept))
            columns = {place: list(compress(cells, kept)) for place, cells in columns.items()}
        firsts = columns[0] if all(columns[0]) else list(map(self._first, columns[0], texts))
        uneven = [at for at, line in enumerate(lines) if line in split] if split else []

        def row(at: int) -> list[str]:
            return split.get(lines[at]) or self._row(texts, at)[0]

        return Batch(lines, columns, firsts, row, uneven), len(kept)

    def _first(self, cell: str, line: str) -> str:
        return cell or line.lstrip(f'{self.separator}" ').partition(self.separator)[0]

    def _row(self, lines: list[str], at: int) -> tuple[list[str], int]:
        """The cells, and how many lines they take up."""
        cells = self._whole(lines[at])
        return (cells, 1) if cells else self._odd(lines[at], lines[at + 1 : at + _LONGEST_CELL])

    def _whole(self, line: str) -> list[str] | None:
        """The cells, if there is no doubt about them."""
        if '"' not in line:
            return line.rstrip("\n").split(self.separator)
        cells = self._strict(line)
        return cells if cells and (len(cells) == self.width or not self.width) else None

    def _strict(self, text: str) -> list[str] | None:
        try:
            return next(
                csv.reader((text,), delimiter=self.separator, skipinitialspace=True, strict=True)
            )
        except csv.Error:  # also for a very long cell
            return None

    def _odd(self, line: str, after: list[str]) -> tuple[list[str], int]:
        is_escaped = '\\"' in line
        ways = [self._split(line, way) for way in ((1, 0, 2) if is_escaped else (0, 2))]
        plain = [cell.strip().strip('"') for cell in line.split(self.separator)]
        strict = self._strict(line)
        is_open = strict is None and self._open.search(line.replace('\\"', ""))
        if is_open and (joined := self._joined(line, after)):
            return joined
        full = [cells for cells in (*ways, plain) if len(cells) == self.width]
        return max([*filter(None, [strict]), *full], key=self._values, default=ways[0]), 1

    def _values(self, cells: list[str]) -> int:
        return sum(is_datum(cells[place].strip()) for place in self.valued if place < len(cells))

    def _joined(self, line: str, after: list[str]) -> tuple[list[str], int] | None:
        """A cell in quotes may span lines, but a stray quote must not swallow the rows after it."""
        parts, is_open = [line], True
        for later in after:
            parts.append(later)
            if not (is_open := is_open ^ bool(later.replace('\\"', "").count('"') % 2)):
                break
        text = "".join(parts)
        way = int('\\"' in text)
        if is_open or any("\n" in (m[2] or "") for m in self._cells[way].finditer(text.rstrip())):
            return None
        cells = self._split(text, way)
        wide = [part.count(self.separator) >= len(cells) - 1 > 0 for part in parts]
        if wide[0] and wide[-1]:
            return None
        if self.width and len(cells) != self.width and line.count(self.separator) >= self.width - 1:
            return None
        return cells, len(parts)

    def _split(self, text: str, way: int) -> list[str]:
        cells: list[str] = []
        text = text.rstrip("\n")
        for found in self._cells[way].finditer(text):
            quoted, bare = found.groups()
            if quoted is None:
                cells.append(bare.strip().strip('"'))
            else:
                cells.append(re.sub(r'\\([\\"])' if way == 1 else '"(")', r"\1", quoted))
            if not found[0].endswith(self.separator):
                break
        return cells
