"""Prefers the plainer option at the same cost, such as no renewal to one that never comes."""

import numpy as np

from optimaint.protocol import Array
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Scoreboard

_TIE = 0.0002  # of the cost, for all such changes together
_WORTH_A_LOOK = 0.005


def simplest(board: Scoreboard, quota: Quota, encoding: Encoding, winner: Array) -> Array:
    """The winner, with any option that drops some of its decisions and costs no more."""
    trial, plainest = board.afresh(), winner
    for place, decision in enumerate(encoding.model.space):
        for option in range(int(decision.low), int(decision.high) + 1) if decision.options else ():
            row = plainest.copy()
            row[place] = option
            row = encoding.mended(row[None])[0]
            pair = np.array([winner, row])
            if (
                set(np.flatnonzero(np.isnan(row))) > set(np.flatnonzero(np.isnan(plainest)))
                and _ties(trial, pair, quota.screening, _WORTH_A_LOOK)
                and _ties(board, pair, board.samples(winner), _TIE)
            ):
                plainest = row
    return plainest


def _ties(board: Scoreboard, pair: Array, samples: int, tolerance: float) -> bool:
    """Whether the second policy does about as well as the first."""
    board.score(pair, samples)
    cost, missed = board.metric(pair, "cost"), board.violation(pair)
    return bool(cost[1] <= cost[0] + tolerance * abs(cost[0]) and missed[1] <= missed[0])
