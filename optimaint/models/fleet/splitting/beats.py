"""Rounds that keep step, and so share their set-ups and stops."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from optimaint.models.fleet.policy.rounding import steps_of
from optimaint.models.fleet.settings.equipment import Component
from optimaint.models.fleet.settings.fleet import FleetSettings
from optimaint.protocol import Array, Decision
from optimaint.protocol.abilities import roundest

_MOST_ANCHORS = 3
_FEWEST_STEPS = 6  # in a beat
_NEAR = 0.035  # of an interval: offers lie at most twice as far apart


class Beat(NamedTuple):
    """The times `phase` plus any multiple of `interval`."""

    interval: float
    phase: float

    def multiples(self, intervals: Array, decision: Decision) -> Array:
        """For each of `intervals`: the multiple that it stands for, or NaN."""
        multiples = np.round(intervals / self.interval) * self.interval
        is_near = np.abs(multiples / intervals - 1) < _NEAR
        if decision.given:
            is_near &= (decision.low <= multiples) & (multiples <= decision.high)
        return np.where(is_near, multiples, np.nan)

    def first(self, low: float, high: float, wanted: float) -> float | None:
        """Its time from `low` to `high` that is nearest to `wanted`, if it has one there."""
        least, most, near = ((time - self.phase) / self.interval for time in (low, high, wanted))
        least, most = math.ceil(least - 1e-9), math.floor(most + 1e-9)
        time = self.phase + self.interval * min(max(round(near), least), most)
        return min(max(float(f"{time:.15g}"), low), high) if least <= most else None


class Beats:
    """The variables that choose a beat: its length, and a fixed round that it may go by."""

    def __init__(self, settings: FleetSettings, intervals: Sequence[float]) -> None:
        """`intervals` are the best for the components that are free to keep step, each alone."""
        self._settings, components = settings, settings.components
        fixed = Counter(
            Beat(c.interval * c.interval_unit, _phase(c))
            for c in components
            if isinstance(c.interval, float) and not isinstance(c.first, tuple)
        )
        self._anchors = sorted(beat for beat, _ in fixed.most_common(_MOST_ANCHORS))
        ((self._phase, _),) = Counter(map(_phase, components)).most_common(1)
        self.prices: dict[Decision, float] = {}
        if intervals and len(intervals) + len(fixed) > 1:
            low, high = min(intervals) / 2, 2 * float(np.median(intervals))
            self.prices[Decision("beat", low, high, log=True)] = min(intervals)
        if intervals and fixed:
            self.prices[Decision("anchor", 0, len(self._anchors), integer=True)] = 0

    def chosen(self, prices: Mapping[str, float]) -> Beat | None:
        if not (about := prices.get("beat")):
            return None
        if number := int(prices.get("anchor", 0)):
            anchor = self._anchors[number - 1]
            return anchor._replace(
                interval=anchor.interval / math.ceil(anchor.interval / about / 2)
            )
        steps = steps_of(self._settings, Decision("beat", about, about), about)
        # Any length keeps the rounds in step, so none need be finer than a planner's whole days.
        whole = next(s.size for s in steps if s.needed and s.size * _FEWEST_STEPS <= about)
        return Beat(roundest(steps, round(about / whole) * whole), self._phase)


def _phase(component: Component) -> float:
    """By default the first round comes after one interval, which is in step with time 0."""
    return component.first if isinstance(component.first, float) else 0.0
