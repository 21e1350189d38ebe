"""Moves a winner up to the limit that holds it back, so that caution costs little."""

import numpy as np

from optimaint.montecarlo.assessment import REPORT_BLOCKS
from optimaint.montecarlo.evaluator import block_size
from optimaint.protocol import Array
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Quota
from optimaint.search.race import tempting
from optimaint.search.scoreboard import Scoreboard

_AFFORDABLE = 0.0015  # of the cost
_MOST = 8  # times the samples of a reported figure
_TRIES, _DEAR_TRIES = 6, 3


def close_margin(board: Scoreboard, quota: Quota, encoding: Encoding, field: Array) -> Array:
    """The winner of a race, or a cheaper policy on the way to a rival that misses the limits."""
    winner = field[0]
    if board.violation(winner[None])[0] or (rival := _rival(board, encoding, field)) is None:
        return winner
    way = _Way(board, encoding, np.array([winner, rival]))
    # Two policies show the slope well, since they share their scenarios. The level is what takes
    # many replications, and only one policy at a time has to pay for them.
    samples = board.samples(winner)
    cost = board.metric(winner[None], "cost")[0]
    half_width = (board.metric(winner[None], "cost", 2)[0] - cost) * np.sqrt(
        samples / quota.samples
    )
    affordable = max(_AFFORDABLE * abs(cost), half_width) / way.saving  # as a share of the way
    dearness = way.margin(board, winner) / affordable
    samples = int(min(samples * max(1, dearness**2), max(samples, _MOST * quota.samples)))
    # One policy alone is slow to simulate in small blocks.
    trial = board.afresh(block_size(board.evaluator.model, samples, REPORT_BLOCKS))
    share, row, best = 0.0, winner, -np.inf
    for _ in range(_TRIES if dearness < 1 else _DEAR_TRIES):
        trial.score(row[None], samples)
        room = way.room(trial, share, row)
        if not trial.violation(row[None])[0] and share > best:
            winner, best = row, share
            board.settle(row, trial)
            if room < affordable / 3:
                break
        share = np.clip(share + room - affordable / 8, -2, 2)  # aiming a little inside
        row = way.policy(share)
    return winner


class _Way:
    """The line from a policy within the limits (at 0) to a cheaper one outside them (at 1)."""

    def __init__(self, board: Scoreboard, encoding: Encoding, pair: Array) -> None:
        self._encoding = encoding
        self._start, self._end = np.nan_to_num(encoding.points(pair))
        excess = board.excess(pair)
        self._binding = excess[1].argmax()
        self._slope = np.diff(excess[:, self._binding]).item()
        self._last: tuple[float, float] | None = None
        self.saving = -np.diff(board.metric(pair, "cost")).item()

    def policy(self, share: float) -> Array:
        return self._encoding.decode((self._start + share * (self._end - self._start))[None])[0]

    def margin(self, board: Scoreboard, row: Array) -> float:
        """The share of the way that caution gives up."""
        caution = board.excess(row[None]) - board.excess(row[None], caution=0)
        return caution[0, self._binding] / self._slope

    def room(self, board: Scoreboard, share: float, row: Array) -> float:
        """How much further the limit lies than the policy at `share`."""
        excess = board.excess(row[None])[0, self._binding]
        if self._last and abs(share - self._last[0]) > 4 * self.margin(
            board, row
        ):  # beyond the noise
            slope = (excess - self._last[1]) / (share - self._last[0])
            self._slope = slope if slope > 0 else self._slope
        self._last = share, excess
        return -excess / self._slope


def _rival(board: Scoreboard, encoding: Encoding, field: Array) -> Array | None:
    """From the race, or else from all that the search has met, with as many replications."""
    winner = field[0]
    for rows in (field, board.rows()):
        rivals = tempting(board, rows[encoding.are_alike(rows, winner)], winner)
        board.score(rivals, min(map(board.samples, field)))
        if len(rivals := tempting(board, rivals, winner)):
            return rivals[0]
    return None
