"""Which law suits a record of lives, how sure its estimates are, and what gives cause for doubt."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import number
from optimaint.fits.lives.contours import contours_of
from optimaint.fits.lives.empirical import Misfit
from optimaint.fits.lives.fixed_shape import fit_scale, scale_contours, scale_of
from optimaint.fits.lives.likelihood import LifeFit, NoMaximumError, fit_law, last_sound
from optimaint.fits.lives.trend import trend_json
from optimaint.fits.result import Z95, Fitted, Joint, around
from optimaint.laws import LAWS, Law
from optimaint.laws.coordinates import COORDINATES
from optimaint.records.maintenance.observations import Observations
from optimaint.tables.words import count, option, quote

MOST_COVARIATES = 100
_MANY_FAILURES = 300  # with more, the likelihood is as good as normal
FEW = 5  # failures for each parameter
_FAR = 10  # times the longest age watched
OFFER = f"If you know the Weibull shape of such parts, give it with {option('shape')}."


def fit_laws(record: Observations, law: str, shape: float | None = None) -> dict[str, LifeFit]:
    """The fit of `law`, or for 'best' of each law that has one, by rising AICc."""
    _check_covariates(record)
    fits, errors = {}, []
    for name in LAWS if law == "best" else [law]:
        try:
            fits[name] = _fit(record, name, shape)
        except InputError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    return dict(sorted(fits.items(), key=lambda item: aicc(item[1])))


def failures_in(record: Observations) -> int:
    return round(record.spells.weights[record.spells.failed].sum())


def aicc(fit: LifeFit) -> float:
    """Akaike's criterion, corrected for the number of lives."""
    spare = fit.lives - fit.size - 1
    correction = 2 * fit.size * (fit.size + 1) / spare if spare > 0 else math.inf
    return float(2 * fit.size - 2 * fit.log_likelihood + correction)


def _check_covariates(record: Observations) -> None:
    names, values = record.covariates, record.spells.covariates
    if len(names) > MOST_COVARIATES:
        raise record.table.fail(
            f"the limit is {MOST_COVARIATES} covariates. See {option('covariate')}."
        )
    if not names or len(values) <= len(names):
        return
    centred = values - values.mean(axis=0)
    sizes, own = np.linalg.norm(centred, axis=0), np.abs(np.diag(np.linalg.qr(centred, mode="r")))
    for name, part, size, column in zip(names, own, sizes, values.T, strict=True):
        if np.ptp(column) == 0 or part < 1e-7 * size:
            raise record.table.fail(
                f"{quote(name)} is constant, or follows from the covariates before it. "
                f"Choose the others with {option('covariate')}."
            )


def _fit(record: Observations, law: str, shape: float | None) -> LifeFit:
    table, spells, names = record.table, record.spells, record.covariates
    failures = failures_in(record)
    size = len(names) + COORDINATES[law].size - bool(shape)
    if failures < size:
        skipped = "".join(f" {warning}" for warning in table.account.warnings())
        way_out = f" Choose fewer covariates with {option('covariate')}." if names else ""
        if failures and not names:
            way_out = f" For a rough rate, set {option('law')} to exponential."
        way_out += f" {OFFER}" if law != "exponential" and not shape else ""
        raise table.fail(
            f"{count(failures, 'failure')} cannot settle {count(size, 'parameter')}."
            f"{way_out}{skipped}"
        )
    try:
        return fit_scale(spells, shape) if shape else fit_law(law, spells)
    except OverflowError:
        raise table.fail(
            "the covariates are so far from 0 that the scale overflows. Shift them."
        ) from None
    except NoMaximumError as error:
        if error.covariate is not None:
            raise table.fail(
                f"{quote(names[error.covariate])} separates the failures from the rest, so its "
                f"coefficient has no finite estimate. Choose the others with {option('covariate')}."
            ) from None
        why = _why_no_maximum(record, law, shape)
        raise table.fail(f"the likelihood has no maximum: {why}") from None


def _why_no_maximum(record: Observations, law: str, shape: float | None) -> str:
    if law == "gompertz":
        return f"a Gompertz law needs a hazard that rises with age. Set {option('law')} to best."
    why = "the ages at failure are too few or too much alike."
    if (last_sound(record.spells) < record.spells.stop).any():
        why = "the inspections say too little about the ages at which parts failed."
    return why if shape or law == "exponential" else f"{why} {OFFER}"


def estimates(fit: LifeFit, names: list[str]) -> tuple[dict[str, Fitted], dict[str, Fitted]]:
    """The law's parameters and the coefficients, with Wald intervals unless the shape is given."""
    margins = iter(Z95 * np.sqrt(np.diag(fit.covariance)))
    parameters = {
        key: around(math.log(value), next(margins), log=True)
        for key, value in fit.law.parameters.items()
    }
    if fit.powered:
        shape = Fitted(fit.law.parameters["shape"])
        parameters = {"scale": scale_of(fit, fit.powered), "shape": shape}
    pairs = zip(names, fit.coefficients, strict=True)
    return parameters, {name: around(value, next(margins)) for name, value in pairs}


def derived(fit: LifeFit, of_law: Callable[[Law], float]) -> Fitted | None:
    """A positive figure that follows from the law, by the delta method. None if it overflows."""
    logs = np.log(list(fit.law.parameters.values()))

    def log_at(point: Any) -> float:
        return float(np.log(of_law(type(fit.law)(*np.exp(point)))))

    with np.errstate(all="ignore"):
        slopes = np.array([log_at(logs + s) - log_at(logs - s) for s in 1e-5 * np.eye(len(logs))])
        variance = slopes @ fit.covariance[: len(logs), : len(logs)] @ slopes / 2e-5**2
        value = log_at(logs)
    return around(value, Z95 * variance**0.5, log=True) if abs(value) < 600 else None


def joint(fit: LifeFit, keys: list[str], component: int) -> Joint:
    """The uncertainty of the settings `keys`: the law's parameters, then the coefficients.

    Unless the failures are many, only the likelihood's own contours will do.
    """
    tracing = partial(contours_of, fit) if fit.failures < _MANY_FAILURES else None
    scales = ["log"] * len(fit.law.parameters) + ["linear"] * len(fit.coefficients)
    kept = list(range(len(keys)))
    if fit.powered:  # a given shape has no uncertainty
        del kept[1]
        tracing = tracing and partial(scale_contours, fit.powered, fit.law.parameters["shape"])
    keys, scales = [keys[n] for n in kept], [scales[n] for n in kept]
    covariance = fit.covariance[np.ix_(kept, kept)]
    return Joint(keys, scales, covariance, component=component, contours=tracing)


def doubts(record: Observations, fits: dict[str, LifeFit], test: Misfit | None) -> list[str]:
    """Warnings on the first of `fits`, which is the one reported."""
    fit, *rivals = fits.values()
    found = _on_given_shape(fit) if fit.powered else _on_few_failures(record, fit, bool(rivals))
    spells = record.spells
    risk = np.average(spells.covariates @ fit.coefficients, weights=spells.weights)
    with np.errstate(over="ignore"):
        usual = float(fit.age_at(np.ones(1), risk)[0])
    what = "The scale" if fit.law.name == "weibull" else "The age by which 63% fail"
    if record.covariates:
        what += " at the mean covariates"
    found += extrapolation(record, usual, what)
    if test and test.matters:
        chance = f"p = {test.p_value:.2g}" if test.p_value > 1e-6 else "p < 0.000001"
        way_out = f"leave out {option('shape')}" if fit.powered else f"set {option('law')} to best"
        found.append(
            f"None of the laws fits these lives: even the best is rejected ({chance}). They may "
            "mix several ways of failing, or several kinds of part. See the probability plot."
            if rivals
            else f"The {title(fit.law)} law{' of this shape' if fit.powered else ''} does not fit "
            f"these lives ({chance}). See the probability plot, and {way_out}."
        )
    if record.recurrences and (trend := trend_json(record.recurrences))["renews"] is False:
        way = "shorter" if trend["gaps"]["statistic"] > 0 else "longer"
        found.append(
            f"There is a trend: an item's times between failures grow {way} "
            f"(p = {trend['gaps']['p_value']:.2g}). Repairs seem not to renew, and then a life law "
            "misleads. Use 'fit repairs', which fits a power-law process."
        )
    return found


def _on_given_shape(fit: LifeFit) -> list[str]:
    found = [
        "The scale and its interval rest on the assumed shape, and allow for no error in it. "
        "Try others, to see how much it matters."
    ]
    if len(fit.coefficients) and fit.failures < FEW * fit.size:
        found.append(f"With {count(round(fit.failures), 'failure')}, the intervals are rough.")
    return found


def _on_few_failures(record: Observations, fit: LifeFit, has_rivals: bool) -> list[str]:
    found = []
    failures = count(round(fit.failures), "failure")
    if fit.failures < FEW * fit.size:
        found.append(f"With {failures}, the intervals are rough.")
    if fit.failures < FEW:
        found.append("The failures are too few to show how the hazard changes with age.")
    if fit.failures < FEW * len(fit.law.parameters):
        found[-1] += f" {OFFER}"
    if has_rivals and FEW <= fit.failures < 20:
        found.append(f"{failures} are too few to tell the laws apart.")
    shape = estimates(fit, record.covariates)[0].get("shape")
    ages = fit.law.name in ("weibull", "gamma") and not record.spells.varying
    if ages and shape and shape.low is not None and shape.low <= 1:
        found.append(
            "The shape may be 1 or less: the data do not show that the hazard rises with age."
        )
    return found


def extrapolation(record: Observations, age: float, what: str) -> list[str]:
    """A warning, if `age` lies far beyond all that the record has seen."""
    longest = float(record.spells.stop.max())
    if not age > _FAR * longest:
        return []
    return [
        f"{what} is over {_FAR} times the longest age watched, {number(longest)} "
        f"{record.clock.unit}. It is an extrapolation, and so is the mean life."
    ]


def title(law: Law) -> str:
    """Its name within a sentence."""
    return law.name.capitalize() if law.name in ("weibull", "gompertz") else law.name
