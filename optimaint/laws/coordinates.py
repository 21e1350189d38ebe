"""Each law in terms of its form and level, in which its likelihood is nearly a paraboloid."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Coordinates(NamedTuple):
    logs: Callable[[Any, Any], tuple[Any, ...]]
    """The logarithms of its parameters, where a usual age at failure is 1."""
    forms: tuple[float, float] | None
    """The range outside which the form has run away. None for a law with one parameter."""
    pace: Callable[[float], float] | None = None
    """If covariates speed up ageing rather than multiply the hazard: ln speed for a level of 1."""

    @property
    def size(self) -> int:
        """The number of the law's parameters."""
        return 1 if self.forms is None else 2

    def estimates(self, point: np.ndarray, centre: np.ndarray) -> np.ndarray:
        """The logarithms of the parameters, and then the coefficients of the covariates.

        `point` is the form if there is one, the level at the covariates `centre`, and its slopes.
        """
        form, slopes = point[0] if self.forms else 0.0, point[self.size :]
        level = point[self.size - 1] - slopes @ centre
        pace = self.pace(form) if self.pace else 1
        return np.concatenate([self.logs(form, level), pace * slopes])


COORDINATES = {
    "weibull": Coordinates(lambda form, level: (-level / np.exp(form), form), (-4.6, 6.2)),
    "exponential": Coordinates(lambda form, level: (-level,), None),
    "lognormal": Coordinates(
        lambda form, level: (-level / np.exp(form), -form), (-4.6, 6.2), lambda form: np.exp(-form)
    ),
    "gamma": Coordinates(lambda form, level: (form, -level - form), (-4.6, 11.0), lambda form: 1.0),
    "gompertz": Coordinates(
        lambda form, level: (level - np.log(np.expm1(np.exp(form))), form), (-7.0, 6.0)
    ),
}
