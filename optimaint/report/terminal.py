"""Exhibits in the terminal."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from optimaint.base import exhibit as exhibits
from optimaint.base.exhibit import Exhibit
from optimaint.base.text import counted, printable, sentences

_PIPE_WIDTH = 160
_MOST_ROWS = 40
_GAP = 3
_SHORT_CELL = 12
_LONGEST_WORD = 30

Rows = Sequence[Sequence[str]]
"""The header first."""


def print_exhibit(exhibit: Exhibit) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    unwrapped = not console.is_terminal
    fits = unwrapped or len(exhibit.headline) <= console.width
    for part in [exhibit.headline] if fits else sentences(exhibit.headline):
        console.print(Text(printable(part), style="bold"), soft_wrap=unwrapped)
    for line in exhibit.lines:
        console.print(Text(printable(line)), soft_wrap=unwrapped)
    for table in exhibit.tables:
        _print_table(console, table)
    if warnings := [*exhibit.warnings, *exhibit.caveats]:
        console.print()
    for warning in warnings:
        console.print(Text(f"Warning: {printable(warning)}", style="yellow"), soft_wrap=unwrapped)


def _print_table(console: Console, table: exhibits.Table) -> None:
    cells = replace(table, rows=table.rows[:_MOST_ROWS]).cells()
    rows = [[printable(cell) for cell in row] for row in (table.header, *cells)]
    console.print(Text(f"\n{printable(table.title)}", style="bold"))
    for number, block in enumerate(_blocks(rows, console.width)):
        console.line(min(number, 1))
        console.print(_laid_out(block, console.width))
    if (others := len(table.rows) - _MOST_ROWS) > 0:
        console.print(f"And {counted(others, 'more row')}: --out and --json give them all.")


def _blocks(rows: Rows, room: int) -> list[Rows]:
    """A table in parts that fit without breaking a number. Each has the columns that name a row."""
    columns = list(zip_longest(*rows, fillvalue=""))
    least = [_least_width(column) + _GAP for column in columns]
    naming = [0] if len(set(columns[0])) == len(rows) or len(columns) < 4 else [0, 1]
    parts = [list(naming)]
    for place in range(len(naming), len(columns)):
        if parts[-1] != naming and sum(least[p] for p in (*parts[-1], place)) - _GAP > room:
            parts.append(list(naming))
        parts[-1].append(place)
    return [list(zip(*(columns[place] for place in part), strict=True)) for part in parts]


def _laid_out(rows: Rows, room: int) -> Table:
    columns = list(zip(*rows, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    least = [_least_width(column) for column in columns]
    for _ in range(sum(widths) + _GAP * (len(widths) - 1) - room):
        slack = [width - needed for width, needed in zip(widths, least, strict=True)]
        if max(slack) <= 0:
            break
        widths[slack.index(max(slack))] -= 1
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, width in zip(rows[0], widths, strict=True):
        shown.add_column(Text(name), overflow="fold", max_width=max(1, width))
    for row in rows[1:]:
        shown.add_row(*map(Text, row))
    return shown


def _least_width(column: Sequence[str]) -> int:
    """A short cell stays on one line, and a longer one breaks between its words."""
    pieces = (p for cell in column for p in ([cell] if len(cell) <= _SHORT_CELL else cell.split()))
    return min(_LONGEST_WORD, max(map(cell_len, pieces), default=0))
