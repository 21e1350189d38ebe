"""From the lines of a long file to rows, a batch at a time. Odd quotes spoil no other cell."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from optimaint.tables.cells import is_datum

BATCH = 2000
_LONGEST_CELL = 1000  # lines


class Batch(NamedTuple):
    """The cells are as they were written, with their spaces."""

    lines: list[int]
    rows: list[list[str]]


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

    def batches(self, lines: Iterable[str], first: int = 1) -> Iterator[Batch]:
        """The rows of lines that end in a line feed, of which the first has this number."""
        source, waiting = iter(lines), deque[str]()
        waiting.extend(islice(source, BATCH))
        while waiting:
            batch = Batch([], [])
            while waiting and len(batch.lines) < BATCH:
                cells, used = self._whole(line := waiting.popleft()), 1
                if cells is None:
                    cells, used = self._odd(line, waiting, source)
                batch.lines.append(first)
                batch.rows.append(cells)
                first += used
            waiting.extend(islice(source, max(0, BATCH - len(waiting))))
            yield batch

    def _whole(self, line: str) -> list[str] | None:
        """The cells, if there is no doubt about them."""
        if '"' not in line:
            return line.rstrip("\n").split(self.separator)
        cells = self._strict(line)
        return cells if cells and (len(cells) == self.width or not self.width) else None

    def _strict(self, text: str) -> list[str] | None:
        if text.startswith('"') and text.endswith('"\n'):  # with every cell in quotes
            cells = text[1:-2].split(f'"{self.separator}"')
            if text.count('"') == 2 * len(cells):
                return cells
        try:
            return next(
                csv.reader((text,), delimiter=self.separator, skipinitialspace=True, strict=True)
            )
        except csv.Error:  # also for a very long cell
            return None

    def _odd(self, line: str, waiting: deque[str], source: Iterator[str]) -> tuple[list[str], int]:
        """The cells, and how many lines they take up."""
        is_escaped = '\\"' in line
        ways = [self._split(line, way) for way in ((1, 0, 2) if is_escaped else (0, 2))]
        plain = [cell.strip().strip('"') for cell in line.split(self.separator)]
        strict = self._strict(line)
        if strict is None and self._open.search(line.replace('\\"', "")):
            waiting.extend(islice(source, max(0, _LONGEST_CELL - len(waiting))))
            if joined := self._joined(line, waiting):
                return joined
        full = [cells for cells in (*ways, plain) if len(cells) == self.width]
        return max([*filter(None, [strict]), *full], key=self._values, default=ways[0]), 1

    def _values(self, cells: list[str]) -> int:
        return sum(is_datum(cells[place].strip()) for place in self.valued if place < len(cells))

    def _joined(self, line: str, waiting: deque[str]) -> tuple[list[str], int] | None:
        """A cell in quotes may span lines, but a stray quote must not swallow the rows after it."""
        parts, is_open = [line], True
        for later in islice(waiting, _LONGEST_CELL):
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
        for _ in parts[1:]:
            waiting.popleft()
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
