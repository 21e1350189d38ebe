"""A reading is applied as it is written. No heading here means anything."""

import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimaint
from optimaint import InputError, Reading, load_reading


def dated(**keys):
    keys.setdefault("columns", {"a": "item", "b": "time", "c": "event"})
    keys.setdefault("events", {"x": "failure", "y": "renewal"})
    return Reading(**{"layout": "events", "time_unit": "dates"} | keys)


def ages(**keys):
    return Reading(layout="lives", **{"columns": {"a": "time"}, "events": {"*": "failure"}} | keys)


@pytest.fixture
def rows(plant):
    return [(p, plant.date(day), "x" if failed else "y") for p, day, failed in plant.events(300)]


def test_the_manuals_examples_give_what_it_says(tmp_path, read):
    manual = (Path(__file__).parents[3] / "docs" / "logs.md").read_text(encoding="utf-8")
    examples = [part for part in manual.split("\n## ") if "```csv" in part]
    for example in examples:
        tables = re.findall(r"```csv\n(.*?)```", example, re.DOTALL)
        for name, text in zip(("record.csv", "faults.csv"), tables, strict=False):
            (tmp_path / name).write_text(text)
        (tmp_path / "r.toml").write_text(re.search(r"```toml\n(.*?)```", example, re.DOTALL)[1])
        fit = optimaint.fit_hazard(tmp_path / "record.csv", reading=tmp_path / "r.toml")
        assert re.search(r"This gives `(.*?)`", example)[1] in " ".join(fit.lines)
    assert len(examples) == 3


def test_the_manuals_python_runs_on_its_first_example(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "logs.md").read_text(encoding="utf-8")
    table, code = (
        re.search(rf"```{kind}\n(.*?)```", manual, re.S)[1] for kind in ("csv", "python")
    )
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(table)
    exec(code, names := {"optimaint": optimaint, "frame": "orders.csv"})
    assert names["fit"].data["failures"] == 4 and load_reading("orders.toml") == names["reading"]


def test_a_component_that_no_column_names_is_doubted(save, read, rows):
    record = read(save("a,b,c", rows), reading=dated(), component="seal")
    assert any(
        "all the rows are taken for 'seal'" in doubt for doubt in record.table.account.doubts
    )


def test_a_dated_log(save, lives, plant, rows):
    path, events = save("a,b,c", rows), plant.events(300)
    assert lives(path, reading=dated()) == plant.lives(events)
    window = {"since": plant.date(0), "until": plant.date(1_600)}
    assert lives(path, reading=dated(**window)) == plant.lives(events, 0, 1_600)
    assert lives(path, reading=dated(), **window) == plant.lives(events, 0, 1_600)


def test_columns_that_are_not_named_have_no_bearing(save, lives, rows):
    odd = ["cancelled", "-5", "31/31/31", "2.500", "failure"]
    wide = [(odd[n % 5], *row, odd[n % 3], n) for n, row in enumerate(rows)]
    path = save("status,a,b,c,component,age", wide)
    assert lives(path, reading=dated()) == lives(save("a,b,c", rows), reading=dated())


def test_a_new_entry_is_named(save, read, rows):
    path = save("a,b,c", [*rows, (1, "2023-02-01", "z")])
    with pytest.raises(InputError, match=rf"line {len(rows) + 2}: .* what 'z' under 'c' means"):
        read(path, reading=dated())
    account = read(path, reading=dated().changed(events={"*": "nothing"})).table.account
    assert any("does not list 'z'" in doubt for doubt in account.doubts)


def test_each_item_to_its_own_last_row(save, lives, plant):
    days = {1: (0, 10, 40, 45), 2: (5, 25, 500)}
    rows = [(p, plant.date(d), "z" if d == 45 else "x") for p in days for d in days[p]]
    reading = dated(until="own last row", events={"x": "failure", "z": "nothing"})
    expected = plant.exact([(10, 1), (30, 1), (5, 0), (20, 1), (475, 1)])
    assert lives(save("a,b,c", rows), reading=reading) == expected


def test_kept_rows_run_to_the_end_of_all_and_dropped_ones_are_gone(save, lives, plant):
    rows = [(1, plant.date(0), "x", 3), (1, plant.date(10), "x", 4), (2, plant.date(90), "?!", 9)]
    path = save("a,b,c,d", rows)
    assert lives(path, reading=dated(keep={"d": "<5"})) == plant.exact([(10, 1), (80, 0)])
    assert lives(path, reading=dated(drop={"d": ">5"})) == plant.exact([(10, 1)])


@pytest.mark.parametrize(
    ("gap", "expected"), [(None, [(8, 1), (1, 1), (16, 1)]), ("36 hours", [(8, 1), (16, 1)])]
)
def test_outages_that_touch_are_one(save, lives, plant, gap, expected):
    spans = [(0, 1), (1, 2), (10, 12), (13, 14), (30, 31)]
    path = save("b,c", [map(plant.date, span) for span in spans])
    columns, events = {"b": "time", "c": "end"}, {"*": "failure"}
    reading = dated(layout="outages", columns=columns, events=events, join_within=gap)
    assert lives(path, reading=reading) == plant.exact(expected)


def test_an_outage_may_end_by_its_duration(save, lives, plant):
    path = save("b,c", [(plant.date(0), 48), (plant.date(10), 12), (plant.date(15), 0)])
    columns, events = {"b": "time", "c": "duration"}, {"*": "failure"}
    reading = dated(layout="outages", columns=columns, events=events, duration_unit="hours")
    assert lives(path, reading=reading) == plant.exact([(8, 1), (4.5, 1)])


def test_an_item_and_a_date_in_pieces(save, lives, plant):
    rows = [("N", 1, 1, 3, 2020), ("S", 1, 2, 3, 2020), ("N", 1, 11, 3, 2020)]
    columns = {"a": "item", "b": "item", "e": "time", "d": "time", "c": "time"}
    reading = dated(columns=columns, events={"*": "failure"})
    assert lives(save("a,b,c,d,e", rows), reading=reading) == plant.exact([(10, 1), (9, 0)])


def test_a_register_counts_every_part_of_items_that_never_failed(save, lives, plant):
    register = save("k,n,g", [("07", plant.date(0), ""), ("08", plant.date(20), plant.date(70))])
    save("u,p,t", [(7, "L", plant.date(30)), (7, "R", plant.date(100))], "faults.csv")
    second = {"file": "faults.csv", "events": {"*": "failure"}}
    second["columns"] = {"u": "item", "p": "position", "t": "time"}
    columns = {"k": "item", "n": "installed", "g": "last seen"}
    found = lives(register, reading=dated(columns=columns, events={}, second=second))
    assert found == plant.exact([(30, 1), (70, 0), (100, 1), (50, 0), (50, 0)])


@pytest.fixture
def cables(save, plant):
    laid = [(1, 0, "paper"), (2, 10, "paper"), (3, 0, "polymer"), (4, None, "paper")]
    register = save("k,n,g", [(k, "" if d is None else plant.date(d), g) for k, d, g in laid])
    save("u,t", [(u, plant.date(d)) for u, d in ((1, 30), (9, 40), (3, 100))], "faults.csv")
    second = {
        "file": "faults.csv",
        "columns": {"u": "item", "t": "time"},
        "events": {"*": "failure"},
    }
    return register, dated(columns={"k": "item", "n": "installed"}, second=second)


@pytest.mark.parametrize(
    "choice", [{"keep": {"g": "paper"}}, {"columns": {"g": "component"}, "component": "paper"}]
)
def test_a_register_chooses_items_and_all_the_rows_end_the_record(
    cables, lives, read, plant, choice
):
    register, reading = cables[0], cables[1].changed(**choice)
    assert lives(register, reading=reading) == plant.exact([(30, 1), (70, 0), (90, 0)])
    doubts = " ".join(read(register, reading=reading).table.account.doubts)
    assert "lacks 1 item of the log: '9'" in doubts and "of the register ('4')" in doubts


def test_rows_after_an_item_has_left_are_doubted(save, read, plant):
    rows = [(1, plant.date(day), what) for day, what in ((0, "x"), (10, "x"), (30, "z"), (90, "x"))]
    record = read(save("a,b,c", rows), reading=dated().changed(events={"z": "retired"}))
    assert any(
        "after it left service, 1 time (first at line 5)" in d for d in record.table.account.doubts
    )


def test_numbers_serve_as_entries_and_the_last_line_needs_no_answer(save, lives, plant):
    reading = ages(columns={"a": "time", "c": "event"}, events={"1": "?", "*": "?"}, empty=[0])
    assert reading.questions
    reading = reading.changed(events={1: "failure"})
    assert lives(save("a,c", [(5, 1), (0, 1)]), reading=reading) == plant.exact([(5, 1)])


def test_a_register_under_the_wrong_key_is_refused(save, read, plant):
    register = save("k,n", [(n, plant.date(0)) for n in range(5)])
    save("u,t", [(f"P{n}", plant.date(n + 9)) for n in range(4)], "faults.csv")
    second = {
        "file": "faults.csv",
        "columns": {"u": "item", "t": "time"},
        "events": {"*": "failure"},
    }
    with pytest.raises(InputError, match="register lacks 4 items"):
        read(register, reading=dated(columns={"k": "item", "n": "installed"}, second=second))


def test_survivors_from_a_second_table_or_a_total(save, lives, plant):
    failed, expected = save("a", [[5], [8]]), plant.exact([(5, 1), (8, 1), (9, 0), (9, 0)])
    save("z", [[9], [9]], "rest.csv")
    second = {"file": "rest.csv", "columns": {"z": "time"}, "events": {"*": "running"}}
    assert lives(failed, reading=ages(second=second)) == expected
    assert lives(failed, reading=ages(total=4, until=9)) == expected
    with pytest.raises(InputError, match="more than the total"):
        lives(failed, reading=ages(total=1))


def test_a_total_for_a_dated_log(save, lives, plant):
    path = save("a,b,c", [(1, plant.date(10), "x"), (2, plant.date(30), "x")])
    found = lives(path, reading=dated(total=4, since=plant.date(0)))
    assert found == plant.exact([(10, 1), (20, 0), (30, 1), (30, 0), (30, 0)])


def test_lives_in_hours_and_minutes_and_in_years(save, lives, plant):
    path = save("n,a", [(1, "36:15"), (2, "0:30")])
    assert lives(path, reading=ages(time_unit="minutes")) == plant.exact([(2_175, 1), (30, 1)])
    path = save("a,b", [(1990, 1950), ("", 2000)])
    reading = ages(columns={"a": "time", "b": "installed"}, time_unit="calendar years", until=2020)
    assert lives(path, reading=reading) == plant.exact([(40, 1), (20, 0)])


def test_a_few_bad_rows_are_listed_and_many_stop_the_fit(save, read):
    good = [(n, 10 + n) for n in range(60)]
    record = read(save("n,a", [*good, (60, "soon"), (61, -4)]), reading=ages())
    assert record.table.account.skipped == {"'a' is not a number": [62], "'a' is negative": [63]}
    assert len(record.spells.stop) == 60
    with pytest.raises(InputError, match="line 62: 'soon' under 'a' is not a number"):
        read(save("n,a", good + [(60, "soon")] * 4), reading=ages())


def test_bad_rows_may_not_take_many_of_a_few_failures(save, read):
    rows = [(50, "y")] * 90 + [(20, "x"), (30, "x"), ("20.0.0", "x")]
    reading = ages(columns={"a": "time", "c": "event"}, events={"x": "failure", "y": "running"})
    with pytest.raises(InputError, match="is not a number"):
        read(save("a,c", rows), reading=reading)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('layout = "lives"\nuntill = 5', "no key 'untill'. Did you mean 'until'"),
        ('layout = "lives"\n[columns]\na = "age"', 'columns."a" cannot be'),
        ('layout = "lives"\n[columns]\na = "time"\nuntil = "last row"', "above the first table"),
        ('layout = "lives?"\n[columns]\na = "time"', "still has questions"),
        ('layout = "lives"\n[columns]\nb = "time"', "no column 'b'"),
        ('layout = "lives"\n[columns]\na = "time"', 'no column has the role "event"'),
        ('layout = "lives"\n[columns]\na = "item"', 'the role "time"'),
        ("layout = lives", "not valid TOML"),
        ('layout = "lives"\nsecond = "b.csv"', "should be a table"),
        ('layout = "lives"\ntime_unit = "date"', '"dates", "calendar years"'),
        ('layout = "totals"\n[columns]\na = ["time", "count"]', "no use here for the role"),
        ('model = "fleet"', "no layout"),
        ('format = 2\nlayout = "lives"', "later version"),
    ],
)
def test_a_faulty_reading_is_named(save, read, tmp_path, text, message):
    (tmp_path / "r.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read(save("a", [[1], [2]]), reading=tmp_path / "r.toml")


def test_an_option_that_would_overrule_a_role_is_refused(save, read):
    with pytest.raises(InputError, match=r"leave out the option item"):
        read(save("a", [[1], [2]]), reading=ages(), item="a")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.dictionaries(st.text(), st.sampled_from(["failure", "nothing", "?"]), max_size=4))
def test_any_entries_come_back_from_the_file(tmp_path_factory, entries):
    reading = dated(events=entries, keep={"d": list(entries)})
    reading.save(path := tmp_path_factory.mktemp("readings") / "r.toml")
    assert load_reading(path) == reading


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.randoms())
def test_the_order_of_a_dated_logs_rows_is_no_matter(tmp_path_factory, shuffler):
    rows = [f"{n % 3},2020-{n % 12 + 1:02}-{n % 5 + 1:02},{'xxy'[n % 7 % 3]}" for n in range(70)]
    found = []
    for order in (rows, shuffler.sample(rows, len(rows))):
        path = tmp_path_factory.mktemp("logs") / "log.csv"
        path.write_text("\n".join(["a,b,c", *order]))
        spells = optimaint.fit_hazard(path, reading=dated()).found["parts"][0].life.spells
        found.append(Counter(zip(spells.stop, spells.failed, strict=True)))
    assert found[0] == found[1]
