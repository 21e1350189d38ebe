import re
from pathlib import Path

import numpy as np
import pytest

import optimaint
from optimaint.models.fleet.settings.stand_in import stand_in_years


@pytest.mark.parametrize("name", ["fleet", "windfarm"])
@pytest.mark.parametrize("changes", [{}, {"units": 7}], ids=["as written", "changed"])
def test_init_writes_the_study_that_it_names(name, changes, tmp_path):
    path = optimaint.init_study(name, tmp_path / "mine.toml", settings=changes)
    written, built_in = optimaint.load_study(path), optimaint.load_study(name, changes)
    assert (written.settings, written.current) == (built_in.settings, built_in.current)


def test_every_line_that_the_template_offers_can_be_taken(command):
    command("init fleet")
    text = Path("fleet.toml").read_text("utf-8")
    text = re.sub(r"^# (?=\[+\w+\]+$|[\w.]+ = )", "", text, flags=re.M)
    Path("fleet.toml").write_text(text, encoding="utf-8")
    Path("register.csv").write_text("unit,age\nA,100\n", encoding="utf-8")
    settings = optimaint.load_study("fleet.toml").settings
    assert (
        settings["units"] == 12 and settings["spares"] and "A,part,100" in settings["start"]["rows"]
    )


def test_the_templates_figures_are_called_made_up_until_they_are_changed():
    def caveats(changes):
        changes = {f"components.part.{key}": value for key, value in changes.items()}
        return optimaint.load_study("fleet", changes).model.caveats()

    life, costs = caveats({})
    assert "life of 'part'" in life and "costs of 'part'" in costs and "made-up" in costs
    assert caveats({"life.scale": 700}) == [costs]
    assert caveats({"life.scale": 700, "corrective.cost": 80}) == []


def test_the_wind_farm_says_that_its_weather_is_synthetic():
    result = optimaint.evaluate("windfarm", samples=8, jobs=1)
    assert "synthetic" in " ".join(result.study.caveats)
    assert 0.75 < result.metrics["availability"].mean < 0.92


def test_the_stand_in_has_seasons_and_storms_that_last():
    wind, wave = stand_in_years()
    calm = (wave <= 1.5).reshape(len(wave), 12, -1).mean(axis=(0, 2))
    assert calm[0] < 0.3 and calm[6] > 0.75
    hourly = wave.ravel()
    assert np.corrcoef(hourly[12:], hourly[:-12])[0, 1] > 0.8
    assert 0.6 < np.corrcoef(wind.ravel(), hourly)[0, 1] < 0.85
