"""The units and the currency that a log states."""

import numpy as np
import pytest

import optimaint
from optimaint.tables.units import other_unit, time_unit

LIVES = np.round(2000 * np.random.default_rng(3).weibull(2, 30)).astype(int) + 1


@pytest.fixture
def fit(tmp_path):
    def run(header, row="{life},Failed", **options):
        rows = [row.format(life=life, n=n, day=n % 28 + 1) for n, life in enumerate(LIVES)]
        (tmp_path / "log.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return optimaint.fit_hazard(tmp_path / "log.csv", **options)

    return run


def clock(fitted):
    return fitted.found["parts"][0].clock


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("minutes", "Life (minutes)|Life [min]|life_min|Time in min|Min life (min)|LifeMinutes"),
        ("seconds", "Time (s)|Time[s]|time_s|Life (sec)|Seconds to failure|Dauer (Sekunden)"),
        (
            "hours",
            "Min life (h)|Hour(s)|Hours to second failure|Life (hours) min|Temps d'arrêt (h)",
        ),
        ("km", "Life (km)|Kilometres|Distance last year (km)"),
        ("miles", "Mileage (miles)|Life (mi)"),
        ("cycles", "Cycles to failure|cycle"),
        ("units of 1000 km", "Life (1,000 km)|Life (thousand km)"),
        (None, "Min life|min_temp|Life(s)|Failure(s)|Pump's life|Second failure|Cycle time"),
        (None, "Speed (m/s)|Life (1000 hours)|Start time|Temps d'arrêt"),
    ],
)
def test_the_unit_of_a_heading(unit, headings):
    for heading in headings.split("|"):
        assert (time_unit(heading) or other_unit(heading)) == unit, heading


@pytest.mark.parametrize(("word", "days"), [("minutes", 1 / 1440), ("sec", 1 / 86_400)])
def test_a_short_unit_is_read_wherever_it_stands(fit, word, days):
    for fitted in (
        fit(f"Life ({word}),Status"),
        fit(f"Life,Status\n{word},"),
        fit("Life,Status", f"{{life}} {word},Failed"),
        fit("Life,Unit of time,Status", f"{{life}},{word},Failed"),
        fit("Life,Status", time_unit=word),
    ):
        assert clock(fitted).days == days


def test_minutes_reach_a_study_as_hours(fit, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        'model = "fleet"\ntime_unit = "hours"\ndowntime_cost = 5\n[[components]]\nname = "tool"\n'
        'life = { law = "weibull", scale = 9, shape = 2 }\ncorrective = { cost = 9 }\n'
    )
    fitted = fit("Life (minutes),Status")
    optimaint.update_study(study, fitted, component="tool")
    life = optimaint.load_study(study).settings["components"][0]["life"]
    assert life["scale"] == pytest.approx(fitted.data["scale"] / 60, rel=1e-3)


def test_a_count_is_stated_but_is_no_time(fit):
    for fitted in (
        fit("Life (km),Status"),
        fit("Life,Status", "{life} km,Failed"),
        fit("Life,Status", time_unit="Kilometres"),
    ):
        assert (clock(fitted).unit, clock(fitted).days, clock(fitted).stated) == ("km", None, True)
    assert not clock(fit("Life,Status")).stated
    assert clock(fit("Cycles,Status", time_unit="2 hours")).days == pytest.approx(1 / 12)


@pytest.mark.parametrize(("own", "given"), [("km", "miles"), ("h", "km"), ("min", "hours")])
def test_an_option_against_the_file_is_refused(fit, own, given):
    with pytest.raises(optimaint.InputError, match="the file gives its times in"):
        fit(f"Life ({own}),Status", time_unit=given)


def test_a_minimum_and_another_columns_unit_are_not_the_lifes(fit):
    bounds = fit("Life min,Life max,Status", "{life},9{life},Failed", time="1", covariates=())
    assert not clock(bounds).stated
    row = "{life},{day},minutes,Failed"
    assert clock(fit("Life (h),Downtime,Downtime unit,Status", row)).unit == "hours"


@pytest.mark.parametrize(
    ("heading", "cell", "currency"),
    [
        ("Cost (HUF)", "1200", "HUF"),
        ("Költség (Ft)", "1200", "Ft"),
        ("Cost", "1200 Ft", "Ft"),
        ("Cost", "1 200 kr", "kr"),
        ("Cost", "kr. 1200", "kr."),
        ("Cost", "A$1200.00", "A$"),
        ("Cost", "1200 zł", "zł"),
        ("Cost", "TRY 1200", "TRY"),
        ("Cost", '"1200,- Kč"', "Kč"),
        ("Cost (AUD)", "$1200", "AUD"),
        ("Cost,Currency", "1200,huf", "HUF"),
        ("Cost,Currency", "$1200,HUF", "HUF"),
        ("Cost,Currency code", "1200,PEN", "PEN"),
        ("Cost (k€)", "1200", "k€"),
        ("Cost (all)", "1200", None),
    ],
)
def test_a_cost_keeps_its_currency(fit, heading, cell, currency):
    (part,) = fit(f"Life (h),Status,{heading}", f"{{life}},Failed,{cell}").found["parts"]
    assert (part.currency, part.corrective.cost.value) == (currency, 1200)


@pytest.mark.parametrize("currency", ["$", "HUF", "zł"])
def test_a_row_of_units_may_give_the_currency(fit, currency):
    fitted = fit(f"Tool,Life,Status,Cost\n,min,,{currency}", "T{n},{life},Failed,12")
    assert (clock(fitted).unit, fitted.found["parts"][0].currency) == ("minutes", currency)


def test_costs_in_two_currencies_are_not_read(fit):
    fitted = fit("Life (h),Status,Cost (HUF)", "{life},Failed,€12")
    assert fitted.found["parts"][0].corrective.cost is None
    assert any("'HUF', '€'" in warning for warning in fitted.warnings)
