"""From a log to a plan: the ages that a fit writes, and the user's values that it keeps."""

import csv
import tomllib
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import optimaint

ROOT = Path(__file__).resolve().parents[3]
VALVE_SEATS = ROOT.parent / "shared" / "data" / "valve_seats.csv"
START = date(2020, 1, 1)
MINE = """model = "fleet"
time_unit = "hours"
{top}
[[components]]
name = "seal"
{keys}
life = {{ law = "weibull", scale = 9000, shape = 2 }}
corrective = {{ cost = 777, duration = 5 }}
preventive = {{ cost = 111 }}
"""
DAYS = {"A": [0, 100, 330, 420, 700], "B": [20, 290, 500, 640], "C": [5, 210, 300, 450, 660]}


def day(number):
    return START + timedelta(number)


def orders(*more, name="log.csv", part="seal", later=0):
    rows = [
        f"{day(d + later)},{item},{part},corrective,{900 + d}" for item in DAYS for d in DAYS[item]
    ]
    Path(name).write_text("\n".join(["date,asset,component,type,cost", *rows, *more]))


def mine(top="", keys=""):
    Path("s.toml").write_text(MINE.format(top=top, keys=keys))


def ages(unit=1):
    start = optimaint.load_study("s.toml").model.settings.start
    return start.day, {(p.unit, p.part or p.component): p.age / unit for p in start.parts}


def seals(**days):
    return {(item, "seal"): age for item, age in days.items()}


def written():
    return tomllib.loads(Path("s.toml").read_text())


def test_the_tutorials_plan_has_the_logs_ages(command):
    log = ROOT / "problems" / "tutorial" / "work-orders.csv"
    lines = [line for line in log.read_text("utf-8").splitlines() if not line.startswith("#")]
    renewed = {}
    for row in csv.DictReader(lines):
        when, key = datetime.strptime(row["Reported"], "%d/%m/%Y"), (row["Asset"], row["Component"])
        if row["Status"] == "Closed" and row["Work Type"] in ("Corrective", "Planned replacement"):
            renewed[key] = max(when, renewed.get(key, when))
    command("init fleet s.toml")
    command("fit hazard --study s.toml", str(log))
    at = " ".join(f"{name}.age=900" for name in ("seal", "bearing", "drive"))
    advice = command(f"advise s.toml --at {at} --json")
    today = datetime.fromisoformat(advice["today"])
    assert advice["today"] == "2023-12-28"
    planned = {(job["unit"], job["component"]): job["age"] for job in advice["plan"]}
    assert planned == {key: (today - when).days for key, when in renewed.items()}
    assert "long run" not in str(advice["summary"])


def test_ages_are_in_the_studys_unit_and_as_of_the_end_that_is_given(command):
    orders(), mine()
    command("fit hazard log.csv --study s.toml")
    assert ages(24) == (day(700), seals(A=0, B=60, C=40))
    command(f"fit hazard log.csv --study s.toml --until {day(650)}")
    assert ages(24) == (day(650), seals(A=230, B=10, C=200))


def test_a_part_with_no_renewal_is_as_old_as_the_log_and_a_retired_one_is_gone(command):
    orders(f"{day(30)},D,seal,inspection,", f"{day(680)},C,seal,retired,"), mine()
    said = command("fit hazard log.csv --study s.toml --suspension retired --failure corrective")
    assert ages(24)[1] == seals(A=0, B=60, D=700) and written()["units"] == 3
    assert "no renewal of 1 part," in said


def test_a_second_log_keeps_the_first_ones_ages_on_the_later_day(command):
    orders(), orders(name="belts.csv", part="belt", later=10), mine()
    with Path("s.toml").open("a") as study:
        study.write('[[components]]\nname = "belt"\nlife = 1\ncorrective = { cost = 5 }\n')
    command("fit hazard log.csv --study s.toml")
    said = command("fit hazard belts.csv --study s.toml")
    today, found = ages(24)
    assert (today, found["B", "seal"], found["B", "belt"]) == (day(710), 70, 60)
    assert f"none was renewed from {day(700)} to {day(710)}" in said


def test_the_users_today_is_kept(command):
    orders(), mine(keys="")
    Path("s.toml").write_text(Path("s.toml").read_text() + f"[start]\ntoday = {day(705)}\n")
    command("fit hazard log.csv --study s.toml")
    assert ages(24) == (day(705), seals(A=5, B=65, C=45))


@pytest.mark.parametrize(
    ("top", "keys", "reason"),
    [("units = 2", "", "3 units in service, and units is 2"), ("", "count = 2", "has 2 of 'seal'")],
)
def test_ages_that_do_not_go_with_the_study_are_left_out_aloud(command, top, keys, reason):
    orders(), mine(top, keys)
    assert reason in command("fit hazard log.csv --study s.toml")
    assert "start" not in written() and written()["components"][0]["life"]["scale"] != 9000


def test_the_users_own_register_stays(command):
    orders(), mine()
    Path("register.csv").write_text("unit,age\nX,17\n")
    Path("s.toml").write_text(Path("s.toml").read_text() + '[start]\nfile = "register.csv"\n')
    assert "own register" in command("fit hazard log.csv --study s.toml")
    assert ages()[1] == seals(X=17)


def test_positions_are_the_like_parts_of_a_unit(command):
    rows = [
        f"{day(d)},T1,Blade {n},failure" for n, days in enumerate(DAYS.values(), 1) for d in days
    ]
    Path("log.csv").write_text("\n".join(["date,turbine,component,event", *rows]))
    mine(keys="count = 3")
    command("fit hazard log.csv --study s.toml")
    assert ages(24)[1] == {("T1", "Blade 1"): 0, ("T1", "Blade 2"): 60, ("T1", "Blade 3"): 40}


def test_an_outage_that_has_not_ended_is_a_failed_part(command):
    rows = [f"{item},{day(d)},{day(d + 2) if d < 700 else ''}" for item in DAYS for d in DAYS[item]]
    Path("log.csv").write_text("\n".join(["machine,outage start,outage end", *rows])), mine()
    command("fit hazard log.csv --study s.toml")
    plan = command("advise s.toml --at seal.age=9000 --json")["plan"]
    assert [(job["unit"], job["action"]) for job in plan[:2]] == [
        ("A", "corrective"),
        ("B", "preventive"),
    ]
    assert plan[1]["age"] == 58 * 24


def test_dated_lives_that_have_not_ended_are_in_service(command):
    ended = [f"S{n},{day(n)},{day(200 + 37 * n)}" for n in range(8)]
    rows = ["serial,installed,failed on", *ended, f"X,{day(100)},", f"Y,{day(450)},"]
    Path("log.csv").write_text("\n".join(rows)), mine()
    command(f"fit hazard log.csv --study s.toml --until {day(600)}")
    assert ages(24) == (day(600), seals(X=500, Y=150))


def test_a_repair_that_does_not_renew_leaves_the_age(command):
    orders(), mine()
    command(f"fit repairs log.csv --study s.toml --since {day(-50)}")
    assert ages(24)[1] == seals(A=750, B=750, C=750)


def test_a_table_of_bare_lives_says_that_it_gives_no_ages(command):
    Path("log.csv").write_text("hours,failed\n" + "".join(f"{t},1\n" for t in range(20, 70, 3)))
    mine()
    assert "take every part to be new" in command("fit hazard log.csv --study s.toml")


@pytest.mark.skipif(not VALVE_SEATS.exists(), reason="the public data files are not here")
def test_nelsons_engines_are_as_old_as_their_last_seat(command):
    rows = np.genfromtxt(VALVE_SEATS, delimiter=",", names=True)
    engine, time, replaced = (rows[name] for name in rows.dtype.names[-3:])
    expected = {
        (f"{n:.0f}", "part"): time[engine == n].max() - (time * replaced)[engine == n].max()
        for n in np.unique(engine)
    }
    command("init fleet s.toml")
    command("fit hazard --study s.toml --layout totals --time-unit days", str(VALVE_SEATS))
    assert ages()[1] == expected


def costs():
    part = written()["components"][0]
    return part["corrective"]["cost"], part["preventive"]["cost"]


def test_typed_costs_stay_unless_the_user_asks_and_fitted_ones_follow_the_log(command):
    orders(), mine()
    logged = 900 + np.mean([d for days in DAYS.values() for d in days])
    said = command("fit hazard log.csv --study s.toml")
    assert costs() == (777, 111) and "seal corrective 777 (the log: 1,230)" in said
    assert 'life: {law = "weibull", scale = 9000, shape = 2} → {law' in said
    assert not any("cost" in key for entry in written()["fitted"] for key in entry["keys"])

    said = command("fit hazard log.csv --study s.toml --replace-costs")
    assert costs() == pytest.approx((logged, 111), rel=1e-5)
    assert "components.seal.corrective.cost: 777 → 1230.36" in said

    orders(f"{day(800)},B,seal,corrective,9000")
    command("fit hazard log.csv --study s.toml")
    assert costs()[0] > 1_500


def test_costs_typed_into_the_template_stay(command):
    orders(), command("init fleet s.toml")
    Path("s.toml").write_text(Path("s.toml").read_text().replace("cost = 5000", "cost = 4321"))
    for _ in range(2):
        assert "Kept your costs" in command("fit hazard log.csv --study s.toml")
        assert written()["components"][0]["corrective"]["cost"] == 4321


@pytest.mark.parametrize(
    ("logged", "own", "status"), [("SEK", "kr", 0), ("AUD", "$", 0), ("HUF", "€", 2)]
)
def test_costs_go_only_into_a_study_in_their_currency(command, logged, own, status):
    orders(), mine(f'currency = "{own}"')
    Path("log.csv").write_text(Path("log.csv").read_text().replace("cost", f"cost ({logged})"))
    command("fit hazard log.csv --study s.toml --replace-costs", status=status)
    assert (costs()[0] == 777) == bool(status)


@pytest.mark.parametrize(("heading", "scale"), [("Life (minutes)", 1 / 60), ("Life (km)", None)])
def test_the_files_unit_is_converted_or_refused(command, heading, scale):
    rows = "".join(f"{t},Failed\n" for t in range(600, 4_000, 170))
    Path("log.csv").write_text(f"{heading},Status\n{rows}"), mine()
    if scale is None:
        assert "times are in km" in command("fit hazard log.csv --study s.toml", status=2)
        return
    fitted = command("fit hazard log.csv --study s.toml --json")["scale"]
    assert written()["components"][0]["life"]["scale"] == pytest.approx(fitted * scale, rel=1e-5)


def test_a_later_today_carries_the_ages_on_as_the_warning_suggests(command):
    orders(), mine(keys="age = 5000")
    command("fit hazard log.csv --study s.toml")
    assert (
        f"--set start.today={date.today()}"
        in command("advise s.toml --json")["summary"]["warnings"][0]
    )
    later = command(f"advise s.toml --set start.today={day(710)} --json")
    assert {job["unit"]: job["age"] / 24 for job in later["plan"]} == {"A": 10, "B": 70, "C": 50}
    assert "no part was renewed" in str(later) and "last day" not in str(later)
    assert "--until" in command(f"advise s.toml --set start.today={day(9)}", status=2)


def test_a_breakdown_whose_order_is_open_is_a_failed_part(command):
    orders(), mine(keys="age = 5000")
    header, *rows, last = Path("log.csv").read_text().splitlines()
    lines = [f"{header},status", *(f"{row},Closed" for row in rows), f"{last},Open"]
    Path("log.csv").write_text("\n".join(lines))
    assert "has not ended: 'seal of C'" in command("fit hazard log.csv --study s.toml")
    first = command("advise s.toml --json")["plan"][0]
    assert (first["unit"], first["action"]) == ("C", "corrective")


def test_jobs_after_the_end_of_the_record_do_not_count_for_the_costs(command):
    orders()
    found = command(f"fit hazard log.csv --until {day(430)} --json")["corrective"]
    early = [900 + d for days in DAYS.values() for d in days if d <= 430]
    assert (found["jobs"], found["mean_cost"]) == (len(early), pytest.approx(np.mean(early)))


def test_a_unit_that_is_named_later_replaces_the_placeholder(command):
    rows = (f"{item},{d + 1},failure" for item in DAYS for d in DAYS[item])
    Path("log.csv").write_text("\n".join(["engine,time,event", *rows]))
    command("init fleet s.toml")
    command("fit hazard log.csv --study s.toml --layout totals")
    assert written()["time_unit"] == "time units" and written()["start"]["rows"]
    command("fit hazard log.csv --study s.toml --layout totals --time-unit days")
    assert written()["time_unit"] == "days"


def test_a_component_that_the_log_adds_is_named_if_it_needs_a_current_policy(command):
    belts = [f"{day(d)},{item},belt,corrective,50" for item in DAYS for d in DAYS[item]]
    orders(*belts, f"{day(600)},A,belt,preventive,20"), mine("current = { seal = { age = 90 } }")
    assert "adds the component 'belt'" in command("fit hazard log.csv --study s.toml", status=2)
    mine('current = { seal = { age = 90 }, belt = { policy = "failure" } }')
    command("fit hazard log.csv --study s.toml")
    assert [part["name"] for part in written()["components"]] == ["seal", "belt"]
