"""Every piece solved alone, in parallel, and the policies for the whole that they add up to."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from threading import Lock
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from optimaint.base.errors import NoFormulaError
from optimaint.montecarlo.evaluator import Evaluator, block_size
from optimaint.protocol import Array, Decision, Model
from optimaint.protocol.abilities import roundest
from optimaint.protocol.pieces import Piece
from optimaint.search.deadline import Deadline
from optimaint.search.plant.alone import Line, Scan
from optimaint.search.quota import Quota, quiet
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.bounds import holding, with_space
from optimaint.search.winner.curves import Slice, slices
from optimaint.search.winner.rounding import rounded, steps_of

_MANY = 100  # pieces, for which it pays to start processes: formulas hold Python's lock
_IN_TURN = Lock()  # threads that fight over that lock are slower than one alone


@dataclass(frozen=True)
class Solved:
    """A piece's own best. Rows are the piece's."""

    piece: Piece
    row: Array
    figures: Array
    """That policy's metrics, as the lines have them."""
    lines: Sequence[Line]
    leaders: Sequence[Array]
    """For each option, the policy to try in the whole."""
    room: dict[str, Slice]
    """In shares of its own cost."""
    is_open: bool
    """Whether the noise hides if another option is cheaper."""
    evaluations: int
    replications: int


@dataclass(frozen=True)
class Solver:
    """How pieces are solved. It travels to the workers."""

    seed: int
    scale: float
    """Of a piece's usual effort."""
    formulas: bool | None
    """True to insist on them, False to do without, and None to take those that there are."""
    common_random_numbers: bool
    levels: int | None = None
    """Of a plain grid, if that is all that is wanted."""

    def __call__(self, piece: Piece, space: Sequence[Decision]) -> Solved:
        if self.formulas is None:
            with _IN_TURN, suppress(NoFormulaError):
                return self._solved(piece, space, exact=True)
        return self._solved(piece, space, exact=bool(self.formulas))

    def _solved(self, piece: Piece, space: Sequence[Decision], exact: bool) -> Solved:
        model = piece.alone
        quota = Quota.of(model, max(2, round(self.scale * model.effort().samples)), self.seed)
        quota = replace(quota, samples=16 * quota.screening, precise=bool(self.formulas))
        block = block_size(model, quota.screening, 1)
        evaluator = Evaluator(
            model,
            block,
            self.seed,
            jobs=1,
            common_random_numbers=self.common_random_numbers,
            exact=exact,
        )
        board, bounded = Scoreboard(evaluator), with_space(model, space)
        scan = Scan(board, quota, bounded)
        best = scan.run(self.levels)
        row = rounded(board, quota, bounded := holding(bounded, best), best)
        room = slices(board, quota, bounded, row, best, quiet)
        (as_scanned := Scoreboard(evaluator)).score(row[None], quota.screening)
        figures = as_scanned.means(row[None])[0]
        effort = board.evaluations, board.replications
        return Solved(piece, row, figures, scan.lines, scan.leaders, room, scan.is_open, *effort)


def solve(
    solver: Solver, pieces: Sequence[Piece], whole: Model[Any], jobs: int, deadline: Deadline
) -> Iterable[Solved]:
    """In order, within the bounds of `whole`, and for as long as there is time."""
    ranges = {d.name: d for d in whole.space if not d.options and not d.implied}
    prefer = "processes" if len(pieces) >= _MANY else "threads"
    parallel = Parallel(jobs if len(pieces) > 1 else 1, prefer=prefer, return_as="generator")
    due = takewhile(lambda _: not deadline.has_passed, pieces)
    return parallel(
        delayed(_within)(solver, p, {n: ranges.get(n) for n in p.decisions}) for p in due
    )


def _within(solver: Solver, piece: Piece, ranges: Mapping[str, Decision | None]) -> Solved:
    own = piece.alone.space
    return solver(piece, [(d.low < d.high and ranges.get(d.name)) or d for d in own])


class Assembler:
    """Puts values for some decisions into policies of the whole."""

    def __init__(self, whole: Model[Any]) -> None:
        self.whole = whole
        self._defaults = np.array([d.high for d in whole.space], float)
        self.decisions = {decision.name: decision for decision in whole.space}

    def translated(self, piece: Piece, rows: Array) -> dict[str, Array]:
        """A piece's policies in the whole's terms, which may number the options otherwise."""
        policies = {}
        for own, values in zip(piece.alone.space, rows.T, strict=True):
            if own.options:
                numbers = np.array([self.decisions[own.name].read(name) for name in own.options])
                policies[own.name] = numbers[values.astype(int)].astype(float)
            elif own.low < own.high:
                policies[own.name] = values
        return policies

    def round_value(self, decision: Decision, value: float) -> float:
        return roundest(steps_of(self.whole, decision, value), value)

    def values(self, piece: Piece, row: Array) -> dict[str, float]:
        return {name: values[0] for name, values in self.translated(piece, row[None]).items()}

    def rows(self, base: Array, changes: Sequence[Mapping[str, float]]) -> Array:
        """`base` with each set of changes, and with defaults for what a new option calls for."""
        rows = np.tile(base, (len(changes), 1))
        places = {name: place for place, name in enumerate(self.decisions)}
        for row, changed in zip(rows, changes, strict=True):
            row[[places[name] for name in changed]] = list(changed.values())
        policies = self.whole.named(np.where(np.isnan(rows), self._defaults, rows))
        arranged = self.whole.arrange(policies)
        rows = np.column_stack([arranged[name] for name in self.decisions])
        return np.where(np.isnan(rows), np.nan, rows)  # one NaN, so equal policies have equal bytes
