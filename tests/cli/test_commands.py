import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import optimaint
from tests import surface

ESTIMATE = {"mean", "stderr", "low", "high"}
AT = "--at y1=0.2 y2=0.01"


def assert_is_evaluation(found):
    assert found["format"] == 1 and set(found["decision"]) == {"y1", "y2"}
    for name in ("cost", "failures", "outages", "preventive", "opportunistic"):
        assert set(found["metrics"][name]) == ESTIMATE


def test_the_json_of_each_command(command):
    assert_is_evaluation(command(f"evaluate hydro {AT} --json"))
    both = command("compare hydro --samples 1024 --json")
    assert set(both["difference"]) == ESTIMATE
    for method in ("ga", "grid"):
        assert_is_evaluation(both[method])
        assert both[method]["search"]["method"] == method
        alone = command(f"optimize hydro --method {method} --samples 1024 --json --out {method}")
        assert alone["decision"] == both[method]["decision"]
        assert alone["search"]["history"] == both[method]["search"]["history"]
    for point in command("pareto hydro --samples 1024 --json")["front"]:
        assert_is_evaluation(point)


def test_the_table_has_units_intervals_a_sentence_and_the_stand_in_label(command):
    text = command(f"evaluate hydro {AT} --set policy=constant")
    assert text.startswith("Maintain turbine after")
    assert "$/day" in text and "95% interval" in text and "synthetic stand-in" in text


@pytest.mark.slow
def test_from_init_to_advice_on_a_saved_result(command):
    command("init shm pier.toml --set campaigns=1")
    best = command("optimize pier.toml --samples 8192 --out run --json")
    advice = command("advise run --state flags=[true] --json")
    assert (advice["action"], advice["decision"]) == ("repair", best["decision"])
    assert command("optimize run/result.json --samples 8192 --json")["metrics"] == best["metrics"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize hidro", "Did you mean 'hydro'"),
        ("optimize missing.toml", "no file missing.toml"),
        ("optimize hydro --set polcy=constant", "Did you mean 'policy'"),
        ("optimize blade --set downtime=3", "Did you mean 'costs.downtime'"),
        ("optimize blade --set costs.downtime=-1", "costs.downtime: should be greater"),
        ("optimize blade --set costs.downtime=nan", "costs.downtime"),
        ("optimize blade --set costs.downtime", "NAME=VALUE"),
        ("optimize blade --set costs=3", "costs: should be a table"),
        ("optimize blade --set lead_time.x=3", "lead_time"),
        ("optimize blade --set load.transitions.1.1=0.7", "row 1 sums to 1.2"),
        ("optimize blade --set bounds.L_p=[5,80]", "bounds: L_p"),
        ("optimize blade --set horizon=99999999999", "horizon"),
        ("optimize hydro --set components.rotor.scale=1", "no item 'rotor'"),
        ("optimize hydro --set inflow.monthly=[1,2]", "inflow.monthly"),
        ("optimize hydro --set inflow.series=[1,2]", "has 2 months"),
        ("optimize hydro --set inflow.unit=furlongs", "furlongs"),
        ("optimize shm --set campaigns=5 min_gap=6", "do not fit"),
        ("optimize shm --set bounds.t1=[25,30]", "no time for t1"),
        ("optimize shm --set detection.alpha=2", "set beta"),
        ("optimize hydro --max failure=1", "Did you mean 'failures'"),
        ("optimize hydro --max failures=few", "must be a number"),
        ("optimize hydro --samples 0", "samples"),
        ("optimize hydro --samples 99999999999", "samples"),
        ("optimize hydro --jobs 0", "jobs"),
        ("optimize hydro --seed -1", "seed"),
        ("optimize hydro --resume", "needs --out"),
        ("optimize hydro --method grid --grid-levels 1", "grid-levels"),
        ("optimize hydro --method grid --grid-levels 99999999999", "points"),
        ("compare hydro --set policy=seasonal", "points"),
        ("pareto hydro --against cost", "other than the cost"),
        ("evaluate hydro", "needs a value for y1, y2"),
        ("evaluate hydro --at y1=0.1 y2=0.2", "y1 must be above y2"),
        ("evaluate hydro --at y1=0.1 y1=0.2", "y1 twice"),
        ("evaluate blade --at T_r=1.5 L_p=9 k=1", "whole number"),
        ("evaluate shm --at t1=5 t2=5.1", "min_gap"),
        ("evaluate shm --at t2=5", "needs a value for t1"),
        ("evaluate shm --at t1=25", "within the life"),
        ("tree hydro", "no decision tree"),
        (f"advise hydro {AT}", "ages: is required"),
        ("sensitivity hydro --vary periods", "NAME=VALUE"),
        ("report nowhere", "no file nowhere"),
    ],
)
def test_bad_input_gives_status_2_and_names_the_cause(command, line, message):
    assert message in command(line, status=2)


def test_no_policy_within_the_limits_gives_status_3(command):
    search = "optimize hydro --samples 512 --out run --max"
    assert "No policy" in command(f"{search} failures=0.001", status=3)
    command(f"{search} failures=2")


def test_zero_costs_give_a_zero_cost(command):
    free = [f"costs.{key}=0" for key in ("initial", "monitoring", "repair", "failure")]
    found = command("compare shm --samples 1024 --json --out run --set campaigns=[0,2]", *free)
    assert found["ga"]["metrics"]["cost"]["mean"] == 0


def test_an_earlier_result_is_replaced_only_when_asked(command):
    command(f"evaluate hydro {AT} --samples 64 --out run")
    before = Path("run/result.json").read_bytes()
    for line in (f"evaluate hydro {AT}", "optimize hydro --samples 64 --resume"):
        assert "--force" in command(f"{line} --out run", status=2)
    assert Path("run/result.json").read_bytes() == before
    command(f"evaluate hydro {AT} --samples 128 --out run --force")
    assert Path("run/result.json").read_bytes() != before


@pytest.mark.slow
def test_replacing_a_result_takes_its_figures_and_no_other_file(command):
    command("optimize hydro --samples 64 --out run")
    Path("run/kept.png").write_bytes(Path("run/landscape.png").read_bytes())
    command(f"evaluate hydro {AT} --samples 64 --out run --force")
    assert {path.stem for path in Path("run").glob("*.png")} == {
        "cost_by_cause",
        "events",
        "thresholds",
        "kept",
    }


def test_an_unusable_folder_is_refused(command):
    Path("file").write_text("mine")
    for folder in ("file", "file/below"):
        assert "output folder" in command(f"optimize hydro --out {folder}", status=2)


def test_help_and_version_import_nothing_heavy():
    probe = "import sys, optimaint.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", probe], text=True).split()
    assert not {"numpy", "pydantic", "numba", "matplotlib", "rich"} & set(loaded)
    version = subprocess.check_output([sys.executable, "-m", "optimaint", "--version"], text=True)
    assert version == f"optimaint {optimaint.__version__}\n"


def test_an_ascii_terminal_gets_the_result():
    line = [sys.executable, "-m", "optimaint", "evaluate", "shm", "--exact"]
    assert b"153,386" in subprocess.check_output(
        line, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )


def test_every_flag_and_command_that_the_source_names_exists():
    known = {word for line in surface.flags() for word in line.split()} | {"--help"}
    named = set()
    for path in Path(optimaint.__file__).parent.rglob("*.py"):
        text = path.read_text("utf-8")
        named |= set(re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z](?![\w-])", text))
        named |= set(re.findall(r"['`:] ?optimaint ([a-z]+)", text))
        # A register's options are a study's settings, and those of findings are advice's state.
        if path.parent.name != "register" and path.stem != "findings":
            options = re.findall(r"\boption\(['\"](\w+)['\"]\)", text)
            named |= {f"--{name.replace('_', '-')}" for name in options}
    assert len(named) > 40 and named - known == set()
