"""Maximum likelihood for any life law, with every kind of censoring, counts and covariates.

A spell's share of the likelihood depends on two numbers only: the law's `form`, which all share,
and its own `level`, which is linear in its covariates. So seven evaluations give the gradient and
the curvature, however many covariates there are, and a law need not supply derivatives.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import minimize

from optimaint.laws import LAWS, Law
from optimaint.laws.coordinates import COORDINATES
from optimaint.records.maintenance.observations import Exposure
from optimaint.tables.table import Floats

_STEP = 1e-4
_MANY = 20_000
"""Spells. With more, the climb starts from the estimates on a sample of this size."""


class NoMaximumError(ArithmeticError):
    """The likelihood keeps rising. `covariate` is the index of the one to blame, if any."""

    def __init__(self, covariate: int | None = None) -> None:
        self.covariate = covariate


@dataclass(frozen=True)
class LifeFit:
    """`law` holds at covariates of 0.

    `covariance` is of the logarithms of the law's parameters, followed by the `coefficients`.
    """

    law: Law
    coefficients: Floats
    covariance: Floats
    log_likelihood: float
    failures: float
    lives: float
    spells: Exposure = field(repr=False, compare=False)
    """What it was fitted to."""
    powered: "LifeFit | None" = field(default=None, repr=False, compare=False)
    """If a Weibull shape was given: the exponential fit to the ages raised to that power."""

    @property
    def size(self) -> int:
        """The number of parameters that were estimated."""
        return len(self.covariance) - bool(self.powered)

    @property
    def speeds_ageing(self) -> bool:
        """Whether exp(γ·z) multiplies the age. If not, it multiplies the hazard."""
        return COORDINATES[self.law.name].pace is not None

    def cumulative_hazard(self, ages: Any, risks: Any) -> Floats:
        """`risks` are the γ·z that go with the ages."""
        if self.speeds_ageing:
            return self.law.cumulative_hazard(ages * np.exp(risks))
        return self.law.cumulative_hazard(ages) * np.exp(risks)

    def age_at(self, hazards: Floats, risk: float) -> Floats:
        if self.speeds_ageing:
            return self.law.age_at(hazards) * np.exp(-risk)
        return self.law.age_at(hazards * np.exp(-risk))


def last_sound(spells: Exposure) -> Floats:
    """The last age at which each spell's item is known not to have failed."""
    return spells.stop if spells.sound is None else spells.sound


def fit_law(name: str, spells: Exposure) -> LifeFit:
    """The law of this name that makes `spells` likeliest."""
    surface = Likelihood(name, spells)
    x = surface.climb()
    value, gradient, information = surface.at(x)
    curvatures, directions = np.linalg.eigh(information)
    covariance = directions / np.maximum(curvatures, 1e-300) @ directions.T
    forms = surface.coordinates.forms
    loose = np.diag(covariance)[1 + bool(forms) :]
    if len(loose) and loose.max() > 1e4:
        raise NoMaximumError(int(loose.argmax()))
    if not np.isfinite(value) or not gradient @ covariance @ gradient < 1e-4:
        raise NoMaximumError
    if covariance[0, 0] > 100 or (forms and not forms[0] < x[0] < forms[1]):
        raise NoMaximumError
    estimates = surface.estimates(x)
    steps = 1e-6 * np.eye(len(x))
    change = (
        np.transpose([surface.estimates(x + s) - surface.estimates(x - s) for s in steps]) / 2e-6
    )
    logs, coefficients = np.split(estimates, [1 + bool(forms)])
    if np.abs(logs).max() > 300:
        raise OverflowError if len(coefficients) else NoMaximumError
    law = LAWS[name](*np.exp(logs).tolist()).stretched(surface.unit)
    timed = spells.weights[spells.failed & (last_sound(spells) == spells.stop)].sum()
    return LifeFit(
        law=law,
        coefficients=coefficients,
        covariance=change @ covariance @ change.T,
        log_likelihood=float(value - timed * np.log(surface.unit)),
        failures=float(spells.weights[spells.failed].sum()),
        lives=_count_lives(spells),
        spells=spells,
    )


def _count_lives(spells: Exposure) -> float:
    """A spell that starts where the one before it stopped, without a failure, is the same life."""
    goes_on = (spells.start[1:] == spells.stop[:-1]) & ~spells.failed[:-1]
    return float(spells.weights.sum() - spells.weights[1:] @ goes_on)


class Likelihood:
    """The log-likelihood over x: the form, the mean level, and standardised covariates' slopes."""

    def __init__(self, name: str, spells: Exposure) -> None:
        self.kind, self.coordinates = LAWS[name], COORDINATES[name]
        self.spells = spells
        self.centre, self.spread = spells.covariates.mean(axis=0), spells.covariates.std(axis=0)
        failed = spells.failed
        usual = np.average(np.log(spells.stop[failed]), weights=spells.weights[failed])
        self.unit = float(np.exp(usual))
        self.first = int(self.coordinates.forms is not None)
        self._use(np.arange(len(failed)), spells.weights)

    def _use(self, rows: Any, weights: Floats) -> None:
        spells = self.spells
        ages = (spells.start, last_sound(spells), spells.stop)
        self.start, self.sound, self.stop = (age[rows] / self.unit for age in ages)
        standard = (spells.covariates[rows] - self.centre) / self.spread
        self.design = np.column_stack([np.ones(len(rows)), standard])
        self.weights, failed = weights, spells.failed[rows]
        self.late = np.flatnonzero(self.start > 0)
        self.timed = np.flatnonzero(failed & (self.sound == self.stop))
        self.found = np.flatnonzero(failed & (self.sound < self.stop))
        self.failures = weights[failed].sum()
        self._last: tuple[bytes, Any] = (b"", None)

    def shares(self, form: float, levels: Floats) -> Floats:
        """Each spell's log-likelihood. There is one level for each, or one for all."""

        def law(rows: Any) -> Law:
            logs = self.coordinates.logs(form, levels[rows] if len(levels) > 1 else levels[0])
            return self.kind(*(np.exp(log) for log in logs))

        late, timed, found = self.late, self.timed, self.found
        survived = law(slice(None)).cumulative_hazard(self.sound)
        shares = -survived
        shares[late] += law(late).cumulative_hazard(self.start[late])
        shares[timed] += law(timed).log_hazard(self.stop[timed])
        between = law(found).cumulative_hazard(self.stop[found]) - survived[found]
        shares[found] += np.log(-np.expm1(-between))
        return shares * self.weights

    def value(self, x: Floats) -> float:
        with np.errstate(all="ignore"):
            total = float(self.shares(*self._form_and_levels(x)).sum())
        return total if np.isfinite(total) else -np.inf

    def _form_and_levels(self, x: Floats) -> tuple[float, Floats]:
        slopes = x[self.first :]
        return x[0] * self.first, self.design @ slopes if len(slopes) > 1 else slopes

    def at(self, x: Floats) -> tuple[float, Floats, Floats]:
        """The value, the gradient and the information."""
        if self._last[0] != x.tobytes():
            with np.errstate(all="ignore"):
                found = self._derivatives(x)
            if not all(np.all(np.abs(part) < 1e100) for part in found):
                found = -np.inf, np.zeros(len(x)), np.eye(len(x))
            self._last = x.tobytes(), found
        return self._last[1]

    def _derivatives(self, x: Floats) -> tuple[float, Floats, Floats]:
        design, (form, levels) = self.design, self._form_and_levels(x)

        def moved(by_form: int, by_level: int) -> Floats:
            return self.shares(form + by_form * _STEP, levels + by_level * _STEP)

        here, up, down = moved(0, 0), moved(0, 1), moved(0, -1)
        gradient = (up - down) / (2 * _STEP) @ design
        bend = up + down - 2 * here
        curvature = (design.T * bend) @ design
        if self.first:
            right, left = moved(1, 0), moved(-1, 0)
            across = right + left - 2 * here
            twist = (moved(1, 1) + moved(-1, -1) - 2 * here - bend - across) / 2 @ design
            gradient = np.append((right - left).sum() / (2 * _STEP), gradient)
            curvature = np.block([[across.sum(), twist], [twist[:, None], curvature]])
        return float(here.sum()), gradient, -curvature / _STEP**2

    def climb(self, roughly: bool = False) -> Floats:
        """The x of the maximum, or else of where the search for it ended.

        `roughly` leaves a long record's likelihood as that of a sample from it.
        """
        spells, long = self.spells, len(self.stop) > 2 * _MANY
        if long:
            self._use(*_sample(spells))
        x = np.zeros(self.first + self.design.shape[1])
        x[self.first] = np.log(self.failures / (self.weights @ (self.stop - self.start)))
        if not np.isfinite(self.at(x)[0]) and self.first:
            x[0] = -np.log(self.stop.max())  # a Gompertz law overflows on very long lives
        x = self._climb_from(x)
        if long and not roughly:
            self._use(np.arange(len(spells.stop)), spells.weights)
            x = self._climb_from(x)
        return x

    def _climb_from(self, x: Floats) -> Floats:
        def stop_if_running_away(x: Floats) -> None:
            forms = self.coordinates.forms
            if forms and not forms[0] - 1 < x[0] < forms[1] + 0.5:
                raise StopIteration

        found = minimize(
            lambda x: (-self.at(x)[0], -self.at(x)[1]),
            x,
            jac=True,
            hess=lambda x: self.at(x)[2],
            method="trust-exact",
            options={"gtol": 1e-7 * self.failures, "maxiter": 200, "max_trust_radius": 4.0},
            callback=stop_if_running_away,
        )
        # Near the top, rounding hides a gain in value, but Newton's step is still good.
        _, gradient, information = self.at(found.x)
        step = np.linalg.lstsq(information, gradient, rcond=None)[0]
        return found.x + step if 1e-9 < np.abs(step).max() < 1e-2 else found.x

    def estimates(self, x: Floats) -> Floats:
        """The logarithms of the parameters at covariates of 0, and the coefficients."""
        return self.coordinates.estimates(self.point(x), self.centre)

    def point(self, x: Floats) -> Floats:
        """x with slopes for the covariates in their own units."""
        return np.concatenate([x[: self.first + 1], x[self.first + 1 :] / self.spread])


def _sample(spells: Exposure) -> tuple[Any, Floats]:
    """Rows and their weights. Failures, which may be rare, are sampled apart from the rest."""
    rows, weights = [], []
    for group in (np.flatnonzero(spells.failed), np.flatnonzero(~spells.failed)):
        if len(group):
            chosen = np.random.default_rng(0).permutation(group)[: _MANY // 2]
            rows.append(chosen)
            weights.append(spells.weights[chosen] * len(group) / len(chosen))
    return np.concatenate(rows), np.concatenate(weights)
