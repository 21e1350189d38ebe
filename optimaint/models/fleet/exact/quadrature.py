"""Integrals over a random time, accurate at any scale because their knots follow its law."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from optimaint.laws import Law
from optimaint.models.fleet.settings.times import Distribution
from optimaint.protocol import Array

Time = Law | float
"""A random time, or a fixed one. A part that never fails has an infinite life."""

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_HAZARDS = np.concatenate([[0], np.geomspace(1e-12, 1e-3, 40), np.geomspace(1.2e-3, 60, 75)])
_DECAYS = np.arange(0.5, 40, 0.5)  # multiples of the time in which a discount falls by e


class Unsettled(ArithmeticError):
    """A grid cannot give this policy to the accuracy that an exact answer must have."""


def as_time(span: float | Distribution) -> Time:
    return span.as_law() if isinstance(span, Distribution) else span


def gauss(knots: Array) -> tuple[Array, Array]:
    """Points and weights, with a row for each gap between the sorted `knots`."""
    half = np.diff(knots)[:, None] / 2
    return knots[:-1, None] + half * (1 + _POINTS), half * _WEIGHTS


def annuity(time: ArrayLike, rate: float) -> Array:
    """The present value of one a time unit, paid for `time`."""
    time = np.asarray(time, dtype=float)
    return -np.expm1(-rate * time) / rate if rate else time


def decays(rate: float) -> Array:
    """Knots that follow a discount."""
    return _DECAYS / rate if rate else np.empty(0)


@lru_cache(maxsize=4_096)
def landmarks(time: Time) -> Array:
    """Ages between which the survival is smooth. It is nil after the last."""
    return time.age_at(_HAZARDS[1:]) if isinstance(time, Law) else np.array([time])


def longest(time: Time) -> float:
    """What it outlasts too seldom to be worth any cells of a grid."""
    return float(time.age_at(25.0)) if isinstance(time, Law) else time


def hazard(law: Law, age: ArrayLike) -> Array:
    """The cumulative hazard, which may overflow to its true limit."""
    with np.errstate(over="ignore"):
        return law.cumulative_hazard(np.maximum(age, 0.0))


def survival(time: Time, age: ArrayLike) -> Array:
    """The chance that `time` is longer than `age`."""
    if isinstance(time, Law):
        return np.exp(-hazard(time, age))
    return (np.asarray(age) < time).astype(float)


def chances_between(time: Time, edges: Array) -> Array:
    """The chance that `time` ends between each two `edges`, with all its digits however small."""
    if not isinstance(time, Law):
        return -np.diff(survival(time, edges))
    hazards = np.minimum(hazard(time, edges), 700)
    return np.exp(-hazards[:-1]) * -np.expm1(-np.diff(hazards))


def outcomes(time: Time, until: float = math.inf, knots: ArrayLike = ()) -> tuple[Array, Array]:
    """Values of `time` up to `until`, and their chances. An integrand may break at `knots`."""
    if not isinstance(time, Law):
        values = np.array([time] if time <= until else [])
        return values, np.ones(len(values))
    last = min(float(hazard(time, until)), _HAZARDS[-1]) if until < math.inf else _HAZARDS[-1]
    steps = np.concatenate([_HAZARDS, hazard(time, np.asarray(knots, dtype=float))])
    points, weights = gauss(np.unique(steps.clip(0, last)))
    return time.age_at(points.ravel()), (weights * np.exp(-points)).ravel()


def lived(time: Time, edges: Array, rate: float = 0.0) -> Array:
    """The expected part of `time` that falls between each two `edges`, discounted to the first."""
    knots = np.concatenate([landmarks(time), edges[0] + decays(rate)])
    knots = np.union1d(edges, knots[(edges[0] < knots) & (knots < edges[-1])])
    points, weights = gauss(knots)
    pieces = (weights * survival(time, points) * np.exp(-rate * (points - edges[0]))).sum(axis=1)
    gaps = np.searchsorted(edges, knots[:-1], side="right") - 1
    return np.bincount(gaps, pieces, len(edges) - 1).astype(float)


@lru_cache(maxsize=4_096)
def discounted_length(time: Time, rate: float) -> float:
    """The expected `annuity` over `time`: its mean, without a discount."""
    if not isinstance(time, Law):
        return float(annuity(time, rate))
    return float(lived(time, np.array([0, landmarks(time)[-1]]), rate)[0])


def shared_out(places: Array, weights: Array, size: int) -> np.ndarray:
    """`weights` on the whole numbers next to their `places`, so as to keep the mean."""
    below = np.floor(places).clip(0, size - 2).astype(int)
    above = (places - below) * weights
    return np.bincount(below, weights - above, size) + np.bincount(below + 1, above, size)


def on_nodes(time: Time, width: float, most: int) -> Array:
    """The law of `time`, shared out on whole multiples of `width`. Node `most` holds the rest."""
    count = math.ceil(min(longest(time) / width, most))
    if isinstance(time, Law):
        edges = width * np.arange(count + 1)
        lasts = lived(time, edges) / np.diff(edges)
    else:
        lasts = (time / width - np.arange(count)).clip(0, 1)
    return -np.diff(lasts, prepend=1, append=0)


def worked_by(duration: Time, times: Array, rate: float) -> Array:
    """The present value of the time worked on a job, within each of `times` from its start."""
    times = times.clip(0, landmarks(duration)[-1])
    if not isinstance(duration, Law) or not len(times):
        return annuity(times, rate)
    edges = np.union1d([0], times)
    return np.append(0, lived(duration, edges, rate).cumsum())[edges.searchsorted(times)]


def worked_on(duration: Time, times: Array, started: Array, end: float, rate: float) -> float:
    """The same until `end`, for jobs of which so many have `started` by each of `times`."""
    if not duration:
        return 0.0
    last = min(landmarks(duration)[-1], end)
    since, weights = gauss(np.union1d(np.linspace(0, last, 129), landmarks(duration).clip(0, last)))
    weights = weights * survival(duration, since) * np.exp(-rate * since)
    return float((weights * np.interp(end - since, times, started)).sum())
