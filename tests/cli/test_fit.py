import csv
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from optimaint.cli import main

TUTORIAL = Path(__file__).resolve().parents[2] / "problems" / "tutorial"
LOG, GAUGE = TUTORIAL / "turbine-log.csv", TUTORIAL / "gauge.csv"


@pytest.fixture(autouse=True)
def records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trial = (f"{n / 100},{int(n + 5 * (n % 3) > 17)}\n" for n in range(1, 31))
    Path("trial.csv").write_text("size,hit\n" + "".join(trial))
    cracks = (
        f"{i},{t},{np.expm1((t - 2 - i % 3) / (40 + 3 * i)):.5f}\n"
        for i in range(6)
        for t in range(5, 16)
    )
    Path("cracks.csv").write_text("item,years,size\n" + "".join(cracks))


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def study(name):
    return tomllib.loads(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("kind", "path", "keys"),
    [
        ("inflow", GAUGE, {"monthly"}),
        ("hazard", LOG, {"shape", "scale", "coefficients"}),
        ("bands", LOG, {"bands", "transitions"}),
        ("pod", "trial.csv", {"alpha", "beta", "a90", "a90_95"}),
        ("crack", "cracks.csv", {"paris", "exponential"}),
    ],
)
def test_strict_json_a_figure_and_a_fragment(kind, path, keys):
    printed = run("fit", kind, path, "--json", "--out", "out").stdout
    data = json.loads(printed, parse_constant=pytest.fail)
    assert keys | {"format", "rows"} <= data.keys()
    assert [study("out/fit.toml")] == [v for k, v in data["settings"].items() if k != "structure"]
    assert list(Path("out").glob("*.png"))


def test_the_fragment_is_printed_when_no_study_is_given():
    assert "[detection]\nalpha = " in run("fit", "pod", "trial.csv").stdout


def test_a_monitoring_study_is_fitted_and_runs():
    run("init", "shm", "bridge.toml")
    pod = json.loads(run("fit", "pod", "trial.csv", "--study", "bridge.toml", "--json").stdout)
    run("fit", "crack", "cracks.csv", "--study", "bridge.toml")
    values = study("bridge.toml")
    assert values["detection"]["beta"] == pytest.approx(pod["beta"], rel=1e-5)
    assert values["deterioration"]["scale"]["mean"] == pytest.approx(47.5, rel=1e-3)
    assert values["deterioration"]["onset"]["mean"] == pytest.approx(3, rel=1e-3)
    run("evaluate", "bridge.toml", "--at", "t1=10", "--exact")


def test_a_blade_study_needs_the_length_of_a_step():
    run("init", "blade", "blade.toml")
    command = ("fit", "crack", "cracks.csv", "--study", "blade.toml", "--exponent", 0.5)
    assert "--step" in run(*command, status=2).stderr
    run(*command, "--step", 0.1, "--critical-size", 30)
    growth = study("blade.toml")["growth"]
    assert (growth["exponent"], growth["critical_size"]) == (0.5, 30)


def test_a_study_lends_its_period_and_bands():
    Path("unit.toml").write_text('model = "hydro"\nperiod_days = 60\n')
    into = (LOG, "--study", "unit.toml", "--component", "generator", "--json")
    assert json.loads(run("fit", "bands", *into, "--bands", "0,50").stdout)["period_days"] == 60
    lent = json.loads(run("fit", "hazard", *into).stdout)
    given = json.loads(run("fit", "hazard", LOG, "--bands", "0,50", "--json").stdout)
    assert lent["coefficients"] == given["coefficients"]
    run("fit", "hazard", *into, "--covariate", "none")
    assert study("unit.toml")["components"][1]["coefficient"] == 0


def test_names_from_a_file_stay_text():
    name = "=[red]<b>$x^$"
    Path("odd.csv").write_text(Path("trial.csv").read_text().replace("size", name))
    assert name in run("fit", "pod", "odd.csv", "--out", "pod").stdout
    assert "<b>$x" not in Path("pod/report.html").read_text(encoding="utf-8")
    Path("log.csv").write_text(LOG.read_text().replace("condition", name))
    assert name in run("fit", "hazard", "log.csv", "--out", "hazard").stdout
    (sheet,) = Path("hazard").glob("*.csv")
    rows = list(csv.reader(sheet.read_text(encoding="utf-8-sig").splitlines()))
    assert rows[-1][0] == f"γ of {name}"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("inflow", "absent.csv"), "no file absent.csv"),
        (("bands", LOG, "--bands", "low,high"), "--bands"),
        (("hazard", LOG, "--time", "dat"), "Did you mean 'date'"),
        (("pod", "trial.csv", "--study", "absent.toml"), "optimaint init"),
        (("crack", "cracks.csv", "--step", "nan"), "--step"),
    ],
)
def test_bad_input_exits_with_2(arguments, message):
    assert message in run("fit", *arguments, status=2).stderr


def test_loading_the_commands_imports_nothing_heavy():
    code = "import sys, optimaint.cli.fit; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"scipy", "matplotlib", "optimaint.fits"} & set(loaded.stdout.split())
