"""Runs a search for a command, on any model."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optimaint.analyses.run import Run
from optimaint.protocol import Array, Decision, Model
from optimaint.search.cheapest import cheapest
from optimaint.search.optimisers.ga import evolve
from optimaint.search.optimisers.grid import grid_rows, sweep_grid
from optimaint.search.quota import Progress, Quota
from optimaint.search.race import require_feasible
from optimaint.search.scoreboard import Limit, Scoreboard
from optimaint.search.winner.rounding import rounded
from optimaint.study.changes import changed


class Found(NamedTuple):
    """A winner, with all that its search saw."""

    row: Array
    board: Scoreboard
    bounded: Model[Any]
    """`model`, with the bounds that the search came to."""
    rounded: Array
    """The winner in values that a planner would use. This is the policy that is reported."""

    @property
    def model(self) -> Model[Any]:
        return self.board.evaluator.model

    def row_of(self, other: Model[Any]) -> Array:
        """The winner as a row of another model, with NaN for the decisions that it lacks."""
        policy = self.model.named(self.rounded)
        return np.array([policy.get(d.name, np.nan) for d in other.space], float)


def find(
    run: Run,
    model: Model[Any],
    method: str = "ga",
    limits: Sequence[Limit] = (),
    grid_levels: int | None = None,
) -> Found:
    """The winner. Its model is another if it needs more decisions, such as more campaigns."""
    progress = run.stage("GA" if method == "ga" else "Grid")
    board = run.board(model, limits)
    found = _within(run, board, method, grid_levels, progress)
    # A grid over more decisions would soon be too large, so its winner only gets a warning.
    growing = [d.name for d in model.space if not d.given] if method == "ga" else []
    while (more := more_room(model, found.row)) and set(more) <= set(growing):
        model = with_changes(model, more)
        board = run.board(model, limits).following(board)
        found = _within(run, board, method, grid_levels, progress)
    require_feasible(board, found.row[None])
    return found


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


def _within(
    run: Run, board: Scoreboard, method: str, levels: int | None, progress: Progress
) -> Found:
    quota = run.quota(board.evaluator.model)

    def explore(quota: Quota, bounded: Model[Any], leads: Array) -> Array:
        if method == "ga":
            return evolve(board, quota, bounded, leads, progress)
        return sweep_grid(board, quota, grid_rows(bounded, quota, levels), progress)

    row, bounded = cheapest(board, quota, board.evaluator.model, explore)
    return finished(run, row, board, bounded)


def finished(run: Run, row: Array, board: Scoreboard, bounded: Model[Any]) -> Found:
    """A search's winner, with its values rounded."""
    quota = run.quota(board.evaluator.model)
    return Found(row, board, bounded, row if quota.brief else rounded(board, quota, bounded, row))
