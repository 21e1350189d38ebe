"""Paris' law, da/dt = A·a^(m/2), with the scatter of a random walk.

In u = ∫ da / a^(m/2), a crack grows by A·Δt on average, with variance A²·v·Δt. The exponent m is
the one for which the paths are straight in u. It is found within each path, so that a difference
between specimens cannot pass for a dependence on size. A and v come from whole paths, which
makes the law match the mean and scatter of lives, and keeps errors of measurement out of v.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import boxcox

from optimaint.fits.cracks.jackknife import Spread, jackknife
from optimaint.fits.result import Fitted, around
from optimaint.records.inspection.cracks import CrackPath
from optimaint.tables.table import Floats

FEW = 5
"""With fewer specimens, the scatter and the intervals come from single intervals of growth."""


@dataclass(frozen=True)
class Paris:
    """The logarithm of A is at `reference` size, where it hardly depends on m."""

    exponent: float
    log_rate: float
    scatter: float
    reference: float

    @property
    def rate(self) -> float:
        """A."""
        return float(np.exp(self.log_rate) * self.reference ** (-self.exponent / 2))

    def time_between(self, start: Floats | float, end: Floats | float) -> Floats:
        """The mean time to grow from one size to another."""
        low, high = (boxcox(a / self.reference, 1 - self.exponent / 2) for a in (start, end))
        return (high - low) * self.reference / np.exp(self.log_rate)


class Growth:
    """The intervals between measurements of cracks that are there."""

    def __init__(self, paths: list[CrackPath], exponent: float | None) -> None:
        self.fixed = exponent
        self.owner = np.repeat(np.arange(len(paths)), [len(path.times) - 1 for path in paths])
        self.reference = float(np.exp(np.log(np.concatenate([p.sizes for p in paths])).mean()))
        self.before = np.concatenate([path.sizes[:-1] for path in paths]) / self.reference
        self.after = np.concatenate([path.sizes[1:] for path in paths]) / self.reference
        self.spans = np.concatenate([np.diff(path.times) for path in paths])
        self.middles = np.concatenate([path.times[1:] for path in paths]) - self.spans / 2
        self.groups = self.owner if len(paths) >= FEW else np.arange(len(self.owner))
        # A path that stops on passing a size tends to end with a large jump, which would bend it.
        self.typical = np.ones(len(self.owner), dtype=bool)
        if len({path.times[-1] for path in paths}) > 1:
            intervals = np.bincount(self.owner)
            self.typical[intervals.cumsum() - 1] = intervals < 3

    def fit(self, kept: NDArray[np.bool_] | None = None) -> Paris | None:
        """The law from the intervals that are `kept`; None if they do not determine one."""
        spans = self.spans * (True if kept is None else kept)
        exponent = self._straightening(spans * self.typical) if self.fixed is None else self.fixed
        if exponent is None:
            return None
        grown = np.bincount(self.groups, self._grown(exponent) * (spans > 0))
        lasted = np.bincount(self.groups, spans)
        grown, lasted = grown[lasted > 0], lasted[lasted > 0]
        rate = grown.sum() / lasted.sum()
        if not rate > 0 or len(lasted) < 2:
            return None
        scatter = np.sum((grown / rate - lasted) ** 2 / lasted) / (len(lasted) - 1)
        return Paris(exponent, np.log(rate * self.reference), float(scatter), self.reference)

    def estimates(
        self, law: Paris, step: float | None, stress: float
    ) -> tuple[dict[str, Fitted], Spread]:
        """With intervals. A `step` adds the blade's C and variance of ln X.

        The spread is of m and the logarithms of A, v, C and that variance.
        """

        def values(found: Paris | None) -> Floats:
            if found is None:
                return np.full(5, np.nan)
            variance = np.log1p(found.scatter / (step or 1))  # v/step = Var X / (E X)²
            per_step = np.log(found.rate * (step or 1)) - found.exponent * np.log(stress)
            scatters = np.log(np.maximum([found.scatter, variance], 1e-300))
            log_c = per_step - variance / 2
            return np.array([found.exponent, np.log(found.rate), scatters[0], log_c, scatters[1]])

        spread = jackknife(lambda kept: values(self.fit(kept)), self.groups)
        centre, margin = values(law), spread.margins
        scatter = around(centre[2], margin[2], log=True)
        found = {
            "exponent": around(centre[0], margin[0] if self.fixed is None else np.nan),
            "rate": around(centre[1], margin[1], log=True),
            "scatter": scatter,
        }
        if step:
            low, high = (None if v is None else float(np.log1p(v / step)) for v in scatter[1:])
            found["coefficient"] = around(centre[3], margin[3], log=True)
            found["log_variance"] = Fitted(float(np.log1p(law.scatter / step)), low, high)
        return found, spread

    def between_specimens(self, law: Paris) -> tuple[Floats, Spread]:
        """For a law in which each crack keeps a lognormal rate of its own.

        The values are m, the mean of ln A, and the logarithm of its standard deviation.
        """

        def values(found: Paris | None, kept: NDArray[np.bool_]) -> Floats:
            if found is None:
                return np.full(3, np.nan)
            grown = np.bincount(self.owner, self._grown(found.exponent) * kept)
            lasted = np.bincount(self.owner, self.spans * kept)
            rates = (
                grown[lasted > 0] / lasted[lasted > 0] * self.reference ** (1 - found.exponent / 2)
            )
            mean, variance = _lognormal(rates)
            return np.array(
                [found.exponent, mean, np.log(variance) / 2 if variance > 1e-12 else np.nan]
            )

        spread = jackknife(lambda kept: values(self.fit(kept), kept), self.owner)
        return values(law, self.owner >= 0), spread

    def _grown(self, exponent: float) -> Floats:
        return boxcox(self.after, 1 - exponent / 2) - boxcox(self.before, 1 - exponent / 2)

    def _straightening(self, spans: Floats) -> float | None:
        """The m at which a path's growth in u is centred on the middle of its time."""

        def by_path(values: Floats) -> Floats:
            return np.bincount(self.owner, values * (spans > 0)).astype(float)

        lasted = np.where(spans > 0, by_path(spans)[self.owner], 1)
        lateness = (self.middles - by_path(spans * self.middles)[self.owner] / lasted) / lasted
        weights = by_path(np.log(self.after / self.before)).clip(0) * (by_path(spans**0) > 1)

        def lean(exponent: float) -> float:
            grown = self._grown(exponent)
            return float(weights @ (by_path(grown * lateness) / (by_path(np.abs(grown)) + 1e-300)))

        with np.errstate(all="ignore"):
            if not lean(-20) > 0 > lean(30):
                return None
            return float(brentq(lean, -20, 30, xtol=1e-10))


def _lognormal(rates: Floats) -> tuple[float, float]:
    """The mean and variance of the logarithm; by moments, if some crack did not grow."""
    degrees = min(1, len(rates) - 1)
    if rates.min() > 0:
        return np.log(rates).mean(), np.log(rates).var(ddof=degrees)
    rates = rates.clip(0)
    variance = np.log1p(np.var(rates / rates.mean(), ddof=degrees))
    return np.log(rates.mean()) - variance / 2, variance
