"""Tells from what a file holds, whatever its extension, how to turn it into rows."""

import re
from pathlib import Path

from optimaint.base.errors import InputError
from optimaint.tables.cells import Grid, check_size
from optimaint.tables.containers.delimited import is_one_column, read_delimited
from optimaint.tables.containers.replies import read_reply
from optimaint.tables.containers.workbook import read_workbook
from optimaint.tables.text import decode, is_binary, plain, read_bytes
from optimaint.tables.words import option

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]")
_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*[{\[])')


def is_delimited(start: bytes, encoding: str | None) -> bool:
    """Whether a file that starts so is text, and neither markup nor JSON."""
    text = plain(start.decode(encoding or "latin-1", "replace"))
    is_other = start.startswith(_WORKBOOKS) or _MARKUP.match(text) or _JSON.match(text)
    return not is_other and not is_binary(text)


def read_grid(path: Path, sheet: str | None, encoding: str | None) -> Grid:
    content = read_bytes(path)
    if content.startswith(_WORKBOOKS):
        grid = read_workbook(content, path, sheet)
        last = [row.cells[0] for row in grid.rows[-20:] if not any(row.cells[1:])]
        if len(last) < len(grid.rows[-20:]) or not is_one_column(last):
            return grid
        cells = {row.line: row.cells[0] for row in grid.rows}
        lines = [cells.get(line, "") for line in range(1, max(cells) + 1)]
        return read_delimited(lines, path, f"{grid.form}, with")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so leave out {option('sheet')}.")
    text, encoding = decode(content, path, encoding)
    del content  # a large file should be in memory in one form at a time
    text = plain(text)
    if _MARKUP.match(text[:1000]):
        raise InputError(f"{path} is XML or HTML. Export the table as CSV, text, JSON or xlsx.")
    if _JSON.match(text[:1000]):
        return read_reply(text, path)
    check_size(path, text.count("\n"), 1)
    lines = text.split("\n")
    del text
    return read_delimited(lines, path, encoding)
