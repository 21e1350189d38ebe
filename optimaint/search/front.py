"""The trade-off between cost and reliability, by NSGA-II."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.mutation.pm import PM

from optimaint.protocol import Array, Metric, Model, abilities
from optimaint.search.deadline import OutOfTimeError
from optimaint.search.encoding import Encoding
from optimaint.search.optimisers.ga import breeder, own_starts
from optimaint.search.problem import SearchProblem, minimised
from optimaint.search.quota import Progress, Quota
from optimaint.search.race import require_feasible
from optimaint.search.scoreboard import Scoreboard, distinct
from optimaint.search.winner.rounding import RoundEncoding

_SIFTS = ((2, 144), (6, 108), (16, 84))  # multiples of the replications, and the policies kept
_SETTLED = 0.002  # of the front's range
_POINTS = 60


class Encodings(NamedTuple):
    families: Sequence[Encoding]
    """Each gets a run of its own."""
    whole: Encoding
    is_large: bool
    """With many decisions, a better policy is worth more than a surer score or a denser front."""


def round_encodings(model: Model[Any]) -> Encodings:
    families = [RoundEncoding(model, family) for family in abilities.families(model)]
    return Encodings(families, RoundEncoding(model), all(family.is_large for family in families))


def trace_front(
    board: Scoreboard,
    quota: Quota,
    encodings: Encodings,
    cheapest: Array,
    objectives: Sequence[Metric],
    progress: Progress,
) -> Array:
    """`cheapest`, and well-spread policies that no other beats on the search's scenarios.

    NSGA-II spreads its effort, so the cheap end, which matters most, has had a search of its own.
    """
    thrift = 2 if encodings.is_large else 1
    with board.deadline.share(math.inf):
        board.score(rows := cheapest[None], quota.front)
    with suppress(OutOfTimeError):
        for met in _bred(board, quota, encodings, cheapest, objectives, thrift, progress):
            rows = np.concatenate([rows, met])
        rows = _sifted(board, quota, encodings.whole, distinct(rows), objectives, thrift)
    return spread_out(board, cheapest, rows, objectives, _POINTS // thrift)


def spread_out(
    board: Scoreboard,
    cheapest: Array,
    rows: Array,
    objectives: Sequence[Metric],
    most: int = _POINTS,
) -> Array:
    """`cheapest`, and those of the scored `rows` that best show the front."""
    rows = _within_limits(board, distinct(rows))
    rows = rows[_spread(minimised(board, rows, objectives), most - 1)]
    return distinct(np.vstack([cheapest, rows]))


def _bred(
    board: Scoreboard,
    quota: Quota,
    encodings: Encodings,
    cheapest: Array,
    objectives: Sequence[Metric],
    thrift: int,
    progress: Progress,
) -> Iterator[Array]:
    """Each generation of each family."""
    families, generations = encodings.families, quota.generations * 3 // 2
    starts = np.concatenate([cheapest[None], own_starts(encodings.whole.model)])
    for place, encoding in enumerate(families):
        if not encoding.free:
            board.score(only := encoding.decode(np.empty((1, 0))), quota.front)
            yield only
            continue
        run = breeder(NSGA2, encoding, starts, 2 * quota.population, PM(eta=30, prob=0.5))
        problem = SearchProblem(board, encoding, objectives, quota.front // thrift)
        run.setup(problem, termination=("n_gen", generations), seed=quota.seed)
        while run.has_next():
            run.next()
            yield encoding.decode(run.pop.get("X"))
            progress(0.9 * (place + (run.n_gen - 1) / generations) / len(families))


def _sifted(
    board: Scoreboard,
    quota: Quota,
    encoding: Encoding,
    rows: Array,
    objectives: Sequence[Metric],
    thrift: int,
) -> Array:
    """More replications for the best layers and for new policies near them, until they settle."""
    cheapest, generator = rows[:1], np.random.default_rng(quota.seed)
    for factor, most in _SIFTS:
        count = most // thrift
        rows = _within_limits(board, rows)
        values = minimised(board, rows, objectives)
        kept = distinct(np.concatenate([cheapest, rows[_best_layers(values, count)]]))
        nearby = _around(encoding, rows, values, count // 3, generator)
        before = minimised(board, kept, objectives)
        board.score(rows := distinct(np.concatenate([kept, nearby])), factor * quota.front)
        # A shift of the whole front changes no choice.
        moved = (minimised(board, kept, objectives) - before) / _ranges(before)
        if len(kept) < 3 or np.abs(np.diff(moved[1:], axis=0)).mean() < _SETTLED:
            break
    return rows


def non_dominated(values: Array) -> np.ndarray:
    """Places of the points that no other beats or repeats, by rising first objective."""
    order = np.lexsort((values[:, 1], values[:, 0]))
    second = values[order, 1]
    return order[second < np.minimum.accumulate(np.r_[np.inf, second[:-1]])]


def knee(values: Array) -> int:
    """The place of the point of a front that lies furthest below the line between its ends."""
    return int(((values - values.min(axis=0)) / _ranges(values)).sum(axis=1).argmin())


def _around(
    encoding: Encoding, rows: Array, values: Array, count: int, generator: np.random.Generator
) -> Array:
    """New policies in the front's gaps, beside it and past its ends: noise leads NSGA-II off."""
    front = non_dominated(values)
    points, scaled = encoding.points(rows[front]), values[front] / _ranges(values[front])
    along = np.r_[0, np.abs(np.diff(scaled, axis=0)).sum(axis=1).cumsum()]
    places = np.interp(np.linspace(-0.1, 2.1, count), along, np.arange(len(front)))
    others = (places + generator.normal(0, 1 + len(front) / 10, count)).clip(0, len(front) - 1)
    own, other = (points[some.round().astype(int)] for some in (places, others))
    # The way to a neighbour on the front tells how far each decision should move.
    gaps = np.nan_to_num(own - other) * [not (d.options or d.implied) for d in encoding.free]
    return encoding.decode(np.nan_to_num(own + gaps * generator.standard_normal(own.shape)))


def _ranges(values: Array) -> Array:
    ranges = np.ptp(values, axis=0)
    return np.where(ranges > 0, ranges, 1)


def _within_limits(board: Scoreboard, rows: Array) -> Array:
    safe = rows[board.violation(rows) == 0]
    if not len(safe):
        safe = board.ranked(rows)[:1]
        require_feasible(board, safe)
    return safe


def _spread(values: Array, count: int) -> np.ndarray:
    """At most `count` non-dominated places: drops those that add least to the hypervolume."""
    places = non_dominated(values)
    while len(places) > max(count, 2):
        first, second = values[places].T
        share = (first[2:] - first[1:-1]) * (second[:-2] - second[1:-1])
        places = np.delete(places, 1 + share.argmin())
    return places


def _best_layers(values: Array, count: int) -> np.ndarray:
    """Places from the front and then from the layers behind it, where noise may hide the best."""
    left = np.arange(len(values))
    chosen = left[:0]
    while len(left) and len(chosen) < count:
        chosen = np.r_[chosen, left[_spread(values[left], count - len(chosen))]]
        left = np.setdiff1d(left, chosen)
    return chosen
