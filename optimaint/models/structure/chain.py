"""One part's crack as a Markov chain on bins of depth, by integration.

Paris' law moves a function of the depth, its *progress*, by the same step each year. Given that
step, the chance of any pair of bins has a closed form, which leaves one integral over the step.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from optimaint.kernels.records import constants
from optimaint.models.structure.settings import Crack, Detection, Normal, StructureSettings
from optimaint.protocol import Array

FACTORS = 80
"""Equally likely values of the factor that correlated first cracks share."""
FAILED, FOUND = constants(2)
"""A part's two chances in each year: of having failed at its start, and of a find at its end."""

_STEPS, _STRESSES, _REACH = 600, 400, 7.0  # points of the integrals, and their reach in sd
_SHALLOWEST = 1e-4  # the first edge, in mean initial depths
_FAILED_DEPTH = 1.05  # what an inspection sees in a failed part, in critical depths
_EMPTY = 1e-14  # a bin's chance below this is rounding


class Chain(NamedTuple):
    """The last bin means failed."""

    new: Array
    """The chance of each bin in a new part."""
    first: Array
    """The same in the first parts, by value of the factor. One row if they are independent."""
    moves: Array
    """By age, bin now and bin a year later."""
    detection: Array
    """The chance of a find in each bin."""
    outlook: Array
    """By age, years from then, `FAILED` or `FOUND`, and bin at that age."""


def chain_of(settings: StructureSettings) -> Chain:
    return _chain(
        settings.crack, settings.detection, settings.bins, settings.life, settings.correlation
    )


@lru_cache(maxsize=160)
def _chain(crack: Crack, detection: Detection, bins: int, life: int, correlation: float) -> Chain:
    inner = np.geomspace(_SHALLOWEST * crack.initial_depth, crack.critical_depth, bins - 1)
    edges = np.r_[0, inner]
    deeper = np.exp(-edges / crack.initial_depth)
    new = -np.diff(deeper, append=0)
    depths = np.r_[(edges[:-1] + edges[1:]) / 2, _FAILED_DEPTH * crack.critical_depth]
    first = _by_factor(deeper, correlation) if correlation else new[None]
    moves, found = _moves(crack, inner, life), detection.chance(depths)
    return Chain(new, first, moves, found, _outlook(moves, found))


def _outlook(moves: Array, found: Array) -> Array:
    life, bins, _ = moves.shape
    outlook = np.zeros((life + 1, life + 1, 2, bins))
    outlook[:, 0, FAILED, -1] = 1
    for age in reversed(range(life)):
        outlook[age, 0, FOUND] = moves[age] @ found
        outlook[age, 1:] = outlook[age + 1, :-1] @ moves[age].T
    return outlook


def _moves(crack: Crack, edges: Array, life: int) -> Array:
    steps, weights = _yearly_steps(crack)
    bins = len(edges) + 1
    moves, now = np.empty((life, bins, bins)), _deeper(crack, edges, 0 * steps)
    for age in range(life):
        later = _deeper(crack, edges, (age + 1) * steps)
        joint = _joint(now, later, weights)
        chances = joint.sum(axis=1, keepdims=True)
        moves[age] = np.where(chances > _EMPTY, joint / np.maximum(chances, _EMPTY), np.eye(bins))
        now = later
    return moves


def _deeper(crack: Crack, edges: Array, progress: Array) -> Array:
    """The chance that a crack is past each edge (columns) after each progress (rows)."""
    power = 1 - crack.exponent / 2
    with np.errstate(divide="ignore", over="ignore"):
        if power:
            shrunk = np.log1p(np.maximum(-power * progress[:, None] / edges**power, -1)) / power
        else:
            shrunk = -progress[:, None].astype(float)
    return np.exp(-edges * np.exp(shrunk) / crack.initial_depth)  # type: ignore[no-any-return]


def _joint(now: Array, later: Array, weights: Array) -> Array:
    """The chance of each bin now (rows) with each bin later, from `_deeper` at both times.

    Both years' edges cut the first depths into pieces, and each piece has one pair of bins.
    """
    bins, cuts = now.shape[1] + 1, np.hstack([later, now])
    order = np.argsort(-cuts, axis=1, kind="stable")
    pieces = -np.diff(np.take_along_axis(cuts, order, axis=1), axis=1, prepend=1, append=0)
    pairs = np.pad(np.where(order < bins - 1, 1, bins).cumsum(axis=1), ((0, 0), (1, 0)))
    joint = np.bincount(pairs.ravel(), (weights[:, None] * pieces).ravel(), bins * bins)
    return np.triu(joint.reshape(bins, bins))


def _yearly_steps(crack: Crack) -> tuple[Array, Array]:
    """Values of C·S^m·π^(m/2)·N, evenly spaced in their logarithm, and their chances."""
    stresses, stress_chances = _points(crack.stress, _STRESSES)
    constants, constant_chances = _points(crack.log_c, _STRESSES)
    least = 1e-3 * crack.stress.mean  # a range below this, or below zero, does no harm
    loads = crack.exponent * np.log(np.maximum(stresses, least) * math.sqrt(math.pi))
    logs = np.add.outer(loads, constants + math.log(crack.cycles)).ravel()
    chances = np.outer(stress_chances, constant_chances).ravel()
    # Each group of values is stood for by its mean, which keeps the error to second order.
    usual = logs @ chances
    groups = np.digitize(logs, np.linspace(2 * usual - logs.max(), logs.max(), _STEPS))
    weights, moments = np.bincount(groups, chances), np.bincount(groups, chances * logs)
    used = weights > 0
    return np.exp(np.minimum(moments[used] / weights[used], 600)), weights[used].astype(float)


def _points(variable: Normal, count: int) -> tuple[Array, Array]:
    scores = np.linspace(-_REACH, _REACH, count)
    chances = np.exp(-(scores**2) / 2)
    return variable.mean + variable.sd * scores, chances / chances.sum()


def _by_factor(deeper: Array, correlation: float) -> Array:
    factors = special.ndtri((np.arange(FACTORS) + 0.5) / FACTORS)
    shared = score_correlation(correlation)
    scores = (math.sqrt(shared) * factors[:, None] + special.ndtri(deeper)) / math.sqrt(1 - shared)
    return -np.diff(special.ndtr(scores), append=0)  # type: ignore[no-any-return]


def score_correlation(correlation: float) -> float:
    """That of the normal scores of two exponential variables which have this `correlation`."""
    scores, chances = special.roots_hermitenorm(48)
    chances = chances / chances.sum()

    def excess(shared: float) -> float:
        others = shared * scores[:, None] + math.sqrt(1 - shared**2) * scores
        products = special.log_ndtr(scores)[:, None] * special.log_ndtr(others)
        return float(chances @ products @ chances - 1 - correlation)

    return max(float(optimize.brentq(excess, -0.1, 1)), 0.0)
