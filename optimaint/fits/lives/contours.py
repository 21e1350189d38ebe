"""Traces the contours of a life's likelihood, by the signed root of its deviance.

The first draw sets the first coordinate, by its profile likelihood. The second sets the next, given
the first, and so on. A small grid of such points is all that a study has to keep.
"""

import numpy as np
from scipy.optimize import brentq

from optimaint.fits.lives.likelihood import LifeFit, Likelihood
from optimaint.laws.contours import DRAWS, Contours
from optimaint.tables.table import Floats

_FARTHEST = 3.0  # times as far as a normal likelihood would reach, where this one levels out
_MOST_STEPS = 30


def contours_of(fit: LifeFit) -> Contours:
    likelihood = Likelihood(fit.law.name, fit.spells)
    # Bartlett's correction, as for a normal sample: few lives look more alike than they are.
    stretch = np.sqrt(1 + 1.5 * (fit.size - 1) / fit.lives)
    points, rows = [likelihood.climb(roughly=True)], []
    for place in range(fit.size):
        points = [_moved(likelihood, x, place, stretch * draw) for x in points for draw in DRAWS]
        rows += [likelihood.point(x)[place] for x in points]
    return Contours(fit.law.name, likelihood.centre, np.reshape(rows, (-1, len(DRAWS))))


def _moved(likelihood: Likelihood, top: Floats, place: int, draw: float) -> Floats:
    """With one coordinate as far from `top` as the draw says, and the later ones at their best."""
    if draw == 0:
        return top
    highest, _, information = likelihood.at(top)
    covariance = np.linalg.pinv(information[place:, place:])
    way = np.zeros(len(top))
    way[place:] = draw * covariance[0] / np.sqrt(max(covariance[0, 0], 1e-30))

    def at(share: float) -> Floats:
        return _best_from(likelihood, top + share * way, place + 1)

    def beyond(share: float) -> float:
        fall = np.clip(highest - likelihood.value(at(share)), 0, 1e3)
        return float(np.sqrt(2 * fall) - abs(draw))

    if beyond(_FARTHEST) <= 0:
        return at(_FARTHEST)
    return at(brentq(beyond, 0, _FARTHEST, xtol=2e-3))


def _best_from(likelihood: Likelihood, x: Floats, first: int) -> Floats:
    """Newton's method on the coordinates from `first` on, in which the likelihood is concave."""
    x = x.copy()
    for _ in range(_MOST_STEPS if first < len(x) else 0):
        _, gradient, information = likelihood.at(x)
        step = np.linalg.lstsq(information[first:, first:], gradient[first:])[0]
        x[first:] += step / max(1, np.abs(step).max() / 2)
        if abs(step @ gradient[first:]) < 1e-4:
            break
    return x
