"""Moves many decisions at once, by a natural evolution strategy (Wierstra and others, 2014).

Each generation meets new scenarios. So the centre cannot fit itself to the luck of a few, and its
average over the last generations is surer than any one score.
"""

from typing import NamedTuple

import numpy as np

from optimaint.protocol import Array
from optimaint.search.encoding import Encoding
from optimaint.search.optimisers.penalty import Penalty
from optimaint.search.optimisers.steps import sure_gains
from optimaint.search.quota import Progress, Quota
from optimaint.search.scoreboard import Scoreboard

_FIRST_SPREAD = 0.1  # of each range
_SUCCESS = 0.1  # of the policies should beat the centre
_LEAST_WIDTH = 0.3  # of a whole number's cell, so that its neighbours are still tried
_NARROWING = 0.25  # in a generation where none does
_WIDEST = 0.3
_MOST_ROUNDS = 6  # of the first half of the generations
_GAINING = 0.001  # of the cost
_AVERAGED = 0.3  # of the generations


class Refined(NamedTuple):
    centre: Array
    """A point of the encoding."""
    riskier: Array
    """A step of about the last generations' spread that does most to miss the binding limits."""


def refine(
    board: Scoreboard,
    quota: Quota,
    encoding: Encoding,
    start: Array,
    penalty: Penalty,
    progress: Progress,
) -> Refined:
    """From the point `start`, downhill in all of the encoding's variables."""
    count, pairs = quota.refining(len(encoding.free))
    cloud, half = _Cloud(board, encoding, penalty, start, quota.seed), count // 2
    for turn in range(_MOST_ROUNDS):
        for generation in range(half):
            cloud.move(pairs, quota.screening)
            cloud.keep_whole_numbers_open()
            progress(0.5 if turn else generation / count)
        if not cloud.is_still_gaining(half // 2, quota.screening):
            break
    for generation in range(half, count):
        cloud.move(pairs, quota.screening_at(generation / count))
        progress(generation / count)
    last = -max(1, round(_AVERAGED * count))
    return Refined(np.mean(cloud.centres[last:], axis=0), np.mean(cloud.slopes[last:], axis=0))


class _Cloud:
    """A normal distribution of points, with the path that its centre has taken."""

    def __init__(
        self, board: Scoreboard, encoding: Encoding, penalty: Penalty, start: Array, seed: int
    ) -> None:
        self._board, self._encoding, self._penalty = board, encoding, penalty
        self._generator = np.random.default_rng(seed)
        self._shape: Array = _FIRST_SPREAD * np.eye(len(start))
        self._scale = 1.0
        self.centres, self.slopes = [start], list[Array]()

    def move(self, pairs: int, samples: int) -> None:
        """One generation."""
        centre, spread = self.centres[-1], self._scale * self._shape
        steps = self._generator.standard_normal((pairs, len(centre)))
        steps = np.concatenate([steps, -steps])  # in pairs, to tell a slope from a bend
        rows = self._encoding.decode(np.vstack([centre + steps @ spread.T, centre]))
        trial = self._board.afresh()
        trial.score(rows, samples)
        self._penalty.learn(trial, rows)
        merit = self._penalty.merit(trial, rows)
        weights = _weights(merit[:-1])
        # If hardly any beat the centre, they straddle its valley: a full step would leave it.
        success = np.mean(merit[:-1] <= merit[-1]) / _SUCCESS
        stride = np.clip(success, 0.25, 1) * spread @ (weights @ steps)
        excess = trial.excess(rows[:-1], caution=0).max(axis=1, initial=-np.inf)
        self.centres.append((centre + stride).clip(0, 1))
        self.slopes.append(spread @ (_weights(-excess) @ steps))
        self._shape = _reshaped(self._shape, steps, weights)
        self._scale = min(1, self._scale * np.exp(_NARROWING * min(success - 1, 1)))

    def keep_whole_numbers_open(self) -> None:
        """Within one whole number's cell the cost is flat, and the cloud would shrink into it."""
        least = _LEAST_WIDTH * _cells(self._encoding, self.centres[-1]) / self._scale
        stretch = np.maximum(1, least / np.linalg.norm(self._shape, axis=1))
        self._shape *= stretch[:, None]
        # Those neighbours lose to the centre, which is no reason to narrow the other decisions.
        if (stretch > 1).any():
            self._scale = min(1, self._scale * np.exp(_NARROWING))

    def is_still_gaining(self, generations: int, samples: int) -> bool:
        """Whether the centre is surely better than it was so many generations ago."""
        centres = np.array(self.centres)
        means = [centres[end - 3 : end].mean(axis=0) for end in (-generations, len(centres))]
        rows, trials = (
            self._encoding.decode(np.array(means)),
            [self._board.afresh() for _ in range(4)],
        )
        gain = sure_gains(trials, self._penalty.merit, rows[0], rows[1:], samples)[0]
        return bool(gain > _GAINING * abs(trials[0].metric(rows, "cost")[0]))


def _cells(encoding: Encoding, point: Array) -> Array:
    """The share of its range that each whole number takes up at `point`; 0 for other decisions."""
    cells = np.zeros(len(point))
    for place, decision in enumerate(encoding.free):
        if decision.integer:
            value = decision.from_unit(point[[place]])
            cells[place] = np.ptp(decision.to_unit(np.r_[value - 0.5, value + 0.5]))
    return cells


def _weights(merit: Array) -> Array:
    """By rank, so that one ruinous policy counts no more than a poor one. They sum to 0."""
    by_rank = (np.log(len(merit) / 2 + 1) - np.log(np.arange(1, len(merit) + 1))).clip(0)
    by_rank = by_rank / by_rank.sum() - 1 / len(merit)
    _, tie, tied = np.unique(merit, return_inverse=True, return_counts=True)
    return (np.bincount(np.sort(tie), by_rank) / tied)[tie]


def _reshaped(shape: Array, steps: Array, weights: Array) -> Array:
    """Stretched along the steps that did well. Widths are learnt faster than correlations."""
    size = len(shape)
    gradient = (steps.T * weights) @ steps
    rate = (3 + np.log(size)) / np.sqrt(size)
    change = rate * (np.diag(np.diag(gradient)) / 5 + gradient * min(0.2, 1.2 / size))
    values, vectors = np.linalg.eigh(change / 2)
    shape = shape @ (vectors * np.exp(values)) @ vectors.T
    widths = np.linalg.norm(shape, axis=1, keepdims=True)
    return shape * np.minimum(1, _WIDEST / widths)
