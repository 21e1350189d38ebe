"""Running means of block results, and the intervals that follow from them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from optimaint.base.unseen import FEW_EVENTS, allowance
from optimaint.protocol import Array, Metric
from optimaint.protocol.abilities import Event

_PAST_STUDENT = 3  # standard errors: only an allowance for fewer than five events reaches further
_NONE_SEEN = 2  # events: below this many expected, the allowance shrinks to about twice their mean
_ROUNDING = 1e-6  # the kernels work in single precision, so no interval may claim more


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error and 95% interval. An exact value has no width."""

    mean: float
    stderr: float
    low: float
    high: float

    def __neg__(self) -> "Estimate":
        return Estimate(0.0 - self.mean, self.stderr, 0.0 - self.high, 0.0 - self.low)

    @property
    def excludes_zero(self) -> bool:
        """Whether a difference is beyond the noise."""
        return self.low > 0 or self.high < 0


@dataclass
class Tally:
    """Welford's running mean and sum of squares. Adding the same blocks gives the same bits."""

    blocks: int
    mean: Array
    squares: Array

    @classmethod
    def empty(cls, *shape: int) -> "Tally":
        return cls(0, np.zeros(shape), np.zeros(shape))

    def add(self, values: Array) -> None:
        self.blocks += 1
        change = values - self.mean
        self.mean += change / self.blocks
        self.squares += change * (values - self.mean)

    def __getitem__(self, where: int | slice | tuple[int, int]) -> "Tally":
        return Tally(self.blocks, self.mean[where], self.squares[where])

    @property
    def stderr(self) -> Array:
        return np.sqrt(self.squares / max(1, self.blocks * (self.blocks - 1)))

    def estimate(self) -> Estimate:
        """Student's interval over the independent blocks; for several values, of the largest."""
        mean, stderr = np.atleast_1d(self.mean), np.atleast_1d(self.stderr)
        margin = special.stdtrit(max(1, self.blocks - 1), 0.975) * stderr
        top = mean.argmax()
        low, high = mean[top] - margin[top], (mean + margin).max()
        return Estimate(float(mean[top]), float(stderr[top]), float(low), float(high))


def unseen(estimate: Estimate) -> tuple[float, float]:
    """The interval's margins below and above, where they stand for events that were hardly seen."""
    rounding = 2 * _ROUNDING * abs(estimate.mean) if estimate.stderr else 0.0
    noise = _PAST_STUDENT * estimate.stderr + rounding
    down, up = estimate.mean - estimate.low, estimate.high - estimate.mean
    return down if down > noise else 0.0, up if up > noise else 0.0


def reaches(
    events: Iterable[Event], means: Mapping[str, float], samples: int
) -> dict[str, tuple[float, float]]:
    """By metric: the most that one event lowers and raises its mean, common events aside."""
    found: dict[str, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
    for adds, count, expected in events:
        if count is None or means[count] * samples < FEW_EVENTS * adds[count]:
            weight = min(1 / samples, expected / _NONE_SEEN)
            for name, amount in adds.items():
                down, up = found[name]
                found[name] = max(down, -amount * weight), max(up, amount * weight)
    return found


def for_metric(
    metric: Metric, estimate: Estimate, samples: int, reach: tuple[float, float] = (0, 0)
) -> Estimate:
    """`estimate`, widened where events were too few for Student's interval, and cut to range."""
    least = _ROUNDING * abs(estimate.mean) * (estimate.stderr > 0)
    down, up = (max(least, allowance(weight, estimate.stderr)) for weight in reach)
    low, high = min(estimate.low, estimate.mean - down), max(estimate.high, estimate.mean + up)
    if metric.one_event and samples:
        weight = metric.one_event / samples
        events = estimate.mean / weight
        if 0 <= events < FEW_EVENTS:  # Garwood's exact interval for a Poisson count
            low = min(low, weight * special.gammaincinv(events, 0.025) if events else 0.0)
            high = max(high, weight * special.gammaincinv(events + 1, 0.975))
    mean, low, high = np.clip(
        [estimate.mean, low, high],
        -np.inf if metric.minimum is None else metric.minimum,
        np.inf if metric.maximum is None else metric.maximum,
    ).tolist()
    return Estimate(mean, estimate.stderr, low, high)
