"""Picks the winner among finalists by successive halving."""

import math

import numpy as np

from optimaint.base.errors import InfeasibleError
from optimaint.base.text import number
from optimaint.protocol import Array
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import CAUTION, Scoreboard

_FIELD = 24
_ROUNDS = 4
_TEMPTING = 3
_RERUNS = 5


def race(board: Scoreboard, quota: Quota, candidates: Array) -> Array:
    """Double the replications and halve the field, until a few are left. Those, the best first.

    If they all turn out to miss a limit, the others race again.
    """
    for _ in range(_RERUNS):
        field = _heats(board, quota, candidates)
        if not board.violation(field[:1])[0] or board.violation(candidates).all():
            break
    return field


def _heats(board: Scoreboard, quota: Quota, candidates: Array) -> Array:
    samples = 4 * quota.screening
    last = samples << (1 if quota.brief else _ROUNDS - 1)
    if board.limits:  # decided by a level, not by a paired difference: that takes more samples
        last = max(last, quota.samples // 2)
    field, size = candidates, _FIELD // 4 if quota.brief else _FIELD
    while True:
        # The margin by which a policy must clear a limit is the one that will hold at the end.
        caution = CAUTION * math.sqrt(min(1, samples / 2 / last))
        field = board.ranked(field, caution)
        field = np.concatenate([field[:size], tempting(board, field[size:], field[0], caution)])
        board.score(field, samples)
        board.note_leader(field)
        if samples >= last:
            return board.ranked(field)
        size = max(min(size, len(field)) // 2, _FIELD // 6 if board.limits else 2)
        samples *= 2


def tempting(board: Scoreboard, rows: Array, leader: Array, caution: float = CAUTION) -> Array:
    """A few of `rows` that miss the limits: those that save most on `leader` for how far."""
    saving = board.metric(leader[None], "cost") - board.metric(rows, "cost")
    further = board.violation(rows, caution)
    places = np.flatnonzero((saving > 0) & (further > 0))
    if not len(places):
        return rows[:0]
    further = further[places] - min(0, board.excess(leader[None], caution).max())
    return rows[places[np.argsort(-saving[places] / further, kind="stable")[:_TEMPTING]]]


def require_feasible(board: Scoreboard, best: Array) -> None:
    """Raise `InfeasibleError` unless the estimates for the one policy in `best` meet the limits."""
    if board.violation(best, caution=0)[0]:
        reached = (x.beside(f"= {number(board.metric(best, x.metric)[0])}") for x in board.limits)
        raise InfeasibleError(
            f"No policy was found with {' and '.join(map(str, board.limits))}. The nearest has "
            f"about {' and '.join(reached)}. Relax the limit, or widen the search bounds."
        )
