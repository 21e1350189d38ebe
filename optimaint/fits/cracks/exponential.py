"""The monitoring model's law, D = exp((t − t0)/λ) − 1, with λ and t0 varying between items."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimaint.fits.cracks.jackknife import Spread, jackknife
from optimaint.fits.result import Fitted, around
from optimaint.records.inspection.cracks import CrackPath
from optimaint.tables.table import Floats


@dataclass(frozen=True)
class Exponential:
    """Each item's λ and t0. The damage D is the size, or its growth over an `initial` size."""

    scales: Floats
    onsets: Floats
    initial: float | None

    def damage(self, size: float) -> float:
        return size / self.initial - 1 if self.initial else size

    def time_to(self, size: float) -> tuple[float, float]:
        """The mean and s.d. of the time at `size`, with λ and t0 independent as in the model."""
        growth = np.log1p(self.damage(size)) * self.scales
        spread = np.hypot(_sd(growth), _sd(self.onsets))
        return float(self.onsets.mean() + growth.mean()), float(spread)

    def estimates(self) -> tuple[dict[str, Fitted], Spread]:
        """The spread is of the logarithms of λ's mean and s.d., and of t0's s.d. and mean."""

        def values(kept: NDArray[np.bool_]) -> Floats:
            scales, onsets = self.scales[kept], self.onsets[kept]
            logs = np.log(np.maximum([scales.mean(), _sd(scales), _sd(onsets)], 1e-300))
            return np.append(logs, onsets.mean())

        items = np.arange(len(self.scales))
        spread = jackknife(values, items)
        centre, margin = values(items >= 0), spread.margins
        mean, sd, onset_sd = (
            around(c, m, log=True) if c > -600 else Fitted(0.0)
            for c, m in zip(centre[:3], margin, strict=False)
        )
        onset = around(centre[3], margin[3]) if self.onsets.any() else Fitted(0.0)
        # A mean onset cannot be negative: it gets the lognormal with the same relative error.
        variance = spread.covariance[3, 3]
        to_log = np.ones(4)
        if centre[3] > 0 and variance > 0:
            to_log[3] = np.sqrt(np.log1p(variance / centre[3] ** 2) / variance)
        else:
            to_log[3] = 0
        found = {"scale_mean": mean, "scale_sd": sd, "onset_mean": onset, "onset_sd": onset_sd}
        return found, Spread(spread.covariance * np.outer(to_log, to_log), spread.freedom)


def fit_exponential(
    paths: list[CrackPath], initial: float | None, *, from_new: bool = False
) -> Exponential:
    """A straight line through ln(1 + D) for each path that grows. `from_new` holds t0 at 0."""
    lines = []
    for path in paths:
        damage = path.sizes / initial - 1 if initial else path.sizes
        times, logs = path.times[damage > 0], np.log1p(damage[damage > 0])
        if len(times) < 2:
            continue
        time, log = (0.0, 0.0) if from_new else (times.mean(), logs.mean())
        slope = (times - time) @ (logs - log) / np.sum((times - time) ** 2)
        if slope * np.ptp(times) > 1e-9:
            lines.append((1 / slope, time - log / slope))
    scales, onsets = np.array(lines).reshape(-1, 2).T
    return Exponential(scales, onsets, initial)


def _sd(values: Floats) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else 0.0
