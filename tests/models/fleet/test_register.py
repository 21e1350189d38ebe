import json
from datetime import date
from pathlib import Path

import pytest

from optimaint import InputError, load_study

STUDY = """
model = "fleet"
time_unit = "days"

[start]
file = "register.csv"
today = 2027-03-01

[[components]]
name = "pump"
count = 2
life = { law = "weibull", scale = 900, shape = 3 }
policy = "age"
age = 500
corrective = { cost = 9 }
preventive = { cost = 2 }

[[components]]
name = "Motor"
life = { law = "exponential", mean = 2000 }
delay = 90
corrective = { cost = 30 }
policy = "failure"
"""


def listed(study):
    parts = study.model.settings.start.parts
    return {key: [getattr(part, key) for part in parts] for key in parts[0]._fields}


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(register, settings=None, study=STUDY):
        Path("register.csv").write_text(register, encoding="utf-8")
        Path("plant.toml").write_text(study, encoding="utf-8")
        return load_study("plant.toml", settings)

    return load


@pytest.mark.parametrize(
    "register",
    [
        "unit,component,age\nA,pump,365\nA,pump,730\nA,Motor,0\n",
        "Asset ID;Component;Age (years);Maker\nA;PUMP;1,0;x\n;Pump;2,0;y\n;motor;0;z\n",
        "Station,Type,Running hours\nA,Pump 1,8760\nA,Pump 2,17520\nA,Motor,0\n",
        "unit,component,installed\nA,pump,2026-03-01\nA,pump,2025-03-01\nA,motor,2027-03-01\n",
        "unit,component,Install date\nA,pump,46082\nA,pump,45717\nA,motor,46447\n",
        "unit,component,age,installed\nA,pump,365,2020-01-01\nA,pump,,2025-03-01\nA,motor,0,\n",
    ],
)
def test_a_register_gives_the_same_ages_however_it_is_written(opened, register):
    study = opened(register)
    start = listed(study)
    assert (start["unit"], start["component"]) == (["A"] * 3, ["pump", "pump", "Motor"])
    assert start["age"] == pytest.approx([365, 730, 0])
    unused = [text.partition(". ")[0] for text in study.record().warnings]
    assert unused == ["register.csv: Not used: 'Maker'"] * ("Maker" in register)


def test_no_row_is_lost_for_want_of_a_number_or_for_its_name(opened):
    rows = "A,pump,,failed\nB,pump,7,\nMax,motor,,down\nMedia 1,motor,4,\nTotal,,11,\n"
    study = opened(f"Age of the plant,2027\n\nunit,component,age,state\n,,(weeks),\n{rows}")
    start = listed(study)
    assert start["unit"] == ["A", "B", "Max", "Media 1"]
    assert (start["age"], start["state"]) == ([0, 49, 0, 28], ["failed", "", "failed", ""])
    assert "Skipped 1 row (no part): line 9" in study.record().warnings[0]


def test_a_bare_year_is_no_spreadsheet_date(opened):
    study = opened("unit,component,Year installed\nA,pump,2026\nA,pump,2027\nA,motor,2001\n")
    ages = [(date(2027, 3, 1) - date(year, 7, 1)).days for year in (2026, 2001)]
    assert listed(study)["age"] == [ages[0], 0, ages[1]]
    assert "1 July" in study.record().warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,pump,5,\nA,moter,5,", "line 3: unknown component 'moter'. Did you mean 'Motor'"),
        ("A,motor,5,\nB,motor,5,\nA,motor,7,", "line 4: 'Motor' of unit 'A' is doubled"),
        ("A,pump 2,5,\nA,pump 2,5,", "line 3: 'pump' '2' of unit 'A' is doubled"),
        ("A,pump,5,\nA,pump,-4,", "line 3: '-4' under 'age' is negative"),
        ("A,pump,n/a,ok\nB,pump,5,", "line 2: it has no age"),
        ("A,pump,about 5,\nB,pump,5,", "line 2: 'about 5' under 'age' is not a number"),
        ("A,pump,5,ok\nB,pump,5,scrapped", "line 3: 'scrapped' is no state of 'pump'"),
        ("A,pump,5,\nB,motor,5,3", "line 3: the state of 'Motor' is 'sound'"),
    ],
)
def test_a_bad_row_is_named(opened, rows, message):
    with pytest.raises(InputError, match=message):
        opened(f"unit,component,age,state\n{rows}\n")


@pytest.mark.parametrize(
    ("register", "settings", "message"),
    [
        ("unit,component,installed\nA,pump,2027-03-02", {}, "line 2: '2027-03-02'.* in the future"),
        ("unit,component,installed\nA,pump,03/04/2025", {}, "the setting start.date_order"),
        ("unit,component,age (km)\nA,pump,5", {}, "in km, which cannot be turned into"),
        ("unit,component,age (h)\nA,pump,5", {"start.time_unit": "days"}, "both in days and in h"),
        ("unit,component,installed\nA,pump,2025-01-31", {"time_unit": "km"}, "ages in km"),
        ("unit,component,price\nA,pump,5", {}, "the setting start.columns.age"),
        ("unit,age\nA,5", {}, "the setting start.columns.component"),
        ("unit,component,age\nA,pump,5\nB,pump,5", {"units": 1}, "the register names 2"),
        (
            "unit,component,installed,last replaced\nA,pump,2020-01-31,2025-01-31",
            {},
            "several columns may be the date",
        ),
    ],
)
def test_what_is_unclear_is_asked(opened, register, settings, message):
    with pytest.raises(InputError, match=message):
        opened(f"{register}\n", settings)


def test_columns_can_be_named_and_gaps_are_told(opened):
    columns = {"start.columns": {"unit": "Where", "age": "Meter", "state": "none"}, "units": 3}
    study = opened("Where,component,Meter,Status\n2,pump,9000,leased\n2,motor,1,owned\n", columns)
    assert listed(study)["age"] == [9000, 1]
    warnings = " ".join(study.record().warnings)
    assert "lacks 5 parts of 'pump', in unit '2', '1', '3'" in warnings
    assert "older than its life allows" in warnings


def test_a_result_keeps_the_register_and_the_day(opened, command):
    register = "unit,component,installed,state\nA,pump,2020-01-31,\nB,motor,2020-01-31,failed\n"
    study = opened(register, study=STUDY.replace("today = 2027-03-01", ""))
    assert str(date.today()) in study.record().warnings[0]
    plan = command("advise plant.toml --json")["plan"]
    saved = command("evaluate plant.toml --json --samples 2")
    Path("register.csv").unlink()
    Path("result.json").write_text(json.dumps(saved), encoding="utf-8")
    assert saved["study"]["settings"]["start"]["as_of"] == str(date.today())
    assert command("advise result.json --json")["plan"] == plan
    later = command("advise result.json --set start.today=2200-01-01", status=2)
    assert f"the ages are those of {date.today()}" in later
    command("init result.json again.toml")
    assert command("advise again.toml --json")["plan"] == plan
