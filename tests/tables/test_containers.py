"""Workbooks and DataFrames."""

import io
import zipfile
from datetime import UTC, datetime, time, timedelta
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

import optimaint
from optimaint.base.errors import InputError, UnsureError
from optimaint.tables.named import read_named
from optimaint.tables.table import read_table


def workbook(rows, merged=(), formats=None, copies=0):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    for _ in range(copies):
        book.copy_worksheet(book.active)
    book.save(content)
    return content.getvalue()


def by_name(table):
    return {column.name: column.cells for column in table.columns}


def test_merged_cells(saved):
    rows = [["Pumps"], [], ["Pump", "Life", "Note"], [None, "h"], ["A", 5], [None, 6], ["B", 7]]
    path = saved(workbook(rows, ["A1:C2", "A3:A4", "C3:C4", "A5:A6"]))
    expected = {"Pump": ["A", "A", "B"], "Life (h)": ["5", "6", "7"]}
    assert by_name(read_table(path)) == expected | {"Note": [""] * 3}
    assert by_name(read_named(path, ["Pump", "Life"])) == expected


FORMULAS = [["Pump", "Days", "Hours"], ["A", 1, "=B2*24"], ["B", 2, 48], ["Total", "=B2+B3"]]


def test_formulas_with_no_result_are_never_just_empty(saved):
    path = saved(workbook(FORMULAS))
    assert any("'Hours' has 1 formula" in doubt for doubt in read_table(path).account.doubts)
    assert read_named(path, ["Days"]).columns[0].cells == ["1", "2"]
    with pytest.raises(InputError, match=r"'Hours' has 1 formula.*line 2"):
        read_named(path, ["Pump", "Hours"])


def test_a_formula_gives_its_stored_result(saved):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(FORMULAS))) as old,
        zipfile.ZipFile(content, "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            new.writestr(name, part.replace(b"<v/>", b"<v>24</v>"))
    assert read_named(saved(content.getvalue()), ["Hours"]).columns[0].cells == ["24", "48"]


def test_hours_and_minutes_are_values(saved):
    lives = [time(9, 40), timedelta(hours=31), 1.5, 100.25, "7:05"]
    rows = [["Tool", "Life"], *(["T", life] for life in lives)]
    table = read_table(saved(workbook(rows, formats={"B4": "h:mm", "B5": "h:mm"})))
    assert by_name(table)["Life"] == ["09:40:00", "31:00:00", "36:00:00", "2406:00:00", "7:05"]
    assert by_name(read_table(saved("tool;life\nA;9:40\nB;131:05\n")))["life"] == ["9:40", "131:05"]


def test_several_sheets_are_a_question(saved):
    with pytest.raises(UnsureError, match="--sheet") as caught:
        read_table(saved(workbook([["a", "b"], [1, 2]], copies=1)))
    assert caught.value.choices["The sheet 'Sheet Copy'"] == {"sheet": "Sheet Copy"}


class Series:
    """What is used of pandas, which is not installed."""

    def __init__(self, values, name=None):
        self.values = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        self.name, self.dtype, self.to_list = name, self.values.dtype, self.values.tolist

    def to_numpy(self):
        return self.values

    def __len__(self):
        return len(self.values)


def frame(index=None, **columns):
    series = {name: Series(values) for name, values in columns.items()}
    levels = SimpleNamespace(nlevels=int(index is not None), get_level_values=lambda _: index)
    return SimpleNamespace(columns=list(series), items=series.items, index=levels)


def test_a_data_frame():
    data = frame(
        Series(["A", "B"], "pump"),
        hours=np.array([1.234, np.nan]),
        when=np.array(["2021-03-04T10:30", "NaT"], dtype="M8[ns]"),
        zoned=[datetime(2021, 3, 4, tzinfo=UTC), type("NAType", (), {})()],
        took=[timedelta(hours=26), None],
    )
    table = read_table(data, decimal="comma")
    assert by_name(table) == {
        "pump": ["A", "B"],
        "hours": ["1.234", ""],
        "when": ["2021-03-04 10:30:00", ""],
        "zoned": ["2021-03-04 00:00:00+00:00", ""],
        "took": ["26:00:00", ""],
    }
    assert table.numbers(table.column("hours"))[0] == 1.234
    assert list(by_name(read_named(data, ["TOOK", "1"]))) == ["took", "pump"]
    with pytest.raises(InputError, match="the DataFrame: there is no column"):
        read_named(data, ["cost"])


def test_a_fit_takes_a_data_frame(saved):
    hours = np.round(np.random.default_rng(1).weibull(2, 30) * 100, 1)
    from_file = optimaint.fit_hazard(saved("hours\n" + "\n".join(map(str, hours))))
    fit = optimaint.fit_hazard(frame(hours=hours))
    assert fit.data["shape"] == from_file.data["shape"] and "the DataFrame" in fit.title
