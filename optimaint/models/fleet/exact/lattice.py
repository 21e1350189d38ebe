"""One part that goes by its age, from new to a horizon: the renewal equation on a lattice.

Every time is shared between its two nearest nodes so as to keep its mean, so the long run is right
however coarse the lattice is. Until a part first fails, its planned work has fixed dates, and those
are kept off the lattice, since the horizon may fall on one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from optimaint.laws import Law
from optimaint.models.fleet.exact.calendars import dates
from optimaint.models.fleet.exact.curves import Curve, course, distinct, goes_on
from optimaint.models.fleet.exact.quadrature import (
    Time,
    Unsettled,
    annuity,
    discounted_length,
    gauss,
    hazard,
    landmarks,
    longest,
    on_nodes,
    shared_out,
    survival,
    worked_by,
    worked_on,
)
from optimaint.models.fleet.exact.renewal import Rates, Rounds, Upkeep, chance_to_reach
from optimaint.models.fleet.exact.tally import has_settled, without_noise
from optimaint.protocol import Array

_SIZES = [2**power for power in range(10, 18)]
_TOLERANCE = 1.5e-4
_MOST_DATES = 1_000_000
_DAMPING = 1e-5  # over the lattice, so that what lies beyond it does not wrap round


def by_age_until(upkeep: Upkeep, horizon: float, rate: float) -> Rates:
    before = np.full(len(Rates._fields), np.nan)
    for lattice in _lattices(upkeep, horizon):
        after = np.array(lattice.rates(rate))
        if has_settled(before, after, _TOLERANCE) and not lattice.blurs_a_date:
            return without_noise(after)
        before = after
    raise Unsettled


def bank_by_age(upkeep: Upkeep, horizon: float, size: int, needed: int) -> Curve:
    # Outages at the same date overlap by their lengths, which the lattice must then tell.
    repair, planned = (
        discounted_length(t, 0.0) for t in (upkeep.part.corrective, upkeep.part.preventive)
    )
    shortest = min(repair or planned, planned) if planned and upkeep.age < horizon else math.inf
    before = math.nan
    for lattice in _lattices(upkeep, horizon, shortest):
        bank = lattice.curve().of_bank(size, needed)
        after = (bank.values[0] * gauss(bank.knots)[1]).sum()
        if abs(after - before) <= 2 * _TOLERANCE * after:
            return bank
        before = after
    raise Unsettled


def planned_dates(upkeep: Upkeep, horizon: float) -> tuple[Array, Array]:
    """When planned work starts on a part that has been renewed by nothing else, and the chances."""
    age, duration = upkeep.age, upkeep.part.preventive
    if age == math.inf:
        return np.empty(0), np.empty(0)
    reached = chance_to_reach(upkeep)
    period = horizon if isinstance(duration, Law) else age + duration
    most = 1 - 40 / math.log(max(reached, 1e-300)) if reached < 1 else math.inf
    if min(most, horizon / period) > _MOST_DATES:
        raise Unsettled
    times = dates(Rounds(period, age, True), min(horizon, age + most * period))
    return times, reached ** np.arange(1.0, len(times) + 1)


def _lattices(upkeep: Upkeep, horizon: float, widest: float = math.inf) -> Iterator["Lattice"]:
    duration = upkeep.part.preventive
    period = upkeep.age + (0 if isinstance(duration, Law) else duration)
    cell = horizon / _SIZES[0]
    if period < horizon:  # planned work then moves a whole number of nodes, once they are close
        cell = period * 2.0 ** -round(math.log2(period / cell))
    widths = [cell * _SIZES[0] / size for size in _SIZES]
    if widths[-2] <= widest:
        planned = planned_dates(upkeep, horizon)
        yield from (Lattice(upkeep, horizon, w, *planned) for w in widths if w <= widest)


@dataclass(frozen=True)
class Lattice:
    upkeep: Upkeep
    horizon: float
    width: float
    dates: Array
    chances: Array

    @cached_property
    def nodes(self) -> Array:
        return self.width * np.arange(math.ceil(self.horizon / self.width) + 2)

    @cached_property
    def events(self) -> tuple[Array, Array]:
        """By node: the failures, and the renewals that lead to planned work at no fixed date."""
        part, age, _, keeps_age = self.upkeep
        times, chances = self._first_failure()
        fails = self._spectrum(self._placed(times, chances))
        reached = 1.0 if keeps_age else 1 - chances.sum()
        if isinstance(part.preventive, Law):
            replaced = self._spectrum(self._placed(np.array([age]), np.array([reached])))
            replaced, dated = replaced * self._spectrum(self._spread(part.preventive)), 1.0
        else:
            ends = np.array([age + part.preventive])
            replaced = self._spectrum(self._placed(ends, np.array([reached])))
            dated = 1 / (1 - replaced)
        repaired = 0 if keeps_age else fails * self._spectrum(self._spread(part.corrective))
        renewals = 1 / (1 - replaced - repaired)
        undated = renewals * (repaired + isinstance(part.preventive, Law) * replaced) * dated
        return self._masses(renewals * fails), reached * self._masses(undated)

    @property
    def blurs_a_date(self) -> bool:
        """Whether planned work bunches at the horizon more tightly than the nodes can tell."""
        duration, left = self.upkeep.part.preventive, self.horizon - self.upkeep.age
        if left <= 0 or not isinstance(duration, Law) or duration.mean_life() > 2 * self.width:
            return False
        planned, last = self.events[1], round(left / self.width)
        total = planned.sum() + self.chances.sum()
        return planned[max(last - 1, 0) : last + 2].max() > 5e-4 * total

    def rates(self, rate: float) -> Rates:
        (part, age, *_), horizon = self.upkeep, self.horizon
        edges = np.append(0, self.nodes + self.width / 2)
        failed, planned = (
            np.append(0, (own * np.exp(-rate * self.nodes)).cumsum()) for own in self.events
        )
        failures = np.interp(horizon, edges, failed)
        down = worked_on(part.corrective, edges, failed, horizon, rate)
        dated = self.chances * np.exp(-rate * self.dates)
        replaced = dated.sum()
        down += dated @ worked_by(part.preventive, horizon - self.dates, rate)
        if len(self.dates):
            planned *= math.exp(-rate * age)
            replaced += np.interp(horizon - age, edges, planned)
            down += worked_on(part.preventive, edges, planned, horizon - age, rate)
        totals = Rates(failures, failures, replaced, visits=failures + replaced, down=down)
        return Rates(*np.array(totals) / annuity(horizon, rate))

    def curve(self) -> Curve:
        (part, age, *_), (failures, planned) = self.upkeep, self.events
        ends = self.dates[:, None] + np.append(0, course(part.preventive))
        knots = distinct(np.append(self.nodes[::2], ends), self.horizon)
        times = gauss(knots)[0]
        down = np.interp(times, self.nodes, self._out(failures, part.corrective))
        if len(self.dates):
            down += np.interp(times - age, self.nodes, self._out(planned, part.preventive), left=0)
            last = (self.dates.searchsorted(times) - 1).clip(0)
            down += self.chances[last] * goes_on(part.preventive, times - self.dates[last])
        return Curve(knots, np.array([down, np.zeros_like(down)]))

    def _first_failure(self) -> tuple[Array, Array]:
        """Times before the age, and their chances, on a lattice of its own."""
        part, age, _, keeps_age = self.upkeep
        end, soonest = min(age, self.nodes[-1]), part.delay if isinstance(part.delay, float) else 0
        if not isinstance(part.life, Law) or soonest >= min(age, self.horizon):
            return np.empty(0), np.empty(0)
        if not keeps_age:
            end = min(end, 2 * (longest(part.life) + longest(part.delay or 0.0)))
        count = math.ceil(end / self.width - 1e-9)
        count *= math.ceil(len(self.nodes) / 4 / count)
        times = np.linspace(0, end, count + 1)
        if keeps_age:
            return (times[:-1] + times[1:]) / 2, np.diff(hazard(part.life, times))
        chances = on_nodes(part.life, end / count, count + 1)
        if part.delay:
            chances = _convolved(chances, on_nodes(part.delay, end / count, count + 1))
        chances = np.pad(chances, (0, count + 1))[: count + 1]
        chances[-1] /= 2
        return times, chances

    def _out(self, starts: Array, duration: Time) -> Array:
        """By node, the chance that a job is under way."""
        end = min(landmarks(duration)[-1], self.nodes[-1])
        times, weights = gauss(np.unique(np.append(self.nodes, landmarks(duration)).clip(0, end)))
        lasts = self._placed(times.ravel(), (weights * survival(duration, times)).ravel())
        out = self._masses(self._spectrum(starts) * self._spectrum(lasts)) / self.width
        out[0] *= 2  # it stands for half a cell
        return out

    def _placed(self, times: Array, chances: Array) -> Array:
        size = len(self.nodes)
        return shared_out((times / self.width).clip(0, size), chances, size + 1)[:-1]

    def _spread(self, duration: Time) -> Array:
        return on_nodes(duration, self.width, len(self.nodes))[: len(self.nodes)]

    @cached_property
    def _fading(self) -> Array:
        return _DAMPING ** (self.nodes / self.nodes[-1])

    @cached_property
    def _length(self) -> int:
        return int(next_fast_len(2 * len(self.nodes), True))

    def _spectrum(self, masses: Array) -> np.ndarray:
        return rfft(masses * self._fading[: len(masses)], self._length)

    def _masses(self, spectrum: np.ndarray) -> Array:
        return irfft(spectrum, self._length)[: len(self.nodes)] / self._fading


def _convolved(first: Array, second: Array) -> Array:
    size = next_fast_len(len(first) + len(second), True)
    return irfft(rfft(first, size) * rfft(second, size), size)
