"""A Weibull life of a given shape (Weibayes): ages raised to that power are exponential."""

import math
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq, minimize
from scipy.special import gammaincinv

from optimaint.base.errors import InputError
from optimaint.fits.lives.contours import contours_of
from optimaint.fits.lives.likelihood import LifeFit, Likelihood, fit_law, last_sound
from optimaint.fits.result import Z95, Fitted, around
from optimaint.laws import Weibull
from optimaint.laws.contours import Contours
from optimaint.records.maintenance.observations import Exposure
from optimaint.tables.table import Floats
from optimaint.tables.words import option

_SHAPES = (0.1, 20)  # beyond these, the powers of ages overflow


def checked_shape(shape: Any, law: str) -> float | None:
    if shape is None:
        return None
    low, high = _SHAPES
    if isinstance(shape, bool) or not isinstance(shape, Real) or not low <= float(shape) <= high:
        raise InputError(f"Set {option('shape')} to a number from {low} to {high}, not {shape!r}.")
    if law != "weibull":
        raise InputError(
            f"Only a Weibull law takes {option('shape')}. Leave that out, or {option('law')}."
        )
    return float(shape)


def fit_scale(spells: Exposure, shape: float) -> LifeFit:
    """The Weibull law of this shape that makes `spells` likeliest."""
    powered, longest = fit_law("exponential", _powered(spells, shape)), spells.stop.max()
    log_scale = np.log(longest) + np.log(powered.law.mean_life()) / shape
    if abs(log_scale) > 600:
        raise OverflowError
    # From ln mean and the coefficients to ln scale, ln shape and the coefficients.
    change = np.insert(np.eye(powered.size), 1, 0, axis=0)
    change[0, 0] = 1 / shape
    timed = spells.failed & (last_sound(spells) == spells.stop)
    slopes = np.log(shape / longest) + (shape - 1) * np.log(spells.stop[timed] / longest)
    return replace(
        powered,
        law=Weibull(math.exp(log_scale), shape),
        covariance=change @ powered.covariance @ change.T,
        log_likelihood=float(powered.log_likelihood + spells.weights[timed] @ slopes),
        spells=spells,
        powered=powered,
    )


def least_scale(spells: Exposure, shape: float) -> float:
    """The scale at which spells like these pass without a failure only 1 time in 20."""
    powered = _powered(spells, shape)
    watched = powered.weights @ (powered.stop - powered.start)
    return float(spells.stop.max() * (watched / math.log(20)) ** (1 / shape))


def _powered(spells: Exposure, shape: float) -> Exposure:
    def power(ages: Floats) -> Floats:
        return (ages / spells.stop.max()) ** shape

    sound = None if spells.sound is None else power(spells.sound)
    return replace(spells, start=power(spells.start), stop=power(spells.stop), sound=sound)


def hazard_margins(powered: LifeFit, covariates: Floats) -> tuple[float, float]:
    """How far ln hazard at these covariates may lie below and above its estimate, at 95%.

    Failures at known ages count as Poisson's, which gives the chi-square interval.
    """
    spells, failures = powered.spells, powered.failures
    if len(covariates) or (last_sound(spells) < spells.stop).any():
        likelihood = Likelihood("exponential", spells)
        top = likelihood.climb()
        row = np.append(1, (covariates - likelihood.centre) / likelihood.spread)
        return _reach(likelihood, top, -row), _reach(likelihood, top, row)
    low, high = gammaincinv([failures, failures + 1], [0.025, 0.975]) / failures
    return -math.log(low), math.log(high)


def _reach(likelihood: Likelihood, top: Floats, row: Floats) -> float:
    """How far row·x can rise before the profile likelihood rules it out. Infinite if never."""
    highest, _, information = likelihood.at(top)
    way = np.linalg.solve(information, row)
    error, free = math.sqrt(row @ way), null_space(row[None])

    def beyond(errors: float) -> float:
        best = _highest(likelihood, top + errors * way / error, free)
        return min(2 * (highest - best), 1e3) - Z95**2

    far = next((errors for errors in (2, 4, 8, 16, 32) if beyond(errors) > 0), None)
    return error * brentq(beyond, 0, far, xtol=1e-6) if far else math.inf


def _highest(likelihood: Likelihood, x: Floats, free: Floats) -> float:
    """The greatest log-likelihood that x reaches along the columns of `free`."""
    if not free.size:
        return likelihood.value(x)
    found = minimize(
        lambda y: -likelihood.at(x + free @ y)[0],
        np.zeros(free.shape[1]),
        jac=lambda y: -likelihood.at(x + free @ y)[1] @ free,
        hess=lambda y: free.T @ likelihood.at(x + free @ y)[2] @ free,
        method="trust-exact",
    )
    return -float(found.fun)


def scale_of(fit: LifeFit, powered: LifeFit) -> Fitted:
    """The scale at covariates of 0, with an interval that holds for few failures too."""
    scale, shape = fit.law.parameters.values()
    below, above = hazard_margins(powered, np.zeros(len(fit.coefficients)))
    low, high = (around(math.log(scale), margin / shape, log=True) for margin in (above, below))
    return Fitted(scale, low.low, high.high)


def scale_contours(powered: LifeFit, shape: float) -> Contours:
    """Those of the exponential law, shrunk so that they move ln scale and not shape·ln scale."""
    traced = contours_of(powered)
    rows = np.vstack([traced.rows[:1] / shape, traced.rows[1:]])
    return replace(traced, centre=traced.centre / shape, rows=rows)
