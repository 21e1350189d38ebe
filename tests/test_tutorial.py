"""The tutorials' commands, run as they are printed."""

import json
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from optimaint.cli import main

ROOT = Path(__file__).resolve().parents[1]
FILES = ROOT / "problems" / "tutorial"
_, FLEET, TEXT = (ROOT / "docs" / "tutorials.md").read_text(encoding="utf-8").split("\n## ")


def follow(text, most):
    commands = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    commands = commands.replace("\\\n", " ").splitlines()
    assert len(commands) <= most
    printed = ""
    for command in commands:
        program, *arguments = shlex.split(command)
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert (program, result.exit_code) == ("optimaint", 0), result.output
        printed += result.output
    for line in re.findall(r"^(?:Read as|Events from|\d+ lives) .*", text, re.MULTILINE):
        assert line in printed


def numbers(text, start):
    row = re.search(rf"^{re.escape(start)}.*", text, re.MULTILINE)[0].replace(",", "")
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?(?![\d%])", row)]


@pytest.mark.slow
def test_records_lead_to_a_study_an_optimum_and_a_front(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "tutorial"))
    follow(TEXT, 6)

    hazard, optimum, front = (
        json.loads(Path(name, "result.json").read_text(encoding="utf-8"))
        for name in ("hazard", "optimum", "front")
    )
    study = tomllib.loads(Path("plant.toml").read_text(encoding="utf-8"))
    turbine, truth = study["components"][0], runpy.run_path("generate.py")
    ends = hazard["intervals"] | {"coefficient": hazard["intervals"]["coefficients"]["condition"]}
    for key in ("shape", "scale", "coefficient"):
        low, high = ends[key]["low"], ends[key]["high"]
        assert low < truth[key.upper()] < high
        printed = numbers(TEXT, f"| `{key}`")
        assert printed == pytest.approx([truth[key.upper()], turbine[key], low, high], rel=0.01)
    assert turbine["transitions"][0] == pytest.approx(truth["TRANSITIONS"][0], abs=0.03)
    flows = [flow * 0.3048**3 for flow in truth["FLOWS"]]
    assert study["inflow"]["monthly"] == pytest.approx(flows, rel=0.25)
    assert study["covariate_timing"] == "start"

    assert optimum["decision"]["y1"] > optimum["decision"]["y2"]
    yearly = [365 * optimum["uncertainty"]["cost"][end] for end in ("mean", "low", "high")]
    assert numbers(TEXT, "The policy costs")[:3] == pytest.approx(yearly, rel=0.02)
    costs = [point["metrics"]["cost"]["mean"] for point in front["front"]]
    assert len(costs) >= 3
    assert min(costs) == pytest.approx(optimum["metrics"]["cost"]["mean"], rel=0.05)


def best_age(part, downtime):
    """By the renewal formula, for a part on its own."""
    ages = np.arange(1.0, 6000)
    sound = np.exp(-((ages / part["life"]["scale"]) ** part["life"]["shape"]))
    planned, failed = (part[task]["cost"] + downtime[task] for task in ("preventive", "corrective"))
    return ages[np.argmin((planned * sound + failed * (1 - sound)) / sound.cumsum())]


@pytest.mark.slow
def test_work_orders_lead_to_a_fleet_policy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "tutorial"))
    follow(FLEET, 5)

    fits, policy = (
        json.loads(Path(name, "result.json").read_text(encoding="utf-8"))
        for name in ("lives", "policy")
    )
    study = tomllib.loads(Path("pumps.toml").read_text(encoding="utf-8"))
    truth = runpy.run_path("generate_orders.py")["PARTS"]
    assert (study["units"], study["time_unit"], study["currency"]) == (24, "days", "EUR")
    assert sorted(part["name"] for part in study["components"]) == sorted(truth)
    for part in study["components"]:
        name, made, expected = part["name"], truth[part["name"]], []
        for key in ("shape", "scale"):
            ends = fits["components"][name]["intervals"][key]
            assert ends["low"] < getattr(made, key) < ends["high"]
            expected += [getattr(made, key), part["life"][key], ends["low"], ends["high"]]
        assert numbers(FLEET, f"| `{name}`") == pytest.approx(expected, rel=0.01)
        assert part["corrective"]["cost"] == pytest.approx(made.corrective[1], rel=0.1)
        if name != "drive":
            downtime = {task: 100 * getattr(made, task)[0] for task in ("preventive", "corrective")}
            age = policy["decision"][f"{name}.age"]
            assert age == pytest.approx(best_age(part, downtime), rel=0.1)
            assert age == pytest.approx(numbers(FLEET, f"| {name} ")[1], rel=0.1)
    assert (policy["decision"].get("drive.age") or np.inf) > 3 * truth["drive"].scale
    ranges = [policy["uncertainty"][key] for key in ("cost", "saving")]
    yearly = [365 * ends[end] for ends in ranges for end in ("mean", "low", "high")]
    assert numbers(FLEET, "That costs") == pytest.approx(yearly, abs=3000)
    plan, budget = (
        json.loads(Path(name, "result.json").read_text("utf-8")) for name in ("plan", "budget")
    )
    assert plan["today"] == "2023-12-31" and plan["plan"][0]["overdue"] > 0
    first, *later = (year["preventive"]["mean"] for year in budget["years"])
    assert first > max(later)


def test_the_files_are_what_the_scripts_make_and_say_that_they_are_synthetic(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["generate.py", str(tmp_path)])
    for script in ("generate.py", "generate_orders.py"):
        runpy.run_path(str(FILES / script), run_name="__main__")
    for name in ("turbine-log.csv", "gauge.csv", "work-orders.csv"):
        text = (FILES / name).read_text(encoding="utf-8")
        assert text == (tmp_path / name).read_text(encoding="utf-8")
        assert text.startswith("# SYNTHETIC")
