"""Files of each released format must open whole. The samples are never rewritten."""

import html
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import optimaint

SAMPLES = Path(__file__).parent / "format_1"
FLEET = SAMPLES / "fleet"
KINDS = ["evaluate", "optimize", "compare", "pareto", "sweep", "rank"]


def assert_kept(stored, opened):
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_kept(value, opened[key])
    elif isinstance(stored, list):
        for pair in zip(stored, opened, strict=True):
            assert_kept(*pair)
    else:
        assert stored == opened


@pytest.mark.parametrize("model", ["blade", "shm", "hydro"])
def test_a_study_file(model):
    stored = tomllib.loads((SAMPLES / f"{model}.toml").read_text("utf-8"))
    study = optimaint.load_study(SAMPLES / f"{model}.toml")
    assert_kept(stored, study.settings | {"format": 1, "model": model, "name": study.name})


@pytest.mark.parametrize("folder", [SAMPLES, FLEET], ids=["papers", "fleet"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_result(folder, kind):
    path = folder / f"{kind}.json"
    stored = json.loads(path.read_text("utf-8"))
    assert_kept(stored, optimaint.load_result(path).to_dict())
    assert_kept(stored["study"]["settings"], optimaint.load_study(path).settings)


def test_advice(tmp_path):
    page = optimaint.rebuild_report(SAMPLES / "advise.json", tmp_path)
    assert "Repair the structure now." in page.read_text("utf-8")


def test_a_checkpoint(tmp_path):
    options = {"settings": {"campaigns": 0}, "samples": 64}
    saved = shutil.copy(SAMPLES / "checkpoint.sqlite", tmp_path)
    assert optimaint.optimize("shm", checkpoint=saved, **options).decision == {}
    with pytest.raises(optimaint.InputError, match="seed changed"):
        optimaint.optimize("shm", checkpoint=saved, seed=1, **options)


DOUBTS = {"uncertain", "fitted"}
POLICIES = {
    "init": {"part.age": 500},
    "fitted": {f"{name}.policy": "failure" for name in ("bearing", "drive", "seal")},
    "yard": None,
    "fixed-age": {"filter.policy": "age"},
    "label": None,
}


def stated(value):
    """A study file's values, less the times in words, which open as numbers."""
    if isinstance(value, dict):
        return {key: stated(item) for key, item in value.items() if not is_worded(item)}
    return [stated(item) for item in value] if isinstance(value, list) else value


def is_worded(value):
    return isinstance(value, str) and value[0].isdigit()


@pytest.mark.parametrize("name", POLICIES)
def test_a_fleet_study_file(name):
    path = FLEET / f"{name}.toml"
    stored, study = tomllib.loads(path.read_text("utf-8")), optimaint.load_study(path)
    own = stored.keys() - {"format", "model", "name", "limits", "current", "start", *DOUBTS}
    assert_kept(stated({key: stored[key] for key in own}), study.settings)
    result = optimaint.evaluate(study, POLICIES[name], samples=16)
    assert result.metrics["cost"].mean > 0 and not any("left out" in w for w in result.warnings)
    assert (result.uncertainty is not None) == bool(stored.keys() & DOUBTS)


def test_a_fleet_study_file_means_what_it_meant():
    """The file and its register open as the release that saved their result opened them."""
    stored = json.loads((FLEET / "evaluate.json").read_text("utf-8"))
    study = optimaint.load_study(FLEET / "yard.toml")
    assert_kept(stored["study"]["settings"], study.settings)
    assert study.current.keys() == stored["decision"].keys()
    assert study.at_least == {"availability": 0.5}


@pytest.mark.parametrize("kind", KINDS)
def test_a_fleet_result_serves_as_a_study_without_its_files(kind, tmp_path):
    saved = Path(shutil.copy(FLEET / f"{kind}.json", tmp_path))
    again = optimaint.evaluate(saved, samples=16)
    assert again.metrics["cost"].mean > 0
    if kind == "evaluate":
        assert again.decision == json.loads(saved.read_text("utf-8"))["decision"]
        assert again.uncertainty is not None
        assert optimaint.advise(saved).data["plan"][0]["unit"] == "West"


@pytest.mark.parametrize("kind", ["advise", "profile"])
def test_a_fleet_plan_or_budget(kind, tmp_path):
    path = FLEET / f"{kind}.json"
    summary = json.loads(path.read_text("utf-8"))["summary"]
    page = html.unescape(optimaint.rebuild_report(path, tmp_path).read_text("utf-8"))
    assert all(line in page for line in summary["lines"])


def test_a_fleet_checkpoint(tmp_path):
    fixed = {
        "components.hoist.age": 150,
        "components.hoist.opportunity": 0.8,
        "components.rope.interval": 40,
        "components.rope.threshold": 6,
        "resources.riggers.count": 2,
        "resources.barge.charter.length": 7,
        "resources.barge.charter.call_at": 1,
    }
    options = {"settings": fixed, "samples": 16, "method": "grid", "grid_levels": 2}
    saved, study = shutil.copy(FLEET / "checkpoint.sqlite", tmp_path), FLEET / "yard.toml"
    assert "drum.stock" in optimaint.optimize(study, checkpoint=saved, **options).decision
    with pytest.raises(optimaint.InputError, match="seed changed"):
        optimaint.optimize(study, checkpoint=saved, seed=1, **options)
