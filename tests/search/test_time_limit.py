"""The clock is ours here: it moves on by a second each time that it is read."""

import itertools
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from optimaint import InputError, advise, compare, optimize, pareto, sweep
from optimaint.cli.commands import optimize as command
from optimaint.models.fleet import FleetModel
from optimaint.report.progress import Pace
from optimaint.search import deadline
from tests.search.plants import plant

QUICK = {"samples": 512, "jobs": 1}


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=itertools.count().__next__))


def test_a_stopped_search_gives_its_best_so_far_and_says_so():
    early, late, whole = (optimize("hydro", time_limit=n, **QUICK) for n in (0.5, 12, 1e9))
    assert early.search.evaluations < late.search.evaluations < whole.search.evaluations
    assert early.search.stopped and late.search.stopped and not whole.search.stopped
    assert "time limit of 12 s stopped the search" in late.warnings[0] and not whole.warnings
    assert late.metrics["cost"].mean < 1.02 * whole.metrics["cost"].mean
    assert whole.decision == optimize("hydro", **QUICK).decision


def test_components_that_were_not_reached_keep_their_first_guess():
    model = FleetModel(plant(20))
    best = optimize(model, time_limit=6, jobs=1)
    solved, pieces = best.search.alone, len(model.pieces())
    assert 0 < solved < 6 and f"{pieces - solved} of {pieces} components" in best.warnings[0]
    assert best.metrics["cost"].mean < 1.01 * optimize(model).metrics["cost"].mean


@pytest.mark.parametrize(
    "search",
    [
        lambda **options: compare("hydro", **options),
        lambda **options: pareto("hydro", **options),
        lambda **options: sweep("hydro", "plant.price", [40, 60], **options),
        lambda **options: advise("blade", {"crack": 31}, **options),
    ],
)
def test_every_command_that_searches_tells_of_it(search):
    assert "time limit" in search(time_limit=8, **QUICK).warnings[0]


@pytest.mark.parametrize(("text", "seconds"), [("90", 90), ("1e1", 10), ("2 minutes", 120)])
def test_the_option_takes_a_unit(text, seconds):
    with command.make_context("optimize", ["hydro", "--time-limit", text]) as context:
        assert context.params["time_limit"] == seconds


@pytest.mark.parametrize("text", ["soon", "5 km", "0", "-1"])
def test_a_limit_that_is_no_time_is_refused(text):
    error = CliRunner().invoke(command, ["hydro", "--time-limit", text]).exception
    assert isinstance(error, InputError) and "time" in str(error)


def test_progress_tells_the_time_that_is_left():
    now = [0.0]
    pace = Pace(lambda: now[0])
    assert pace.line("GA", 0) is None
    now[0] = 60
    assert pace.line("GA", 0.25) == "GA: 25%, about 3 minutes left"
    now[0] = 80
    assert pace.line("GA", 0.8) is None and pace.told("GA", 0.8) == "80%, about 20 s left"
    assert pace.told("Scoring", 0.5) == "50%"
