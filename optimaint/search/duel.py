"""Paired tests on fresh scenarios, which a policy must win before it takes another's place."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optimaint.montecarlo.assessment import Assessment, assess
from optimaint.montecarlo.evaluator import Purpose, block_size
from optimaint.montecarlo.tally import Estimate
from optimaint.protocol import Array
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import CAUTION, Scoreboard

BLOCKS = 8
"""Enough to tell noise from the allowance for unseen events."""
_PLAIN = 4  # standard errors, at which more replications would change nothing
_WORTHWHILE = 0.0002  # of the cost
_TELLING = 0.001  # of the cost
_CLOSE = 0.01  # of the cost: a tie that is vaguer says nothing for either side


class Duel:
    """The `holder` against its `challengers`, on more replications for as long as it is close."""

    def __init__(self, board: Scoreboard, quota: Quota, holder: Array, challengers: Array) -> None:
        self._limits, self._rows = board.limits, np.vstack([holder, challengers])
        self._worthwhile = 0.0 if quota.precise else _WORTHWHILE
        most = max(quota.samples // 2, BLOCKS)
        samples = min(max(4 * quota.screening, BLOCKS), most)
        self.scores = _scored(board, self._rows, samples)
        while samples < most and not self._is_decided():
            samples = min(4 * samples, most)
            self.scores = _scored(board, self._rows, samples)

    @property
    def _cost(self) -> float:
        return abs(self.scores.metrics[0]["cost"].mean)

    def gain(self, place: int = 1) -> Estimate:
        """The holder's cost less a challenger's, beyond what is too little to matter."""
        gap, least = self.scores.gaps[0, place].estimate(), self._worthwhile * self._cost
        return Estimate(gap.mean - least, gap.stderr, gap.low - least, gap.high - least)

    def _is_decided(self) -> bool:
        gains = [self.gain(place) for place in range(1, len(self._rows))]
        return any(g.mean >= _PLAIN * g.stderr for g in gains) or all(g.high <= 0 for g in gains)

    def keeps_limits(self, place: int, caution: float = CAUTION) -> bool:
        metrics: Mapping[str, Estimate] = self.scores.metrics[place]
        for limit in self._limits:
            own = metrics[limit.metric]
            if limit.excess(own.mean + (-caution if limit.is_floor else caution) * own.stderr) > 0:
                return False
        return True

    @property
    def outcome(self) -> tuple[Array, float]:
        """The challenger that surely saves most within the limits, or the holder; and the share."""
        gains = [self.gain(p).low if self.keeps_limits(p) else 0 for p in range(1, len(self._rows))]
        return self._rows[np.argmax([0, *gains])], max(0, *gains) / (self._cost or 1)

    @property
    def holds(self) -> bool:
        """Whether the holder keeps the limits, and the first challenger does not or is no cheaper.

        A holder that only seems as cheap, because its rare failures were not met, does not hold.
        """
        at_worst = self.scores.difference(0, 1).high
        is_as_cheap = self.gain().low <= 0 and at_worst <= _CLOSE * self._cost
        return self.keeps_limits(0) and (is_as_cheap or not self.keeps_limits(1, -CAUTION))

    @property
    def is_open(self) -> bool:
        """Whether the noise may hide a saving by the first challenger that is worth a word."""
        return self.gain().low < 0 and self.gain().high > _TELLING * self._cost


def _scored(board: Scoreboard, rows: Array, samples: int) -> Assessment:
    board.deadline.check()
    block = block_size(board.evaluator.model, samples, BLOCKS)
    evaluator = replace(board.evaluator, block=block, purpose=Purpose.DUEL)
    found = assess([(evaluator, rows)], samples)
    (board.payer or board).replications += len(rows) * found.samples
    return found
