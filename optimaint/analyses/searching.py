"""Runs a search for a command, on any model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

import numpy as np

from optimaint.analyses.found import Found
from optimaint.analyses.run import Run, run_to_failure
from optimaint.base.errors import InfeasibleError
from optimaint.protocol import Array, Decision, Model
from optimaint.protocol.abilities import Tunes, plain_forms
from optimaint.protocol.pieces import Splits
from optimaint.search.cheapest import cheapest
from optimaint.search.deadline import OutOfTimeError
from optimaint.search.encoding import Encoding, TunedEncoding
from optimaint.search.holders import Holder, defended
from optimaint.search.optimisers.cmaes import tune
from optimaint.search.optimisers.ga import evolve, own_starts
from optimaint.search.optimisers.grid import grid_rows, require_levels, sweep_grid
from optimaint.search.plant.pieces import Solver, solve
from optimaint.search.plant.search import Plant
from optimaint.search.quota import Quota
from optimaint.search.race import require_feasible
from optimaint.search.scoreboard import Limit, Scoreboard
from optimaint.search.winner.bounds import holding
from optimaint.search.winner.rounding import rounded
from optimaint.study.changes import changed

_OWN_LEVELS = 40  # of each decision, in the grid of a piece


def find(
    run: Run,
    model: Model[Any],
    method: str = "ga",
    limits: Sequence[Limit] = (),
    grid_levels: int | None = None,
) -> Found:
    """The winner. Its model is another if it needs more decisions, such as more campaigns."""
    require_levels(grid_levels)
    plant = Plant(model) if isinstance(model, Splits) and model.pieces() else None
    if plant and method == "grid" and not plant.is_large:
        plant = None
    if plant:
        solve_alone(run, plant, (grid_levels or _OWN_LEVELS) if method == "grid" else None)
    found = run.attempt(lambda run: _Search(run, method, grid_levels, plant).of(model, limits))
    if limits:
        with run.deadline.share(math.inf):
            found.board.score(found.row[None], run.quota(found.model).screening)
    try:
        require_feasible(found.board, found.row[None])
    except InfeasibleError as error:
        late = " The time limit stopped the search: give it longer." if found.stopped else ""
        raise InfeasibleError(f"{error}{late}") from None
    return found


def solve_alone(run: Run, plant: Plant, levels: int | None = None) -> None:
    """Each piece by itself, for as long as there is time."""
    options, usual = run.options, plant.model.effort().samples
    scale = min(run.quota(plant.model).samples / usual, 16)
    solver = Solver(options.seed, scale, run.formulas, options.common_random_numbers, levels)
    stage = run.stage("Each component by itself")
    plant.take(solve(solver, plant.pieces, plant.model, options.jobs, run.deadline), stage)


class _Search:
    """One attempt, by formulas or by simulation."""

    def __init__(self, run: Run, method: str, levels: int | None, plant: Plant | None) -> None:
        self._run, self._method, self._levels, self._plant = run, method, levels, plant
        self._progress = run.stage("GA" if method == "ga" else "Grid")

    def of(self, model: Model[Any], limits: Sequence[Limit]) -> Found:
        run, plant = self._run, self._plant
        least = 2 * run.quota(model).for_prices().screening if plant and plant.is_large else None
        board = run.board(model, limits, least)
        if forms := plain_forms(model):
            return self._tuned(board, with_changes(model, {**forms.start, "bounds": {}}))
        try:
            found = self._by_pieces(board, plant) if plant else self._whole(board, model)
            # A grid over more decisions would soon be too large, so its winner only gets a warning.
            growing = [d.name for d in model.space if not d.given] if self._method == "ga" else []
            while (more := more_room(model, found.row)) and set(more) <= set(growing):
                model = with_changes(model, more)
                board = run.board(model, limits).following(board)
                board.leader = Encoding(model).mended(found.row_of(model)[None])[0]
                found = self._whole(board, model)
            quota = run.quota(model)
            return self._defended(found, quota.for_prices() if found.is_large else quota)
        except OutOfTimeError:
            with run.deadline.share(math.inf):
                return self._so_far(board)._replace(stopped=True)

    def _whole(self, board: Scoreboard, bounded: Model[Any], leads: Array | None = None) -> Found:
        """Over all decisions at once."""

        def explore(quota: Quota, bounded: Model[Any], leads: Array) -> Array:
            if self._method == "ga":
                return evolve(board, quota, bounded, leads, self._progress)
            rows = grid_rows(bounded, quota, self._levels)
            return sweep_grid(board, quota, rows, self._progress)

        quota = self._run.quota(board.evaluator.model)
        if board.evaluator.exact and self._plant and not board.limits:
            quota = quota.confirming()
        row, bounded = cheapest(board, quota, bounded, explore, leads)
        return finished(self._run, row, board, bounded)

    def _tuned(self, board: Scoreboard, plain_model: Model[Any]) -> Found:
        """The best plain rule, and then the weights, from those that act as it does."""
        run, model = self._run, board.evaluator.model
        with run.deadline.share(0.3):
            plain = self.of(plain_model, board.limits)
        tuning = cast(Tunes, model).tuning(plain.model.named(plain.rounded))
        start = TunedEncoding(model, tuning).stepped(np.zeros((1, len(tuning.steps))))
        board.following(plain.board).leader = start[0]
        quota, stage = run.quota(model), run.stage("CMA-ES")

        def explore(quota: Quota, bounded: Model[Any], leads: Array) -> Array:
            return tune(board, quota, TunedEncoding(bounded, tuning), stage)

        try:
            row, bounded = cheapest(board, quota, model, explore, start)
            found = self._defended(finished(run, row, board, bounded), quota)
        except OutOfTimeError:
            with run.deadline.share(math.inf):
                found = self._so_far(board)._replace(stopped=True)
        with run.deadline.share(math.inf):
            plain.board.score(plain.row[None], run.quota(plain.model).screening)
        return found._replace(plain=plain)

    def _by_pieces(self, board: Scoreboard, plant: Plant) -> Found:
        run, is_alone = self._run, len(plant.pieces) == 1
        board.evaluations, board.replications = plant.effort
        plant.is_coupled = is_alone or bool(board.limits) or run.robust or not plant.is_separable
        if len(plant.solved) < len(plant.pieces):
            run.deadline.check()
        if plant.is_coupled and self._method == "grid":
            plant.couple_by_grid(board, run.quota(plant.model), self._progress)
        elif plant.is_coupled:
            plant.couple(board, run.quota(plant.model), self._progress)
        if plant.is_large or not plant.is_coupled:
            return Found(plant.row, board, holding(plant.model, plant.row), plant.row, plant)
        # Few decisions can do more together than any prices say.
        found = self._whole(board, plant.bounded(may_hold=not board.limits), plant.row[None])
        bounded = holding(plant.model, found.row) if plant.held else found.bounded
        return found._replace(bounded=bounded, plant=plant)

    def _so_far(self, board: Scoreboard) -> Found:
        model, plant = board.evaluator.model, self._plant
        quota = self._run.quota(model).briefly()
        middle = Encoding(model).mended(np.full((1, len(model.space)), np.nan))
        starts = plant.row[None] if plant else np.concatenate([own_starts(model), middle])
        row = starts[0] if board.leader is None else board.leader
        found = Found(row, board, holding(model, row), row, plant)
        if not found.is_large and not found.is_tuned:
            board.score(row[None], quota.screening)
            found = found._replace(rounded=rounded(board, quota, found.bounded, row))
        return self._defended(found, quota)

    def _defended(self, found: Found, quota: Quota) -> Found:
        """The grid's winner stays as it is, or `compare` would not show what a grid can do."""
        if self._method == "grid":
            return found
        row, ties = defended(found.board, quota, found.bounded, found.rounded, self._holders(found))
        if np.array_equal(row, found.rounded, equal_nan=True):
            return found
        found.board.score(row[None], quota.screening_at(1))
        if found.board.violation(row[None], caution=0)[0]:  # it is too near a limit to be sure
            return found
        return found._replace(row=row, rounded=row, bounded=holding(found.bounded, row), ties=ties)

    def _holders(self, found: Found) -> Iterator[Holder]:
        model, plant, current = found.model, self._plant, self._run.study.baseline
        if plant:
            yield from plant.holders()
        elif isinstance(model, Splits):
            yield Holder("the first guess", model.named(own_starts(model)[0]))
        if idle := run_to_failure(model, found.rounded):
            yield Holder("running to failure", model.named(idle[1][0]))
        if current and current[0].settings == model.settings:
            yield Holder("the current policy", model.named(current[1][0]))


def more_room(model: Model[Any], row: Array) -> dict[str, tuple[int, int]]:
    """Settings that allow more of whatever the policy has as many of as it may."""

    def is_full(d: Decision, value: float) -> bool:
        return d.implied and d.low < d.high == value and d.high < (d.reach or (0, 0))[1]

    return {
        d.name: (int(d.low), int(min(max(2 * d.high, d.high + 2), (d.reach or (0, 0))[1])))
        for d, value in zip(model.space, row, strict=True)
        if is_full(d, value)
    }


def with_changes(model: Model[Any], changes: Mapping[str, Any]) -> Model[Any]:
    """The model with other values at the given dotted keys."""
    return model.with_settings(changed(model.settings.model_dump(), changes, model.settings_type))


def finished(run: Run, row: Array, board: Scoreboard, bounded: Model[Any]) -> Found:
    """A search's winner, with its values rounded."""
    quota = run.quota(board.evaluator.model)
    found = Found(row, board, bounded, row)
    if quota.brief or found.is_tuned:
        return found
    return found._replace(rounded=rounded(board, quota, bounded, row))
