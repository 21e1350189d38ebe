"""One part that is inspected or replaced in rounds of the calendar: a small Markov chain.

All that matters about a new part is how long before the next round it starts. The time between two
rounds is cut into cells, and the chain moves from the edge at which one life starts to the next.
The error falls with the square of a cell's width, so cells are halved until the answer settles.

Time is counted from the end of an inspection, since the part does not age during one. A part that
is renewed while the others are being inspected starts in a cell below zero. A discount is applied
in two steps: by each round that passes, and at the end by the place between two rounds.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimaint.laws import Law
from optimaint.models.fleet.exact.quadrature import (
    Time,
    Unsettled,
    annuity,
    chances_between,
    discounted_length,
    landmarks,
    lived,
    on_nodes,
    outcomes,
    shared_out,
    survival,
)
from optimaint.models.fleet.exact.renewal import LonePart, Rates, Rounds
from optimaint.models.fleet.exact.tally import Tally, refined
from optimaint.protocol import Array

_NEAR_ROUNDS = 32  # later ones are summed as an integral, if the law is smooth over one round
_SLOW_FADING = 0.98  # and if each round carries on at least this share
_MOST_ROUNDS = 2_000
_MOST_CELLS = 600


class Stage(NamedTuple):
    """A time of a part's life, by the edge or cell at which it begins."""

    ends: Array
    """The chance to run its course and end in each cell."""
    rounds: Array
    """The rounds that it meets."""


class Work(NamedTuple):
    """A job that a round raises."""

    ends: Array
    """The chance that it ends at each edge."""
    missed: float
    """The rounds that pass meanwhile."""
    late: float
    """The chance that any does."""
    runs_on: float
    """The chance that it ends just as a round begins, which then needs no set-up."""


def by_rounds(part: LonePart, rounds: Rounds, rate: float) -> tuple[Rates, Tally]:
    """With a discount, the first round must be at most one interval away."""
    return refined(
        lambda cells: Chain(part, rounds.interval, rounds.replaces, rate, cells).solve(rounds.first)
    )


@dataclass(frozen=True)
class Chain:
    part: LonePart
    interval: float
    replaces: bool
    rate: float
    about: int
    """About this many cells make an interval."""

    @cached_property
    def pause(self) -> float:
        return 0.0 if self.replaces else self.part.inspection

    @cached_property
    def count(self) -> int:
        """The cells from the end of an inspection to the next round."""
        return self.about // 16 * max(1, round(16 * (1 - self.pause / self.interval)))

    @cached_property
    def width(self) -> float:
        return (self.interval - self.pause) / self.count

    @cached_property
    def cells(self) -> np.ndarray:
        below = math.ceil(self.pause / self.width)
        if below + self.count > _MOST_CELLS:
            raise Unsettled
        return np.arange(-below, self.count)

    @cached_property
    def discount(self) -> float:
        """Over one interval."""
        return math.exp(-self.rate * self.interval)

    def solve(self, first: float) -> tuple[Rates, Tally]:
        part, rate, discount = self.part, self.rate, self.discount
        finds = 1.0 if self.replaces else part.detection
        sound = self.stage(part.life, float(self.replaces), from_edges=True)
        fails, met, caught = sound.ends, sound.rounds, sound.rounds * self.replaces
        if part.delay:
            defect = self.stage(part.delay, finds, from_edges=False)
            with_defect = sound.ends @ defect.rounds
            fails, met, caught = (
                fails @ defect.ends,
                met + with_defect,
                caught + finds * with_defect,
            )

        planned = self.after_round(part.preventive)
        moves, rounds = np.outer(caught, planned.ends), met + caught * planned.missed
        shared_visits = caught * planned.runs_on
        if part.hidden:
            met_failed = fails.sum(axis=1) * discount / (1 - discount * (1 - finds))
            repair = self.after_round(part.corrective)
            moves += np.outer(finds * met_failed, repair.ends)
            rounds += met_failed * (1 + finds * repair.missed)
            shared_visits += finds * met_failed * repair.runs_on
        else:
            met_failed = np.zeros(len(met))
            repaired, skipped = self.after_failure(part.corrective)
            moves += (
                fails
                @ (np.pad(repaired, [(0, 0), (0, 1)]) + np.pad(repaired, [(0, 0), (1, 0)]))
                / 2
            )
            rounds += fails @ skipped

        renewals = self.renewals(moves, rounds, first)
        since_round = self.pause + (self.cells + 0.5) * self.width
        failing = renewals @ fails * np.exp(-rate * since_round)
        failures, met_failed, met = failing.sum(), renewals @ met_failed, renewals @ met
        after_pause = math.exp(-rate * self.pause)
        preventive = float(renewals @ caught) * after_pause
        corrective = finds * met_failed * after_pause if part.hidden else failures
        undetected = part.hidden * failing @ annuity(self.interval - since_round, rate)
        undetected += (1 - finds) * met_failed * annuity(self.interval, rate)
        undetected += finds * met_failed * annuity(self.pause, rate)
        work = (
            preventive * discounted_length(part.preventive, rate)
            + corrective * discounted_length(part.corrective, rate)
            + met * annuity(self.pause, rate)
        )
        rates = Rates(
            failures=failures,
            corrective=corrective,
            preventive=preventive,
            inspections=0.0 if self.replaces else met + met_failed,
            visits=met + (met_failed if part.hidden else failures) - renewals @ shared_visits,
            down=undetected + work,
            undetected=undetected,
            raised=met + met_failed,
            late=float(renewals @ caught) * planned.late * self.replaces,
        )
        counts = np.array([[met], [met_failed], [preventive], [corrective * part.hidden]])
        edges = (self.pause + self.width * np.append(self.cells, self.count)).clip(0)
        return rates, Tally(self.interval * failing[None], self.interval * counts, edges)

    def renewals(self, moves: Array, rounds: Array, first: float) -> Array:
        """The renewals at each edge and in each time unit."""
        balance = np.eye(len(moves)) - moves.T
        if self.rate:
            head_start = self.interval - first
            start = self.placed(np.array([head_start]), np.exp([self.rate * head_start]))
            return self.rate * np.linalg.solve(balance, start)
        shares = np.linalg.solve(balance + 1, np.ones(len(moves)))  # stationary, and sums to 1
        return shares / (shares @ rounds * self.interval)

    def stage(self, time: Time, cut: float, from_edges: bool) -> Stage:
        """A stage of the length `time`, which each round cuts short with the chance `cut`."""
        count, cells = self.count, self.cells
        carried = self.discount * (1 - cut)
        near, whole = self._near_rounds(time, carried)
        # The chance to go on for at least 0, 1, 2… cells, from an edge or from anywhere in a cell.
        edges = self.width * np.arange((near + 1) * count + len(cells) + 2)
        if from_edges:
            starts, lasts = np.append(cells, count), survival(time, edges)
            steps = chances_between(time, edges)
        else:
            starts, steps = cells, on_nodes(time, self.width, len(edges))
            steps = np.pad(steps, (0, len(edges) + 1 - len(steps)))
            lasts = steps[::-1].cumsum()[::-1]
        later = np.arange(1, near + 1)
        offsets = np.arange(-len(cells), len(cells))
        wrapped = carried**later @ steps[(count * later[:, None] + offsets).clip(0)]
        ahead = cells - starts[:, None]
        ends = steps[ahead.clip(0)] * (ahead >= 0) + wrapped[ahead - offsets[0]] * (cells >= 0)
        rounds = carried ** (later - 1) @ lasts[count * later[:, None] - starts]
        if not whole:
            beyond = count * (near + 1) - starts
            far_rounds = self._far_rounds(time, carried, near, starts + (0 if from_edges else 0.5))
            share = carried**near * lasts[beyond] - (1 - carried) * far_rounds
            # What ends that late is spread along a line, whose slope follows from its first value.
            opening = carried ** (near + 1) * count * (steps[beyond - 1] + steps[beyond]) / 2
            slope = 2 * ((1 - carried) * share - opening) / (1 + carried)
            along = (cells + 0.5) / count - 0.5
            ends += (share[:, None] + slope[:, None] * along) * (cells >= 0) / count
            rounds += far_rounds
        return Stage(ends, self.discount * rounds)

    def _near_rounds(self, time: Time, carried: float) -> tuple[int, bool]:
        """How many rounds to follow one by one, and whether that is all of them."""
        needed = landmarks(time)[-1] / (self.count * self.width) + 1
        if carried < 1:
            needed = min(needed, 1 - 30 / math.log(carried) if carried else 1)
        enough = math.inf
        if isinstance(time, Law) and carried > _SLOW_FADING:
            low, high = time.quantile(np.array([0.16, 0.84]))
            enough = max(_NEAR_ROUNDS, 6 * high / (high - low))
        if min(needed, enough) > _MOST_ROUNDS:
            raise Unsettled
        return math.ceil(min(needed, enough)), needed <= enough

    def _far_rounds(self, time: Time, carried: float, near: int, places: Array) -> Array:
        """The rounds met after the `near` ones, each sum taken as an integral about its terms."""
        period = self.count * self.width
        fading = -math.log(carried) / period
        starts = (near + 0.5) * period - places[::-1] * self.width
        edges = np.append(starts, starts[-1] + landmarks(time)[-1])
        rest = lived(time, edges, fading)[::-1].cumsum()
        if half := fading * period / 2:  # a geometric sum, over its integral
            rest *= half / math.sinh(half)
        return carried ** (near - 0.5) * np.exp(fading * (starts[::-1] - starts[0])) * rest / period

    def after_round(self, duration: Time) -> Work:
        lengths, chances = self._lengths(duration, self.pause)
        ends = self.pause + lengths
        missed = (np.ceil(ends / self.interval - 1e-10) - 1).clip(0)
        since_round, weights = ends - missed * self.interval, chances * self.discount**missed
        return Work(
            ends=self.placed(since_round, weights),
            missed=float(chances @ missed),
            late=float(chances @ (missed > 0)),
            runs_on=float(weights @ (since_round > self.interval * (1 - 1e-10))) * self.discount,
        )

    def after_failure(self, duration: Time) -> tuple[Array, Array]:
        """From the cell of a failure: where its repair ends, and the rounds that it misses."""
        size = len(self.cells)
        lengths, chances = self._lengths(duration, 0.0)
        missed, rest = np.divmod(lengths, self.interval)
        shifts = shared_out(rest / self.width, chances * self.discount**missed, size + 2)
        spread = np.zeros((size, 2 * size + 2))
        rows = np.arange(size)[:, None]
        spread[rows, rows + np.arange(size + 2)] = shifts
        # Past the next round it lands from the start of the inspection on, which is off the grid.
        past, off_grid = spread[:, size:], -self.cells[0] - self.pause / self.width
        landed = (1 - off_grid) * past + off_grid * np.roll(past, 1, axis=1)
        landed[:, size - 1] += landed[:, size:].sum(axis=1)
        ends = spread[:, :size] + self.discount * landed[:, :size]
        return ends, chances @ missed + past.sum(axis=1)

    def placed(self, since_round: Array, weights: Array) -> Array:
        """Renewals at given times, shared between the two nearest edges so as to keep the mean."""
        places = (since_round - self.pause) / self.width - self.cells[0]
        return shared_out(places, weights, len(self.cells) + 1)

    def _lengths(self, duration: Time, begun: float) -> tuple[Array, Array]:
        lengths, chances = outcomes(duration, knots=self.interval * np.arange(1, 65) - begun)
        return lengths, chances / chances.sum()
