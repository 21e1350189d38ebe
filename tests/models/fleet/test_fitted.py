import json
import tomllib
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from optimaint import fit_hazard, load_study, optimize, update_study
from optimaint.cli import main

TRANSFORMERS = Path(__file__).resolve().parents[4] / "shared" / "data" / "power_transformer.csv"
PARTS = {"seal": (300, 2.5, 330, 900), "v1.2 board": (700, 3, None, 5_000)}
"""Scale, shape, the age of planned renewal, and the cost of a failure."""

MINE = """model = "fleet"
time_unit = "weeks"  # as in the planning office
downtime_cost = 70

[[components]]
name = "Seal"
life = { law = "exponential", mean = 20 }  # a guess
corrective = { cost = 1, stops = "never" }

[components.preventive]
# Quoted in March.
cost = 150
"""


@pytest.fixture(autouse=True)
def orders(tmp_path, monkeypatch):
    """Writes orders.csv and lives.csv, and gives the rows of the first."""
    monkeypatch.chdir(tmp_path)
    rng, rows = np.random.default_rng(1), []
    for pump in range(8):
        for name, (scale, shape, planned, cost) in PARTS.items():
            day, work, hours, price = 0, "installed", "", ""
            while day < 2_500:
                rows.append(
                    (date(2015, 1, 1) + timedelta(day), f"P{pump}", name, work, hours, price)
                )
                life = scale * rng.weibull(shape)
                work = "corrective" if life < (planned or np.inf) else "planned replacement"
                share = 1 if work == "corrective" else 0.2
                hours = round(share * rng.lognormal(2, 0.5), 1)
                price = round(share * cost * rng.uniform(0.7, 1.3))
                day += 1 + int(min(life, planned or np.inf))
    lines = [",".join(map(str, row)) + "\n" for row in sorted(rows, key=lambda row: row[0])]
    header = "date,asset,component,work type,repair hours,cost (EUR)\n"
    Path("orders.csv").write_text(header + "".join(lines))
    Path("lives.csv").write_text("time,failed\n" + "".join(f"{t},1\n" for t in range(20, 70, 3)))
    return rows


def run(command, status=0):
    result = CliRunner().invoke(main, command.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())


def study():
    return tomllib.loads(text())


def text():
    return Path("s.toml").read_text(encoding="utf-8")


def write(content):
    Path("s.toml").write_text(content, encoding="utf-8")


def test_one_log_fills_a_fresh_study(orders):
    run("init fleet s.toml")
    comments = [line for line in text().splitlines() if line.startswith("#")]
    said = run("fit hazard orders.csv --study s.toml")
    settings = load_study("s.toml").model.settings
    assert (settings.time_unit, settings.units, settings.currency) == ("days", 8, "EUR")
    assert [line for line in text().splitlines() if line.startswith("#")] == comments
    for part, (name, (scale, shape, _, _)) in zip(settings.components, PARTS.items(), strict=True):
        hours, cost = np.mean([r[4:] for r in orders if r[2:4] == (name, "corrective")], axis=0)
        assert (part.life.scale, part.life.shape) == pytest.approx((scale, shape), rel=0.25)
        assert part.corrective.cost == pytest.approx(cost, rel=1e-5)
        assert part.corrective.duration.as_law().mean_life() == pytest.approx(hours / 24, rel=0.05)
    seal, board = settings.components
    assert seal.preventive.cost == pytest.approx(180, rel=0.15)
    assert board.preventive is None and "no planned work on 'v1.2 board'" in said
    keys = {key for entry in study()["fitted"] for key in entry["keys"]}
    assert {"components.seal.preventive.cost", "components.2.life.shape"} <= keys
    once = text()
    run("fit hazard orders.csv --study s.toml")
    assert text() == once


@pytest.mark.parametrize("law", ["weibull", "gompertz", "lognormal"])
def test_a_users_study_keeps_its_unit_and_what_the_log_does_not_say(law):
    write(MINE)
    fit = fit_hazard("orders.csv", component="seal", law=law, cost="none")
    update_study("s.toml", fit)
    (seal,) = load_study("s.toml").model.settings.components
    assert seal.life.as_law().mean_life() == pytest.approx(fit.data["mean_life"] / 7, rel=1e-4)
    hours = seal.preventive.duration.as_law().mean_life() * 168
    assert hours == pytest.approx(fit.data["preventive"]["mean_hours"], rel=0.05)
    assert (seal.corrective.cost, seal.corrective.stops, seal.preventive.cost) == (1, "never", 150)
    assert all(words in text() for words in ("# a guess", "# Quoted", "# as in the planning"))
    assert study()["fitted"][0]["values"] == list(seal.life.as_law().parameters.values())


def test_components_that_the_study_lacks_are_added():
    write(MINE + '[[components]]\nname = "motor"\nlife = 90\ncorrective = { cost = 9 }\n')
    said = run("fit hazard orders.csv --study s.toml")
    assert [part["name"] for part in study()["components"]] == ["Seal", "motor", "v1.2 board"]
    assert "nothing for them: 'motor'" in said
    assert "now has the log's 8 units" in said and study()["units"] == 8


def test_a_file_without_a_unit_is_not_given_one():
    run("init fleet s.toml")
    assert "not from the log" in run("fit hazard lives.csv --study s.toml")
    assert study()["time_unit"] == "time units"
    run("fit hazard lives.csv --study s.toml --time-unit years")
    assert study()["time_unit"] == "years"
    assert study()["components"][0]["preventive"] == {"cost": 1000}


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (MINE, "lives.csv", "--time-unit"),
        (MINE.replace("weeks", "km"), "orders.csv", "the file's times are in days"),
        ('currency = "$"\n' + MINE, "orders.csv", "costs are in EUR"),
        (MINE, "lives.csv --time-unit days --component sael", "Did you mean 'Seal'"),
        (MINE.replace("life = ", "wear = "), "orders.csv", "fails by its wear"),
        ('model = "fleet"', "orders.csv", "components"),
    ],
)
def test_a_doubtful_fit_leaves_the_study_alone(content, arguments, message):
    write(content)
    assert message in run(f"fit hazard {arguments} --study s.toml", status=2)
    assert text() == content


def test_a_power_law_is_a_life_with_minimal_repair():
    times = np.sort(np.random.default_rng(1).random(30)) ** 0.5 * 8_400
    Path("log.csv").write_text(
        "truck,odometer hours,event\n" + "".join(f"K,{t},failure\n" for t in times)
    )
    write(MINE)
    data = json.loads(run("fit repairs log.csv --study s.toml --json"))
    (part,) = study()["components"]
    assert part["life"]["scale"] == pytest.approx(data["scale"] / 168, rel=1e-4)
    assert part["corrective"] == {"cost": 1, "stops": "never", "age_kept": 1}
    assert "keep some of its age" in run("fit hazard log.csv --study s.toml")


def test_the_fragment_can_be_pasted_without_mixing_two_models():
    (part,) = tomllib.loads(fit_hazard("orders.csv", component="seal").toml)["components"]
    assert "shape" in part
    other = tomllib.loads(fit_hazard("orders.csv", component="seal", law="gamma").toml)
    assert other["components"][0]["life"]["law"] == "gamma"


@pytest.mark.skipif(not TRANSFORMERS.exists(), reason="the public data files are not here")
def test_rtes_transformers_are_replaced_at_relifes_age():
    run("init fleet s.toml")
    update_study("s.toml", fit_hazard(TRANSFORMERS))
    best = optimize(load_study("s.toml", {"fitted": []}), exact=True).recommendation
    assert best.decision["part.age"] == pytest.approx(42.2155, rel=2e-3)  # ReLife 3.0's
