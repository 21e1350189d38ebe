"""The GA over a plant's prices and shared decisions."""

import numpy as np

from optimaint.protocol import Array
from optimaint.search.optimisers.ga import generations
from optimaint.search.plant.prices import PricedEncoding
from optimaint.search.quota import Progress, Quota
from optimaint.search.scoreboard import Scoreboard, distinct

_PER_VARIABLE = 4
_RADII = (0.06, 0.02)  # of each range
_CUTS, _NARROWINGS = 4, 6  # of a price's range: they find it to 0.3%


def bid(
    board: Scoreboard, quota: Quota, encoding: PricedEncoding, start: Array, progress: Progress
) -> Array:
    """Finalists, all scored, with `start` among them."""
    starts = np.vstack([start, _onto_limits(board, encoding, start, quota.screening)[-1:]])
    size = max(quota.population, _PER_VARIABLE * len(encoding.free))
    for done, rows in enumerate(
        generations(board, quota, encoding, starts, size, quota.generations)
    ):
        board.note_leader(rows)
        progress(0.7 * (done + 1) / quota.generations)
    samples, axes = quota.screening_at(1), np.eye(len(encoding.free))
    board.score(field := distinct(np.vstack([starts, rows])), samples)
    for radius in _RADII:  # so small a GA only comes near
        centre = encoding.points(board.ranked(field)[:1])
        field = np.vstack([field, encoding.decode(centre + radius * np.vstack([axes, -axes]))])
        board.score(field, samples)
    progress(0.9)
    return np.vstack([field, _onto_limits(board, encoding, board.ranked(field)[0], samples)])


def _onto_limits(board: Scoreboard, encoding: PricedEncoding, row: Array, samples: int) -> Array:
    """Policies on the way from `row` to the least prices that meet the limits, and that one last."""
    point, met = encoding.points(row[None])[0], [row[None]]
    priced = [
        (n, p) for n, x in enumerate(board.limits) if (p := encoding.place_of(x.metric)) is not None
    ]
    for limit, place in priced * min(len(priced), 2):  # one price moves the other limits too
        low, high = 0.0, 1.0
        for _ in range(_NARROWINGS):
            points = np.tile(point, (_CUTS + 1, 1))
            shares = points[:, place] = np.linspace(low, high, _CUTS + 1)
            board.score(rows := encoding.decode(points), samples)
            first = np.append(board.excess(rows, caution=0)[:-1, limit] <= 0, True).argmax()
            low, high, point = shares[max(first - 1, 0)], shares[first], points[first]
            met += [rows, rows[[first]]]
    return np.concatenate(met)
