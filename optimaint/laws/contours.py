"""The lives that a record allows, as a function of independent standard normal numbers.

With few failures a likelihood is far from normal: it bends round the ages that were seen, and a
normal law on the parameters would draw lives that the record rules out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimaint.laws.coordinates import COORDINATES

DRAWS = (-2.7, -1.5, 0.0, 1.5, 2.7)
"""Those that are tabled. No world lies further out."""


def rows_before(place: int) -> int:
    """The rows that the coordinates before this one take up."""
    return sum(len(DRAWS) ** earlier for earlier in range(place))


@dataclass(frozen=True)
class Contours:
    """Draws at a distance r from 0 give a life whose log-likelihood is r²/2 below the best."""

    law: str
    centre: np.ndarray
    """The covariates' means in the record."""
    rows: np.ndarray
    """A coordinate at each of `DRAWS`: one row for the first, five for the second, and so on."""

    @property
    def size(self) -> int:
        return COORDINATES[self.law].size + len(self.centre)

    def point(self, draws: np.ndarray) -> np.ndarray:
        shares, point = np.ones(1), []
        for place, draw in enumerate(draws):
            rows = self.rows[rows_before(place) : rows_before(place + 1)]
            own = [np.interp(draw, DRAWS, column) for column in np.eye(len(DRAWS))]
            shares = np.outer(shares, own).ravel()
            point.append(shares @ rows.ravel())
        return np.array(point)

    def steps(self, draws: np.ndarray) -> np.ndarray:
        """What the draws add to the parameters' logarithms, and to the coefficients."""
        return COORDINATES[self.law].estimates(self.point(draws), self.centre) - self._likeliest

    @cached_property
    def _likeliest(self) -> np.ndarray:
        return COORDINATES[self.law].estimates(self.point(np.zeros(self.size)), self.centre)
