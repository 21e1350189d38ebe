"""Cost and limits as one number, for the local searches."""

import numpy as np

from optimaint.protocol import Array
from optimaint.search.scoreboard import Scoreboard

_STIFFNESS = 0.5  # a policy one spread past a limit pays about this share of the costs' spread
_LEARNING = 0.4
_RIGID = 1e15


class Penalty:
    """An augmented Lagrangian. Until it has learnt what each limit costs, they all come first.

    A search that only ever puts limits first stalls where it meets one, since nearly every
    cheaper step crosses it. With a price on each limit, it can slide along them.
    """

    def __init__(self, board: Scoreboard) -> None:
        self.prices = np.zeros(len(board.limits))
        """What a unit of each limit's excess is worth in cost."""
        self._weights: Array | None = None

    def merit(self, board: Scoreboard, rows: Array) -> Array:
        """Lower is better."""
        cost, excess = board.metric(rows, "cost"), board.excess(rows, caution=0)
        if self._weights is None:
            return cost + _RIGID * np.abs(cost).max() * (excess.clip(0) ** 2).sum(axis=1)
        pull = (self.prices + self._weights * excess).clip(0)
        return cost + (pull**2 / (2 * self._weights)).sum(axis=1)

    def learn(self, board: Scoreboard, rows: Array) -> None:
        """Raise the price of each limit that this population tends to miss, and lower the rest."""
        excess = board.excess(rows, caution=0)
        noise = np.median(board.excess(rows, caution=1) - excess, axis=0)
        spread = np.hypot(_spread(excess), noise)
        self._weights = _STIFFNESS * _spread(board.metric(rows, "cost")) / spread**2
        missed = np.median(excess, axis=0).clip(-2 * spread, 2 * spread)
        self.prices = (self.prices + _LEARNING * self._weights * missed).clip(0)


def priced(prices: Array, board: Scoreboard, rows: Array) -> Array:
    """The cost, with each limited metric bought and sold at its price."""
    return board.metric(rows, "cost") + board.excess(rows, caution=0) @ prices


def _spread(values: Array) -> Array:
    """Like a standard deviation, but deaf to a few ruinous policies, and never 0."""
    low, high = np.quantile(values, [0.2, 0.8], axis=0)
    return np.maximum((high - low) / 1.7, 1e-9 * np.abs(values).max(axis=0) + 1e-30)
