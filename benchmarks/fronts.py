"""The default fronts' true hypervolume, as a share of a dense exact front's.

Name a model to run only that: `python -m benchmarks.fronts shm`.
"""

import sys
from typing import Any

import numpy as np
from pymoo.indicators.hv import HV

import optimaint
from benchmarks.common import print_table
from optimaint.montecarlo.evaluator import Evaluator
from optimaint.search.encoding import Encoding
from optimaint.search.front import non_dominated
from optimaint.search.scoreboard import distinct
from optimaint.search.winner.rounding import RoundEncoding

SEEDS = range(20)
# The front lies well within these bounds, and exact values beyond them take seconds each.
CASES = (
    ("shm", {"campaigns": 2}, {}, 6),
    ("hydro", {}, {"y1": [0.001, 0.5], "y2": [0.001, 0.1]}, 1),
)
REFERENCE = 1.1
"""In both objectives, scaled so that the exact front runs from 0 to 1."""


def exact(model: optimaint.Model[Any], rows: np.ndarray) -> np.ndarray:
    return Evaluator(model, 1, exact=True).score(rows, 1).mean[:, :2]


def dense_front(encoding: Encoding, rounds: int) -> np.ndarray:
    """A 41 by 41 grid, and then in each round a grid twice as fine around its front."""
    model, step = encoding.model, 1 / 40
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, 41)] * 2), axis=-1).reshape(-1, 2)
    around = np.stack(np.meshgrid(*[np.arange(-1, 2)] * 2), axis=-1).reshape(-1, 2)
    known: dict[bytes, np.ndarray] = {}
    for _ in range(1 + rounds):
        rows = distinct(encoding.decode(points))
        new = np.array([row for row in rows if row.tobytes() not in known])
        if len(new):
            known.update(zip((row.tobytes() for row in new), exact(model, new), strict=True))
        values = np.array([known[row.tobytes()] for row in encoding.decode(points)])
        front, step = non_dominated(values), step / 2
        points = (encoding.settle(points[front])[:, None] + step * around).reshape(-1, 2).clip(0, 1)
    values = np.array(list(known.values()))
    return values[non_dominated(values)]


def shares(name: str, settings: dict[str, Any], bounds: dict[str, Any], rounds: int) -> list[str]:
    study = optimaint.load_study(name, settings)
    fronts = [optimaint.pareto(study, seed=seed, jobs=1).front for seed in SEEDS]
    rows = [np.array([study.model.row(point.decision) for point in front]) for front in fronts]
    true = [exact(study.model, front) for front in rows]
    bounded = study.changed({"bounds": bounds}).model
    tidy = np.concatenate([dense_front(RoundEncoding(bounded), rounds), *true])
    known = np.concatenate([dense_front(Encoding(bounded), rounds), tidy])
    dense = known[non_dominated(known)]

    def volume(values: np.ndarray) -> float:
        scaled = (values - dense.min(axis=0)) / np.ptp(dense, axis=0)
        return HV(ref_point=np.full(2, REFERENCE))(scaled)

    found = [volume(front) / volume(dense) for front in true]
    points = f"{min(map(len, rows))} to {max(map(len, rows))}"
    figures = (np.median(found), min(found), volume(tidy) / volume(dense))
    return [name, str(len(dense)), points, *(f"{share:.2%}" for share in figures)]


if __name__ == "__main__":
    header = ("Model", "Points of the exact front", "Points found", "Median hypervolume", "Least")
    rows = (shares(*case) for case in CASES if case[0] in (sys.argv[1:] or case))
    print_table((*header, "The best at round values"), rows)
