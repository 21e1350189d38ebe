"""The share failed by each age, estimated without a law, and a test of a law against the data."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc

from optimaint.fits.lives.likelihood import LifeFit, last_sound
from optimaint.records.maintenance.observations import Exposure
from optimaint.tables.table import Floats

_GRID = 400
"""The most ages that Turnbull's estimate tells apart."""


class Steps(NamedTuple):
    """A cumulative hazard, −ln survival, just before and just after each of its steps.

    It counts from `origin`, where observation begins. A step that may lie anywhere in an interval
    is given the age at its end.
    """

    method: str
    origin: float
    ages: Floats
    before: Floats
    after: Floats


def nonparametric(spells: Exposure) -> Steps:
    """Kaplan and Meier's estimate, or Turnbull's if some failures are known only to an interval."""
    start, sound, stop = spells.start, last_sound(spells), spells.stop
    failed, weights = spells.failed, spells.weights
    timed = bool((sound == stop).all())
    grid = np.unique(np.concatenate([start, sound, stop]))
    if not timed and len(grid) > _GRID:
        grid = grid[np.linspace(0, len(grid) - 1, _GRID).round().astype(int)]
    first, low, high = (np.searchsorted(grid, ages) for ages in (start, sound, stop))
    low = np.where(failed, np.minimum(low, high - 1), high).clip(0)
    first = np.minimum(first, low)

    def tally(places: np.ndarray, amounts: Floats) -> Any:
        return np.bincount(places, amounts, len(grid))

    # Cell j holds the ages in (grid[j − 1], grid[j]]. An item surely outlives cells first+1..low.
    outlived = np.append(0, (tally(first, weights) - tally(low, weights)).cumsum()[:-1]).clip(0)
    if timed:
        deaths = tally(high[failed], weights[failed])
        chances = deaths / np.maximum(deaths + outlived, 1e-300)
    else:
        chances = _turnbull(low[failed], high[failed], weights[failed], outlived)
    cells = np.flatnonzero(chances > (0 if timed else 1e-4 / weights.sum() ** 0.5))
    origin = float(start.min())
    # Where few items are watched yet, one failure can take them all, and hide every later step.
    if len(wiped := cells[:-1][chances[cells[:-1]] > 1 - 1e-6]):
        origin, cells = float(grid[wiped[-1]]), cells[cells > wiped[-1]]
    with np.errstate(divide="ignore"):
        after = -np.log1p(-chances[cells].clip(0, 1)).cumsum()
    method = "Kaplan–Meier" if timed else "Turnbull"
    return Steps(method, origin, grid[cells], np.append(0, after[:-1]), after)


def _turnbull(low: np.ndarray, high: np.ndarray, weights: Floats, outlived: Floats) -> Floats:
    """Each cell's chance of failure, by sharing each failure out over cells low+1..high in turn."""
    size = len(outlived)
    pairs, pair = np.unique(low * size + high, return_inverse=True)
    (low, high), weights = np.divmod(pairs, size), np.bincount(pair, weights).astype(float)

    def spanning(amounts: Floats) -> Floats:
        """For each cell, the sum over the failures that may lie in it."""
        changes = np.bincount(low + 1, amounts, size + 1) - np.bincount(high + 1, amounts, size + 1)
        return changes.cumsum()[:size].clip(0)

    chances = np.where(np.isin(np.arange(size), high), 1 / size, 0.0)
    for _ in range(max(200, min(5_000, 20_000_000 // len(pairs)))):
        alive = np.cumprod(1 - chances.clip(0, 1 - 1e-9))
        ahead = np.append(1, alive[:-1])
        shares = weights / np.maximum(alive[low] - alive[high], 1e-300)
        reach = spanning(shares)
        deaths = ahead * chances * reach
        at_risk = outlived + (ahead * reach - spanning(shares * alive[high])).clip(0)
        previous, chances = chances, (deaths / np.maximum(at_risk, 1e-300)).clip(0, 1)
        if np.abs(chances - previous).max() < 1e-9:
            break
    return chances


def on_hazard_scale(spells: Exposure, fit: LifeFit) -> Exposure:
    """The spells with each age replaced by its fitted cumulative hazard.

    If the fit is right, these are lives with a constant hazard of 1, whatever the covariates.
    """
    risks = spells.covariates @ fit.coefficients
    start, stop = (fit.cumulative_hazard(ages, risks) for ages in (spells.start, spells.stop))
    sound = None if spells.sound is None else fit.cumulative_hazard(spells.sound, risks)
    return Exposure(
        start, stop, spells.failed, spells.covariates[:, :0], spells.weights, False, sound
    )


class Misfit(NamedTuple):
    p_value: float
    size: float
    """The deviance for each failure: about the mean square of the hazard's relative error."""

    @property
    def matters(self) -> bool:
        """On a long record every law is rejected, so the error must also be one of some size."""
        return self.p_value < 0.01 and self.size > 0.02


def misfit(spells: Exposure, fit: LifeFit) -> Misfit | None:
    """A likelihood-ratio test against the fitted hazard times a free factor in each age class.

    The classes hold about as many failures each. None if the failures are too few to tell.
    """
    spells = on_hazard_scale(spells, fit)
    sound, stop, weights = last_sound(spells), spells.stop, spells.weights
    order = np.flatnonzero(spells.failed)[np.argsort(stop[spells.failed])]
    classes = min(int(fit.failures // 5), 12)
    places = np.searchsorted(
        weights[order].cumsum(), fit.failures * np.arange(1, classes) / classes
    )
    edges = np.unique(stop[order][places])
    edges = np.concatenate([[0], edges[edges < stop[order[-1]]], [np.inf]])
    if len(edges) < 4:
        return None
    bounds = list(pairwise(edges))
    timed, found = spells.failed & (sound == stop), spells.failed & (sound < stop)
    seen = np.bincount(np.searchsorted(edges[1:], stop[timed]), weights[timed], len(bounds))
    expected = np.array([weights @ (sound.clip(*b) - spells.start.clip(*b)) for b in bounds])
    spans = np.array([stop[found].clip(*b) - sound[found].clip(*b) for b in bounds])

    def loss(logs: Floats) -> tuple[float, Floats]:
        factors = np.exp(logs)
        between = (factors @ spans).clip(1e-300, 700)
        value = seen @ logs - expected @ factors + weights[found] @ np.log(-np.expm1(-between))
        slope = seen + factors * (spans @ (weights[found] / np.expm1(between)) - expected)
        return -value / fit.failures, -slope / fit.failures

    flat = np.zeros(len(bounds))
    best = minimize(loss, flat, jac=True, method="L-BFGS-B", bounds=[(-12, 12)] * len(flat))
    size = max(2 * float(loss(flat)[0] - best.fun), 0.0)
    return Misfit(float(chdtrc(len(bounds) - 1, size * fit.failures)), size)
