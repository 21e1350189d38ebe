"""Where a second reading is plausible, the fit stops, and the proposal leads to the right one."""

from itertools import pairwise

import numpy as np
import pytest

import optimaint
from optimaint import InputError, propose_reading
from optimaint.fits.lives.reading import proposal
from optimaint.records.maintenance.proposing import interview


def renewals(seed, names, shape=2.5, scale=200, days=1_500):
    """(name, day) for the failures of parts that each have their own life."""
    rng = np.random.default_rng(seed)
    ends = {name: (scale * rng.weibull(shape, 80) + 2).astype(int).cumsum() for name in names}
    rows = [(name, day) for name in names for day in ends[name].tolist() if day < days]
    return sorted(rows, key=lambda row: row[1])


def between(plant, rows, ends=None):
    last, found, end = {}, [], max(day for _, day in rows)
    for name, day in rows:
        found += [(day - last[name], True)] if name in last else []
        last[name] = day
    return plant.exact(found + [((ends or {}).get(n, end) - day, False) for n, day in last.items()])


@pytest.fixture
def answered(lives):
    """Checks that the fit stops with an open proposal, and gives the lives after the answers."""

    def settle(path, doubt, *answers, **options):
        with pytest.raises(InputError, match=doubt) as stop:
            lives(path, **options)
        assert stop.value.reading.questions
        reading = propose_reading(path, answers=answers, **options)
        return lives(path, reading=reading)

    return settle


def test_parts_are_told_from_mere_causes_by_their_own_rhythm(save, lives, answered, plant):
    rows = renewals(1, [(press, part) for press in range(8) for part in ("ram", "die", "belt")])
    path = save("press,date,fault", [(press, plant.date(d), part) for (press, part), d in rows])
    assert answered(path, "'fault' may name parts", 1) == between(plant, rows)

    rows, causes = renewals(1, range(8), scale=70), np.random.default_rng(2).integers(3, size=999)
    named = [
        (n, plant.date(d), ("ram", "die", "belt")[c])
        for (n, d), c in zip(rows, causes, strict=False)
    ]
    assert lives(save("press,date,fault", named)) == between(plant, rows)


def test_a_place_is_joined_only_to_what_stays_there(save, lives, answered, plant):
    rows = renewals(3, range(9), scale=60)
    roaming = [(n, "ABC"[d * 7 % 3], plant.date(d), "failure") for n, d in rows]
    path = save("bus,line,date,event", roaming)
    assert answered(path, "several entries under 'line'", 1) == between(plant, rows)

    rows = renewals(3, [(n, site) for n in range(4) for site in "AB"], 4, 100)
    fixed = [(*name, plant.date(d), "failure") for name, d in rows]
    for heading in ("site", "station"):
        assert lives(save(f"pump,{heading},date,event", fixed)) == between(plant, rows)


def test_items_that_fall_silent(save, answered, plant):
    rows = [(n, d) for n, d in renewals(4, range(8), scale=30) if n > 2 or d < 400]
    path = save("loader,date,event", [(n, plant.date(d), "breakdown") for n, d in rows])
    assert answered(path, "3 items stop long before", 1) == between(plant, rows, dict(rows))
    assert answered(path, "3 items stop long before", 2) == between(plant, rows)


def test_long_lives_of_a_low_shape_are_no_silence(save, lives, plant):
    for seed in range(10):
        rows = renewals(seed, range(12), shape=0.7, scale=250)
        path = save("pump,date,event", [(n, plant.date(d), "failure") for n, d in rows])
        assert lives(path) == between(plant, rows)


def test_a_date_that_each_site_has_once_is_not_taken_in_silence(save, answered, plant):
    rows = renewals(8, range(9), scale=90)
    table = [(f"S-{n}", plant.date(-40 * n), plant.date(d)) for n, d in rows]
    found = answered(save("asset,COD,EventStart", table), "may be the date", 1)
    assert found == between(plant, rows)


def test_dates_in_unknown_parts_or_since_1970(save, lives, plant):
    rows = renewals(9, range(5), scale=60)
    parts = [(n, *plant.date(d).split("-"), "failure") for n, d in rows]
    stamps = [(n, (17_897 + d) * 86_400_000, "failure") for n, d in rows]
    expected = between(plant, rows)
    assert lives(save("pump,vuosi,kk,pv,event", parts)) == expected
    assert lives(save("pump,fullDate,event", stamps)) == expected


def test_a_wide_export_in_doubt_is_settled_by_three_answers(save, plant):
    rows = renewals(10, [(shop, n) for shop in "AB" for n in range(3)], scale=70)
    table = [
        (f"T{n % 5}", shop, f"m{m}", plant.date(d), plant.date(d + 1), "xy"[n % 4 == 0], n % 7, "Z")
        for n, ((shop, m), d) in enumerate(rows)
    ]
    path = save("tekija,halli,kone,alku,loppu,laji,part,muu", table)
    asked = []

    def ask(question):
        asked.append(question.doubt)
        wanted = [["stood from 'alku'"], ["'halli'", "'kone'"], ["'laji'"]][len(asked) - 1]
        picks = [n[0] for n, label in question.numbered() if any(w in label for w in wanted)]
        return question.answered(",".join(map(str, picks)))

    reading = proposal(path, {}, [], ask)
    assert asked == list(interview.TOPICS) and reading.events == {"x": "failure", "y": "nothing"}
    used = {name: role for name, role in reading.columns.items() if role != "unused"}
    assert used == {
        "halli": "item",
        "kone": "item",
        "alku": "time",
        "loppu": "end",
        "laji": "event",
    }


def test_an_hour_goes_with_the_date_of_its_name(save, lives, plant):
    rows = [(plant.date(d), "06:00", "18:00", plant.date(d), "failure") for d in (0, 10, 30)]
    path = save("start date,start time,end time,end date,event", rows)
    assert lives(path, layout="outages") == plant.exact([(9.5, True), (19.5, True)])
    path = save("end date,start time,end time,start date,event", rows)
    assert lives(path, layout="outages") == plant.exact([(9.5, True), (19.5, True)])


def test_one_name_in_several_spellings(save, answered, plant):
    rows = renewals(11, range(4), scale=60)
    spelled = [(f"Lab{' -'[d % 2]}{n}", plant.date(d), "failure") for n, d in rows]
    assert answered(save("machine,date,event", spelled), "may be one item", 1) == between(
        plant, rows
    )


def test_daily_rows_of_one_outage(save, answered, plant):
    starts = [40 * n + n * n % 13 for n in range(15)]
    path = save("pump,date", [("P-1", plant.date(start + d)) for start in starts for d in range(3)])
    expected = plant.exact((later - start - 2, True) for start, later in pairwise(starts))
    assert answered(path, "day by day", 1) == expected


def test_a_year_beside_a_date_is_no_age(save, read, plant):
    rows = [(1950 + 7 * n % 40, plant.date(30 * n), "failure") for n in range(20)]
    with pytest.raises(InputError, match="may be calendar years"):
        read(save("yrs,date,event", rows))


def test_entries_are_sorted_by_one_answer(save, answered, plant):
    events = plant.events(300)
    rows = [(p, plant.date(d), "Z1" if failed else "Z2") for p, d, failed in events]
    path = save("pump,date,work type", [*rows, (1, plant.date(700), "Z3")])
    first = rows[0][2] == "Z1"
    assert answered(path, "not clear", "1,2r" if first else "2 1r") == plant.lives(events)
    with pytest.raises(InputError, match="numbers from 1 to 4"):
        propose_reading(path, answers=["5"])


def test_a_log_in_unknown_words_is_not_taken_for_failures_alone(save, answered, plant):
    events = plant.events(300)
    rows = [(f"P-{p}", plant.date(d), "vika" if failed else "huolto") for p, d, failed in events]
    answer = "2,3r" if 2 * sum(failed for *_, failed in events) > len(events) else "3,2r"
    assert answered(save("laite,pvm,laji", rows), "'laji' may", answer) == plant.lives(events)


def test_an_open_order_is_no_outage(save, answered, plant):
    rows = renewals(5, range(6), scale=90, shape=4)
    orders = [(n, "corrective", plant.date(d), plant.date(d + 20)) for n, d in rows]
    path = save("fan,type,order start,order end", orders)
    assert answered(path, "order may only be open", 1, layout="outages") == between(plant, rows)


def test_an_age_under_an_unknown_heading(save, answered, plant):
    rows, last, ages = renewals(6, range(6)), {}, []
    for name, day in rows:
        ages.append(7 * (day - last.get(name, 0)))
        last[name] = day
    table = [(n, plant.date(d), "failure", age) for (n, d), age in zip(rows, ages, strict=True)]
    found = answered(save("engine,date,event,kh", table), "keeps step", 1)
    assert found == plant.exact((age, True) for age in ages)


def test_a_consequence_is_no_covariate_but_a_cause_is(save, read):
    rng = np.random.default_rng(7)
    treated = rng.integers(2, size=300)
    ages = np.minimum(10 * rng.weibull(2, 300) / (1 + 2 * treated), 6).round(2)
    failed = (ages < 6).astype(int)
    header = "years,failed,flag"
    assert read(save(header, zip(ages, failed, treated, strict=True))).covariates == ["flag"]
    claims = failed * rng.integers(1, 4, 300)
    with pytest.raises(InputError, match="may be no cause"):
        read(save(header, zip(ages, failed, claims, strict=True)))


def test_counts_without_survivors_ask_for_the_total(save, answered):
    found = answered(
        save("weeks,failed", [(10, 3), (20, 9), (30, 14), (35, 0)]), "may have failed", 1, 40
    )
    assert found == {(0, 0, 10, 1): 3, (0, 10, 20, 1): 9, (0, 20, 30, 1): 14, (0, 35, 35, 0): 14}


def test_lives_between_years_and_a_code_for_none(save, answered, plant):
    rows = [(1950 + n, 1990 + 2 * n, 2020) for n in range(8)] + [
        (2000, "", 2020),
        (1960, 9999, 2020),
    ]
    path = save("year built,year closed,survey year", rows)
    known = [(40 + n, True) for n in range(8)] + [(20, False)]
    assert answered(path, "9999", 1) == plant.exact(known)
    assert answered(path, "9999", 2) == plant.exact([*known, (60, False)])


def test_two_digit_years_reach_back_a_century(save, read):
    rows = [(n, f"25/11/{(11 + 7 * n) % 100:02}", "30/06/10", "failure") for n in range(14)]
    ages = read(save("serial,installed,removed,event", rows)).spells.stop / 365.25
    assert ages == pytest.approx([98.6 - 7 * n for n in range(14)], abs=0.05)


def test_a_register_is_joined_on_keys_with_other_names(save, lives, plant):
    register = save("section_no,installed", [(700 + n, plant.date(n)) for n in range(4)])
    faults = save("fault date,ref", [(plant.date(50), 701), (plant.date(90), 702)])
    expected = plant.exact([(90, 0), (49, 1), (40, 0), (88, 1), (87, 0)])
    assert lives(register, events_file=faults) == lives(faults, events_file=register) == expected


def test_a_proposal_pins_what_next_months_rows_may_not_settle(save, lives, plant):
    header, early = "pump,date,event", [(1, f"0{d}/0{d + 1}/2020", "failure") for d in (1, 3)]
    reading = propose_reading(save(header, [*early, (1, "25/06/2020", "failure")]))
    assert lives(save(header, early), reading=reading) == plant.exact([(62, True)])


def test_a_record_that_no_rule_can_read_still_gets_its_columns_listed(save):
    reading = propose_reading(save("hours", [["12+"], [30], [44]]))
    assert reading.columns == {"hours": "unused"} and "12+" in reading.questions[0]


def test_the_study_records_the_reading(save, plant, tmp_path):
    path = save("pump,date,event", [(p, plant.date(d), "failure") for p, d, _ in plant.events()])
    propose_reading(path).save(mine := tmp_path / "mine.toml")
    study = optimaint.init_study("fleet", tmp_path / "fleet.toml")
    optimaint.update_study(study, fit := optimaint.fit_hazard(path, reading=mine))
    assert "read by mine.toml (" in fit.source and fit.source in study.read_text()
    mine.write_text(mine.read_text().replace('until = "last row"', "until = 2024-01-01"))
    assert optimaint.fit_hazard(path, reading=mine).source != fit.source
