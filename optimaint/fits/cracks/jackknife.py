"""Intervals and covariances from leaving out one specimen at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from optimaint.tables.table import Floats

_MOST_GROUPS = 40


class Spread(NamedTuple):
    """Estimates are taken to be Student's t, with this matrix for a scale. It may hold NaN."""

    covariance: Floats
    freedom: int

    @property
    def margins(self) -> Floats:
        """Half of each estimate's 95% interval."""
        return stdtrit(self.freedom, 0.975) * np.sqrt(self.covariance.diagonal())


def jackknife(estimate: Callable[[NDArray[np.bool_]], Floats], groups: NDArray[np.int64]) -> Spread:
    """The spread of the values that `estimate` makes from a mask of observations.

    `groups` numbers the independent parts of the data from 0. Fewer than three give NaN.
    """
    groups = groups % _MOST_GROUPS
    number = int(groups.max()) + 1
    if number < 3:
        size = len(estimate(groups >= 0))
        return Spread(np.full((size, size), np.nan), 1)
    values = np.array([estimate(groups != group) for group in range(number)])
    return Spread((number - 1) * np.cov(values.T, bias=True), number - 1)


def known_part(spread: Spread, keys: dict[int, str]) -> tuple[list[str], Floats]:
    """Of the estimates at these places, the keys of those that vary, and their covariance."""
    kept = [place for place in keys if 1e-20 < spread.covariance[place, place] < 1e4]
    return [keys[place] for place in kept], spread.covariance[np.ix_(kept, kept)]
