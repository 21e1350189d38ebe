"""Grid search, on the same evaluator as the genetic algorithm."""

import math
from itertools import product
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import counted
from optimaint.protocol import Array, Model
from optimaint.protocol.abilities import families
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Progress, Quota
from optimaint.search.scoreboard import Scoreboard, distinct

MOST_POINTS = 500_000
_BATCH = 128  # policies between two checkpoints


def require_levels(levels: int | None) -> None:
    if levels is not None and not 2 <= levels <= MOST_POINTS:
        raise InputError(
            f"--grid-levels must be at least 2, and a grid has at most {MOST_POINTS:,} points."
        )


def grid_rows(model: Model[Any], quota: Quota, levels: int | None) -> Array:
    """The distinct policies with `levels` values of each decision, or about `quota.grid`."""
    encodings = [Encoding(model, family) for family in families(model)]
    return np.concatenate(
        [_mesh(e, levels) if levels else _default_mesh(e, quota.grid) for e in encodings]
    )


def sweep_grid(board: Scoreboard, quota: Quota, rows: Array, progress: Progress) -> Array:
    """Score every row alike, and give them back."""
    best = rows[:0]
    for start in range(0, len(rows), _BATCH):
        batch = rows[start : start + _BATCH]
        board.score(batch, quota.screening)
        best = board.ranked(np.concatenate([best, batch]))[:1]
        board.note_leader(best)
        progress(start / len(rows))
    return rows


def mesh_of(variables: int, points: int) -> Array:
    """About so many evenly spaced points of the unit cube. Of many variables, only some of them."""
    levels = max(3, round(points ** (1 / max(variables, 1))))
    if levels**variables > 2 * points:
        return np.random.default_rng(0).integers(levels, size=(points, variables)) / (levels - 1)
    return np.array(list(product(np.linspace(0, 1, levels), repeat=variables)))


def _axes(encoding: Encoding, levels: int) -> list[Array]:
    shares = (np.linspace(0, 1, len(d.options) or levels) for d in encoding.free)
    return [np.unique(d.from_unit(s)) for d, s in zip(encoding.free, shares, strict=True)]


def _mesh(encoding: Encoding, levels: int) -> Array:
    axes = _axes(encoding, levels)
    size = math.prod(map(len, axes))
    if size > MOST_POINTS:
        raise InputError(
            f"A grid with {levels} values for each of {counted(len(axes), 'decision')} has over "
            f"{MOST_POINTS:,} points. Use optimize with the GA, or fewer --grid-levels."
        )
    values = [axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")]
    return distinct(encoding.arranged(values, size))


def _default_mesh(encoding: Encoding, points: int) -> Array:
    levels = max(3, min(100, round(points ** (1 / (len(encoding.free) or 1)))))
    rows = _mesh(encoding, levels)
    while len(rows) < 0.8 * points and levels < 100:  # constraints have merged some points
        levels += 1
        if math.prod(map(len, _axes(encoding, levels))) > MOST_POINTS:
            break
        rows = _mesh(encoding, levels)
    return rows
