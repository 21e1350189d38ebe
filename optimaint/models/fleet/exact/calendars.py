"""How the rounds of several components fall together.

Those whose intervals are in a simple ratio repeat with a common period. Any others drift through
every phase of each other, and so are independent in the long run.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from optimaint.models.fleet.exact.renewal import Rounds
from optimaint.protocol import Array

SAME_INSTANT = 1 + 1e-10
_SIMPLE = 2_000  # rounds that meet more seldom than once in so many are as good as apart
_MOST_INTERVALS = 100


class Rhythm(NamedTuple):
    """Rounds that repeat together."""

    places: tuple[int, ...]
    period: float
    """Infinite if it is too long to be found."""


@lru_cache(maxsize=256)
def rhythms(intervals: tuple[float, ...]) -> list[Rhythm]:
    kinds = sorted(set(intervals))
    if len(kinds) > _MOST_INTERVALS:
        return [Rhythm(tuple(range(len(intervals))), math.inf)]
    linked = np.eye(len(kinds))
    for short, long in combinations(range(len(kinds)), 2):
        linked[short, long] = _ratio(kinds[long], kinds[short]) is not None
    labels = connected_components(linked)[1] if len(kinds) > 1 else [0] * len(kinds)
    groups: dict[int, list[int]] = {}
    for place, interval in enumerate(intervals):
        groups.setdefault(labels[kinds.index(interval)], []).append(place)
    return [Rhythm(tuple(own), _period([intervals[p] for p in own])) for own in groups.values()]


def dates(rounds: Rounds, end: float) -> Array:
    """The rounds before `end`. One that falls on it is not counted."""
    count = math.ceil((end / SAME_INSTANT - rounds.first) / rounds.interval)
    return rounds.first + rounds.interval * np.arange(max(count, 0))


def repeating(rounds: Rounds) -> Rounds:
    """As if they had always been made."""
    phase = rounds.first % rounds.interval
    return rounds._replace(first=phase if 1e-10 < phase / rounds.interval < 1 - 1e-10 else 0.0)


def paying(calendars: Sequence[Array], chances: Sequence[Array]) -> list[Array]:
    """For each date of each calendar, the chance that it has a job and no earlier calendar has."""
    times, chance = np.concatenate(calendars), np.concatenate(chances)
    order = times.argsort()
    instants = np.empty(len(times), dtype=int)
    instants[order] = np.cumsum(np.diff(times[order], prepend=-1) > 1e-10 * times[order])
    free, found = np.ones(len(times) + 1), []
    for own in np.split(np.arange(len(times)), np.cumsum([len(own) for own in calendars])[:-1]):
        found.append(free[instants[own]] * chance[own])
        free[instants[own]] -= found[-1]
    return found


@lru_cache(maxsize=16_384)
def _ratio(long: float, short: float) -> Fraction | None:
    ratio = Fraction(long / short).limit_denominator(_SIMPLE)
    return ratio if math.isclose(ratio, long / short, rel_tol=1e-11) else None


def _period(intervals: list[float]) -> float:
    shortest, turns = min(intervals), 1
    for interval in set(intervals):
        ratio = _ratio(interval, shortest)
        if ratio is None or (turns := math.lcm(turns, ratio.numerator)) > 1e12:
            return math.inf
    return shortest * turns
