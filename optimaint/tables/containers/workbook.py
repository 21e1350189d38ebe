"""From a workbook to rows of cells."""

import io
import re
import zipfile
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from optimaint.base.errors import InputError, UnsureError
from optimaint.tables.cells import MAX_COLUMNS, Grid, Row, check_size, is_datum
from optimaint.tables.containers import formulas
from optimaint.tables.containers.dataframe import text_of
from optimaint.tables.words import fold, option, some

MAX_UNPACKED = 500_000_000


def read_workbook(content: bytes, path: Path, wanted: str | None) -> Grid:
    values = _sheets(content, path, wanted)
    sheets = {name: _rows(cells, path) for name, cells in values.items()}
    name = _sheet_with_data(sheets, path)
    unstored = formulas.unstored(content, name) if content.startswith(b"PK") else {}
    by_line = {row.line: row.cells for row in sheets[name]} if unstored else {}
    for column, lines in unstored.items():
        for cells in filter(None, map(by_line.get, lines)):
            cells[column : column + 1] = [""]
    rows = [row for row in sheets[name] if any(row.cells)]
    return Grid(rows, "", f"sheet '{name}' of a workbook", unstored=unstored)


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
        return {n: _unmerged(book.get_sheet_by_name(n)) for n in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise InputError(
            f"{path} is not a workbook that can be read ({error}). "
            "If it is an archive, unpack it; otherwise save it again as xlsx or CSV."
        ) from None


def _unmerged(sheet: Any) -> list[list[Any]]:
    """A merged cell holds for each of its rows. Not so for columns: a title would be a header."""
    values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in values[top + 1 : bottom + 1]:
            row[left : left + 1] = values[top][left : left + 1]
    return values


def _mend_long_times(values: list[list[Any]]) -> None:
    """Under the format h:mm, 24 hours and more come as dates in the calendar's first years."""
    for column in range(len(values[0]) if values else 0):
        cells = [row[column] for row in values]
        days = {n: cell for n, cell in enumerate(cells) if isinstance(cell, date)}
        if not days or any(not 1899 <= day.year <= 1903 for day in days.values()):
            continue
        if any(isinstance(cell, time | datetime) for cell in cells):
            for n, day in days.items():
                moment = day if isinstance(day, datetime) else datetime.combine(day, time())
                # Spreadsheets count a 29 February 1900.
                origin = datetime(1899, 12, 30 if moment >= datetime(1900, 3, 1) else 31)
                values[n][column] = moment - origin


def _rows(values: list[list[Any]], path: Path) -> list[Row]:
    check_size(path, len(values), len(values[0]) if values else 0)
    _mend_long_times(values)
    rows = [Row(n, list(map(text_of, row))) for n, row in enumerate(values, 1)]
    return [row._replace(comment=row.cells[0].startswith("# ")) for row in rows if any(row.cells)]


def _sheet_with_data(sheets: dict[str, list[Row]], path: Path) -> str:
    sizes = {n: sum(any(map(is_datum, row.cells)) for row in rows) for n, rows in sheets.items()}
    most = max(sizes.values(), default=0)
    tables = [name for name, size in sizes.items() if size >= min(4, most)]
    if not tables:
        raise InputError(f"{path} has no visible sheet. Name one with {option('sheet')}.")
    if len(tables) > 1 and most:
        raise UnsureError(
            f"{path} has data on the sheets {some(tables)}. Choose one with {option('sheet')}.",
            f"there are data on the sheets {some(tables)}.",
            {f"The sheet '{name}'": {"sheet": name} for name in tables},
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
                columns = formulas.column_number(corner[1])
                check_size(path, int(corner[2]) * columns // MAX_COLUMNS, MAX_COLUMNS)
