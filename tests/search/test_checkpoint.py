import errno
import json
import os
import pickle
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

import optimaint
from optimaint import InputError, optimize
from optimaint.models.hydro import HydroModel
from optimaint.montecarlo.evaluator import Purpose

SEARCH = "optimize blade --samples 512 --set horizon=2000 --json"


def scores_in(path):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as saved,
    ):
        return saved.execute("SELECT count(*) FROM scores").fetchone()[0]
    return 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_a_stopped_search_resumes_to_the_same_result(command, stop):
    process = subprocess.Popen(
        [sys.executable, "-m", "optimaint", *SEARCH.split(), "--out", "run"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while scores_in("run/checkpoint.sqlite") < 3:
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGSTOP)  # so that it cannot end before the others have tried
    for other in (f"{SEARCH} --force", f"{SEARCH} --resume", "evaluate shm --at t1=9 --force"):
        assert "in use by another run" in command(f"{other} --out run", status=2)
    process.send_signal(stop)
    process.send_signal(signal.SIGCONT)
    message = process.communicate()[1]
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "--resume" in message and "Traceback" not in message
    assert "unfinished search" in command(f"{SEARCH} --out run", status=2)
    assert "seed changed" in command(f"{SEARCH} --out run --resume --seed 1", status=2)
    assert command(f"{SEARCH} --out run --resume --jobs 1") == command(SEARCH)
    assert not Path("run/checkpoint.sqlite").exists()


@pytest.fixture
def simulated(monkeypatch):
    """The replications that the hydro model runs, but for those of the reported figures."""
    sizes, simulate = [], HydroModel.simulate

    def counted(self, policies, streams):
        _, purpose, block = streams.key
        if purpose == Purpose.SEARCH or block >= 32:
            sizes.append(streams.size * len(next(iter(policies.values()))))
        return simulate(self, policies, streams)

    monkeypatch.setattr(HydroModel, "simulate", counted)
    return sizes


@pytest.mark.parametrize(
    ("work", "arguments"),
    [
        (optimize, {"settings": {"policy": "seasonal", "periods": 3}}),
        (optimaint.pareto, {}),
        (optimaint.compare, {"grid_levels": 4}),
        (optimaint.sweep, {"key": "periods", "values": [6, 12], "at_most": {"failures": 9}}),
    ],
)
def test_a_checkpoint_saves_the_work(work, arguments, tmp_path, simulated):
    options = {"checkpoint": tmp_path / "scores", "samples": 256, **arguments}
    first = work("hydro", **options)
    assert sum(simulated) > 10_000
    simulated.clear()
    assert work("hydro", **options) == first
    assert not simulated


def test_a_search_counts_what_it_spends(simulated):
    best = optimize("hydro", settings={"policy": "seasonal", "periods": 3}, samples=256)
    assert best.search.replications == sum(simulated) + best.run.samples


OWN_MODEL = """
import optimaint
AIM = 3.0

def distance(x):
    return (x - AIM) ** 2

class Own(optimaint.Model):
    shift = 0.0

    def decisions(self):
        return [optimaint.Decision("x", 0, 10)]

    def metrics(self):
        return [optimaint.Metric("cost")]

    def simulate(self, policies, streams):
        calls.append(streams.key)
        return {"cost": 1 + distance(policies["x"] - self.shift)}
"""


def search_own(source, checkpoint):
    script = {"__name__": "script", "calls": []}
    exec(source, script)
    best = optimize(script["Own"](), checkpoint=checkpoint, samples=64)
    return best.decision["x"], len(script["calls"]) - 32  # less the blocks of the report


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("AIM = 3.0", "AIM = 7.0"),
        ("shift = 0.0", "shift = 4.0"),
        ("(x - AIM) ** 2", "(x - AIM - 4) ** 2"),
        ("(x - AIM) ** 2", "(x - AIM) ** 2 + (abs(x - 3) < 0.001)"),  # no probe would see this
    ],
)
def test_the_scores_of_a_model_are_not_taken_up_once_it_is_edited(old, new, tmp_path):
    saved, edited = tmp_path / "scores", OWN_MODEL.replace(old, new)
    x, calls = search_own(OWN_MODEL, saved)
    assert x == pytest.approx(3, abs=0.05) and calls > 50
    assert search_own(f"# A remark changes nothing.\n{OWN_MODEL}", saved) == (x, 1)
    x, calls = search_own(edited, saved)
    assert (x, calls - 1) == search_own(edited, None)


def test_a_checkpoint_from_before_some_settings_existed_resumes(tmp_path, simulated):
    options = {"checkpoint": tmp_path / "scores", "samples": 256}
    first = optimize("hydro", **options)
    with closing(sqlite3.connect(options["checkpoint"])) as saved, saved:
        run = json.loads(saved.execute("SELECT description FROM run").fetchone()[0])
        del run["settings"]["periods"], run["settings"]["plant"]["outage_hours"]
        saved.execute("UPDATE run SET description = ?", (json.dumps(run),))
    simulated.clear()
    assert optimize("hydro", **options) == first and not simulated
    with pytest.raises(InputError, match="settings changed"):
        optimize("hydro", settings={"periods": 12}, **options)


@pytest.mark.slow
def test_a_full_disk_while_saving_keeps_the_checkpoint(command, monkeypatch, simulated):
    def full(handle):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    line = "optimize hydro --samples 256 --out run"
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        message = command(line, status=2)
    assert "No space left" in message and "--resume" in message
    simulated.clear()
    command(f"{line} --resume")
    assert not simulated and Path("run/result.json").exists()


def test_a_pickle_is_never_opened(command, tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "opened",)

    Path("saved").write_bytes(pickle.dumps(Marker()))
    with pytest.raises(InputError, match="as a checkpoint"):
        optimize("hydro", checkpoint="saved")
    command("report saved", status=2)
    assert not Path("opened").exists()
