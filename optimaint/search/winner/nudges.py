"""What small changes to one policy do to its cost and its limits, on shared scenarios."""

from typing import Any, NamedTuple

import numpy as np

from optimaint.base.errors import InputError
from optimaint.protocol import Array, Model
from optimaint.search.encoding import Encoding
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.bounds import at_full_reach

_TRIALS = 4  # sets of scenarios, from whose scatter the noise is told
STUDENT = 3.182
"""Standard errors to either end of a 95% interval, with so few."""


class Effects(NamedTuple):
    """For each changed policy."""

    extra: Array
    """Its cost above the policy's own, as a share of that."""
    stderr: Array
    excess: Array
    """By limit, how far it lies on the wrong side, with the caution that the search took."""
    excess_stderr: Array


class Nudges:
    """`row` has been scored on `board`, which knows best how near a limit it is."""

    def __init__(self, board: Scoreboard, bounded: Model[Any], row: Array, samples: int) -> None:
        self.row, self.model = row, board.evaluator.model
        self._encoding = Encoding(at_full_reach(bounded))
        self._samples = max(1, samples // _TRIALS)
        self.is_exact = board.evaluator.exact
        self._trials = [board.afresh() for _ in range(1 if self.is_exact else _TRIALS)]
        self.excess = board.excess(row[None])[0].clip(max=0)

    @property
    def places(self) -> list[int]:
        """Those of the decisions that the policy uses, and that can be a little more or less."""
        ordered = {d.name for d in self._encoding.free if not d.options and not d.implied}
        pairs = enumerate(zip(self.model.space, self.row, strict=True))
        return [place for place, (d, value) in pairs if d.name in ordered and not np.isnan(value)]

    def allows(self, row: Array) -> bool:
        """Whether it is a valid policy as it stands."""
        if not np.allclose(self._encoding.mended(row[None])[0], row, 1e-9, 0, equal_nan=True):
            return False
        try:
            if type(self.model).check is not Model.check:  # which knows only the first bounds
                self.model.check(self.model.named(row))
        except InputError:
            return False
        return True

    def effects(self, rows: Array) -> Effects:
        rows, costs, excesses = np.vstack([self.row, rows]), [], []
        for trial in self._trials:
            trial.score(rows, self._samples)
            costs.append(trial.metric(rows, "cost"))
            excesses.append(trial.excess(rows, caution=0))
        cost, excess = np.array(costs), np.array(excesses)
        extra = (cost[:, 1:] - cost[:, :1]) / (abs(cost[:, 0].mean()) or 1)
        shifts = excess[:, 1:] - excess[:, :1]
        return Effects(*_mean_and_stderr(extra), *_mean_and_stderr(self.excess + shifts))


def with_value(row: Array, place: int, value: float) -> Array:
    changed = row.copy()
    changed[place] = value
    return changed


def _mean_and_stderr(trials: Array) -> tuple[Array, Array]:
    return trials.mean(axis=0), trials.std(axis=0) / np.sqrt(max(1, len(trials) - 1))
