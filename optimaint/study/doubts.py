"""The kinds of doubt about settings. Each turns independent normal draws into values."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from optimaint.laws.contours import Contours
from optimaint.protocol import Array

Scale = Literal["log", "logit", "linear"]
_ONTO = {"log": np.log, "logit": special.logit, "linear": np.asarray}
_BACK = {"log": np.exp, "logit": special.expit, "linear": np.asarray}
_Z_95 = float(special.ndtri(0.95))
_FARTHEST = 0.995  # Student's tails are cut here: through a logarithm they would have no mean


@dataclass(frozen=True)
class Stated:
    """A user's 5% and 95% points of one setting. Each side of the median is normal on its scale."""

    key: str
    median: float
    ends: tuple[float, float]
    scales: tuple[Scale, Scale]
    allowed: tuple[float, float]
    whole: bool
    width = 1

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    def values(self, draws: Array) -> list[Any]:
        side = int(draws[0] > 0)
        scale = self.scales[side]
        middle, end = _ONTO[scale](self.median), _ONTO[scale](self.ends[side])
        value = _BACK[scale](middle + (end - middle) * abs(draws[0]) / _Z_95)
        value = float(np.clip(value, *self.allowed))
        return [round(value) if self.whole else value]


@dataclass(frozen=True)
class Estimated:
    """A fit's estimates: jointly normal on their scales, or Student's with `freedom`."""

    keys: tuple[str, ...]
    estimates: tuple[float, ...]
    scales: tuple[Scale, ...]
    covariance: Array
    freedom: float | None

    @property
    def width(self) -> int:
        return len(self.keys)

    def values(self, draws: Array) -> list[Any]:
        if self.freedom and (distance := draws @ draws):
            # The same direction, at the same quantile of Student's distance from the centre.
            share = min(special.chdtr(self.width, distance), _FARTHEST)
            stretch = self.width * special.fdtri(self.width, self.freedom, share) / distance
            draws = draws * np.sqrt(stretch)
        spread = np.sqrt(self.covariance.diagonal())
        correlation = self.covariance / np.outer(*[np.where(spread > 0, spread, 1)] * 2)
        variances, axes = np.linalg.eigh(correlation)
        steps = spread * ((axes * np.sqrt(variances.clip(0))) @ axes.T @ draws)
        return _stepped(self.estimates, self.scales, steps)


@dataclass(frozen=True)
class Traced:
    """A fitted life, as its likelihood allows it. `keys` are its estimates at these `places`."""

    keys: tuple[str, ...]
    estimates: tuple[float, ...]
    scales: tuple[Scale, ...]
    contours: Contours
    places: list[int]

    @property
    def width(self) -> int:
        return self.contours.size

    def values(self, draws: Array) -> list[Any]:
        with np.errstate(over="ignore"):  # the model refuses such a world
            return _stepped(self.estimates, self.scales, self.contours.steps(draws)[self.places])


def _stepped(estimates: tuple[float, ...], scales: tuple[Scale, ...], steps: Array) -> list[Any]:
    triples = zip(scales, estimates, steps, strict=True)
    return [float(_BACK[scale](_ONTO[scale](value) + step)) for scale, value, step in triples]


@dataclass(frozen=True)
class Counted:
    """A transition matrix whose rows are Dirichlet, each as sure as its count of moves makes it."""

    key: str
    matrix: Array
    moves: Array
    """How many were seen out of each state."""

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def width(self) -> int:
        return int(self._open.sum())

    @property
    def _open(self) -> np.ndarray:
        """The entries in doubt. A move that was never seen stays impossible."""
        possible = self.matrix > 0
        return possible & ((possible.sum(axis=1) > 1) & (self.moves > 0))[:, None]

    def values(self, draws: Array) -> list[Any]:
        weights, shapes = self.matrix.copy(), (self.matrix * self.moves[:, None])[self._open]
        weights[self._open] = special.gammaincinv(shapes, special.ndtr(draws)).clip(1e-12)
        return [(weights / weights.sum(axis=1, keepdims=True)).tolist()]


Doubt = Stated | Estimated | Traced | Counted
