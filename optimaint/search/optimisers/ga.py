"""The genetic algorithm, with more replications as the population closes in."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.lhs import LHS

from optimaint.base.errors import InputError
from optimaint.protocol import Array, Model, abilities
from optimaint.search.encoding import Encoding
from optimaint.search.optimisers.finish import finish, polished
from optimaint.search.problem import SearchProblem, Settle
from optimaint.search.quota import Progress, Quota, part, quiet
from optimaint.search.scoreboard import Scoreboard

_PER_DECISION = 12  # a smaller space needs a smaller population
_OPENING = 8  # generations that find the region, with many decisions
_FAMILIES = 3  # that go on after a quarter of the generations
_CAUTION = 1.0  # standard errors at a limit: the race has more replications, so smaller ones
_MATINGS = 4  # tries for new offspring: among few whole numbers, pymoo's 100 take seconds
_RIVALS = 2
_VALLEY = 0.15  # of each range, to either side
_CROSSED = 3  # decisions that one crossover changes together, so that it can follow a valley


class _Seeded(LHS):
    """A Latin hypercube, with known points in place of up to half of it."""

    def __init__(self, known: Array) -> None:
        super().__init__()
        self._known = known

    def _do(self, problem: Any, n_samples: int, *args: Any, **kwargs: Any) -> Array:
        points = super()._do(problem, n_samples, *args, **kwargs)
        known = self._known[: n_samples // 2]
        points[: len(known)] = known
        return points


@dataclass
class _Run:
    """The GA in one family of policy, and its population so far."""

    encoding: Encoding
    generations: Iterator[Array]
    rows: Array


def breeder(kind: type, encoding: Encoding, starts: Array, size: int, mutation: PM) -> Any:
    """The GA or NSGA-II, with what they share."""
    together = min(1, max(0.5, _CROSSED / len(encoding.free)))
    crossover = SBX(eta=2, prob=0.9, prob_var=together)
    algorithm = kind(
        pop_size=size,
        sampling=_Seeded(encoding.locate(starts)),
        crossover=crossover,
        mutation=mutation,
        repair=Settle(encoding),
    )
    algorithm.mating.n_max_iterations = _MATINGS
    return algorithm


def own_starts(model: Model[Any]) -> Array:
    """The policies that the model would try first, as far as they are possible in this study."""
    rows = []
    for choices in abilities.starts(model):
        with suppress(InputError):
            rows.append(model.row(choices))
    return np.reshape(rows, (len(rows), len(model.space)))


def evolve(
    board: Scoreboard, quota: Quota, model: Model[Any], leads: Array, progress: Progress
) -> Array:
    """Finalists within the bounds of `model`. The policies in `leads` are tried first."""
    starts = np.concatenate([leads, own_starts(model)])
    contest = _Contest(board, quota)
    runs = [contest.enter(Encoding(model, family), starts) for family in abilities.families(model)]
    bred = 0.2 if any(run.encoding.is_large for run in runs) else 0.8  # of the progress
    first = 1 if quota.brief else max(1, quota.generations // 4)
    going_on = 1 if quota.brief else max(_FAMILIES, len(runs) // 4)

    contest.advance(runs, first, part(progress, 0, 0.1))
    hopeful = _best_first(board, quota, runs)[:going_on]
    contest.advance(hopeful, quota.generations - first, part(progress, 0.1, bred))
    hopeful = _best_first(board, quota, hopeful)[:_FAMILIES]
    contest.finish(hopeful, part(progress, bred, 1))

    # A population settles in one valley, and early noise may have picked the wrong one.
    home = _best_first(board, quota, hopeful)[0].encoding
    if not quota.brief:
        hopeful += [contest.try_valley(home, centre) for centre in _rival_valleys(board, home)]
    progress(1)
    finalists = np.concatenate([run.rows for run in hopeful])
    if not home.free or quota.brief:
        return finalists
    leader = board.ranked(home.members(finalists))[0]
    return np.concatenate([finalists, polished(board, quota, home, leader)])


class _Contest:
    """Every run of one search. Whenever one of them moves, the board notes the leader of all."""

    def __init__(self, board: Scoreboard, quota: Quota) -> None:
        self.board, self.quota = board, quota
        self.runs: list[_Run] = []

    def enter(self, encoding: Encoding, starts: Array) -> _Run:
        """A run whose population and generations suit its number of decisions."""
        size = min(self.quota.population, _PER_DECISION * len(encoding.free))
        count = math.ceil(self.quota.generations * min(1, (1 + len(encoding.free)) / 4))
        return self._add(encoding, starts, size, count)

    def try_valley(self, home: Encoding, centre: Array) -> _Run:
        """A small, whole run near `centre`."""
        count, no_starts = self.quota.generations // 2, np.empty((0, len(home.model.space)))
        run = self._add(home.around(centre, _VALLEY), no_starts, _PER_DECISION, count)
        self.advance([run], count, quiet)
        return run

    def advance(self, runs: list[_Run], count: int, progress: Progress) -> None:
        for place, run in enumerate(runs):
            for generation, rows in enumerate(islice(run.generations, count), 1):
                self._move(run, rows)
                progress((place + generation / count) / len(runs))

    def finish(self, runs: list[_Run], progress: Progress) -> None:
        """Take the runs further that a GA alone leaves short: many decisions, or options."""
        for place, run in enumerate(runs):
            if run.encoding.is_large or run.encoding.has_options:
                stage = part(progress, place / len(runs), (place + 1) / len(runs))
                kept = self.board.ranked(run.rows)[: 1 if run.encoding.is_large else None]
                more = finish(self.board, self.quota, run.encoding, kept[0], stage)
                self._move(run, np.concatenate([kept, more]))

    def _add(self, encoding: Encoding, starts: Array, size: int, count: int) -> _Run:
        bred = generations(self.board, self.quota, encoding, starts, size, count)
        self.runs.append(_Run(encoding, bred, starts[:0]))
        return self.runs[-1]

    def _move(self, run: _Run, rows: Array) -> None:
        run.rows = rows
        self.board.note_leader(np.concatenate([each.rows for each in self.runs]))


def _best_first(board: Scoreboard, quota: Quota, runs: list[_Run]) -> list[_Run]:
    """By their leaders, on equal replications."""
    if len(runs) == 1:
        return runs
    leaders = np.array([board.ranked(run.rows)[0] for run in runs])
    board.score(leaders, quota.screening_at(1))
    order = np.lexsort((board.metric(leaders, "cost"), board.violation(leaders)))
    return [runs[place] for place in order]


def generations(
    board: Scoreboard, quota: Quota, encoding: Encoding, starts: Array, size: int, count: int
) -> Iterator[Array]:
    """The population, after each generation."""
    if not encoding.free:
        board.score(only := encoding.decode(np.empty((1, 0))), quota.screening_at(1))
        yield only
        return
    cost, samples = encoding.model.metrics()[:1], quota.screening
    algorithm = breeder(GA, encoding, starts, size, PM(eta=10))
    problem = SearchProblem(board, encoding, cost, samples, _CAUTION)
    algorithm.setup(problem, termination=("n_gen", count), seed=quota.seed)
    for generation in range(min(_OPENING, (count + 1) // 2) if encoding.is_large else count):
        if (due := quota.screening_at(generation / count)) > samples:
            # pymoo never scores a survivor again, and would keep the lucky ones for good.
            samples, survivors = due, Population.new(X=algorithm.pop.get("X"))
            algorithm.problem = SearchProblem(board, encoding, cost, samples, _CAUTION)
            algorithm.pop = algorithm.evaluator.eval(algorithm.problem, survivors)
        algorithm.next()
        yield encoding.decode(algorithm.pop.get("X"))
        if not algorithm.has_next():
            break


def _rival_valleys(board: Scoreboard, encoding: Encoding) -> Array:
    """The best points seen that have no better one nearby, the leader aside."""
    if not encoding.free or encoding.is_large:
        return np.empty((0, 0))
    points = encoding.locate(board.ranked(board.rows()))
    distance = np.abs(points[:, None] - points).max(axis=2)
    to_better = np.where(np.tri(len(points), k=-1), distance, np.inf).min(axis=1)
    return points[to_better > _VALLEY * 2 / 3][1 : 1 + _RIVALS]
