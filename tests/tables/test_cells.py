"""Dates, zones, numbers and code pages are read right, or refused."""

import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from optimaint.base.errors import InputError
from optimaint.tables import dates, numbers
from optimaint.tables.account import Account
from optimaint.tables.table import read_table


def days(*cells, account=None):
    return dates.read_days(cells, None, "here", account or Account())[0]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.%f+05:30",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d-%b-%y %I:%M%p",
        "%a %b %d %H:%M:%S CET %Y",
        "%H:%M %b %d %Y",
        "%Y年%m月%d日%H:%M",
    ],
)
def test_times_in_bulk(spelling):
    rng = random.Random(1)
    minutes = [rng.randrange(10**7) for _ in range(300)]
    cells = [f"{datetime(2000, 1, 1) + timedelta(minutes=n):{spelling}}" for n in minutes]
    for written in (cells, [cell.replace(" 0", " ") for cell in cells]):
        found = days(*written, "soon", "x" * 999)
        assert np.isnan(found[-2:]).all()
        assert np.round((found[:-2] - found[0]) * 1440).tolist() == [
            n - minutes[0] for n in minutes
        ]


@pytest.mark.parametrize(
    ("winter", "summer"),
    [
        ("CET", "CEST"),
        ("EST", "EDT"),
        ("CST", "CDT"),
        ("GMT", "BST"),
        ("+0100", "+02:00"),
        ("UTC", "UTC+1"),
        ("-03:30", "-02:30 (NDT)"),
    ],
)
def test_a_day_on_which_the_clocks_go_forward_has_23_hours(winter, summer):
    first, second = days(f"2021-03-27 12:00 {winter}", f"2021-03-28 12:00 {summer}")
    assert (second - first) * 24 == pytest.approx(23)


@pytest.mark.parametrize("name", ["IST", "CST", "XYZT"])
def test_an_unsure_zone_is_refused_beside_another_and_doubted_alone(name):
    with pytest.raises(InputError, match=name):
        days(f"2021-03-27 12:00 {name}", "2021-03-28 12:00 UTC")
    days(f"2021-03-27 12:00 {name}", account=(account := Account()))
    assert name in account.doubts[0]


@pytest.mark.parametrize("cell", ["25/11/66", "25-Nov-66", "25NOV66", "Nov 25, 66", "66年11月25日"])
def test_years_of_two_digits(cell):
    assert days(cell)[0] == date(1966, 11, 25).toordinal()


def test_the_year_is_first_only_where_that_is_plain():
    assert days("21年11月12日")[0] == date(2021, 11, 12).toordinal()
    assert days("05-Jan-21", "10-Mar-20", "24-Feb-21")[0] == date(2021, 1, 5).toordinal()


@pytest.mark.parametrize("cell", ["25/11/2564", "2564-11-25", "110/11/25", "平成21年3月14日"])
def test_other_eras_are_no_dates(cell):
    assert np.isnan(days(cell)[0])


@pytest.mark.parametrize("mark", ".,")
def test_numbers_in_bulk(saved, mark):
    rng, swap = random.Random(2), str.maketrans(".,", ".," if mark == "." else ",.")
    forms = ["{:.3f}", "{:,.2f}", "{:,.0f}", "{:.2e}", "{:.1f} h", "n/a"]
    cells = [
        rng.choice(forms).format(rng.uniform(-1, 1) * 10 ** rng.randrange(8)).translate(swap)
        for _ in range(500)
    ]
    table = read_table(saved("n\tv\n" + "".join(f"1\t{cell}\n" for cell in cells)))
    expected = [numbers.readings(cell).get(mark, np.nan) for cell in cells]
    np.testing.assert_array_equal(table.numbers(table.column("v")), expected)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("設備 時數 狀態 故障 運轉中", "big5"),
        ("機台 日期 類別 維修 保養", "big5"),
        ("设备 小时 状态 故障 运行中", "gbk"),
        ("المعدة الساعات الحالة عطل يعمل", "cp1256"),
        ("อุปกรณ์ ชั่วโมง สถานะ เสีย ทำงาน", "cp874"),
        ("設備 運転時間 状態 故障 稼働中", "cp932"),
        ("설비 시간 상태 고장 가동중", "cp949"),
        ("Насос Часы Состояние отказ работает", "cp1251"),
        ("Αντλία Ώρες Κατάσταση βλάβη λειτουργεί", "cp1253"),
    ],
)
def test_code_pages_of_other_scripts(saved, words, encoding):
    *names, failed, running = words.split()
    rows = "".join(f"E-{n},{n * 37},{(failed, running)[n % 2]}\n" for n in range(30))
    table = read_table(saved(",".join(names) + "\n" + rows, encoding))
    assert table.columns[0].name == names[0] and table.columns[2].cells[0] == failed
