from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest

from optimaint import fit_hazard
from optimaint.base.errors import InputError

WORDS = {"B": "Installed", "I": "Inspection", "EF": "Failure", "ES": "Preventive replacement"}


def day(number):
    return date(2001, 1, 1) + timedelta(days=number)


def parameters(fit):
    return [fit.data["shape"], fit.data["scale"], *fit.data["coefficients"].values()]


def covered(fit, shape, scale, *coefficients):
    found = fit.data["intervals"]
    intervals = [found["shape"], found["scale"], *found["coefficients"].values()]
    truth = (shape, scale, *coefficients)
    return [i["low"] < value < i["high"] for i, value in zip(intervals, truth, strict=True)]


def lives(size, seed=1):
    """(time, failed, entry, load) for shape 2, scale 100 and coefficient 0.7."""
    rng = np.random.default_rng(seed)
    load, entry = rng.normal(1, 1, size).round(2), rng.integers(0, 30, size)
    life = 100 * ((entry / 100) ** 2 + rng.exponential(size=size) / np.exp(0.7 * load)) ** 0.5
    end = entry + rng.uniform(10, 120, size)
    time = np.minimum(life, end).round(2) + 0.01
    return list(zip(time.round(2), (life < end).astype(int), entry, load, strict=True))


def test_intervals_cover_the_truth_about_95_times_in_100(save):
    fits = (fit_hazard(save("time,event,entry,load", lives(150, seed))) for seed in range(60))
    shares = np.mean([covered(fit, 2, 100, 0.7) for fit in fits], axis=0)
    assert (shares >= 0.88).all()
    assert shares.mean() < 1


def test_histories_give_back_their_parameters_and_the_timing(save, fleet):
    fit = fit_hazard(save("unit,day,age (days),event,ci", fleet.rows(60, 5)))
    assert all(covered(fit, fleet.shape, fleet.scale, fleet.coefficient))
    assert fit.settings["hydro"]["covariate_timing"] == "start"


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("ID,Hours,Status,Entry,Load", lambda n, t, e, s, z: (n + 7, t, "SF"[e], s, z), {}),
        (",T,E,entry,load", lambda n, t, e, s, z: (n, t, bool(e), s, z), {}),
        ("serial,start,stop,censored,load", lambda n, t, e, s, z: (f"X{n}", s, t, 1 - e, z), {}),
        (
            "Asset No,Age at entry,Age at end,Outcome,load,Maker",
            lambda n, t, e, s, z: (900 - n, s, t, ["In service", "Failed"][e], z, "AB"[n % 2]),
            {},
        ),
        ("time,failed,survived,entry,load", lambda n, t, e, s, z: (t, e, 1 - e, s, z), {}),
        ("time,status,entry,load", lambda n, t, e, s, z: (t, e + 1, s, z), {"failure": "2"}),
        ("time,cens,entry,load", lambda n, t, e, s, z: (t, e, s, z), {"failure": "1"}),
        ("", lambda n, t, e, s, z: (t, e, s, z), {"time": "1", "event": "2", "entry": "3"}),
    ],
)
def test_tables_of_lives_agree_however_they_are_written(save, header, row, options):
    rows = lives(80)
    path = save(header, [row(n, *life) for n, life in enumerate(rows)])
    expected = parameters(fit_hazard(save("time,event,entry,load", rows)))
    assert parameters(fit_hazard(path, **options)) == pytest.approx(expected)
    if options:
        with pytest.raises(InputError, match=f"--{next(iter(options))}"):
            fit_hazard(path)


def test_counts_and_dates_stand_for_plain_lives(save):
    rows = [(round(t) * 10, e, 1 + n % 3) for n, (t, e, _, _) in enumerate(lives(60))]
    single = [(t, e) for t, e, n in rows for _ in range(n)]
    expected = parameters(fit_hazard(save("time,event", single)))
    assert parameters(fit_hazard(save("time,event,quantity", rows))) == pytest.approx(expected)
    dated = [(day(n), day(n + t), e) for n, (t, e) in enumerate(single)]
    for header in ("installed,last seen,failed", "start_date,end_date,event"):
        assert parameters(fit_hazard(save(header, dated))) == pytest.approx(expected)
    placed = save("unit,installed,removed,event", [(n % 7, *row) for n, row in enumerate(dated)])
    assert parameters(fit_hazard(placed)) == pytest.approx(expected)


def test_several_lives_of_one_item_are_not_taken_for_visits(save):
    rows = [(t, e) for t, e, _, _ in lives(90)]
    expected = parameters(fit_hazard(save("time,event", rows)))
    path = save("unit,time,event", [(n % 9, *row) for n, row in enumerate(rows)])
    assert parameters(fit_hazard(path)) == pytest.approx(expected)


HISTORIES = {
    "working age adds up": ("Ident,WorkingAge,Event,CI", lambda i, d, a, e, z: (i, d, e, z)),
    "age starts again": ("unit,age,event,CI", lambda i, d, a, e, z: (f"U{i}", a, WORDS[e], z)),
    "dates": ("Asset,Date,Type,CI", lambda i, d, a, e, z: (i, day(d), WORDS[e], z)),
    "dates and ages": (
        "Record,Unit,Date,Age,Event,CI,Cost,Inspector",
        lambda i, d, a, e, z: (f"R{i}-{d}{e}", i, day(d), a, e, z, len(e) * 100 + i, "AB"[a % 2]),
    ),
    "an odd name": ("Plant,Age,Event,CI", lambda i, d, a, e, z: (f"P{i}", a, WORDS[e], z)),
    "inspections are blank": ("id,time,event,CI", lambda i, d, a, e, z: (i, d, e.strip("I"), z)),
    "no beginnings": (
        "unit,age,event,CI",
        lambda i, d, a, e, z: (i, a, WORDS[e.replace("B", "I")], z),
    ),
}
ORDERS = {
    "by item": lambda rows: rows,
    "by date": lambda rows: sorted(rows, key=lambda row: row[1]),
    "newest first": lambda rows: rows[::-1],
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("name", HISTORIES)
def test_histories_agree_however_they_are_written(save, fleet, name, order):
    rows = fleet.rows(8, 3)
    expected = parameters(fit_hazard(save("id,start,stop,event,CI", spells(rows))))
    header, row = HISTORIES[name]
    path = save(header, [row(*entry) for entry in ORDERS[order](rows)])
    assert parameters(fit_hazard(path)) == pytest.approx(expected)


def spells(rows):
    """The same histories, written out as one row for each interval."""
    return [
        (a[0], a[2], b[2], int(b[3] == "EF"), a[4])
        for a, b in pairwise(rows)
        if b[2] > a[2] and b[3] != "B"
    ]


def test_a_log_of_zeros_and_ones_in_any_order(save, fleet):
    rows = fleet.rows(30, 1)
    expected = parameters(fit_hazard(save("id,start,stop,event,CI", spells(rows))))
    panel = [(i, a, int(e == "EF"), z) for i, _, a, e, z in rows if e != "ES"]
    for order in (range(len(panel)), np.random.default_rng(1).permutation(len(panel))):
        fit = fit_hazard(save("id,time,event,CI", [panel[n] for n in order]))
        assert parameters(fit) == pytest.approx(expected)
    assert parameters(fit_hazard(save("gen,time,event,CI", panel))) == pytest.approx(expected)


def test_events_may_be_in_a_file_of_their_own(save, fleet):
    rows = fleet.rows(8, 3)
    expected = parameters(fit_hazard(save("id,start,stop,event,CI", spells(rows))))
    visits = save("Ident,Date,CI", [(i, day(d), z) for i, d, _, e, z in rows if e == "I"])
    events = [(i, day(d), e, z) for i, d, _, e, z in rows if e != "I"]
    fit = fit_hazard(visits, events_file=save("ident,date,event,ci", events))
    assert parameters(fit) == pytest.approx(expected)


def test_readings_at_the_end_of_intervals(save, fleet):
    parts = [(i, a, b, e, z + b % 7) for i, a, b, e, z in spells(fleet.rows(30, 1))]
    expected = parameters(fit_hazard(save("id,start,stop,event,CI", parts)))
    path = save("id,days,event,CI", [(i, b, e, z) for i, _, b, e, z in parts])
    fit = fit_hazard(path, covariate_timing="end")
    assert parameters(fit) == pytest.approx(expected)
    assert fit.settings["hydro"]["covariate_timing"] == "end"


def test_bands_put_readings_at_their_lower_edges(save, fleet):
    rows = fleet.rows(8, 3)
    expected = parameters(fit_hazard(save("unit,day,age,event,ci", rows)))
    for reading in (lambda z, d: z + d % 13, lambda z, d: fleet.edges.index(z) + 1):
        moved = [(i, d, a, e, z if z == "" else reading(z, d)) for i, d, a, e, z in rows]
        fit = fit_hazard(save("unit,day,age,event,ci", moved), bands=fleet.edges)
        assert parameters(fit) == pytest.approx(expected)


def test_components_are_not_pooled(save):
    rows = [(("turbine", "generator")[n % 2], t, e) for n, (t, e, _, _) in enumerate(lives(80))]
    path = save("component,time,event", rows)
    with pytest.raises(InputError, match="--component"):
        fit_hazard(path)
    expected = parameters(fit_hazard(save("time,event", [row[1:] for row in rows[::2]])))
    assert parameters(fit_hazard(path, component="Turbine")) == pytest.approx(expected)


def test_text_becomes_a_covariate_only_when_asked(save):
    rows = [(t, e, int(z > 1)) for t, e, _, z in lives(80)]
    path = save("time,event,site", [(t, e, ("coast", "inland")[z]) for t, e, z in rows])
    assert "'site' (text)" in repr(fit_hazard(path))
    expected = parameters(fit_hazard(save("time,event,inland", rows)))
    assert parameters(fit_hazard(path, covariates="site")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "unit", "days"),
    [
        ("age_years", None, 365.25),
        ("Time (h)", None, 1 / 24),
        ("time", "1000 hours", 1000 / 24),
        ("time", None, None),
        ("time (x1000 h)", None, None),
        ("cycles", None, None),
    ],
)
def test_a_study_gets_the_scale_in_days_or_not_at_all(save, name, unit, days):
    fit = fit_hazard(save(f"{name},event", [row[:2] for row in lives(40)]), time_unit=unit)
    if days is None:
        labels = [settings["time_unit"] for settings in fit.settings.values()]
        assert labels == (["cycles"] if name == "cycles" else [])  # a fleet can count in those
        assert "--time-unit" in fit.toml
    else:
        scale = fit.settings["hydro"]["components"][0]["scale"]
        assert scale == pytest.approx(fit.data["scale"] * days, rel=1e-5)


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("time,event", [(t, 0) for t in range(5, 25)], "0 failures"),
        ("time,event", [(5, 1)] * 9, "no maximum"),
        ("time,event", [(5, 1), (-3, 1), (8, 1)], "line 3.*negative"),
        ("time,event", [(5, 1), ("soon", 1), (8, 1), (9, 1)], "line 3.*not a number"),
        ("time,event,entry", [(5, 1, 0), (6, 1, 7), (8, 1, 2)], "line 3.*before"),
        ("time,event", [(5, "failure"), (6, "oil change"), (9, "failure")], "--suspension"),
        ("hours", [(f"{t}{'+' * (t % 3 == 0)}",) for t in range(5, 25)], "line 3.*'event'"),
        ("hours", [(f"{t}{'*' * (t % 3 == 0)}",) for t in range(5, 25)], "line 3.*'event'"),
        ("time,arrest,x", [(t, t % 2, t % 5) for t in range(5, 25)], "--event"),
        (
            "time,event,x",
            [(t, int(t % 3 == 0), int(t % 3 != 2)) for t in range(5, 45)],
            "separates",
        ),
        ("time,event,x,z", [(t, t % 2, t % 5, t % 5 * 2) for t in range(5, 25)], "follows from"),
        (
            "installed,failed on",
            [(day(n), day(9 * n) if n % 2 else "") for n in range(20)],
            "still",
        ),
    ],
)
def test_bad_records_are_refused_with_the_cause(save, header, rows, message):
    with pytest.raises(InputError, match=message):
        fit_hazard(save(header, rows))


def test_shuffled_lives_are_not_sorted_into_one(save, fleet):
    rows = [(i, a, e, z) for i, _, a, e, z in fleet.rows(5, 3)]
    order = np.random.default_rng(1).permutation(len(rows))
    with pytest.raises(InputError, match="in order"):
        fit_hazard(save("unit,age,event,ci", [rows[n] for n in order]))
