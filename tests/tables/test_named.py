"""Named columns read as in the whole table, whatever the other columns hold."""

import random

import pytest

from optimaint.base.errors import InputError
from optimaint.tables import cells, text
from optimaint.tables.named import read_named
from optimaint.tables.table import read_table

HEAD = "Order,Pump,Note,Date,Type,Cost\n"
ROWS = [
    f"{n},P{n % 7},ok,2021-03-{n % 28 + 1:02},{('PM01', 'PM02')[n % 2]},{n}.5\n" for n in range(60)
]
BODY = "".join(ROWS)
ORDINARY = {
    "plain": HEAD + BODY,
    "titles": "Pump\nExported:,2021-04-01\n\n" + HEAD + BODY,
    "units": HEAD + ",,,(y-m-d),,EUR\n" + BODY,
    "two lines": "Order,Pump,Note,Date,Type,\nno,tag,,,,Cost\n" + BODY,
    "joined": HEAD + BODY + "\n" + HEAD + BODY,
    "totals": HEAD + BODY + "Subtotal,,,,,9\n" + BODY + "Total 2021,,,,,99\nPrinted by Ann\n",
    "comments": "# Pump,Cost\n" + HEAD + BODY + "#" + ROWS[0] + "# checked\n" + BODY,
    "header as comment": "# " + HEAD + BODY,
    "hint": "sep=;\n" + (HEAD + BODY).replace(",", ";"),
    "tabs": (HEAD + BODY).replace(",", "\t").replace("\n", "\r\n"),
    "spaces": (HEAD + BODY).replace(",", "  "),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in (HEAD + BODY).split()),
    "cells of two lines": HEAD + BODY.replace("ok", '"a, b\nc"') * 40,
    "blank first column": "".join(f",{line}" for line in [HEAD, *ROWS]),
    "a split cell": HEAD + BODY + ROWS[0].replace("ok", "won,t go") + BODY,
}


def content(table):
    return table.lines, [(column.name, column.cells) for column in table.columns]


@pytest.mark.parametrize("names", [["cost", "Date", "2"], ["Type", "Cost"], ["6"], ["Date"]])
@pytest.mark.parametrize("kind", ORDINARY)
def test_as_the_whole_table_reads(saved, kind, names):
    path = saved(ORDINARY[kind])
    whole = read_table(path)
    whole.columns = [whole.column(name) for name in names]
    named = read_named(path, names)
    assert named.lines == whole.lines
    assert [c.cells for c in named.columns] == [c.cells for c in whole.columns]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1251"])
def test_encodings(saved, encoding):
    name = "Номер насоса" if encoding == "cp1251" else "Gerät"
    path = saved((HEAD + BODY * 40).replace("Pump", name) + f"1,{name}1,,2021-01-01,,1\n", encoding)
    assert read_named(path, [name, "Order"]).columns[0].cells[-1] == f"{name}1"
    assert read_named(path, ["2", "Order"]).columns[0].cells[-1] == f"{name}1"


def test_a_table_with_no_header(saved):
    table = read_named(saved(BODY), ["column 6", "2"])
    assert not table.headed and table.lines == list(range(1, 61))
    assert [column.cells[0] for column in table.columns] == ["0.5", "P0"]


JUNK = ['"open', 'shut"', '"a" b', '3" hose', '"a,b"', r'"3\", x"', "a;1;2;3|4\t5", '"1,5"', "Cost"]
JUNK += ["Total", "Max", "2020-01-01", "", "x" * 140_000, f'"{"y," * 70_000}"', "\udcff", "\0"]


@pytest.mark.parametrize("seed", range(12))
def test_other_columns_change_nothing(saved, seed):
    rng, names = random.Random(seed), ["Pump", "Date", "Cost"]
    clean = content(read_named(saved(HEAD + BODY), names))
    rows, junk = [row.split(",") for row in ROWS], rng.sample(JUNK, 5)
    for row in rows:
        row[rng.choice([0, 2, 4])] = rng.choice(junk)
    spoilt = (HEAD + "".join(map(",".join, rows))).encode(errors="surrogateescape")
    assert content(read_named(saved(spoilt), names)) == clean


def test_other_columns_do_not_settle_the_decimal_mark(saved):
    table = read_named(saved("a\tb\n1,250\t2,5\n3,500\t1,5\n"), ["a"])
    with pytest.raises(InputError, match="--decimal"):
        table.numbers(table.columns[0])


def test_only_the_number_of_rows_is_limited(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    monkeypatch.setattr(cells, "MAX_CELLS", 70)
    path = saved(HEAD + BODY)
    pumps = read_named(path, ["Pump", "Cost"]).columns[0].cells
    assert len(pumps) == 60 and pumps[0] is pumps[7]
    with pytest.raises(InputError, match="Did you mean 'Cost'"):
        read_named(path, ["Costs"])
    monkeypatch.setattr(cells, "MAX_ROWS", 50)
    with pytest.raises(InputError, match="limit"):
        read_named(path, ["Cost"])


def test_a_table_of_words_alone(saved):
    table = read_named(saved("Pump,Make\nA,Grundfos\nMax,KSB\nC,\n"), ["Pump", "Make"])
    assert table.columns[0].cells == ["A", "Max", "C"]


@pytest.mark.parametrize("other", ["Order,Note,Pump,Cost,Type,Date\n", "a,b,c,d,e,f\n"])
def test_a_second_table_is_not_taken_for_more_rows(saved, other):
    with pytest.raises(InputError, match="line 62: another table"):
        read_named(saved(HEAD + BODY + other + BODY), ["Pump", "Cost"])


@pytest.mark.parametrize("end", [",7.5", ",", ""])
def test_a_split_cell_leaves_its_row_out(saved, end):
    path = saved(HEAD + BODY + f"1,P1,won,t swing,2021-01-01,PM01{end}\n" + BODY)
    for table in (read_table(path), read_named(path, ["Pump", "Type"])):
        assert len(table.lines) == 120 and list(table.account.skipped.values()) == [[62]]


def test_many_split_cells_stop_the_reading(saved):
    path = saved((HEAD + BODY + BODY.replace("ok", "a,b")).replace(",Cost", ",Price"))
    for read in (read_table, lambda path: read_named(path, ["Type"])):
        with pytest.raises(InputError, match="line 62"):
            read(path)
