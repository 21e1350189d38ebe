"""The GA over a plant's prices and shared decisions."""

from itertools import islice

import numpy as np

from optimaint.protocol import Array
from optimaint.search.optimisers.ga import generations
from optimaint.search.plant.prices import PricedEncoding
from optimaint.search.quota import Progress, Quota
from optimaint.search.scoreboard import Scoreboard, distinct

_PER_VARIABLE = 3
_PATIENCE, _PROMISING = 3, 0.0005  # generations, and the share of the cost that they must save
_FINALISTS = 6
_RADII = (0.06, 0.02)  # of each range
_CUTS, _NARROWINGS = 4, 5  # of a variable's range: they find a price to 2%


def bid(
    board: Scoreboard, quota: Quota, encoding: PricedEncoding, start: Array, progress: Progress
) -> Array:
    """Finalists, all scored, with `start` among them."""
    rows = starts = np.vstack([start, _onto_limits(board, encoding, start, quota.screening)[-1]])
    size, count = max(quota.population, _PER_VARIABLE * len(encoding.free)), quota.generations
    # Only the first half of a run, in which replications are few: the steps below close in.
    bred = islice(generations(board, quota, encoding, starts, size, 2 * count), count)
    for done, rows in enumerate(bred, 1):
        board.note_leader(rows)
        progress(0.7 * done / count)
        if done == _PATIENCE and not (board.limits or _has_gained(board, start, rows)):
            return start[None]
    samples, axes = quota.screening_at(0.5), np.eye(len(encoding.free))
    board.score(field := distinct(np.vstack([starts, board.ranked(rows)[:_FINALISTS]])), samples)
    for radius in _RADII:
        centre = encoding.points(board.ranked(field)[:1])
        field = np.vstack([field, encoding.decode(centre + radius * np.vstack([axes, -axes]))])
        board.score(field, samples)
    progress(0.9)
    return np.vstack([field, _onto_limits(board, encoding, board.ranked(field)[0], samples)])


def _has_gained(board: Scoreboard, start: Array, rows: Array) -> bool:
    own = board.metric(start[None], "cost")[0]
    return bool(board.metric(rows, "cost").min() < own - _PROMISING * abs(own))


def _onto_limits(board: Scoreboard, encoding: PricedEncoding, row: Array, samples: int) -> Array:
    """Policies on the way from `row` to the least prices that meet the limits, which come last."""
    point, met = encoding.points(row[None])[0].copy(), [row[None]]
    places = {n: encoding.places.get(limit.metric) for n, limit in enumerate(board.limits)}
    prices = [(limit, place) for limit, place in places.items() if place is not None]
    payers = [(limit, place + 1) for limit, place in prices]
    point[[place for _, place in payers]] = 1
    for limit, place in prices * min(len(prices), 2) + payers:  # a price moves other limits too
        low, high = 0.0, 1.0
        for _ in range(_NARROWINGS):
            points = np.tile(point, (_CUTS + 1, 1))
            shares = points[:, place] = np.linspace(low, high, _CUTS + 1)
            board.score(rows := encoding.decode(points), samples)
            first = int(np.append(board.excess(rows, caution=0)[:-1, limit] <= 0, True).argmax())
            low, high, point = shares[max(first - 1, 0)], shares[first], points[first]
            met += [rows, rows[[first]]]
    return np.concatenate(met)
