"""What a search knows about each policy so far. No replication is ever run twice for one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optimaint.montecarlo.evaluator import Evaluator
from optimaint.montecarlo.tally import Estimate, Tally
from optimaint.protocol import Array
from optimaint.search.checkpoint import Checkpoint
from optimaint.search.deadline import Deadline

CAUTION = 2.5
"""Standard errors by which a policy must clear a limit, so that it holds on fresh scenarios."""
_BLOCKS_APART = 1 << 20  # between the scenarios of two boards: more than any search runs


@dataclass(frozen=True)
class Limit:
    """A metric's largest allowed value, or its smallest."""

    metric: str
    value: float
    is_floor: bool = False
    unit: str = ""

    def __str__(self) -> str:
        return self.beside(f"{'≥' if self.is_floor else '≤'} {self.value:g}")

    def beside(self, figure: str) -> str:
        """`figure` between the metric's name and its unit."""
        return f"{self.metric.replace('.', ' ')} {figure} {self.unit}".strip()

    def excess(self, values: Any) -> Any:
        """How far `values` lie on the wrong side, relative to the limit."""
        return (-1 if self.is_floor else 1) * (values - self.value) / (abs(self.value) or 1)


@dataclass
class Scoreboard:
    """Tallies by policy, with the effort that they took."""

    evaluator: Evaluator
    limits: Sequence[Limit] = ()
    checkpoint: Checkpoint | None = None
    deadline: Deadline = field(default_factory=Deadline)
    replications: int = 0
    history: list[tuple[int, float]] = field(default_factory=list)
    """The effort so far, with the search's own estimate of its best cost."""
    leader: Array | None = None
    """The policy that was best when last noted, should time run out."""
    first_cost: dict[bytes, float] = field(default_factory=dict)
    """Each policy's first estimate, which compares fairly with those of its neighbours."""
    evaluations: int = 0
    """The policies scored. One counts again on each set of scenarios that it meets."""
    _tallies: dict[bytes, Tally] = field(default_factory=dict)
    payer: "Scoreboard | None" = None
    """The board on which this one's effort is counted, if it is another."""
    _draw: int = 0
    """Which set of scenarios this board has."""
    _draws: int = 0
    """How many more it has handed out."""
    _settled: dict[bytes, "Scoreboard"] = field(default_factory=dict)

    def afresh(self, block: int | None = None) -> "Scoreboard":
        """An empty board on scenarios that none has met yet. Its effort counts as this one's."""
        self._draws += 1
        evaluator = replace(self.evaluator, block=block) if block else self.evaluator
        fresh = Scoreboard(
            evaluator, self.limits, self.checkpoint, self.deadline, _draw=self._draws
        )
        fresh.payer = self.payer or self
        return fresh

    def following(self, earlier: "Scoreboard") -> "Scoreboard":
        """This board, with the effort and the history of an earlier stage of the same search."""
        self.evaluations, self.replications = earlier.evaluations, earlier.replications
        self.history = earlier.history
        return self

    def settle(self, row: Array, other: "Scoreboard") -> None:
        """From now on, take one policy's figures from a board that has many more replications."""
        self._settled[row.tobytes()] = other

    def forget(self) -> None:
        self._tallies.clear()
        self._settled.clear()
        self.first_cost.clear()

    def rows(self) -> Array:
        """Every policy met so far."""
        return np.array([np.frombuffer(key) for key in self._tallies])

    def score(self, rows: Array, samples: int) -> None:
        """Bring each policy up to `samples` replications."""
        target = self.evaluator.blocks_for(samples)
        behind: dict[int, dict[bytes, Array]] = defaultdict(dict)
        for row in rows:
            tally = self._tallies.get(key := row.tobytes())
            if (done := tally.blocks if tally else 0) < target:
                behind[done][key] = row
        for done, group in behind.items():
            self.deadline.check()
            tally = self._stack(list(group)) if done else self.evaluator.empty_tally(len(group))
            tally = self._top_up(np.array(list(group.values())), tally, samples)
            self._tallies.update({key: tally[place] for place, key in enumerate(group)})
            if not done:
                self.first_cost.update(zip(group, tally.mean[:, 0].tolist(), strict=True))
            payer = self.payer or self
            payer.evaluations += 0 if done else len(group)
            payer.replications += len(group) * self.evaluator.replications(target - done)

    def samples(self, row: Array) -> int:
        """The replications that one policy has had."""
        board = self._settled.get(key := row.tobytes(), self)
        return board.evaluator.replications(board._tallies[key].blocks)

    def means(self, rows: Array) -> Array:
        """Of every metric, in the evaluator's columns."""
        return np.array([self._tallies[row.tobytes()].mean for row in rows])

    def estimates(self, row: Array) -> dict[str, Estimate]:
        return self.evaluator.estimates(self._tallies[row.tobytes()], row)

    def metric(self, rows: Array, name: str, stderrs: float = 0.0) -> Array:
        """The present estimates of a metric, plus a number of standard errors."""
        tallies = [
            self._settled.get(key, self)._tallies[key] for key in (row.tobytes() for row in rows)
        ]
        if not tallies:
            return np.empty(0)
        values = np.array([t.mean + stderrs * t.stderr if stderrs else t.mean for t in tallies])
        return values[:, self.evaluator.columns[name]].max(axis=1)

    def excess(self, rows: Array, caution: float = CAUTION) -> Array:
        """By policy and limit, how far it lies on the wrong side: below 0 on the right one."""
        columns = [
            limit.excess(self.metric(rows, limit.metric, -caution if limit.is_floor else caution))
            for limit in self.limits
        ]
        return np.reshape(columns, (len(self.limits), len(rows))).T

    def violation(self, rows: Array, caution: float = CAUTION) -> Array:
        """0 for the policies that meet every limit, else how far they fall short."""
        return self.excess(rows, caution).clip(0).sum(axis=1)

    def ranked(self, rows: Array, caution: float = CAUTION) -> Array:
        """The distinct policies: those within the limits first, and then the cheapest first."""
        rows = distinct(rows)
        return rows[np.lexsort((self.metric(rows, "cost"), self.violation(rows, caution)))]

    def note_leader(self, rows: Array) -> None:
        """Add the best of `rows` to the history, if it meets the limits."""
        best = self.ranked(rows)[:1]
        self.leader = best[0]
        if not self.violation(best)[0]:
            effort = self.replications or self.evaluations
            self.history.append((effort, float(self.metric(best, "cost")[0])))

    def _stack(self, keys: list[bytes]) -> Tally:
        tallies = [self._tallies[key] for key in keys]
        means, squares = np.array([t.mean for t in tallies]), np.array([t.squares for t in tallies])
        return Tally(tallies[0].blocks, means, squares)

    def _top_up(self, rows: Array, tally: Tally, samples: int) -> Tally:
        first = self._draw * _BLOCKS_APART
        if self.checkpoint is None:
            return self.evaluator.score(rows, samples, tally, first)
        target = self.evaluator.blocks_for(samples)
        key = self.evaluator.key + f" {first} {target} ".encode() + rows.tobytes()
        saved = self.checkpoint.get(key)
        if saved is not None and saved.size == 2 * tally.mean.size:
            return Tally(target, *saved.reshape(2, *tally.mean.shape))
        tally = self.evaluator.score(rows, samples, tally, first)
        self.checkpoint.put(key, np.array([tally.mean, tally.squares]))
        return tally


def distinct(rows: Array) -> Array:
    """`rows` in order, without repeats."""
    return np.array(list({row.tobytes(): row for row in rows}.values()))
