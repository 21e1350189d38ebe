"""What it would save to know the world: a short search in each, which all worlds help to steer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimaint.analyses.uncertainty.spread import Spread, noise_of_mean
from optimaint.base.errors import InputError
from optimaint.montecarlo.ensemble import in_each_world, itself
from optimaint.montecarlo.evaluator import Evaluator, Purpose, block_size
from optimaint.montecarlo.surface import fit_surface
from optimaint.protocol import Array, Choices, Decision, Model
from optimaint.protocol.abilities import starts
from optimaint.search.scoreboard import Limit
from optimaint.study.worlds import BATCH

_WORLDS = 2 * BATCH
_FINE, _COARSE = (1.1, 1.25, 1.5, 2.0, 3.0), (1.2, 1.6, 2.7)  # factors, tried in both directions
_MOST_FINE = 6  # decisions
_MOST_STARTS = 6
# Each decision takes about a thousand replications, and only short ones come in large blocks.
_MOST_DECISIONS, _LEAST_BLOCK = 12, 8


def regret(found: Spread, place: int, limits: Sequence[Limit], screening: int) -> float | None:
    """The mean cost of the policy at `place` over each world's best, which knows its settings."""
    model = found.evaluator.model
    searched = [d for d in model.space if d.low < d.high]
    if not searched:
        return 0.0
    free = [d for d in searched if not d.options and not d.implied]
    if len(free) > _MOST_DECISIONS or model.effort().block < _LEAST_BLOCK:
        return None
    informed = [model.with_settings(truth) for truth in found.worlds.truths(model, _WORLDS)]
    if any([d.name for d in world.space] != [d.name for d in model.space] for world in informed):
        return None  # the doubts change what there is to decide
    each = max(2, screening // max(8, 2 * len(free)))
    block = block_size(model, each, 2)
    trying = replace(found.evaluator, block=block, purpose=Purpose.SEARCH, exact=False)
    rows = np.tile(found.rows[place], (_WORLDS, 1))
    climb = _Climb(informed, found.worlds.draws[:_WORLDS], trying, limits, rows)
    if any(d.options for d in searched):  # no small step changes an option
        climb.step([starts(world)[:_MOST_STARTS] for world in informed])
    factors = _FINE if len(free) <= _MOST_FINE else _COARSE
    for decision in free:
        pairs = zip(informed, climb.rows, strict=True)
        climb.step([_around(world, best, decision.name, factors) for world, best in pairs])

    kept = found.there["cost"][:_WORLDS, place]
    cases = [(itself(world), best[None]) for world, best in zip(informed, climb.rows, strict=True)]
    gains = kept - in_each_world(found.evaluator, cases, kept.shape[1])["cost"][:, 0]
    return float(gains.mean()) if gains.mean() > 2 * noise_of_mean(gains) else 0.0


@dataclass
class _Climb:
    models: Sequence[Model[Any]]
    draws: Array
    evaluator: Evaluator
    limits: Sequence[Limit]
    rows: Array
    """Each world's best policy so far."""
    blocks_used: int = 0

    def step(self, offers: Sequence[Sequence[Choices]]) -> None:
        """Move each world to the cheapest of its offers that breaks the limits no further."""
        if not (count := min(map(len, offers))):
            return
        rows = np.array(
            [
                [best, *(_row_or(model, choices, best) for choices in offered[:count])]
                for model, best, offered in zip(self.models, self.rows, offers, strict=True)
            ]
        )
        if all(np.array_equal(rows[:, n], self.rows, equal_nan=True) for n in range(count + 1)):
            return
        cases = [(itself(model), own) for model, own in zip(self.models, rows, strict=True)]
        metrics = in_each_world(self.evaluator, cases, 2, self.blocks_used)
        self.blocks_used += 2 * len(cases)
        cost, violation = metrics["cost"], self._violation(metrics)
        extra = np.zeros(cost.shape[:2])
        for offer in range(1, count + 1):
            gaps = cost[:, offer] - cost[:, 0]
            extra[:, offer] = fit_surface(self.draws, gaps).best_guess + noise_of_mean(gaps)
        extra[violation > violation[:, :1]] = np.inf
        self.rows = rows[np.arange(len(rows)), extra.argmin(axis=1)]

    def _violation(self, metrics: Mapping[str, Array]) -> Array:
        total = np.zeros_like(metrics["cost"][..., 0])
        for limit in self.limits:
            for offer in range(total.shape[1]):
                values = fit_surface(self.draws, metrics[limit.metric][:, offer]).best_guess
                total[:, offer] += limit.excess(values).clip(0)
        return total


def _around(model: Model[Any], row: Array, name: str, factors: Sequence[float]) -> list[Choices]:
    choices = model.choices(row)
    if name not in choices:  # this world's policy does not use it
        return [choices] * (2 * len(factors))
    decision = next(d for d in model.space if d.name == name)
    return [
        choices | {name: _moved(decision, float(choices[name]), factor**sign, sign * least)}
        for least, factor in enumerate(factors, 1)
        for sign in (-1, 1)
    ]


def _moved(decision: Decision, value: float, factor: float, least: int) -> float:
    step = math.log(factor) / 4 * (decision.high - decision.low)
    moved = value * factor if decision.log else value + step
    if decision.integer:
        moved = value + max(round(moved - value), least, key=abs)
    low, high = (not decision.given and decision.reach) or (decision.low, decision.high)
    return min(max(moved, low), high)


def _row_or(model: Model[Any], choices: Choices, fallback: Array) -> Array:
    try:
        return model.row(choices)
    except InputError:
        return fallback
