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
    decisions, or a brief plan, get the first steps alone.
    """
    penalty = Penalty(board)
    stepper = Stepper(board, encoding, quota.seed)
    whole = [decision.integer for decision in encoding.model.space]
    has_options = encoding.has_options
    is_thorough = encoding.is_large and not quota.brief
    radii = _OPTION_RADII if has_options and not quota.brief else _RADII
    for place, radius in enumerate(radii):
        samples = quota.screening_at(is_thorough * has_options * place / len(radii))
        row = stepper.step(row, penalty.merit, radius, samples)
    last_samples = quota.screening * (3 if has_options else 1)  # options are often close rivals
    found, tuned, prices = [row[None]], list[Encoding](), []
    for stage in _STAGES if is_thorough else ():
        if any(len(earlier.members(row[None])) for earlier in tuned):
            break
        tuned.append(ordered := encoding.with_options_of(row))
        if ordered.free:
            start = ordered.locate(row[None])[0]
            centre, riskier = refine(board, quota, ordered, start, penalty, part(progress, *stage))
            # The centre may lie on a limit, and the winner must clear it.
            shifts = (0, *_ACROSS_A_LIMIT) if board.limits else (0,)
            found.append(ordered.decode(centre + np.outer(shifts, riskier)))
            row = found[-1][0]
        for radius in _OPTION_RADII[1:3] if has_options else ():  # only to tune the rival options
            stepper.step(row, penalty.merit, radius, 2 * quota.screening)
        for _ in range(_LAST_STEPS):
            before, row = (
                row,
                stepper.step(row, penalty.merit, _LAST_RADIUS, last_samples, _REPEATS),
            )
            if np.array_equal(before[whole], row[whole], equal_nan=True):
                break
        found.append(row[None])
        # Another option may break a limit, and yet be cheaper once the rest has made up for it.
        # The prices swing with the options, so their mean is the better guide.
        prices.append(penalty.prices)
        for radius in _OPTION_RADII[1:] if has_options and board.limits else ():
            row = stepper.step(
                row, partial(priced, np.mean(prices, axis=0)), radius, quota.screening
            )
    finalists = distinct(np.concatenate(found))
    board.score(finalists, quota.screening_at(1))
    return finalists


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
