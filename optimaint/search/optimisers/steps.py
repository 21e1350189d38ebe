"""Changes one decision at a time, and then takes the good changes together.

With common random numbers, such a change shows clearly even where it is a small part of the cost.
It is also the only fair trial of an option, which needs the decisions that come with it tuned.
"""

from collections.abc import Callable

import numpy as np

from optimaint.protocol import Array, Decision
from optimaint.search.encoding import Encoding
from optimaint.search.scoreboard import Scoreboard, distinct

Merit = Callable[[Scoreboard, Array], Array]
"""A number for each scored policy. Lower is better."""

_TRIES = 10  # of an option, each with other values for the decisions that it brings
_SURE = 2.0  # standard errors
_MOST_MIXES = 8


class Stepper:
    """Remembers the best values that it has found for each option, to try again near them."""

    def __init__(self, board: Scoreboard, encoding: Encoding, seed: int) -> None:
        self._board, self._encoding = board, encoding
        self._generator = np.random.default_rng(seed)
        self._tuned: dict[tuple[int, int], Array] = {}

    def step(
        self, row: Array, merit: Merit, radius: float, samples: int, repeats: int = 1
    ) -> Array:
        """The best policy found by moves of up to `radius` of each range.

        With `repeats` on other scenarios, a move counts only if its gain is beyond the noise.
        """
        trials = [self._board.afresh() for _ in range(repeats)]
        point = self._encoding.points(row[None])[0]
        moves = self._moves(point, radius, few=repeats > 1)
        if not moves:
            return row
        rows = self._encoding.decode(np.concatenate(list(moves.values())))
        gains = sure_gains(trials, merit, row, rows, samples)
        best: dict[int, tuple[float, Array]] = {}
        ends = np.cumsum([len(points) for points in moves.values()])
        for key, own, gain in zip(moves, np.split(rows, ends), np.split(gains, ends), strict=False):
            # The middle of the best few is less a matter of luck than the very best.
            self._tuned[key] = self._encoding.points(
                own[np.argsort(-gain)[: 1 + len(own) // 5]]
            ).mean(axis=0)
            if gain.max() > best.get(key[0], (0,))[0]:
                best[key[0]] = gain.max(), own[gain.argmax()]
        if not best:
            return row
        ordered = [moved for _, moved in sorted(best.values(), key=lambda pair: -pair[0])]
        mixes = self._mixes(row, ordered)
        return mixes[sure_gains(trials, merit, row, mixes, samples).argmax()]

    def _moves(self, point: Array, radius: float, few: bool) -> dict[tuple[int, int], Array]:
        """Points to try, by the place of the decision and the option that it takes."""
        unused, moves = np.isnan(point), {}
        for place, decision in enumerate(self._encoding.free):
            if unused[place]:
                continue
            options = np.arange(len(decision.options), dtype=float)
            for option, share in enumerate(decision.to_unit(options)):
                if np.isclose(share, point[place]):
                    self._tuned[place, option] = point
                else:
                    tried = self._near(self._tuned.get((place, option)), radius, few)
                    moves[place, option] = np.where(unused, tried, point)
                    moves[place, option][:, place] = share
            if not decision.options:
                shares = _shares(decision, point[place], radius, few)
                moves[place, 0] = np.tile(np.where(unused, 0.5, point), (len(shares), 1))
                moves[place, 0][:, place] = shares
        return moves

    def _near(self, known: Array | None, radius: float, few: bool) -> Array:
        """A Latin hypercube around the values that did best before, or else over all values."""
        size = len(self._encoding.free)
        count = _TRIES // 3 if few and known is not None else _TRIES
        levels = np.tile((np.arange(count)[:, None] + 0.5) / count, size)
        spread = self._generator.permuted(levels, axis=0)
        if known is None:
            return spread
        near = known + radius * (2 * spread - 1)
        near[0] = known
        return np.where(np.isnan(near), spread, near)

    def _mixes(self, row: Array, ordered: list[Array]) -> Array:
        """The best move alone, the best two together, and so on."""
        mixed, mixes = row, []
        for moved in ordered:
            same = (moved == row) | (np.isnan(moved) & np.isnan(row))
            mixed = np.where(same, mixed, moved)
            mixes.append(mixed)
        some = np.linspace(0, len(mixes) - 1, _MOST_MIXES).round().astype(int)
        points = self._encoding.points(np.array(mixes)[some])
        return distinct(self._encoding.decode(np.nan_to_num(points, nan=0.5)))


def _shares(decision: Decision, share: float, radius: float, few: bool) -> Array:
    """Other places in an ordered decision's range, with a whole number's neighbours."""
    if radius >= 1:
        shares = np.linspace(0, 1, 9)
    else:
        steps = np.array([1] if few else [1 / 3, 1]) * radius
        shares = np.r_[share - steps, share + steps].clip(0, 1)
    if decision.integer:
        value = decision.from_unit(np.array([share]))
        shares = np.r_[shares, decision.to_unit(np.r_[value - 1, value + 1].clip(decision.low))]
    return shares


def sure_gains(
    trials: list[Scoreboard], merit: Merit, row: Array, rows: Array, samples: int
) -> Array:
    """What each of `rows` surely gains on `row`."""
    rows, found = np.concatenate([row[None], rows]), []
    for trial in trials:
        trial.score(rows, samples)
        values = merit(trial, rows)
        found.append(values[0] - values[1:])
    doubt = np.std(found, axis=0) / np.sqrt(max(1, len(trials) - 1))
    return np.mean(found, axis=0) - _SURE * doubt
