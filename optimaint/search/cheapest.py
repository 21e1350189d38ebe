"""The whole search for one winner: explore, race, look beyond the bounds, and again if need be."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optimaint.montecarlo.evaluator import block_size
from optimaint.protocol import Array, Model
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Quota
from optimaint.search.race import race
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.bounds import is_clearly_better, look_beyond
from optimaint.search.winner.margin import close_margin
from optimaint.search.winner.simplest import simplest

Explore = Callable[[Quota, Model[Any], Array], Array]
"""Gives scored finalists within a model's bounds. It may start from the policies that it gets."""

_WIDENINGS = 4
_BLURRED = 0.1  # a limited metric's standard error in the last generations, over its limit
_MOST_SCREENING = 1 / 32  # of the samples of a reported figure


def cheapest(
    board: Scoreboard, quota: Quota, model: Model[Any], explore: Explore, leads: Array | None = None
) -> tuple[Array, Model[Any]]:
    """The best policy found, which may miss the limits, and the model with the last bounds."""

    def best_with(quota: Quota, model: Model[Any], leads: Array) -> Array:
        board.score(leads, quota.screening_at(1))
        return race(board, quota, np.concatenate([leads, explore(quota, model, leads)]))

    field = best_with(quota, model, np.empty((0, len(model.space))) if leads is None else leads)
    if (keener := _keen_enough(board, quota, field[0])) != quota:
        # Blocks in proportion, since small ones are slow. Their scores do not mix with the old.
        block = board.evaluator.block * keener.screening // quota.screening
        board.evaluator = replace(board.evaluator, block=block_size(model, block, 1))
        board.forget()
        quota, field = keener, best_with(keener, model, field[:1])
    for _ in range(_WIDENINGS):
        if (wider := look_beyond(board, quota, model, field[0])) is None:
            break
        model, leads = wider
        further = best_with(quota, model, np.concatenate([leads, field[:1]]))
        if not is_clearly_better(board, further[:1], field[0]).any():
            break  # on a plateau, the winner would drift outward for nothing
        field = further
    if quota.brief:
        return field[0], model
    encoding = Encoding(model)
    field[0] = simplest(board, quota, encoding, field[0])
    return close_margin(board, quota, encoding, field) if board.limits else field[0], model


def _keen_enough(board: Scoreboard, quota: Quota, winner: Array) -> Quota:
    """With more replications for a candidate, if a limit on rare events was lost in the noise."""
    if quota.brief or not board.limits:
        return quota
    excess = board.excess(winner[None], caution=0)[0]
    noise = board.excess(winner[None], caution=1)[0] - excess
    noise *= np.sqrt(board.samples(winner) / quota.screening_at(1))
    blur = noise[np.abs(excess) < 4 * noise].max(initial=0) / _BLURRED
    factor = min(blur**2, _MOST_SCREENING * quota.samples / quota.screening)
    return (
        replace(quota, screening=quota.screening << int(np.log2(factor))) if factor >= 2 else quota
    )
