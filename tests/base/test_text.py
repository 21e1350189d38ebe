import csv
from io import StringIO

import pytest

from optimaint.base.sheets import table_csv
from optimaint.base.text import counted, duration, money, singular


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [
        (1_243_000, "£", "£1.24m"),
        (999_999, "£", "£1m"),
        (-310.4, "€", "-€310"),
        (2.6, "$", "$2.60"),
        (2.5e9, "US$", "US$2.5bn"),
        (4.2e6, "DKK", "4.2 million DKK"),
        (0.0003, "M$", "0.0003 M$"),
        (12.345, "", "12.3"),
        (0, "£", "£0"),
    ],
)
def test_money(amount, currency, text):
    assert money(amount, currency) == text


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (493.05, "hours", "493 hours"),
        (11_512, "hours", "11,500 hours (16 months)"),
        (8760, "hours", "8,760 hours (1 year)"),
        (1500, "days", "1,500 days (4.1 years)"),
        (672, "hours", "672 hours (28 days)"),
        (1, "jobs", "1 job"),
        (1, "years", "1 year"),
        (12_345, "km", "12,300 km"),
    ],
)
def test_duration(value, unit, text):
    assert duration(value, unit) == text


def test_plurals():
    pairs = [(1, "policy"), (1200, "policy"), (0, "day"), (1.0004, "box"), (1.5, "box")]
    shown = ["1 policy", "1,200 policies", "0 days", "1 box", "1.5 boxes"]
    assert [counted(*pair) for pair in pairs] == shown


@pytest.mark.parametrize("name", ["=1+1", "\t@a", " -2+3", "\uff1d1+1", 'a\r=1,"b"\n=2'])
def test_a_name_in_a_sheet_stays_one_cell_of_text(name):
    ((_,), (cell,)) = csv.reader(StringIO(table_csv(["name"], [[name]]), newline=""))
    assert cell.removeprefix("'") == name and cell[0] in "'a"


@pytest.mark.parametrize(
    "pair",
    [
        "inch inches",
        "foot feet",
        "metre metres",
        "cycle cycles",
        "batch batches",
        "delivery deliveries",
        "km km",
        "pass passes",
        "ms ms",
        "Stunden Stunden",
        "second seconds",
    ],
)
def test_one_of_a_unit(pair):
    one, many = pair.split()
    assert singular(many) == one
    assert (duration(1, many), duration(2, many)) == (f"1 {one}", f"2 {many}")


def test_a_measure_in_the_singular_takes_its_plural():
    assert (duration(3, "foot"), counted(3, "foot")) == ("3 feet", "3 feet")
    assert duration(9_000, "seconds") == "9,000 seconds (2.5 hours)"


def test_a_sign_leads_and_letters_follow():
    written = [money(1_200, currency) for currency in ("A$", "MOP$", "Ft", "zł", "HUF", "k€")]
    assert written == ["A$1,200", "MOP$1,200", "1,200 Ft", "1,200 zł", "1,200 HUF", "1,200 k€"]
