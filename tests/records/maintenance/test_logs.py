"""Dated logs and outages, against lives that are worked out by hand."""

import re
from collections import Counter
from dataclasses import fields
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from optimaint.base.errors import InputError
from optimaint.records.maintenance.events import MEANINGS
from optimaint.records.maintenance.observations import Options
from optimaint.records.maintenance.reader import Record
from optimaint.records.maintenance.reading import Reading
from optimaint.records.maintenance.terms import LAYOUTS, ROLES

STAMP = "%Y-%m-%d %H:%M"

CAUSES = ["normal wear", "bearing failure", "operator error", "running hot"]
FAILURE_LOGS = {
    "pump,date,event": lambda p, d, n: (p, d, "failure"),
    "turbine,date,remarks": lambda p, d, n: (
        f"W{p}",
        d,
        ["oil leak", "relay fault", "noise"][n % 3],
    ),
    "unit,when,description,wind": lambda p, d, n: (p, d, f"check valve {n % 9} stuck", 3 + n % 11),
    "unit,year,month,day": lambda p, d, n: (p, *d.split("-")),
    "unit,date,event,age of unit": lambda p, d, n: (p, d, "failure", int(d[:4]) - 2010),
    "unit,date,event,days out": lambda p, d, n: (p, d, "failure", 1 + n % 9),
    "unit,serial,date": lambda p, d, n: (p, f"SN{n % 23}", d),
    "Asset No,Failure Date": lambda p, d, n: (p, d),
    "rig,date,cause": lambda p, d, n: (f"R-{p}", d, CAUSES[n % 4]),
    "date,Cell,failure mode": lambda p, d, n: (d, f"Z{p}", ["leak", "crack"][n % 2]),
    "equipment,failure date,type,repair time (hours)": lambda p, d, n: (p, d, "CM", 2 + n % 7),
    "machine,date,event,duration": lambda p, d, n: (p, d, "breakdown", 2 + n % 7),
    "machine,date,event,hours": lambda p, d, n: (p, d, "breakdown", 2 + n % 7),
    "machine,date,TTR,Downtime (min),cost": lambda p, d, n: (p, d, n % 5, 30 + n, 900 - n),
    "machine,date,time to repair,man-hours": lambda p, d, n: (p, d, n % 5 + 1, n % 9),
    "order,asset,date,type,priority,qty": lambda p, d, n: (
        70 + n,
        p,
        d,
        "corrective",
        n % 3,
        n % 4,
    ),
    "id,unit,date,type,parts replaced": lambda p, d, n: (n, p, d, "repair", n % 4),
    "Anlage,Datum,Ereignis,Dauer (h)": lambda p, d, n: (p, d, "Ausfall", n % 6 + 1),
    "Equipo,Fecha,Tipo,Costo": lambda p, d, n: (f"B{p}", d, "Correctivo", 10 * n),
    "asset,type,date,failed": lambda p, d, n: (f"X{10 + p}", "AB"[p % 2], d, 1),
}


@pytest.mark.parametrize("header", FAILURE_LOGS)
def test_logs_of_failures_give_the_gaps_and_the_time_after_the_last(save, lives, plant, header):
    events = plant.events()
    rows = [FAILURE_LOGS[header](p, plant.date(d), n) for n, (p, d, _) in enumerate(events)]
    assert lives(save(header, rows)) == plant.lives(events)
    assert lives(save(header, rows[::-1])) == plant.lives(events)


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("type", ("preventive", "corrective")),
        ("Work Type", ("PM", "CM")),
        ("what", ("Planned replacement", "Unplanned replacement")),
        ("category", ("Scheduled", "Emergency")),
        ("action", ("overhaul", "replaced after failure")),
        ("planned", ("yes", "no")),
        ("tipo", ("Preventiva", "Corretiva")),
    ],
)
def test_a_planned_replacement_renews_the_part(save, lives, plant, heading, words):
    events = plant.events(planned=250)
    rows = [(p, plant.date(d), words[failed], "Closed") for p, d, failed in events]
    assert lives(save(f"pump,date,{heading},status", rows)) == plant.lives(events)


def test_inspections_and_orders_that_were_not_done_renew_nothing(save, lives, plant):
    events = plant.events(planned=250)
    rows = [(p, plant.date(d), ["preventive", "corrective"][f], "done") for p, d, f in events]
    for pump, day, _ in events[:20]:
        rows.append((pump, plant.date(day + 1), "inspection", "done"))
        rows.append((pump, plant.date(day + 2), "corrective", "cancelled"))
        rows.append((pump, plant.date(day + 1600), "preventive", "scheduled"))
        rows.append(("", plant.date(day + 2), "corrective", "done"))
    assert lives(save("asset,date,type,status", rows)) == plant.lives(events)


def test_codes_are_asked_about_and_then_obeyed(save, lives, plant):
    events = plant.events(planned=250)
    rows = [(p, plant.date(d), ["ZM02", "ZM01"][f]) for p, d, f in events]
    path = save("equipment,date,order type", rows + [(p, d, "ZM03") for p, d, _ in rows[:5]])
    with pytest.raises(InputError, match=r"ZM0.*--failure.*--suspension.*--ignore"):
        lives(path)
    assert lives(path, failure="zm01", suspension="*2") == plant.lives(events)


def test_rows_that_speak_of_planned_work_are_not_all_failures(save, lives, plant):
    events = plant.events(planned=250)
    texts = ["Scheduled swap no", "Leak no"]
    path = save("pump,date,notes", [(p, plant.date(d), f"{texts[f]} {d}") for p, d, f in events])
    with pytest.raises(InputError, match=r"planned work.*--event"):
        lives(path)
    assert lives(path, event="notes", failure="leak*") == plant.lives(events)


def test_since_and_until(save, lives, plant):
    events = plant.events(planned=250)
    rows = [(p, plant.date(d), ["replaced", "failed"][f]) for p, d, f in events]
    path, day = save("pump,date,event", rows), plant.date
    assert lives(path, since=day(0), until=day(1700)) == plant.lives(events, 0, 1700)
    earlier = [event for event in events if event[1] <= 900]
    assert lives(path, until=day(900)) == plant.lives(earlier, until=900)
    late = lives(path, since=day(700))
    last = events[-1][1]
    assert sum((stop - start) * n for (start, _, stop, _), n in late.items()) == 6 * (last - 700)
    assert sum(n for key, n in late.items() if key[3]) == sum(d > 700 and f for _, d, f in events)
    for options in ({"until": "soon"}, {"until": "2001-01-01"}, {"since": "2040-01-01"}):
        with pytest.raises(InputError, match=f"--{next(iter(options))}"):
            lives(path, **options)


def test_an_installation_starts_the_first_life_and_scrapping_ends_the_last(save, lives, plant):
    events = plant.events()
    rows = [(p, plant.date(d), "failure") for p, d, _ in events]
    expected = plant.lives(events, since=0)
    installed = [(p, plant.date(0), "installed") for p in range(1, 7)]
    assert lives(save("pump,date,event", installed + rows)) == expected
    assert lives(save("pump,date,event,installed", [(*r, plant.date(0)) for r in rows])) == expected
    ends = [(p, plant.date(1500 + p), ["scrapped", "running"][p % 2]) for p in range(1, 7)]
    found = lives(save("pump,date,event", installed + rows + ends))
    assert sum(key[2] * n for key, n in found.items()) == sum(1500 + p for p in range(1, 7))


def test_parts_that_are_used_once_do_not_run_on(save, lives, plant):
    rows = [(f"S{n}", plant.date(n), "installed") for n in range(12)]
    rows += [(f"S{n}", plant.date(n + 100 + 9 * n), "failure") for n in range(9)]
    expected = [(100 + 9 * n, True) for n in range(9)] + [(180 - n, False) for n in (9, 10, 11)]
    assert lives(save("unit,date,event", rows)) == plant.exact(expected)


def test_a_component_runs_on_to_the_end_of_the_whole_log(save, lives, plant):
    seals, motors = plant.events()[:-9], plant.events(seed=8)
    rows = [(p, "seal", plant.date(d)) for p, d, _ in seals]
    rows += [(p, "motor", plant.date(d)) for p, d, _ in motors]
    expected = plant.lives(seals, until=motors[-1][1])
    for heading in ("component", "part", "Failed component"):
        path = save(f"pump,{heading},date", rows)
        with pytest.raises(InputError, match="--component"):
            lives(path)
        assert lives(path, component="Seal") == expected
    assert lives(save("pump,area,date", rows), component="seal") == expected
    assert lives(save("pump,component,date", rows), where="component=seal") == expected
    assert lives(path, component="all") == expected + plant.lives(motors)
    assert list(Record(path, Options()).by_component()) == ["motor", "seal"]


def test_a_component_that_the_log_lacks_is_warned_of(save, read, plant):
    path = save("pump,component,date", [(p, "seal", plant.date(d)) for p, d, _ in plant.events()])
    for name, warned in (("motor", True), ("seal", False)):
        warnings = read(path, component=name).table.account.warnings()
        assert any("All the rows were used" in warning for warning in warnings) == warned


def test_an_item_whose_component_never_failed_counts_from_since(save, lives, plant):
    seals = [event for event in plant.events() if event[0] != 4]
    rows = [(p, "seal", plant.date(d)) for p, d, _ in seals] + [(4, "motor", plant.date(9))]
    found = lives(save("pump,component,date", rows), component="seal", since=plant.date(0))
    assert found == plant.lives(seals, since=0)


def test_replacements_and_failures_in_two_files(save, lives, plant):
    seals, belts = plant.events(planned=250), plant.events(planned=200, seed=5)
    rows = [(plant.date(d), p, "seal", f) for p, d, f in seals]
    rows += [(plant.date(d), p, "belt", f) for p, d, f in belts]
    expected = plant.lives(seals, until=max(seals[-1][1], belts[-1][1]))
    swaps = save("date,machine,part", [row[:3] for row in rows])
    failures = save("date,machine,failure", [row[:3] for row in rows if row[3]])
    assert lives(swaps, events_file=failures, failure="seal") == expected
    assert lives(swaps, events_file=failures, component="seal") == expected
    assert lives(failures, events_file=swaps, component="seal") == expected
    for ours, theirs in [("component", "component"), ("replaced", "cause"), ("part", "what")]:
        swaps = save(f"date,machine,{ours}", [row[:3] for row in rows])
        failures = save(f"date,machine,{theirs}", [row[:3] for row in rows if row[3]])
        assert lives(swaps, events_file=failures, failure="seal") == expected
    swaps = save("day,machine", [row[:2] for row in rows[: len(seals)]])
    failures = save("failure date,asset", [row[:2] for row in rows[: len(seals)] if row[3]])
    assert lives(swaps, events_file=failures) == plant.lives(seals)


def serial(stamp):
    return (datetime.fromisoformat(stamp) - datetime(1899, 12, 30)) / timedelta(days=1)


OUTAGES = {
    "pump,start,end,status": lambda p, a, b: (p, a, b, "failure"),
    "pump,from,to": lambda p, a, b: (p, a, b),
    "pump,Outage End,Outage Start,Type": lambda p, a, b: (p, b, a, "forced"),
    "pump,failed at,restored at": lambda p, a, b: (p, a, b),
    "pump,down,up,cause": lambda p, a, b: (p, a, b, "wear"),
    "pump,failed,repaired": lambda p, a, b: (p, a, b),
    "pump,off,on": lambda p, a, b: (p, a, b),
    "pump,shutdown,startup": lambda p, a, b: (p, a, b),
    "pump,out of service,back in service": lambda p, a, b: (p, a, b),
    "pump,failure start,failure end": lambda p, a, b: (p, a, b),
    "pump,begin,finish": lambda p, a, b: (p, serial(a), serial(b)),
    "pump,Start,End": lambda p, a, b: (p, serial(a), b),
    "pump,stopped,restarted": lambda p, a, b: (p, a, b),
    "pump,start,end,duration (h)": lambda p, a, b: (p, a, b, 12),
    "pump,start date,start time,end date,end time": lambda p, a, b: (p, *a.split(), *b.split()),
    "pump,date,start time,end time": lambda p, a, b: (p, *a.split(), b.split()[1]),
}


@pytest.mark.parametrize("header", OUTAGES)
def test_a_life_runs_between_outages(save, lives, plant, header):
    events = [(p, d + 0.75, f) for p, d, f in plant.events()]
    rows = [
        OUTAGES[header](p, plant.date(d, STAMP), plant.date(d + 0.5, STAMP)) for p, d, _ in events
    ]
    assert lives(save(header, rows)) == plant.lives(events, down=0.5)


def test_outages_of_one_machine_that_overlap_or_have_rows_of_their_own(save, lives, plant):
    spans = [(0, 1), (30, 32), (31, 31.5), (31.75, 33), (73, 74), (94, 95), (150, 151)]
    rows = [(plant.date(a, STAMP), plant.date(b, STAMP), "failure") for a, b in spans]
    expected = plant.exact([(29, True), (40, True), (20, True), (55, True)])
    assert lives(save("start,end,status", rows)) == expected
    spans[1:4] = [(30, 33)]
    assert lives(save("start,end", [(24 * a, 24 * b) for a, b in spans])) == Counter(
        {(0, 24 * age, 24 * age, True): 1 for age in (29, 40, 20, 55)}
    )
    rows = [
        (plant.date(d), e)
        for span in spans
        for d, e in zip(span, ("failed", "repaired"), strict=True)
    ]
    assert lives(save("date,event", rows)) == expected


def test_spans_that_may_be_lives_or_outages_are_asked_about(save, lives, plant):
    rows = [(n % 3, plant.date(10 * n), plant.date(10 * n + 15 + n % 4)) for n in range(15)]
    with pytest.raises(InputError, match=r"--layout.*lives or outages"):
        lives(save("unit,start,end", rows))


def test_a_column_that_may_name_the_items_is_asked_about(save, lives, plant):
    events, names = plant.events(), ["north", "south", "east", "west", "upper", "lower"]
    path = save("date,where", [(plant.date(d), names[p - 1]) for p, d, _ in events])
    with pytest.raises(InputError, match="--item"):
        lives(path)
    assert lives(path, item="where") == plant.lives(events)


def test_numbers_that_may_be_items_or_lives_are_asked_about(save, lives, plant):
    rows = [(plant.date(d), p, 830 + n * 7 % 9 * 100) for n, (p, d, _) in enumerate(plant.events())]
    with pytest.raises(InputError, match="--item"):
        lives(save("date,mill", [row[:2] for row in rows]))
    with pytest.raises(InputError, match=r"--time.*--duration"):
        lives(save("date,unit,time", rows))


def test_the_same_number_on_two_sites_is_two_items(save, lives, plant):
    events = plant.events()
    rows = [("AB"[p > 3], p % 3, plant.date(d)) for p, d, _ in events]
    assert lives(save("site,turbine,failure date", rows)) == plant.lives(events)


def test_durations_and_costs_of_each_kind_of_job(save, read, plant):
    events = plant.events(planned=250)
    rows = [
        (p, plant.date(d), ["PM", "CM"][f], ["1:30", "6:00"][f], f"€ {100 + 400 * f}", 50, 7)
        for p, d, f in events
    ]
    record = read(save("pump,date,type,downtime,parts cost,labour cost,cost centre", rows))
    assert record.corrective.jobs == sum(failed for *_, failed in events)
    assert (set(record.corrective.hours), set(record.corrective.costs)) == ({6}, {550})
    assert (set(record.preventive.hours), set(record.preventive.costs)) == ({1.5}, {150})
    assert (record.currency, record.units, record.covariates) == ("€", 6, [])


def test_the_account_names_the_rule_the_columns_and_the_ends(save, read, plant):
    events = plant.events(planned=250)
    rows = [(p, plant.date(d), ["preventive", "corrective"][f]) for p, d, f in events]
    record = read(save("pump,date,type", rows))
    text, expected = " ".join(record.table.summary()), plant.lives(events)
    assert "a dated log of events, by the rule dated-entries" in text
    assert "'pump' for the item; 'date' for the time; 'type' for the event" in text
    assert f"{sum(n for key, n in expected.items() if key[3])} ended in a failure" in text
    assert "5 were still running" in text
    assert record.reading["columns"]["event"] == {"names": ["type"], "rule": "kinds-of-work"}
    assert "--ignore" in " ".join(record.table.account.warnings())


def test_the_manual_has_every_rule_and_kind():
    manual = (Path(__file__).parents[3] / "docs" / "logs.md").read_text(encoding="utf-8")
    keys = [field.name for field in fields(Reading) if field.name != "notes"]
    words = (*LAYOUTS, *ROLES, *MEANINGS, *keys)
    assert [word for word in words if not re.search(rf"`\[?{word}\]?`", manual)] == []
