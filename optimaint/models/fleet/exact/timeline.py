"""One part under rounds, from new to a horizon: its chances are carried from round to round.

The cells are those of the calendar. Each of the three things that lie ahead of a part (a defect, a
failure, the end of a job) has its chance in each cell from now on.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from optimaint.models.fleet.exact.calendars import SAME_INSTANT, dates
from optimaint.models.fleet.exact.curves import MOST_POINTS, Curve, between_rounds
from optimaint.models.fleet.exact.quadrature import (
    Time,
    Unsettled,
    annuity,
    chances_between,
    longest,
    on_nodes,
    outcomes,
    shared_out,
    survival,
    worked_by,
    worked_on,
)
from optimaint.models.fleet.exact.renewal import LonePart, Rates, Rounds
from optimaint.models.fleet.exact.tally import Tally, refined
from optimaint.protocol import Array

_MANY_ROUNDS = 100  # a few cells are then enough to start with
_MOST_STEPS = 4_000
_MOST_PRODUCTS = 6e8


def by_rounds_until(
    part: LonePart, rounds: Rounds, horizon: float, rate: float
) -> tuple[Rates, Tally]:
    fewest = 4 if horizon > _MANY_ROUNDS * rounds.interval else 16
    if horizon / rounds.interval * fewest > MOST_POINTS:
        raise Unsettled
    return refined(lambda cells: Timeline(part, rounds, horizon, cells).solve(rate), fewest)


def curve_by_rounds(part: LonePart, rounds: Rounds, horizon: float) -> Curve:
    rates, tally = by_rounds_until(part, rounds, horizon, 0.0)
    curve = between_rounds(part, rounds, tally, steady=False)
    origin = Timeline(part, rounds, horizon, 1).starts[0]
    return curve._replace(knots=origin + curve.knots).held_to(rates.down, horizon)


class Ahead(NamedTuple):
    onsets: Array
    """The ends of `life`."""
    failures: Array
    """The ends of `delay`."""
    repairs: Array
    """The ends of the work after an evident failure."""
    returns: Array
    """The ends of the work that rounds raise. By edge: an interval has one at either end."""
    unfound: Array
    """Only one: the chance of a hidden failure now."""


@dataclass(frozen=True)
class Timeline:
    part: LonePart
    rounds: Rounds
    horizon: float
    cells: int

    @cached_property
    def width(self) -> float:
        return self.rounds.interval / self.cells

    @cached_property
    def lead(self) -> int:
        """The intervals before the first round."""
        return math.ceil(self.rounds.first / self.rounds.interval / SAME_INSTANT)

    @cached_property
    def starts(self) -> Array:
        """Of each interval. The first is at 0 or before."""
        before = self.rounds.first - self.rounds.interval * np.arange(self.lead, 0, -1)
        return np.append(before, dates(self.rounds, self.horizon))

    @cached_property
    def reach(self) -> int:
        """The cells within which it matters when a life ends."""
        rounds = self.lead + 1 if self.rounds.replaces else len(self.starts)
        return self.cells * (rounds + 1)

    def solve(self, rate: float) -> tuple[Rates, Tally]:
        part, horizon, tally = self.part, self.horizon, self.tally()
        edges = self.starts[0] + self.width * np.arange(tally.failing.size + 1)
        lows, cut = edges[:-1].copy(), edges.clip(max=horizon)
        lows[self.lead * self.cells :] = (self.starts[self.lead :, None] + tally.edges[:-1]).ravel()
        times = (lows.clip(max=horizon) + cut[1:]) / 2
        counted = ((horizon - lows) / (edges[1:] - lows)).clip(0, 1)
        failing = tally.failing.ravel() * counted * np.exp(-rate * times)
        made, counts = self.starts[self.lead :], tally.counts[:, self.lead :]
        begun = made + part.inspection
        met, met_failed = counts[:2] * np.exp(-rate * made)
        planned, found = counts[2:] * np.exp(-rate * begun) * (begun * SAME_INSTANT < horizon)
        down = met @ worked_by(part.inspection, horizon - made, rate)
        down += planned @ worked_by(part.preventive, horizon - begun, rate)
        down += found @ worked_by(part.corrective, horizon - begun, rate)
        evident, undetected, visited = failing.sum(), 0.0, met.sum() + met_failed.sum()
        if part.hidden:
            evident, undetected = 0.0, failing @ annuity(horizon - times, rate)
            undetected -= found @ annuity(horizon - begun, rate)
        else:
            down += worked_on(part.corrective, cut, np.append(0, failing.cumsum()), horizon, rate)
        totals = Rates(
            failures=failing.sum(),
            corrective=evident + found.sum(),
            preventive=planned.sum(),
            inspections=0.0 if self.rounds.replaces else visited,
            visits=visited + evident,
            down=down + undetected,
            undetected=undetected,
            raised=counts[:2, :-1].sum(),  # a round's jobs are judged at the next
            late=counts[2, :-1].sum() * self.rounds.replaces * self.planned[self.cells + 1 :].sum(),
        )
        return Rates(*np.array(totals) / annuity(horizon, rate)), tally

    def tally(self) -> Tally:
        total = len(self.starts)
        if total * self.cells > MOST_POINTS:
            raise Unsettled
        failing, counts, ahead = np.zeros((total, self.cells)), np.zeros((4, total)), self._new()
        steps = self._most_steps()
        for turn in range(total):
            before = ahead
            counts[1, turn] = ahead.unfound[0]
            if turn >= self.lead:
                ahead, counts[:, turn] = self._round(ahead)
            ahead, failing[turn] = self._interval(ahead)
            if turn >= self.lead and turn % 8 == 7 and all(map(_alike, before, ahead)):
                failing[turn:], counts[:, turn:] = failing[turn], counts[:, [turn]]
                break
            if turn > steps:
                raise Unsettled
        edges = self.width * np.arange(self.cells + 1.0)
        if (paused := self.part.inspection / self.width) % 1 < 1 - 1e-6:
            edges[int(paused)] = self.part.inspection  # its cell has no failure before
        return Tally(failing, counts, edges)

    def _most_steps(self) -> float:
        """So that what would take longer than a simulation is refused, and if possible at once."""
        lives, others = len(self.lives), len(self.delays) + len(self.repairs)
        renewed_at = (
            min(len(self.planned) + len(self.found), self.cells) if self.part.hidden else self.cells
        )
        products = lives * (renewed_at + 16) + others * (self.cells + 16)
        steps = min(_MOST_STEPS, _MOST_PRODUCTS / products)
        if steps < min(len(self.starts), lives / self.cells):
            raise Unsettled
        return steps

    def _new(self) -> Ahead:
        onsets = self._lives(self.starts[0], len(self.lives) + self.cells)
        return Ahead(onsets, *np.zeros((4, 1)))

    def _round(self, ahead: Ahead) -> tuple[Ahead, tuple[float, ...]]:
        onsets, failures, repairs, returns, unfound = ahead
        finds, met = self.part.detection, onsets.sum() + failures.sum()
        if self.rounds.replaces:
            planned, onsets, failures = met, np.zeros(1), np.zeros(1)
        else:
            planned, failures = finds * failures.sum(), (1 - finds) * failures
        if self.part.inspection:  # the part does not age meanwhile
            onsets, failures = np.convolve(onsets, self.pauses), np.convolve(failures, self.pauses)
        found = finds * unfound[0]
        returns = _sum(_sum(returns, planned * self.planned), found * self.found)
        counts = met, unfound[0], planned, found
        return Ahead(onsets, failures, repairs, returns, unfound - found), counts

    def _interval(self, ahead: Ahead) -> tuple[Ahead, Array]:
        """To the next round, with the failures on the way."""
        onsets, failures, repairs, returns, unfound = ahead
        cells, hidden = self.cells, self.part.hidden
        renewals = _head(returns, cells + 1)
        if not hidden:
            known = [_head(own, cells) for own in (onsets, failures, repairs)]
            renewals = np.concatenate([*known, renewals]) @ self.renewing
        last = renewals.nonzero()[0][-1] if renewals.any() else 0
        onsets = _sum(onsets, np.convolve(renewals[: last + 1], self.lives))
        failures = _sum(failures, np.convolve(_head(onsets, cells), self.delays))
        failing = failures[:cells]
        if hidden:
            unfound = unfound + failing.sum()
        else:
            repairs = _sum(repairs, np.convolve(failing, self.repairs))
        later = [own[cells:] for own in (onsets, failures, repairs)] + [returns[cells + 1 :]]
        return Ahead(*(own if len(own) else np.zeros(1) for own in later), unfound), failing  # type: ignore[call-arg]

    @cached_property
    def renewing(self) -> Array:
        """From all that lies ahead within one interval, to the renewals at its edges."""
        cells = self.cells
        halves = (np.eye(cells, cells + 1) + np.eye(cells, cells + 1, 1)) / 2
        from_failures = _within(self.repairs, cells, cells) @ halves
        from_onsets = _within(self.delays, cells, cells) @ from_failures
        again = _within(self.lives, cells + 1, cells) @ from_onsets
        direct = np.concatenate([from_onsets, from_failures, halves, np.eye(cells + 1)])
        return direct @ np.linalg.inv(np.eye(cells + 1) - again)

    @cached_property
    def lives(self) -> Array:
        return self._lives(0.0, math.ceil(min(longest(self.part.life) / self.width, self.reach)))

    @cached_property
    def delays(self) -> Array:
        return on_nodes(self.part.delay or 0.0, self.width, self.reach)

    @cached_property
    def repairs(self) -> Array:
        return on_nodes(self.part.corrective, self.width, self.cells * len(self.starts))

    @cached_property
    def pauses(self) -> Array:
        return on_nodes(self.part.inspection, self.width, self.cells + 1)

    @cached_property
    def planned(self) -> Array:
        return self._after_round(self.part.preventive)

    @cached_property
    def found(self) -> Array:
        return self._after_round(self.part.corrective if self.part.hidden else 0.0)

    def _lives(self, start: float, cells: int) -> Array:
        """The last entry holds all that is later."""
        edges = (start + self.width * np.arange(cells + 1)).clip(0)
        return np.append(
            chances_between(self.part.life, edges), survival(self.part.life, edges[-1])
        )

    def _after_round(self, duration: Time) -> Array:
        interval, pause = self.rounds.interval, self.part.inspection
        lengths, chances = outcomes(duration, knots=interval * np.arange(1, 65) - pause)
        lengths, chances = lengths[chances > 1e-16], chances[chances > 1e-16]
        ends = np.minimum((pause + lengths) / interval, len(self.starts) + 0.5)
        places = ends * self.cells + (np.ceil(ends / SAME_INSTANT) - 1).clip(0)
        return shared_out(places, chances / chances.sum(), math.floor(places.max()) + 2)


def _sum(first: Array, second: Array) -> Array:
    short, long = (first, second) if len(first) < len(second) else (second, first)
    total = long.copy()
    total[: len(short)] += short
    return total


def _head(chances: Array, size: int) -> Array:
    return chances[:size] if len(chances) >= size else _sum(chances, np.zeros(size))


def _within(steps: Array, rows: int, columns: int) -> Array:
    return toeplitz(_head(steps[:1], rows), _head(steps, columns))


def _alike(before: Array, after: Array) -> bool:
    return bool(abs(_sum(before, -after)).sum() <= 1e-7 * abs(after).sum())
