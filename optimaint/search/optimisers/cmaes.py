"""Tunes the many weights of a rule by CMA-ES (Hansen and Ostermeier, 2001).

Each generation meets new scenarios, so the weights cannot fit the luck of a few, and more of them
as the cloud closes in. A rule's cost has several valleys, so several clouds start, and the
best go on.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optimaint.montecarlo.evaluator import block_size
from optimaint.protocol import Array
from optimaint.search.encoding import TunedEncoding
from optimaint.search.optimisers.penalty import Penalty
from optimaint.search.quota import Progress, Quota, part
from optimaint.search.scoreboard import Limit, Scoreboard, distinct

Surcharge = Callable[[Scoreboard, Array], Any]
"""What to add to the cost of each row, such as a price on risk."""

_HEATS = ((6, 0.2), (2, 0.45), (1, 1.0))  # the clouds left, up to each share of the generations
_GROWTH = 3  # times that the replications double, from half of the screening
_AVERAGED = 0.15  # of the generations
_ROOM = 0.04  # of a limit
_SHIFTS = np.outer([1, -1], 2.0 ** np.arange(-6, 4)).ravel()  # along the way to more work


def tune(board: Scoreboard, quota: Quota, encoding: TunedEncoding, progress: Progress) -> Array:
    """Scored finalists. With limits, some do more work than the winner, and some less."""
    clouds = [Cloud(board, quota, encoding, number) for number in range(_HEATS[0][0])]
    first, leaders = 0, np.empty((0, len(encoding.model.space)))
    for heat, (count, share) in enumerate(_HEATS):
        if count < len(clouds):
            leaders = np.array([cloud.centre() for cloud in clouds])
            board.score(leaders, 2**_GROWTH * quota.screening)
            order = clouds[0].penalty.merit(board, leaders).argsort(kind="stable")
            clouds = [clouds[place] for place in order[:count]]
        last, stage = round(share * quota.generations), part(progress, heat / 3, (heat + 1) / 3)
        for place, cloud in enumerate(clouds):
            cloud.run(first, last, part(stage, place / count, (place + 1) / count))
        first = last
    finalists = distinct(np.vstack([clouds[0].finalists(), leaders]))
    board.score(finalists, quota.screening_at(1))
    return finalists


class Cloud:
    """One run of CMA-ES. Its variables say how far to go along each of the tuning's steps."""

    def __init__(
        self,
        board: Scoreboard,
        quota: Quota,
        encoding: TunedEncoding,
        number: int,
        surcharge: Surcharge = lambda board, rows: 0,
    ) -> None:
        self._board, self._quota, self._encoding = board, quota, encoding
        self._surcharge, self.penalty = surcharge, Penalty(board)
        generator = np.random.default_rng([quota.seed, number])
        self._strategy = _strategy(len(encoding.free), quota.population, generator)
        self._centres: list[Array] = [np.zeros(len(encoding.free))]

    def run(self, first: int, last: int, progress: Progress) -> None:
        """These of the quota's generations."""
        for generation in range(first, last):
            doublings = round(_GROWTH * generation / self._quota.generations)
            self._move(max(2, self._quota.screening * 2**doublings // 2))
            if generation % 8 == 7:
                self._note_leader()
            progress((generation - first) / (last - first))

    def centre(self) -> Array:
        """The policy at the mean of the last centres, which is surer than the very last."""
        return self._encoding.stepped(self._settled()[None])[0]

    def finalists(self) -> Array:
        points = [self._settled(), self._centres[-1]]
        if self._board.limits:
            points += [points[0] + shift * self._encoding.tuning.keener for shift in _SHIFTS]
        return self._encoding.stepped(np.array(points))

    def _move(self, samples: int) -> None:
        board, points = self._board, np.array(self._strategy.ask())
        blocks = board.evaluator.blocks_for(self._quota.screening)
        trial = board.afresh(block_size(self._encoding.model, samples, blocks))
        trial.limits = [_inside(limit) for limit in board.limits]
        trial.score(rows := self._encoding.stepped(points), samples)
        self.penalty.learn(trial, rows)
        merit = self.penalty.merit(trial, rows) + self._surcharge(trial, rows)
        with warnings.catch_warnings(action="ignore"):  # such as of equal costs, on a plateau
            self._strategy.tell(list(points), merit.tolist())
        self._centres.append(np.array(self._strategy.mean))

    def _note_leader(self) -> None:
        board, rows = self._board, self.centre()[None]
        rows = rows if board.leader is None else np.vstack([rows, board.leader])
        board.score(rows, self._quota.screening_at(1))
        board.note_leader(rows)

    def _settled(self) -> Array:
        recent = self._centres[-math.ceil(_AVERAGED * len(self._centres)) :]
        return np.mean(recent, axis=0)  # type: ignore[no-any-return]


def _inside(limit: Limit) -> Limit:
    """A rule's risk moves in steps, and a cloud would settle on one that only just misses."""
    room = _ROOM * abs(limit.value)
    return replace(limit, value=limit.value + (room if limit.is_floor else -room))


def _strategy(variables: int, population: int, generator: np.random.Generator) -> Any:
    with warnings.catch_warnings(action="ignore"):  # it speaks of plotting as it loads
        import cma

    options = {
        "popsize": population,
        "randn": lambda *shape: generator.standard_normal(shape),
        "seed": math.nan,  # or it would seed NumPy's global generator
        "verbose": -9,
    }
    return cma.CMAEvolutionStrategy(np.zeros(variables), 1.0, options)
