"""The stages of the search for a model of many pieces, and what each has found so far."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from optimaint.montecarlo.evaluator import block_size
from optimaint.montecarlo.tally import unseen
from optimaint.protocol import Array, Metric, Model
from optimaint.protocol.pieces import Offers, Splits
from optimaint.search.duel import BLOCKS, Duel
from optimaint.search.holders import Holder
from optimaint.search.optimisers.ga import own_starts
from optimaint.search.optimisers.grid import mesh_of, sweep_grid
from optimaint.search.plant.bidding import bid
from optimaint.search.plant.offers import Offering
from optimaint.search.plant.pieces import Assembler, Solved
from optimaint.search.plant.prices import PricedEncoding
from optimaint.search.plant.teams import proposals
from optimaint.search.quota import Progress, Quota, part
from optimaint.search.race import race
from optimaint.search.scoreboard import Scoreboard
from optimaint.search.winner.bounds import holding, with_space
from optimaint.search.winner.curves import Slice
from optimaint.search.winner.margin import close_margin

_UNSEEN = 0.1  # of a piece's cost: if events that were not met could add more, it is held
_PILOT = 8  # times the replications for a candidate
_TEAM_GENERATIONS = 3  # at most
_FEW_PIECES, _FEW_DECISIONS = 4, 8
_WORTH_ANOTHER = 0.002  # of the cost
_GRID = 150  # points, about as many as the GA scores


class Plant:
    """`row` is the best policy so far: at first the model's guess."""

    def __init__(self, bounded: Model[Any]) -> None:
        self.model, self._splits = bounded, cast(Splits, bounded)
        self.pieces, self.is_separable = self._splits.pieces(), self._splits.is_separable()
        self.row: Array = own_starts(bounded)[0]
        self.assembler = Assembler(bounded)
        self.solved: list[Solved] = []
        self.held: list[str] = []
        """The pieces whose rare events a simulation of the whole cannot judge."""
        self.is_coupled = False
        """Whether the whole has been searched, and not only its pieces."""

    @property
    def is_large(self) -> bool:
        """Too large for a GA or a grid over all of its decisions."""
        free = sum(decision.low < decision.high for decision in self.model.space)
        return len(self.pieces) > (1 if free > _FEW_DECISIONS else _FEW_PIECES)

    @property
    def effort(self) -> tuple[int, int]:
        """The policies and the replications that the pieces have taken alone."""
        return sum(s.evaluations for s in self.solved), sum(s.replications for s in self.solved)

    def take(self, pieces: Iterable[Solved], progress: Progress) -> None:
        """Give each piece its own best."""
        changes: dict[str, float] = {}
        for solved in pieces:
            self.solved.append(solved)
            changes |= dict.fromkeys(solved.piece.decisions, np.nan)
            changes |= self.assembler.values(solved.piece, solved.row)
            progress(len(self.solved) / len(self.pieces))
        self.row = self.assembler.rows(self.row, [changes])[0]

    def bounded(self, may_hold: bool) -> Model[Any]:
        """The model with room for the best so far, and with no choice left to the held pieces."""
        held = {n for p in self.pieces if may_hold and p.name in self.held for n in p.decisions}
        space = [
            replace(d, low=value, high=value) if d.name in held and not np.isnan(value) else d
            for d, value in zip(holding(self.model, self.row).space, self.row, strict=True)
        ]
        return with_space(self.model, space)

    def holders(self) -> Iterator[Holder]:
        """The best so far, and then piece by piece: a small one is lost in the total's noise."""
        policy = self.model.named(self.row)
        yield Holder("this policy", policy)
        for piece in () if self.is_large else self.pieces:
            yield Holder(f"the policy for {piece.name}", {n: policy[n] for n in piece.decisions})

    def room(self, row: Array) -> dict[str, Slice]:
        """Alone, around each piece's own best, for those whose decisions in `row` are near it."""
        policy, found = self.model.named(row), dict[str, Slice]()
        for solved in self.solved:
            own = self.assembler.values(solved.piece, solved.row)
            ends = {name: (value, value) for name, value in own.items() if not np.isnan(value)}
            ends |= {name: near.near_best for name, near in solved.room.items()}
            if all(low <= policy[name] <= high for name, (low, high) in ends.items()):
                found |= {n: near for n, near in solved.room.items() if n not in solved.piece.timed}
        return found

    @cached_property
    def offers(self) -> dict[str, Offers]:
        offering = Offering(self.assembler)
        return {solved.piece.name: offering.offers(solved) for solved in self.solved}

    def encoding(self, board: Scoreboard, also: Sequence[Metric] = ()) -> PricedEncoding:
        """With a price on each limited metric, and on those in `also`."""
        metrics = {metric.name: metric for metric in self.model.metrics()}
        pressed = dict.fromkeys(also, 1)
        for limit in board.limits:
            metric = metrics[limit.metric]
            pressed[metric] = 1 if limit.is_floor == metric.higher_is_better else -1
        return PricedEncoding(self.assembler, self.row, self.offers, self.held, pressed)

    def couple(self, board: Scoreboard, quota: Quota, progress: Progress) -> None:
        """From the pieces' own optima to the best of the whole."""
        quota = quota.for_prices(self.is_large)
        self._pilot(board, quota)
        if len(self.pieces) == 1 and not self.encoding(board).has_market:  # the whole is small
            return
        pieces = {solved.piece.name for solved in self.solved}
        shared = [team.name for team in self._splits.teams() if team.name not in pieces]
        self._coevolve(board, quota, shared, part(progress, 0, 0.1))
        self._bid(board, quota, part(progress, 0.1, 0.7))
        if not self.is_separable:
            free = [*shared, *(name for name in pieces if name not in self.held)]
            self._coevolve(board, quota, free, part(progress, 0.7, 1))

    def couple_by_grid(self, board: Scoreboard, quota: Quota, progress: Progress) -> None:
        """The same variables as the GA's, at evenly spaced values."""
        quota = quota.for_prices(self.is_large)
        self._pilot(board, quota)
        encoding = self.encoding(board)
        rows = np.vstack([self.row, encoding.decode(mesh_of(len(encoding.free), _GRID))])
        self._settle(board, quota, encoding, sweep_grid(board, quota, rows, progress))

    def _pilot(self, board: Scoreboard, quota: Quota) -> None:
        self.held = []
        board.score(self.row[None], quota.screening)
        board.note_leader(self.row[None])
        samples = max(_PILOT * quota.screening, BLOCKS)
        pilot = board.afresh(block_size(self.model, samples, BLOCKS))
        pilot.score(self.row[None], samples)
        seen = pilot.estimates(self.row)
        causes = {team.name: team.causes for team in self._splits.teams()}
        for name in (solved.piece.name for solved in self.solved):
            own = [seen[cause] for cause in causes[name]]
            if sum(unseen(cost)[1] for cost in own) > _UNSEEN * sum(cost.mean for cost in own):
                self.held.append(name)

    def _bid(self, board: Scoreboard, quota: Quota, progress: Progress) -> None:
        """The GA over the prices and the shared decisions."""
        if not (encoding := self.encoding(board)).free:
            return
        self._settle(board, quota, encoding, bid(board, quota, encoding, self.row, progress))

    def _settle(
        self, board: Scoreboard, quota: Quota, encoding: PricedEncoding, rows: Array
    ) -> None:
        if not board.limits:
            self._challenge(board, quota, race(board, replace(quota, brief=True), rows)[:1])
            return
        field = race(board, quota, rows)
        best = close_margin(board, quota, encoding, field)
        if board.violation(self.row[None])[0]:
            self.row = best
        else:
            self._challenge(board, quota, best[None])

    def _coevolve(
        self, board: Scoreboard, quota: Quota, names: Collection[str], progress: Progress
    ) -> None:
        teams = [team for team in self._splits.teams() if team.name in names]
        options: Mapping[str, Sequence[Mapping[str, float]]] = {
            s.piece.name: [self.assembler.values(s.piece, row) for row in s.leaders]
            for s in self.solved
        }
        generator = np.random.default_rng(quota.seed)
        for generation in range(1, _TEAM_GENERATIONS + 1):
            rows = proposals(board, quota, self.assembler, self.row, teams, options, generator)
            if self._challenge(board, quota, rows) < _WORTH_ANOTHER:
                break
            progress(generation / _TEAM_GENERATIONS)

    def _challenge(self, board: Scoreboard, quota: Quota, rows: Array) -> float:
        """Let one of `rows` take the place of the best so far, and give the share that it saves."""
        rows = rows[[row.tobytes() != self.row.tobytes() for row in rows]]
        if not len(rows):
            return 0.0
        self.row, saving = Duel(board, quota, self.row, rows).outcome
        board.score(self.row[None], quota.screening_at(1))
        board.note_leader(self.row[None])
        return saving
