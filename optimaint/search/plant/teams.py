"""Cooperative coevolution: all teams try changes at once, and each is judged by what it causes.

So a generation takes a few dozen simulations of the whole, however many teams there are. It
finds what no price says, such as the wait of one piece for its own spare.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from optimaint.protocol import Array, Decision
from optimaint.protocol.pieces import Team
from optimaint.search.plant.pieces import Assembler
from optimaint.search.quota import Quota
from optimaint.search.scoreboard import Scoreboard, distinct
from optimaint.search.winner.bounds import reach_of

Move = Mapping[str, float]

_FACTORS = (1.2, 1.8)
_SHARES = (0.1, 0.3)  # of a range that is not logarithmic
_TRIALS = 6
_SURE = special.stdtrit(_TRIALS - 1, 0.995)  # many moves are tried, and some will be lucky
_GAINS = (0.004, 0.05)  # of a team's cost: a small gain may only be another team's loss


def proposals(
    board: Scoreboard,
    quota: Quota,
    assembler: Assembler,
    row: Array,
    teams: Sequence[Team],
    options: Mapping[str, Sequence[Move]],
    generator: np.random.Generator,
) -> Array:
    """Policies with the moves that surely pay their teams: all, and only those that pay much."""
    policy, gains = assembler.whole.named(row), list[tuple[float, Move]]()
    moves = {
        team.name: _moves(assembler, team, policy, options.get(team.name, ())) for team in teams
    }
    for side in _sides([team for team in teams if len(moves[team.name]) > 1]):
        tried = [moves[team.name] for team in side]
        costs = _costs(board, quota, assembler, row, side, tried, generator)
        gains += [_best(own, cost) for own, cost in zip(tried, costs, strict=True)]
    changes = [
        {name: value for gain, move in gains if gain > least for name, value in move.items()}
        for least in _GAINS
    ]
    if not (changes := [change for change in changes if change]):
        return row[None][:0]
    return distinct(assembler.rows(row, changes))


def _sides(teams: Sequence[Team]) -> list[list[Team]]:
    """The teams of one side cause separate costs, so they can be tried together."""
    sides: list[tuple[set[str], list[Team]]] = []
    for team in teams:
        for taken, side in sides:
            if "cost" not in (*taken, *team.causes) and taken.isdisjoint(team.causes):
                taken.update(team.causes)
                side.append(team)
                break
        else:
            sides.append((set(team.causes), [team]))
    return [side for _, side in sides]


def _moves(assembler: Assembler, team: Team, policy: Move, options: Sequence[Move]) -> list[Move]:
    """First none; then one decision a little or a lot either way, and each other option."""
    moves: list[Move] = [{}]
    for d in (assembler.decisions[name] for name in team.decisions):
        if d.options:
            moves += [option for option in options if option[d.name] != policy[d.name]]
        elif d.low < d.high and not np.isnan(value := policy[d.name]):
            moves += [{d.name: other} for other in _near(assembler, d, value) if other != value]
    return moves


def _near(assembler: Assembler, d: Decision, value: float) -> list[float]:
    if d.log:
        values = [value * factor**side for factor in _FACTORS for side in (-1, 1)]
    else:
        values = [value + side * share * (d.high - d.low) for share in _SHARES for side in (-1, 1)]
    if d.integer:
        values = [value - 1, value + 1, *map(round, values)]
    low, high = reach_of(d)
    tidy = (v if d.integer or v <= 0 else assembler.round_value(d, v) for v in values)
    return sorted({min(max(v, min(low, value)), high) for v in tidy})


def _costs(
    board: Scoreboard,
    quota: Quota,
    assembler: Assembler,
    row: Array,
    side: Sequence[Team],
    moves: Sequence[Sequence[Move]],
    generator: np.random.Generator,
) -> list[Array]:
    """For each team, by trial and move. Every trial has new scenarios, and pairs the moves anew."""
    count, columns = max(map(len, moves)), board.evaluator.columns
    costs: list[Array] = [np.empty((_TRIALS, len(own))) for own in moves]
    for trial in range(_TRIALS):
        changes: list[dict[str, float]] = [{} for _ in range(count)]
        places = [generator.permutation(count)[: len(own)] for own in moves]
        for own, where in zip(moves, places, strict=True):
            for move, place in zip(own, where, strict=True):
                changes[place].update(move)
        rows, scenarios = assembler.rows(row, changes), board.afresh()
        scenarios.score(rows, max(1, quota.screening // 2))
        means = scenarios.means(rows)
        for team, cost, where in zip(side, costs, places, strict=True):
            cost[trial] = sum(means[where, columns[name].start] for name in team.causes)
    return costs


def _best(moves: Sequence[Move], costs: Array) -> tuple[float, Move]:
    """The move that surely saves most, and that saving as a share of the team's cost."""
    savings = costs[:, :1] - costs
    sure = savings.mean(axis=0) - _SURE * savings.std(axis=0, ddof=1) / np.sqrt(len(costs))
    return sure.max() / (abs(costs[:, 0].mean()) or 1), moves[sure.argmax()]
