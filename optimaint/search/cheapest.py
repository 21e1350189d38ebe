"""The whole search for one winner: explore, race, look beyond the bounds, and again if need be."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optimaint.montecarlo.evaluator import block_size
from optimaint.protocol import Array, Model
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Plan
from optimaint.search.race import race
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.bounds import is_clearly_better, look_beyond
from optimaint.search.winner.margin import close_margin
from optimaint.search.winner.simplest import simplest

Explore = Callable[[Plan, Model[Any], Array], Array]
"""Gives scored finalists within a model's bounds. It may start from the policies that it gets."""

_WIDENINGS = 4
_BLURRED = 0.1  # a limited metric's standard error in the last generations, over its limit
_MOST_SCREENING = 1 / 32  # of the samples of a reported figure


def cheapest(
    board: Scoreboard, plan: Plan, model: Model[Any], explore: Explore, leads: Array | None = None
) -> tuple[Array, Model[Any]]:
    """The best policy found, which may miss the limits, and the model with the last bounds."""

    def best_with(plan: Plan, model: Model[Any], leads: Array) -> Array:
        board.score(leads, plan.screening_at(1))
        return race(board, plan, np.concatenate([leads, explore(plan, model, leads)]))

    field = best_with(plan, model, np.empty((0, len(model.space))) if leads is None else leads)
    if (keener := _keen_enough(board, plan, field[0])) != plan:
        # Blocks in proportion, since small ones are slow. Their scores do not mix with the old.
        block = board.evaluator.block * keener.screening // plan.screening
        board.evaluator = replace(board.evaluator, block=block_size(model, block, 1))
        board.forget()
        plan, field = keener, best_with(keener, model, field[:1])
    for _ in range(_WIDENINGS):
        if (wider := look_beyond(board, plan, model, field[0])) is None:
            break
        model, leads = wider
        further = best_with(plan, model, np.concatenate([leads, field[:1]]))
        if not is_clearly_better(board, further[:1], field[0]).any():
            break  # on a plateau, the winner would drift outward for nothing
        field = further
    if plan.brief:
        return field[0], model
    encoding = Encoding(model)
    field[0] = simplest(board, plan, encoding, field[0])
    return close_margin(board, plan, encoding, field) if board.limits else field[0], model


def _keen_enough(board: Scoreboard, plan: Plan, winner: Array) -> Plan:
    """With more replications for a candidate, if a limit on rare events was lost in the noise."""
    if plan.brief or not board.limits:
        return plan
    excess = board.excess(winner[None], caution=0)[0]
    noise = board.excess(winner[None], caution=1)[0] - excess
    noise *= np.sqrt(board.samples(winner) / plan.screening_at(1))
    blur = noise[np.abs(excess) < 4 * noise].max(initial=0) / _BLURRED
    factor = min(blur**2, _MOST_SCREENING * plan.samples / plan.screening)
    return replace(plan, screening=plan.screening << int(np.log2(factor))) if factor >= 2 else plan
