"""The chance of being down, as it changes with time: for a part, a bank and several banks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from optimaint.laws import Law
from optimaint.models.fleet.exact.quadrature import (
    Time,
    Unsettled,
    gauss,
    landmarks,
    lived,
    survival,
)
from optimaint.models.fleet.exact.renewal import LonePart, Rounds
from optimaint.models.fleet.exact.tally import Tally
from optimaint.protocol import Array

MOST_POINTS = 3_000_000
_MOST_KEPT = 1_000_000  # points of one curve, since curves are remembered
_MOST_LAGS = 64
_TO_POWERS = np.linalg.inv(np.vander(gauss(np.array([0.0, 1.0]))[0][0])).T
_COURSE = np.array(
    [1e-6, 1e-4, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2, 3, 4, 6, 9, 13, 18]
)
"""Cumulative hazards between which the end of a job is smooth. The last stands for never."""


class Curve(NamedTuple):
    """A cubic between each two knots."""

    knots: Array
    values: Array
    """At the Gauss points: first all that is down, and then the undetected part of it."""

    def at(self, times: Array) -> Array:
        gap = (self.knots.searchsorted(times) - 1).clip(0, len(self.knots) - 2)
        along = (times - self.knots[gap]) / (self.knots[gap + 1] - self.knots[gap])
        found = np.zeros(1)
        for power in np.moveaxis(self.values @ _TO_POWERS, -1, 0):
            found = found * along + power[:, gap]
        return found

    def held_to(self, down: float, end: float) -> "Curve":
        """Itself, if its mean until `end` is the share of time that was found in another way."""
        times, weights = gauss(distinct(self.knots, end))
        mean = (self.at(times)[0] * weights).sum() / end
        if not math.isclose(mean, down, rel_tol=4e-4, abs_tol=1e-14):
            raise Unsettled
        return self

    def of_bank(self, count: int, needed: int) -> "Curve":
        return Curve(self.knots, bank_down(self.values, count, needed))


def bank_down(part: Array, count: int | Array, needed: int | Array) -> Array:
    """From a part's chances of being down and undetected, the same for a bank of such parts.

    The blame is with the part that went out last. While outages are rare that may be any, but when
    a round takes all out, it is a sound one unless hidden failures alone had stopped the bank.
    """
    down, undetected = part.clip(0, 1)
    short, unnoticed = (bdtrc(count - needed, count, own) for own in (down, undetected))
    share = (undetected / np.where(down > 0, down, 1)).clip(0, 1)
    return np.array([short, down * unnoticed + (1 - down) * short * share])


def blamed_in_turn(banks: Sequence[Array], weights: Array) -> Array:
    """By bank, the means of its two chances at times when no earlier bank is down."""
    found = []
    for bank in banks:
        found.append((bank * weights).sum(axis=(1, 2)))
        weights = weights * (1 - bank[0])
    return np.array(found)


def distinct(times: Array, end: float) -> Array:
    """Sorted knots from 0 to `end`, without those that only rounding tells apart."""
    knots = np.unique(np.append(times.clip(0, end), [0, end]))
    return knots[np.append(True, np.diff(knots) > 1e-13 * end)]


def between_rounds(part: LonePart, rounds: Rounds, tally: Tally, steady: bool) -> Curve:
    """A part from the first round in `tally` to the last. If `steady`, all earlier are alike."""
    interval, pause = rounds.interval, 0.0 if rounds.replaces else part.inspection
    edges = tally.edges
    knots = _knots(part, interval, pause, edges)
    times = gauss(knots)[0].ravel()
    if len(times) * len(tally.failing) > _MOST_KEPT:
        raise Unsettled
    met, met_failed, preventive, corrective = tally.counts[..., None]
    spans = np.maximum(np.diff(edges), 1e-12 * interval)[:, None]
    down, undetected = met * (times < pause), np.zeros((len(met), len(times)))
    if part.hidden:
        undetected += met_failed - corrective * (times > pause)
        undetected += tally.failing @ ((times - edges[:-1, None]) / spans).clip(0, 1)
    for lag in range(_lags(part, interval)):
        since = times + lag * interval
        down += _earlier(preventive, lag, steady) * goes_on(part.preventive, since - pause)
        down += _earlier(corrective, lag, steady) * goes_on(part.corrective, since - pause)
        if part.corrective and not part.hidden:
            worked = np.interp(since - edges[:, None], *_worked(part.corrective))
            down += _earlier(tally.failing, lag, steady) @ (-np.diff(worked, axis=0) / spans)
    starts = interval * np.arange(len(met))[:, None]
    knots = np.append(starts + knots[:-1], interval * len(met))
    return Curve(knots, np.array([down + undetected, undetected]).reshape(2, -1, 4))


def course(duration: Time) -> Array:
    """Times between which the chance that a job goes on is smooth."""
    return duration.age_at(_COURSE) if isinstance(duration, Law) else np.array([duration])


def _knots(part: LonePart, interval: float, pause: float, edges: Array) -> Array:
    ends = [pause + course(part.preventive), pause + course(part.corrective)]
    if not part.hidden:  # each step in the rate of failures takes a repair to show in full
        lengths = course(part.corrective)
        ends += [
            lengths,
            (edges[:, None] + lengths[7:-2:3] if len(lengths) > 1 else edges + lengths),
        ]
    return distinct(np.concatenate([edges, *(np.ravel(end) % interval for end in ends)]), interval)


def _lags(part: LonePart, interval: float) -> int:
    """Over how many intervals a job can be felt."""
    lags = 1 + math.ceil(max(course(part.preventive)[-1], course(part.corrective)[-1]) / interval)
    if lags > _MOST_LAGS:
        raise Unsettled
    return lags


def _earlier(by_round: Array, lag: int, steady: bool) -> Array:
    return by_round if steady else np.pad(by_round, [(lag, 0), (0, 0)])[: len(by_round)]


def goes_on(duration: Time, since: Array) -> Array:
    return survival(duration, since) * (since > 0)


def _worked(duration: Time) -> tuple[Array, Array]:
    """A table of the time worked on a job, by the time since its start."""
    marks = np.append(0, landmarks(duration))
    times = np.interp(np.arange(0, len(marks) - 0.99, 0.25), np.arange(len(marks)), marks)
    return times, np.append(0, lived(duration, times).cumsum())
