"""What a result says of its search: what it spent and saw, and what it could not settle."""

from typing import Any, cast

import numpy as np

from optimaint.analyses.forms import plainer
from optimaint.analyses.found import Found
from optimaint.analyses.run import Run
from optimaint.base.text import abridged
from optimaint.protocol import Array
from optimaint.results.records import Curve, Landscape, Search
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.curves import Slice, slices

_MOST_DOTS = 1_500


def spent(method: str, found: Found, samples: int) -> Search:
    """`samples` are those of the report."""
    board, plant = found.board, found.plant
    is_whole = not found.is_tuned and (not plant or (plant.is_coupled and not plant.is_large))
    return Search(
        method,
        board.evaluations,
        board.replications + samples,
        board.history,
        _landscape(board, found.row) if is_whole and board.first_cost else None,
        alone=len(plant.solved) if plant else 0,
        together=not plant or plant.is_coupled,
        stopped=found.stopped,
    )


def notes(found: Found) -> list[str]:
    said = [
        f"The evidence cannot tell {name} from another that the search found, so it stays. More "
        "--samples may tell them apart."
        for name in found.ties
    ]
    if not (plant := found.plant):
        return said
    if close := [solved.piece.name for solved in plant.solved if solved.is_open]:
        said.append(
            f"For {abridged(close)}, the evidence cannot tell whether planned work pays, so the "
            "plainer policy stays. More --samples may tell."
        )
    if plant.held and not found.board.limits and not plant.is_separable:
        said.append(
            f"A simulation of the whole meets too few failures of {abridged(plant.held)} to judge "
            "a policy, so each keeps the one that is best for it alone, as if no job ever waited."
        )
    return said


def cut_short(run: Run, found: Found) -> list[str]:
    """A warning, if the time limit has stopped the search or what follows it."""
    if not found.stopped:
        after = "The time limit left no time for all that follows a search, such as cost curves."
        return [after] if run.deadline.was_met else []
    (warning,), plant = run.late, found.plant
    if plant and (left := len(plant.pieces) - len(plant.solved)):
        warning += f" {left:,} of {len(plant.pieces):,} components still have their first guess."
    return [warning]


def room(run: Run, found: Found, share: float) -> dict[str, Any]:
    """The fields `near_best`, `curves` and `by_own_cost`; or for a rule of weights, `plainer`."""
    if found.is_tuned:
        return {"plainer": plainer(run, found, share)}
    decisions = {decision.name: decision for decision in found.model.space}
    curves, near_best = {}, {}
    for name, own in _slices(run, found).items():
        values, extra, margin, _, within = np.transpose(own.points)
        curves[name] = Curve(
            values.tolist(), extra.tolist(), margin.tolist(), (within > 0).tolist()
        )
        near_best[name] = [cast(float, decisions[name].show(end)) for end in own.near_best]
    return {"near_best": near_best, "curves": curves, "by_own_cost": found.is_large}


def _slices(run: Run, found: Found) -> dict[str, Slice]:
    if found.plant and found.is_large:
        return {} if found.board.limits else found.plant.room(found.rounded)
    quota, stage = run.quota(found.model), run.stage("Cost curves")

    def walked(run: Run) -> dict[str, Slice]:
        board = found.board
        if board.evaluator.exact and not run.exact:
            board = run.board(found.model, board.limits)
        if board.limits:
            board.score(found.row[None], quota.screening)
        return slices(board, quota, found.bounded, found.rounded, found.row, stage)

    return run.in_time(lambda: run.attempt(walked), {})


def _landscape(board: Scoreboard, winner: Array) -> Landscape | None:
    """Over the winner's first two decisions, among the policies that use the same ones."""
    space, rows = board.evaluator.model.space, board.rows()
    shown = np.array([d.low < d.high and not d.options and not d.implied for d in space], bool)
    used = ~np.isnan(rows[:, shown])
    if not used.any():
        return None
    pattern = ~np.isnan(winner[shown])
    if not pattern.any():  # the winner does nothing: show the simplest that does something
        pattern = min(used[used.any(axis=1)], key=np.count_nonzero)
    rows = rows[(used == pattern).all(axis=1)]
    columns = np.flatnonzero(shown)[pattern][:2]
    cost = np.array([board.first_cost[row.tobytes()] for row in rows])
    order = np.argsort(cost, kind="stable")
    values, first = np.unique(rows[order][:, columns], axis=0, return_index=True)
    thinned = np.argsort(first)[:: 1 + len(first) // _MOST_DOTS]
    names = [space[column].name for column in columns]
    return Landscape(names, values[thinned].T.tolist(), cost[order][first[thinned]].tolist())
