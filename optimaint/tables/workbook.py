"""From a workbook to rows of cells."""

import io
import re
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError
from optimaint.tables.cells import MAX_COLUMNS, Grid, Row, check_size, clean, is_value
from optimaint.tables.numbers import Stored
from optimaint.tables.words import fold, option, some

MAX_UNPACKED = 500_000_000


def read_workbook(content: bytes, path: Path, wanted: str | None) -> Grid:
    sheets = {name: _rows(cells, path) for name, cells in _sheets(content, path, wanted).items()}
    name = _sheet_with_data(sheets, path)
    return Grid(sheets[name], "", f"sheet '{name}' of a workbook")


def _sheets(content: bytes, path: Path, wanted: str | None) -> dict[str, list[list[Any]]]:
    """The values of the `wanted` sheet, or else of all that are visible."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_archive(content, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [name for name in book.sheet_names if fold(name) == fold(wanted)]
            if not names:
                raise InputError(f"{path} has no sheet '{wanted}', only {some(book.sheet_names)}.")
        return {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise InputError(
            f"{path} is not a workbook that can be read ({error}). "
            "If it is an archive, unpack it; otherwise save it again as xlsx or CSV."
        ) from None


def _rows(values: list[list[Any]], path: Path) -> list[Row]:
    check_size(path, len(values), len(values[0]) if values else 0)
    rows = [Row(n, [_cell(value) for value in row]) for n, row in enumerate(values, 1)]
    return [row._replace(comment=row.cells[0].startswith("# ")) for row in rows if any(row.cells)]


def _sheet_with_data(sheets: dict[str, list[Row]], path: Path) -> str:
    sizes = {n: sum(any(map(is_value, row.cells)) for row in rows) for n, rows in sheets.items()}
    most = max(sizes.values(), default=0)
    tables = [name for name, size in sizes.items() if size >= min(4, most)]
    if not tables:
        raise InputError(f"{path} has no visible sheet. Name one with {option('sheet')}.")
    if len(tables) > 1 and most:
        raise InputError(
            f"{path} has data on the sheets {some(tables)}. Choose one with {option('sheet')}."
        )
    return tables[0]


def _check_archive(content: bytes, path: Path) -> None:
    """Refuse a workbook that would fill the memory, before it is unpacked."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB."
            )
        for name in archive.namelist():
            with archive.open(name) as part:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096))
            if corner:
                columns = sum((c - 64) * 26**k for k, c in enumerate(reversed(corner[1])))
                check_size(path, int(corner[2]) * columns // MAX_COLUMNS, MAX_COLUMNS)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime):
        # Times are stored as fractions of a day, and may fall just short of the second.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return value.isoformat() if isinstance(value, date) else clean(str(value))
