"""Rows in which a separator without quotes has split a cell, and moved the later ones along."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from optimaint.base.errors import InputError
from optimaint.tables.account import Account
from optimaint.tables.cells import Row, is_value
from optimaint.tables.numbers import is_missing
from optimaint.tables.words import count, quote

SAMPLE = 1000
_FEW = 0.05


class Shifts:
    """Learns from the first rows what the end of a row looks like. Then `note` the odd rows."""

    def __init__(self, width: int, rows: Sequence[Row], separator: str, path: Path) -> None:
        sample = [row.cells for row in rows[:SAMPLE]]
        self.path, self.separator, self.width = path, separator, width
        full = [cells for cells in sample if len(cells) >= width and not any(cells[width:])]
        self.padded = max(width, Counter(map(len, sample)).most_common(1)[0][0])
        last = [cells[width - 1] for cells in full if not is_missing(cells[width - 1])]
        self._numeric = sum(map(is_value, last)) > 0.9 * len(last)
        self._last = _usual_words(last)
        self._before = _usual_words([cells[width - 2] for cells in full if width > 2])
        self.pushed = self._before - self._last
        """Words that belong to the last column but one, and not to the last."""
        self._long: list[int] = []
        self._cut: list[int] = []
        self._proof: tuple[int, str] | None = None

    def is_odd(self, cells: list[str]) -> bool:
        """A quick test for whether the row is worth a `note`."""
        return len(cells) > self.padded or any(cells[self.width :]) or cells[-1] in self.pushed

    def note(self, row: Row) -> None:
        cells, width = row.cells, self.width
        if extra := [cell for cell in cells[width:] if cell]:
            self._long.append(row.line)
            telling = (c for c in extra if c in self._last or self._is_split_number(c))
            if not self._proof and (cell := next(telling, None)):
                self._proof = row.line, cell
        elif len(cells) >= width and self._has_moved(cells):
            self._cut.append(row.line)

    def _is_split_number(self, cell: str) -> bool:
        return self.separator == "," and is_value(cell)

    def _has_moved(self, cells: list[str]) -> bool:
        """With nothing past the header: the last cell was empty, or an export has cut it off."""
        before, last = cells[self.width - 2], cells[self.width - 1]
        is_long = len(cells) > self.padded
        if last in self.pushed and before and before not in self._before:
            return is_long or self._numeric
        return is_long and self._numeric and not is_missing(last) and not is_value(last)

    def left_out(self, rows: int, account: Account) -> set[int]:
        """The lines to leave out. If many are too long, they have a column with no heading."""
        lines = self._cut
        if len(self._long) <= max(_FEW * rows, min(3, rows // 5)):
            lines = sorted(lines + self._long)
        elif self._proof:
            raise overflow(self.path, *self._proof)
        else:
            account.doubt(
                f"There are cells past the header in {count(len(self._long), 'row')}, from line "
                f"{self._long[0]}. They were taken for a column with no name."
            )
        account.skip(lines, "a separator without quotes seems to have split a cell")
        return set(lines)


def overflow(path: Path, line: int, cell: str) -> InputError:
    return InputError(
        f"{path}, line {line}: {quote(cell)} stands past the last column of the "
        "header. If a comma or a space has split a cell, put the cell in quotes "
        "or separate the columns by semicolons."
    )


def _usual_words(cells: list[str]) -> set[str]:
    least = max(3, 0.01 * len(cells))
    often = (cell for cell, times in Counter(cells).items() if times >= least)
    return {cell for cell in often if not is_missing(cell) and not is_value(cell)}
