"""The best policy for one piece that stands alone, by formula or on its own time scale.

It has few decisions, and so each of its options is scanned from end to end. The scans are kept,
since they also tell what the piece should do when its neighbours change its prices.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from optimaint.protocol import Array, Decision, Model
from optimaint.search.duel import Duel
from optimaint.search.encoding import Encoding
from optimaint.search.optimisers.ga import own_starts
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Scoreboard, distinct
from optimaint.search.winner.bounds import reach_of
from optimaint.search.winner.nudges import with_value

_SPACING = 1.6  # between two values of a scan
_LEVELS = 6  # of a second decision, such as a threshold
_FALLING = 0.0005  # of the cost, from one value to the next
_FLAT = 1e-5  # of the cost: on a plateau, a zoom would drift for nothing
_CONTENDING = 0.05  # of the cost: an option that its scan puts further behind is left there
_FINEST, _FINEST_SIMULATED = 0.004, 0.025  # steps, as shares of a value
_MOST_MOVES = 40


@dataclass(frozen=True)
class Line:
    """Policies that differ in one decision alone, by its rising value."""

    place: int
    rows: Array
    figures: Array
    """Their metrics, a column for each."""

    @property
    def along(self) -> Array:
        return self.rows[:, self.place]


class Scan:
    """Of the piece that `board` scores, within the bounds that `bounded` has."""

    def __init__(self, board: Scoreboard, quota: Quota, bounded: Model[Any]) -> None:
        self._board, self._quota, self._space = board, quota, bounded.space
        self._bounded = bounded
        self.lines: list[Line] = []
        self.leaders: list[Array] = []
        """For each option, the policy to try in the whole."""
        self.is_open = False
        """Whether the noise hides if the plainest option is the cheapest."""

    def run(self, levels: int | None = None) -> Array:
        """The winner. With `levels`, that of a plain grid with so many values."""
        starts, board = own_starts(self._bounded), self._board
        options = sorted(self._options(), key=lambda encoding: len(encoding.free))
        for encoding in options:
            rows = np.concatenate([*self._scanned(encoding, levels)])
            if not levels:
                rows = np.concatenate([rows, self._within_bounds(encoding.members(starts))])
            board.score(rows, self._quota.screening)
            self.leaders.append(board.ranked(rows)[0])
        costs = board.metric(np.array(self.leaders), "cost")
        close = np.flatnonzero(costs <= costs.min() + _CONTENDING * abs(costs.min()))
        for place in () if levels else close:
            self.leaders[place] = self._zoomed(self.leaders[place])
        winner = self._plainest(np.array(self.leaders)[close])
        for place in np.flatnonzero(costs > self._idle * (1 - _FALLING)):
            # An option that only comes near to doing nothing is best tried where it does something.
            middle = np.full((1, len(options[place].free)), 0.5)
            self.leaders[place] = options[place].decode(middle)[0]
        return winner

    @property
    def _idle(self) -> float:
        """The cost of an option that has no decisions, once it has been scanned."""
        plain = (line for line in self.lines if len(line.rows) == 1)
        return min((line.figures[0, 0] for line in plain), default=np.inf)

    def _figures(self, rows: Array) -> Array:
        """From the scenarios that all of the scans have met."""
        self._board.score(rows, self._quota.screening)
        return self._board.means(rows)

    def _options(self) -> Iterator[Encoding]:
        choices = [d for d in self._space if d.options]
        for taken in product(*(range(int(d.low), int(d.high) + 1) for d in choices)):
            yield Encoding(self._bounded, {d.name: n for d, n in zip(choices, taken, strict=True)})

    def _within_bounds(self, rows: Array) -> Array:
        low, high = np.transpose([reach_of(decision) for decision in self._space])
        return rows[~((rows < low) | (rows > high)).any(axis=1)]

    def _scanned(self, encoding: Encoding, levels: int | None) -> Iterator[Array]:
        """The rows of an option's lines: along its first decision, at levels of the others."""
        if not encoding.free:
            rows = encoding.decode(np.empty((1, 0)))
            self.lines.append(Line(0, rows, self._figures(rows)))
            yield rows
            return
        along, *others = encoding.free
        place = self._space.index(along)
        span = math.log(along.high / along.low, _SPACING)
        shares = product([0.5], *(np.linspace(0, 1, levels or _LEVELS) for _ in others))
        for row in distinct(encoding.decode(np.array(list(shares)))):
            count = levels or (2 + math.ceil(span) if along.log else 2 * _LEVELS)
            values = along.from_unit(np.linspace(0, 1, count))
            if not levels:
                values = self._closer(row, place, self._further(row, place, values))
            rows = _varied(row, place, np.unique(values))
            self.lines.append(Line(place, rows, self._figures(rows)))
            yield rows

    def _costs(self, row: Array, place: int, values: Array) -> Array:
        return self._figures(_varied(row, place, values))[:, 0]

    def _further(self, row: Array, place: int, values: Array) -> Array:
        """With more past either end, for as long as the cost falls there."""
        decision, values = self._space[place], np.unique(values)
        lowest, highest = reach_of(decision)
        # A cost that falls towards that of doing nothing would lead on for ever.
        for end, factor in ((lowest, 1 / _SPACING), (highest, _SPACING)):
            values = values[::-1]
            ceiling = self._idle if factor > 1 else np.inf
            while values[-1] != end and _is_falling(self._costs(row, place, values), ceiling):
                value = _tidy(decision, values[-1] * factor)
                values = np.r_[values, min(value, end) if factor > 1 else max(value, end)]
        return values

    def _closer(self, row: Array, place: int, values: Array) -> Array:
        """With others half-way between those around the best."""
        best = int(self._costs(row, place, values).argmin())
        near = values[max(best - 2, 0) : best + 3]
        halves = [_tidy(self._space[place], value) for value in np.sqrt(near[1:] * near[:-1])]
        return np.r_[values, halves]

    def _zoomed(self, row: Array) -> Array:
        """Downhill, in ever smaller steps."""
        board, step = self._board, (_SPACING - 1) / 4
        finest = _FINEST if board.evaluator.exact else _FINEST_SIMULATED
        finest, flat = (finest / 10, 0) if self._quota.precise else (finest, _FLAT)
        for _ in range(_MOST_MOVES):
            rows = distinct(np.array([row, *self._neighbours(row, step)]))
            board.score(rows, self._quota.screening_at(1))
            costs = board.metric(rows, "cost")
            if costs.min() < costs[0] * (1 - flat):
                row = rows[costs.argmin()]
            elif (step := step / 3) < finest:
                break
        return row

    def _neighbours(self, row: Array, step: float) -> Iterator[Array]:
        axes = []
        for d, value in zip(self._space, row, strict=True):
            low, high = reach_of(d)
            if d.options or low == high or np.isnan(value):
                axes.append([value])
                continue
            change = max(step * value, d.integer)
            axes.append([min(max(_tidy(d, value + n * change), low), high) for n in (0, -1, 1)])
        return map(np.array, product(*axes))

    def _plainest(self, rows: Array) -> Array:
        """The cheapest, if it surely beats the one with the fewest decisions."""
        self._board.score(rows, self._quota.screening_at(1))
        rows = self._board.ranked(rows)
        if not (plainest := np.isnan(rows).sum(axis=1).argmax()):
            return rows[0]
        duel = Duel(self._board, self._quota, rows[plainest], rows[:1])
        self.is_open = duel.is_open
        return rows[plainest] if duel.holds else rows[0]


def _varied(row: Array, place: int, values: Array) -> Array:
    return np.array([with_value(row, place, value) for value in values])


def _is_falling(costs: Array, ceiling: float) -> bool:
    """Whether the last is clearly the least, and below the `ceiling`."""
    return bool(costs[-1] < costs[:-1].min(initial=ceiling) * (1 - _FALLING))


def _tidy(decision: Decision, value: float) -> float:
    return float(round(value)) if decision.integer else float(f"{value:.4g}")
