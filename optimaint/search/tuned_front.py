"""The trade-off for a rule of many weights, which NSGA-II would be slow to find by itself.

The front of the plain form shows what reliability costs along the way. At a few of its policies,
that price is put on the second objective, and CMA-ES tunes the weights for it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from optimaint.protocol import Array, Metric
from optimaint.protocol.abilities import Tuning
from optimaint.search.deadline import OutOfTimeError
from optimaint.search.encoding import Encoding, TunedEncoding
from optimaint.search.front import non_dominated, spread_out
from optimaint.search.optimisers.cmaes import Cloud
from optimaint.search.problem import minimised
from optimaint.search.quota import Progress, Quota, part
from optimaint.search.scoreboard import Scoreboard, distinct

_ANCHORS = 7
_DEPTH = 200  # the second objective falls to this part of the cheapest policy's
_BETWEEN = (0.25, 0.5, 0.75)


def anchors(values: Array) -> tuple[np.ndarray, Array]:
    """Places along a front, evenly spread in the logarithm of its second objective, and prices."""
    front = non_dominated(values)
    second = values[front, 1]
    wanted = second[0] * np.geomspace(1, 1 / _DEPTH, _ANCHORS + 1)
    places = front[np.unique(np.abs(second - wanted[:, None]).argmin(axis=1))]
    if len(places) < 2:
        return places[:0], np.empty(0)
    cost, second = values[places].T
    return places[1:], (-np.gradient(cost) / np.gradient(second))[1:]


def tune_front(
    board: Scoreboard,
    quota: Quota,
    cheapest: Array,
    starts: Sequence[tuple[Tuning, float]],
    objectives: Sequence[Metric],
    progress: Progress,
) -> Array:
    """`cheapest`, and the best of the rules for each start and price, and of those between them."""
    encoding, tuned = Encoding(board.evaluator.model), [cheapest]
    with suppress(OutOfTimeError):
        for row in _tuned(board, quota, encoding, cheapest, starts, objectives, progress):
            tuned.append(row)
    mixes = [a + share * (b - a) for a, b in pairwise(tuned) for share in _BETWEEN]
    rows = distinct(np.vstack([cheapest, encoding.mended(np.array([*tuned, *mixes]))]))
    with board.deadline.share(math.inf):
        board.score(rows, 16 * quota.front)
    return spread_out(board, cheapest, rows, objectives)


def _tuned(
    board: Scoreboard,
    quota: Quota,
    encoding: Encoding,
    last: Array,
    starts: Sequence[tuple[Tuning, float]],
    objectives: Sequence[Metric],
    progress: Progress,
) -> Iterator[Array]:
    """Each begins at the plain rule or at the last tuned one, whichever is better at its price."""
    brief = replace(
        quota, screening=max(2, quota.screening // 2), generations=quota.generations // 3
    )
    for number, (tuning, price) in enumerate(starts):
        surcharge: Callable[..., Array] = partial(_charge, objectives[1], price)
        rivals = np.vstack([encoding.mended(tuning.centre[None]), last])
        board.score(rivals, 4 * quota.front)
        start = rivals[(board.metric(rivals, "cost") + surcharge(board, rivals)).argmin()]
        around = TunedEncoding(encoding.model, tuning._replace(centre=start))
        cloud = Cloud(board, brief, around, number, surcharge)
        share = part(progress, number / len(starts), (number + 1) / len(starts))
        cloud.run(0, brief.generations, share)
        yield (last := cloud.centre())


def _charge(metric: Metric, price: float, board: Scoreboard, rows: Array) -> Array:
    return price * minimised(board, rows, [metric])[:, 0]
