"""Moves a winner to values that a planner would use, as far as that costs next to nothing."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from optimaint.protocol import Array, Decision, Model
from optimaint.protocol.abilities import NEAR, HasSteps, Step
from optimaint.search.encoding import Encoding
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.nudges import Nudges, with_value

NEEDED = 0.005
"""Of the cost: the most that is paid for whole days and the like; half of it, with exact values."""
_HANDY = 0.0005  # the same, for rounder values still
_PROBE = 0.05  # of a value: shows which way a limit lies
_SURE = 2.0  # standard errors


def steps_of(model: Model[Any], decision: Decision, value: float) -> Sequence[Step]:
    """The model's own, or else those of three digits; of more, in a narrow range."""
    if isinstance(model, HasSteps) and (own := model.steps(decision.name, value)) is not None:
        return own
    size = min(abs(value), 2 * (decision.high - decision.low))
    step = 10.0 ** (math.floor(math.log10(size)) - 2) if size else 1.0
    return [Step(max(step, 1) if decision.integer else step, needed=True)]


def _multiples(decision: Decision, value: float, step: Step) -> list[float]:
    """Those on either side of `value` and within bounds, the nearer first."""
    count = round(value / step.size, 6)
    both = (float(f"{n * step.size:.12g}") for n in {math.floor(count), math.ceil(count)})
    inside = (v for v in both if decision.low <= v <= decision.high and (v or not value))
    return sorted(inside, key=lambda v: (abs(v - value), v))


def rounded(board: Scoreboard, quota: Quota, bounded: Model[Any], winner: Array) -> Array:
    """All decisions at once, with handy values and then with needed ones; failing that, in turn."""
    rounder = _Rounder(
        Nudges(board, bounded, winner, 8 * quota.screening), bounded, bool(board.limits)
    )
    needed = NEEDED / 2 if board.evaluator.exact else NEEDED
    for handy in (False,) if quota.precise else (True, False):
        row = rounder.all_at_once(handy)
        if rounder.costs_little(row, _HANDY if handy else needed):
            return row
    return rounder.in_turn(needed)


class _Rounder:
    def __init__(self, nudges: Nudges, bounded: Model[Any], is_limited: bool) -> None:
        self._nudges, self._bounded, self._winner = nudges, bounded, nudges.row
        self._slopes = np.zeros((len(self._winner), len(nudges.excess)))
        for place in nudges.places if is_limited else ():
            self._slopes[place] = self._slope(place)

    def _slope(self, place: int) -> Array | float:
        """Of each limit's excess. A rounding's own effect may be lost in the noise."""
        value = self._winner[place]
        for change in (-_PROBE * value, _PROBE * value):
            row = with_value(self._winner, place, value + change)
            if change and not self._bounded.space[place].integer and self._nudges.allows(row):
                return (self._nudges.effects(row).excess[0] - self._nudges.excess) / change
        return 0.0

    def _options(self, row: Array, place: int, handy: bool) -> Iterator[Array]:
        """`row` with round values in one place, the roundest first, that should keep the limits."""
        decision, value = self._bounded.space[place], self._winner[place]
        for step in steps_of(self._nudges.model, decision, value):
            for near in _multiples(decision, value, step) if handy or step.needed else ():
                moved = with_value(row, place, near)
                excess = self._nudges.excess + np.nan_to_num(moved - self._winner) @ self._slopes
                is_near = step.needed or abs(near - value) <= NEAR * abs(value)
                if is_near and (excess <= 0).all() and self._nudges.allows(moved):
                    yield moved

    def all_at_once(self, handy: bool) -> Array:
        row = self._winner
        for place in self._nudges.places:
            row = next(self._options(row, place, handy), row)
        return row

    def in_turn(self, tolerance: float) -> Array:
        row = self._winner
        for place in self._nudges.places:
            options = self._options(row, place, handy=False)
            row = next((moved for moved in options if self.costs_little(moved, tolerance)), row)
        return row

    def costs_little(self, row: Array, tolerance: float) -> bool:
        """Unless it is surely dearer or surely past a limit, as beyond a cliff in the cost."""
        if np.array_equal(row, self._winner, equal_nan=True):
            return True
        extra, stderr, excess, doubt = self._nudges.effects(row)
        return bool(extra[0] - _SURE * stderr[0] <= tolerance and (excess <= _SURE * doubt).all())


class RoundEncoding(Encoding):
    """Gives only policies that a planner would use, for a search that reports many."""

    def arranged(self, values: list[Array], count: int) -> Array:
        pairs = zip(self.free, values, strict=True)
        tidy = [np.array([self._nearest(d, value) for value in own]) for d, own in pairs]
        return super().arranged(tidy, count)

    def _nearest(self, decision: Decision, value: float) -> float:
        if decision.options or decision.implied:
            return value
        steps = (step for step in steps_of(self.model, decision, value) if step.needed)
        near = (v for step in steps for v in _multiples(decision, value, step)[:1])
        return next((v for v in near if abs(v - value) <= NEAR * abs(value)), value)
