"""Takes over from the genetic algorithm where there are too many decisions for it to close in."""

from functools import partial

import numpy as np

from optimaint.protocol import Array
from optimaint.search.encoding import Encoding
from optimaint.search.optimisers.penalty import Penalty, priced
from optimaint.search.optimisers.refine import refine
from optimaint.search.optimisers.steps import Stepper
from optimaint.search.quota import Progress, Quota, part
from optimaint.search.scoreboard import Scoreboard, distinct

_RADII = (1, 0.15)  # of single steps, as shares of each range
_OPTION_RADII = (1, 0.3, 0.15, 0.06)
_LAST_RADIUS = 0.04
_LAST_STEPS = 4  # at most, while they change a whole number or an option
_REPEATS = 4
_STAGES = ((0.1, 0.7), (0.7, 0.8), (0.8, 0.9), (0.9, 1))  # of the progress: one is usually enough
_EXACT_RADII = tuple(0.03 / 3**place for place in range(6))
_NEAR_A_BOUND = 0.03
_ACROSS_A_LIMIT = (-4, -2, -1, -0.5, 0.5, 1, 2)


def finish(
    board: Scoreboard, quota: Quota, encoding: Encoding, row: Array, progress: Progress
) -> Array:
    """Finalists that follow from the policy `row`: single steps, all together, and single again.

    If the last steps change an option, the other decisions are tuned to it once more. A few
    decisions, or a brief search, get the first steps alone.
    """
    finisher = _Finisher(board, quota, encoding)
    is_thorough = encoding.is_large and not quota.brief
    row = finisher.first_steps(row, is_thorough)
    found, tuned = [row[None]], list[Encoding]()
    for stage in _STAGES if is_thorough else ():
        if any(len(earlier.members(row[None])) for earlier in tuned):
            break
        tuned.append(ordered := encoding.with_options_of(row))
        if ordered.free:
            found.append(finisher.all_together(ordered, row, part(progress, *stage)))
            row = found[-1][0]
        row = finisher.last_steps(row)
        found.append(row[None])
        row = finisher.options_past_limits(row)
    finalists = distinct(np.concatenate(found))
    board.score(finalists, quota.screening_at(1))
    return finalists


class _Finisher:
    """The moves of `finish`, which share their steps and what they learn of the limits' prices."""

    def __init__(self, board: Scoreboard, quota: Quota, encoding: Encoding) -> None:
        self.board, self.quota, self.encoding = board, quota, encoding
        self.penalty = Penalty(board)
        self.step = Stepper(board, encoding, quota.seed).step
        self.prices: list[Array] = []

    def first_steps(self, row: Array, is_thorough: bool) -> Array:
        has_options, quota = self.encoding.has_options, self.quota
        radii = _OPTION_RADII if has_options and not quota.brief else _RADII
        for place, radius in enumerate(radii):
            done = place / len(radii) if is_thorough and has_options else 0
            row = self.step(row, self.penalty.merit, radius, quota.screening_at(done))
        return row

    def all_together(self, ordered: Encoding, row: Array, progress: Progress) -> Array:
        """The refined policy, and then its neighbours to either side of the limits."""
        start = ordered.locate(row[None])[0]
        centre, riskier = refine(self.board, self.quota, ordered, start, self.penalty, progress)
        # The centre may lie on a limit, and the winner must clear it.
        shifts = (0, *_ACROSS_A_LIMIT) if self.board.limits else (0,)
        return ordered.decode(centre + np.outer(shifts, riskier))

    def last_steps(self, row: Array) -> Array:
        samples = self.quota.screening
        if self.encoding.has_options:
            for radius in _OPTION_RADII[1:3]:  # only to tune the rival options
                self.step(row, self.penalty.merit, radius, 2 * samples)
            samples *= 3  # options are often close rivals
        whole = [decision.integer for decision in self.encoding.model.space]
        for _ in range(_LAST_STEPS):
            before, row = row, self.step(row, self.penalty.merit, _LAST_RADIUS, samples, _REPEATS)
            if np.array_equal(before[whole], row[whole], equal_nan=True):
                break
        return row

    def options_past_limits(self, row: Array) -> Array:
        """Another option may break a limit, and yet be cheaper once the rest has made up for it."""
        if self.encoding.has_options and self.board.limits:
            self.prices.append(self.penalty.prices)
            merit = partial(priced, np.mean(self.prices, axis=0))  # they swing with the options
            for radius in _OPTION_RADII[1:]:
                row = self.step(row, merit, radius, self.quota.screening)
        return row


def polished(board: Scoreboard, quota: Quota, encoding: Encoding, row: Array) -> Array:
    """Finalists that a GA only comes near: on a bound, or with exact values, the very bottom."""
    if board.evaluator.exact:
        stepper, merit = Stepper(board, encoding, quota.seed), Penalty(board).merit
        for radius in _EXACT_RADII:
            row = stepper.step(row, merit, radius, 1)
    point = encoding.locate(row[None])[0]
    near = np.abs(point - point.round()) < _NEAR_A_BOUND
    moved = np.vstack([np.diag(near)[near], near])  # each alone, and all together
    rows = distinct(np.vstack([row, encoding.decode(np.where(moved, point.round(), point))]))
    board.score(rows, quota.screening_at(1))
    return rows
