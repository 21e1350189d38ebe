"""However a table is saved, it reads the same; and whatever a file holds, nothing crashes."""

import contextlib
import csv
import io
import json
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from optimaint.base.errors import InputError
from optimaint.tables import cells, text
from optimaint.tables.dates import month_named
from optimaint.tables.table import read_table

law = settings(
    derandomize=True,
    deadline=None,
    max_examples=120,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
days = st.dates(date(1950, 1, 1), date(2020, 12, 31))
hundredths = st.integers(-(10**8), 10**8).map(lambda n: n / 100)
records = st.lists(st.tuples(days, hundredths), min_size=3, max_size=25)


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return run


def dates_of(table):
    return [date(*moment[:3]) for moment in table.dates(table.columns[0])]


@law
@given(
    rows=records,
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from(["", "Gauge at the weir", "# exported 2020-01-05, by hand"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    spelling=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d 00:00"]),
    grouped=st.booleans(),
)
def test_saving_changes_nothing(
    read, rows, marks, encoding, ending, quoting, title, case, spelling, grouped
):
    separator, point = marks
    swap = str.maketrans(".,", ",." if point == "," else ".,")
    cells = [
        (day.strftime(spelling), format(value, ",.2f" if grouped else ".2f").translate(swap))
        for day, value in rows
    ]
    content = io.StringIO(newline="")
    content.write(title + ending if title else "")
    writer = csv.writer(content, delimiter=separator, quoting=quoting, lineterminator=ending)
    writer.writerows([("Date", "Débit"), *cells])
    table = read(case(content.getvalue()).encode(encoding))
    assert dates_of(table) == [day for day, _ in rows]
    assert table.numbers(table.column("débit")).tolist() == [value for _, value in rows]


@law
@given(rows=records, spelling=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_day_and_month_are_never_swapped(read, rows, spelling):
    table = read("date,q\n" + "".join(f"{day:{spelling}},{value}\n" for day, value in rows))
    truth = [day for day, _ in rows]
    if any(day.day > 12 for day in truth) or all(day.day == day.month for day in truth):
        assert dates_of(table) == truth
    else:
        with pytest.raises(InputError, match="--date-order"):
            dates_of(table)


@settings(law, max_examples=15)
@given(rows=records)
def test_a_workbook_reads_like_text(read, rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [("Title",), (), ("date", "q"), *rows]:
        book.active.append(row)
    book.create_sheet("Notes").append(["Read me"])
    book.save(content)
    table = read(content.getvalue())
    assert dates_of(table) == [day for day, _ in rows]
    assert table.numbers(table.column("q")).tolist() == [value for _, value in rows]


@settings(law, max_examples=300)
@given(st.binary(max_size=80) | st.text('0123456789 ,;."\t\n\n\n#-/:aeE', max_size=80))
def test_any_file_is_read_or_refused(read, content):
    with contextlib.suppress(InputError):
        table = read(content)
        assert {len(column.cells) for column in table.columns} == {len(table.lines)}
        for column in table.columns:
            assert not np.isinf(table.numbers(column, strict=False)).any()


def test_a_comma_that_may_group_thousands_needs_the_option(read):
    content = "unit\thours\na\t1,250\nb\t3,500\n"
    table = read(content)
    with pytest.raises(InputError, match=r"line 2.*--decimal"):
        table.numbers(table.column("hours"))
    for decimal, first in (("point", 1250), ("comma", 1.25)):
        table = read(content, decimal=decimal)
        assert table.numbers(table.column("hours"))[0] == first


def test_a_point_between_semicolons_may_group_thousands(read):
    content = "unit;hours\na;1.250\nb;3.500\n"
    table = read(content)
    with pytest.raises(InputError, match="--decimal"):
        table.numbers(table.column("hours"))
    table = read("# Latitude: 48.21\n" + content)
    assert table.numbers(table.column("hours"))[0] == 1.25


def test_aligned_columns_keep_their_places_across_a_blank(read):
    table = read("year   low  high\n2001   1.5  20.5\n2002        30.5\n2003   2.5  40.5\n")
    assert table.column("high").cells == ["20.5", "30.5", "40.5"]


def test_a_cyrillic_code_page(read):
    table = read("Дата;Расход воды\n01.02.2001;1,5\n13.02.2001;2,5\n".encode("cp1251"))
    assert table.columns[1].name == "Расход воды"


@pytest.mark.parametrize(
    ("word", "month"),
    [("März", 3), ("août", 8), ("ENE", 1), ("dez.", 12), ("maj", 5), ("Sept", 9), ("total", None)],
)
def test_month_names(word, month):
    assert month_named(word) == month


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"a,b\n", "no rows"),
        (b"%PDF-1.4 1 0 obj", "not a text file"),
        (b"PK\x03\x04 cut short", "not a workbook"),
        (b'{"values": [1, 2]}', "JSON"),
        (b"a,b\n1,2\n3,4,5\n6,7\n", "line 3"),
    ],
)
def test_what_is_no_table_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("module", "limit"), [(text, "MAX_BYTES"), (cells, "MAX_ROWS"), (cells, "MAX_CELLS")]
)
def test_limits(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(InputError, match="limit"):
        read("a,b\n" + "1,2\n" * 20)


def by_name(table):
    return {column.name: column.cells for column in table.columns}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"Fit 3\" hose"', 'Fit 3" hose'),
        (r'"Hose, 3\", long"', 'Hose, 3", long'),
        (r'"Hose of 3\""', 'Hose of 3"'),
        ('"D:\\logs\\"', "D:\\logs\\"),
        ('"Fit 3" hose"', 'Fit 3" hose'),
    ],
)
def test_an_odd_quote_spoils_no_later_row(read, written, meant):
    table = read(f'job,note,hours\na,{written},5\nb,"two\nlines, here",6\nc,plain,7\n')
    assert by_name(table)["note"] == [meant, "two lines, here", "plain"]
    assert by_name(table)["hours"] == ["5", "6", "7"]


@pytest.mark.parametrize(
    "content",
    [
        "age\tstate\t\tnumber\n10\tbroken\t2\n20\tsound\t3\n",
        "age\t\tstate\tnumber\n10\t\tbroken\t2\n20\t\tsound\t\t3\n",
        "age,state,,number\n10,broken,2,\n20,sound,3,\n",
    ],
)
def test_tabs_that_line_columns_up(read, content):
    expected = {"age": ["10", "20"], "state": ["broken", "sound"], "number": ["2", "3"]}
    assert by_name(read(content)) == expected


def test_an_empty_cell_between_tabs_keeps_its_place(read):
    assert by_name(read("a\tb\tc\n1\t\t3\n4\t5\n"))["c"] == ["3", ""]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Przepływ (m3/s)", "cp1250"),
        ("Průtok", "cp1250"),
        ("Četnost měření", "cp1250"),
        ("Akış ölçümü", "cp1254"),
        ("Débit à Sèvres", "cp1252"),
        ("Vannføring", "cp1252"),
        ("Größe", "cp1252"),
        ("Año", "cp1252"),
    ],
)
def test_latin_code_pages(read, name, code_page):
    assert read(f"n;{name}\n1;2\n3;4\n".encode(code_page)).columns[1].name == name


DAYS, LEVELS = ["2020-03-01", "2020-03-02", "2020-03-03"], [1.125, 250, 3.5]
PAIRS = list(zip(DAYS, LEVELS, strict=True))
RECORDS = [{"date": day, "value": level} for day, level in PAIRS]
REPLIES = {
    "records": {"notes": [{"id": n} for n in range(9)], "items": RECORDS},
    "bare": RECORDS,
    "features": {"features": [{"type": "Feature", "properties": r} for r in RECORDS]},
    "columns": {"daily": {"date": DAYS, "value": LEVELS}},
    "rows": {"header": "date,value", "rows": PAIRS},
    "turns": {"stream": [cell for pair in PAIRS for cell in pair]},
    "by date": {"series": dict(PAIRS)},
    "texts": [{"date": day, "value": str(level)} for day, level in PAIRS],
}


@pytest.mark.parametrize(
    "content", [*map(json.dumps, REPLIES.values()), "\n".join(map(json.dumps, RECORDS))]
)
def test_json_in_its_usual_shapes(read, content):
    table = read(content)
    assert table.column("date").cells == DAYS
    assert table.numbers(table.column("value")).tolist() == LEVELS


def test_json_series_are_told_apart_by_what_stands_around_them(read):
    series = [{"siteCode": [{"value": name}], "unit": "m", "data": RECORDS} for name in "AB"]
    table = read(json.dumps({"series": series}))
    assert table.column("site_code").cells == list("AAABBB")
    assert "unit: m" in table.notes


def test_days_agree_with_dates(read):
    table = read("when,serial\n2020-02-28T23:30+02:00,43889.25\n,\n2020-03-01 06:00,7\n")
    for column in table.columns:
        expected = [moment.days() if moment else np.nan for moment in table.dates(column)]
        np.testing.assert_allclose(table.days(column), expected, rtol=0, atol=1e-8)


def test_a_workbook_s_durations_are_hours_and_minutes(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(("when", "took"))
    book.active.append((datetime(2020, 1, 1, 1, 10), timedelta(hours=26, minutes=5)))
    book.save(content)
    table = read(content.getvalue())
    assert by_name(table) == {"when": ["2020-01-01 01:10:00"], "took": ["26:05:00"]}


@pytest.mark.parametrize("separator", [",", "   "])
def test_rows_that_a_spreadsheet_has_kept_in_one_column(read, separator):
    rows = [("year", "low", "high"), *((str(2000 + n), f"{n}.5", "7") for n in range(25))]
    lines = [separator.join(row) for row in rows]
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in lines:
        book.active.append([line])
    book.save(content)
    for saved in (content.getvalue(), "".join(f'"{line}";;\n' for line in lines)):
        assert by_name(read(saved)) == by_name(read("\n".join(lines)))


def test_a_header_of_numbers_with_no_rows_under_it_is_named_as_such(tmp_path):
    (tmp_path / "empty.csv").write_text("year,1,2,3,4,5,6,7,8,9,10,11,12\n", encoding="utf-8")
    with pytest.raises(InputError, match="a header but no rows"):
        read_table(tmp_path / "empty.csv")
