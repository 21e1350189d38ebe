"""Policies' figures from world to world."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from optimaint.montecarlo.ensemble import in_each_world, itself
from optimaint.montecarlo.evaluator import Evaluator, Purpose, block_size
from optimaint.montecarlo.surface import Surface, fit_surface
from optimaint.montecarlo.tally import Estimate
from optimaint.protocol import Array, Metric
from optimaint.protocol.abilities import in_world
from optimaint.results.records import Driver, Range, Saving
from optimaint.study.study import Placed
from optimaint.study.worlds import WORLDS, Worlds

_LEAST_SHARE = 0.005  # of the variance, for a setting to be named
_STEADY, _MORE = 0.003, 8  # of the cost, and times the replications


@dataclass(frozen=True)
class Spread:
    """Some policies' metrics in every world."""

    worlds: Worlds
    evaluator: Evaluator
    rows: Array
    there: Mapping[str, Array]
    """Each metric as simulated in the worlds, of shape `(worlds, policies, runs)`."""
    here: Mapping[str, Array]
    """The same under the study's own settings, on the same scenarios."""

    def shifts(self, name: str, place: int) -> Array:
        """What each world adds to a metric of one policy. Most of the noise cancels."""
        return self.there[name][:, place] - self.here[name][:, place]

    def surface(self, name: str, place: int, own: float) -> Surface:
        """`own` is the metric under the study's own settings, known more precisely."""
        return fit_surface(self.worlds.draws, own + self.shifts(name, place))


def spread(worlds: Worlds, like: Evaluator, groups: Sequence[Placed], samples: int) -> list[Spread]:
    """Scores each group on the same `samples` replications or so, with the options of `like`.

    If that leaves the mean cost to move with the seed, they get several times as many.
    """
    each = max(2, samples // (2 * WORLDS))
    found = _spread(worlds, like, groups, each)
    costs, shifts = found[0].there["cost"][:, 0], found[0].shifts("cost", 0)
    if noise_of_mean(shifts) > _STEADY * abs(costs.mean()):
        return _spread(worlds, like, groups, _MORE * each)
    return found


def noise_of_mean(runs: Array) -> float:
    """The standard error of the mean over all worlds, from several runs in each."""
    return math.sqrt(runs.var(axis=1, ddof=1).mean() / runs.size) if runs.shape[1] > 1 else 0.0


def _spread(worlds: Worlds, like: Evaluator, groups: Sequence[Placed], each: int) -> list[Spread]:
    block = min(block_size(model, each, 2) for model, _ in groups)
    like = replace(like, block=block, purpose=Purpose.WORLDS, common_random_numbers=True)
    runs, found = like.blocks_for(each), []
    for model, rows in groups:
        evaluator = replace(like, model=model)
        drawn: list[Any] = [(partial(in_world, model, t), rows) for t in worlds.truths(model)]
        own = [(itself(model), rows)] * (1 if like.exact else WORLDS)
        there, here = (in_each_world(evaluator, cases, runs) for cases in (drawn, own))
        found.append(Spread(worlds, evaluator, rows, there, here))
    return found


def range_of(surface: Surface, metric: Metric | None = None) -> Range:
    least = -np.inf if metric is None or metric.minimum is None else metric.minimum
    most = np.inf if metric is None or metric.maximum is None else metric.maximum
    low, high = surface.quantiles([0.025, 0.975])
    mean = surface.values.mean()
    return Range(*np.clip([mean, min(low, mean), max(high, mean)], least, most).tolist())


def saving_of(new: Spread, place: int, current: Spread, own: Estimate) -> Saving:
    """The current policy's cost less that of the policy at `place`, world by world."""
    kept, changed = current.shifts("cost", 0), new.shifts("cost", place)
    surface = fit_surface(new.worlds.draws, own.mean + kept - changed)
    # A saving that is within the simulation's noise is not certain, however narrow its range.
    values = surface.values
    positive = special.ndtr(values / own.stderr) if own.stderr else values > 0
    return Saving(**vars(range_of(surface)), probability=float(positive.mean()))


def drivers_of(surface: Surface, worlds: Worlds) -> list[Driver]:
    """The shares of the cost's variance. One fit's settings vary together, and split theirs."""
    by_column, start = surface.variance_by_column(), 0
    shares: dict[str, float] = {}
    for doubt in worlds.doubts:
        variance = by_column[start : start + doubt.width].sum()
        start += doubt.width
        if variance > 0:
            parts = _split(doubt.keys, worlds, surface.values) * variance / by_column.sum()
            shares |= zip(doubt.keys, parts.tolist(), strict=True)
    ranked = sorted(shares.items(), key=lambda pair: -pair[1])
    return [Driver(key, share) for key, share in ranked if share >= _LEAST_SHARE]


def _split(keys: Sequence[str], worlds: Worlds, cost: Array) -> Array:
    """By how much of the cost each setting would explain alone."""
    if len(keys) == 1:
        return np.ones(1)
    columns = [cost, *([world[key] for world in worlds.values] for key in keys)]
    ranks = np.array(columns).argsort(axis=1).argsort(axis=1)
    alone = np.atleast_2d(np.corrcoef(ranks))[0, 1:] ** 2 + 1e-12
    return alone / alone.sum()
