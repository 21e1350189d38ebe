"""The probability of detection, POD(a) = Φ((ln a − ln α)/β), from the outcome of a trial."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import log_ndtr, ndtr, ndtri

from optimaint.base.errors import InputError
from optimaint.base.text import literal, number
from optimaint.fits.detection.response import fit_response, plain_ticks
from optimaint.fits.parameters import described
from optimaint.fits.result import (
    Z95,
    Fit,
    Fitted,
    around,
    estimates_table,
    intervals,
    rows_read,
)
from optimaint.records.inspection.signals import holds_signals, read_signals
from optimaint.records.inspection.trials import Trials, read_trials
from optimaint.records.roles import listed
from optimaint.tables.table import DataTable, Floats, Source, read_table
from optimaint.tables.words import count, option, quote

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@described
def fit_pod(
    path: Source,
    *,
    size: str | None = None,
    hit: str | Sequence[str] | None = None,
    attempts: str | None = None,
    signal: str | None = None,
    decision_level: float | None = None,
    noise_floor: float | None = None,
    saturation: float | None = None,
    signal_scale: Literal["log", "linear"] = "log",
    where: str | Sequence[str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """The probability of detection: a probit in ln size, by maximum likelihood.

    α is the size found half of the time, and a90 the size found nine times in ten. Their
    intervals come from the profile likelihood; a90/95 is the one-sided 95% bound on a90.

    Parameters
    ----------
    {path}
    size : str, optional
        The column of flaw sizes.
    hit : str or list of str, optional
        The columns of outcomes.
    attempts : str, optional
        The column of attempts, if the hits are counts.
    signal : str, optional
        The column of signals, in place of hits.
    decision_level : float, optional
        The signal above which a flaw is found.
    noise_floor : float, optional
        A signal at this level is known only to lie below it.
    saturation : float, optional
        A signal at this level is known only to lie above it.
    signal_scale : {"log", "linear"}, default "log"
        The scale on which the signal is straight in ln size.
    {where, decimal, sheet, encoding}

    Returns
    -------
    Fit
        The curve's parameters, a90 and a90/95, in the file's unit of size.

    Examples
    --------
    >>> import optimaint
    >>> from pathlib import Path
    >>> trials = "1,2,20 2,9,20 3,15,20 5,19,20".split()
    >>> _ = Path("trials.csv").write_text("\\n".join(["size,hits,attempts", *trials]))
    >>> optimaint.fit_pod("trials.csv").headline
    'Half of the flaws of size 2.081 are found, and 90% at 4.208 (a90/95 = 5.759).'
    """
    table = read_table(path, where=where, decimal=decimal, sheet=sheet, encoding=encoding)
    levels = [level for level in (noise_floor, decision_level, saturation) if level is not None]
    if not (signal or levels or (not hit and not attempts and holds_signals(table))):
        return _fit_hits(table, read_trials(table, size, listed(hit), attempts))
    if hit or attempts:
        raise InputError(f"Fit either hits, with {option('hit')}, or a signal; not both.")
    if not np.isfinite(levels).all() or levels != sorted(levels):
        raise InputError(
            f"Set {option('decision_level')} to a number from the noise floor to the saturation."
        )
    if signal_scale not in ("log", "linear"):
        raise InputError(f"Set {option('signal_scale')} to log or linear, not '{signal_scale}'.")
    signals = read_signals(table, size, signal, noise_floor, saturation)
    if decision_level is None:
        raise table.fail(
            f"{quote(signals.signal_name)} is the strength of a signal, not a hit or a miss. Give "
            f"the signal above which a flaw counts as found with {option('decision_level')}."
        )
    return fit_response(table, signals, decision_level, log=signal_scale == "log")


def _fit_hits(table: DataTable, trials: Trials) -> Fit:
    _refuse_separated(table, trials)
    probit = _Probit(trials)
    if probit.slope < 1e-2:
        raise _not_rising(table)
    alpha, a90 = probit.size_at(0.5), probit.size_at(0.9)
    bound = probit.bound(0.9, ndtri(0.95))
    beta = around(math.log(probit.beta), Z95 * probit.slope_error / probit.slope, log=True)
    if bound is None:
        table.account.doubt("The trial is too small to bound a90: there is no a90/95.")
    elif bound > trials.sizes.max():
        table.account.doubt("a90/95 lies beyond the largest flaw tried, so it is extrapolated.")
    if (attempted := int(trials.attempts.sum())) < 60:
        table.account.doubt(f"With {count(attempted, 'attempt')}, the intervals are rough.")
    shown = {"α (a50)": alpha, "β": beta, "a90": a90}
    shown |= {"a90/95": Fitted(bound)} if bound else {}
    return Fit(
        headline=(
            f"Half of the flaws of size {number(alpha.value)} are found, and 90% at "
            f"{number(a90.value)}{f' (a90/95 = {number(bound)})' if bound else ''}."
        ),
        lines=[
            *table.summary(),
            f"{count(int(trials.hits.sum()), 'hit')} in {count(attempted, 'attempt')}. α is in the "
            f"unit of {quote(trials.name)}; a study's damage and thresholds must be in it too.",
        ],
        tables=[estimates_table("Lognormal probability of detection", shown)],
        data={
            "alpha": alpha.value,
            "beta": beta.value,
            "a90": a90.value,
            "a90_95": bound,
            "intervals": intervals({"alpha": alpha, "beta": beta, "a90": a90}),
            "log_likelihood": probit.best,
            "rows": rows_read(table),
        },
        figures={"pod": partial(_draw, trials, probit, a90.value, bound)},
        warnings=table.account.warnings(),
        found={"covariance": probit.log_covariance(), "freedom": None},
    )


def _not_rising(table: DataTable) -> Exception:
    return table.fail(
        "larger flaws are not found more often, so there is no curve to fit. Check "
        f"{option('size')} and {option('hit')}, and that 1 means a hit."
    )


def _refuse_separated(table: DataTable, trials: Trials) -> None:
    found, missed = trials.sizes[trials.hits > 0], trials.sizes[trials.hits < trials.attempts]
    if not len(found) or not len(missed):
        what, more = ("missed", "larger") if len(missed) else ("found", "smaller")
        raise table.fail(f"every flaw was {what}, so there is no curve to fit. Try {more} flaws.")
    if found.max() <= missed.min():
        raise _not_rising(table)
    if missed.max() <= found.min():
        raise table.fail(
            f"hits and misses are perfectly separated: no flaw above {missed.max():g} was missed "
            f"and none below {found.min():g} was found. α lies about there, but β cannot be "
            "estimated. Try more flaws near those sizes."
        )


class _Probit:
    """POD = Φ(level + slope·x), where x is ln size, centred and scaled."""

    def __init__(self, trials: Trials) -> None:
        logs = np.log(trials.sizes)
        self.centre, self.spread = float(logs.mean()), float(logs.std())
        self.x = (logs - self.centre) / self.spread
        self.hits, self.misses = trials.hits, trials.attempts - trials.hits
        found = minimize(
            lambda p: -self.likelihood(p[0] + p[1] * self.x) / trials.attempts.sum(),
            [0.0, 1.0],
            method="Nelder-Mead",
            options={"xatol": 1e-8, "fatol": 1e-14, "maxiter": 2000},
        )
        self.level, self.slope = map(float, found.x)
        z = self.level + self.slope * self.x
        self.best = self.likelihood(z)
        weights = trials.attempts * np.exp(-(z**2) - log_ndtr(z) - log_ndtr(-z)) / math.tau
        design = np.column_stack([np.ones_like(z), self.x])
        self.covariance = np.linalg.pinv(design.T * weights @ design)
        self.slope_error = math.sqrt(self.covariance[1, 1])

    @property
    def beta(self) -> float:
        return self.spread / self.slope

    def log_covariance(self) -> Floats:
        """Of ln α and ln β."""
        slopes = np.array([[-self.beta, self.beta * self.level / self.slope], [0, -1 / self.slope]])
        return slopes @ self.covariance @ slopes.T

    def likelihood(self, z: Floats) -> float:
        return float(self.hits @ log_ndtr(z) + self.misses @ log_ndtr(-z))

    def size_at(self, pod: float) -> Fitted:
        size = self._size((ndtri(pod) - self.level) / self.slope)
        return Fitted(size, self.bound(pod, -Z95), self.bound(pod, Z95))

    def bound(self, pod: float, z: float) -> float | None:
        """The size at which twice the fall of the profile likelihood is z², on the side of z."""
        target = ndtri(pod)

        def excess(place: float) -> float:
            profile = minimize_scalar(
                lambda s: -self.likelihood(target + np.exp(s) * (self.x - place)),
                bounds=(-12, math.log(self.slope) + 8),
                options={"xatol": 1e-7},
            )
            return 2 * (self.best + profile.fun) - z**2

        near = (target - self.level) / self.slope
        for reach in (1, 4, 16, 64):
            far = near + math.copysign(reach, z)
            if excess(far) > 0:
                return self._size(brentq(excess, near, far, xtol=1e-8))
        return None

    def _size(self, x: float) -> float:
        return math.exp(np.clip(self.centre + self.spread * x, -600, 600))

    def curve(self, sizes: Floats, z: float = 0.0) -> Floats:
        """The POD, moved by `z` standard errors."""
        design = np.column_stack([sizes**0, (np.log(sizes) - self.centre) / self.spread])
        errors = np.sqrt(np.sum(design @ self.covariance * design, axis=1))
        return ndtr(design @ [self.level, self.slope] + z * errors)


def _draw(trials: Trials, probit: _Probit, a90: float, bound: float | None, figure: Figure) -> None:
    axes = figure.subplots()
    largest = trials.sizes.max()
    marks = {name: a for name, a in (("a90", a90), ("a90/95", bound)) if a and a < 10 * largest}
    sizes = np.geomspace(trials.sizes.min() / 1.1, max([largest, *marks.values()]) * 1.1, 200)
    axes.plot(sizes, probit.curve(sizes), label="fit")
    band = probit.curve(sizes, -Z95), probit.curve(sizes, Z95)
    axes.fill_between(sizes, *band, alpha=0.2, label="95% band")
    for level, seen in ((1, trials.hits > 0), (0, trials.hits < trials.attempts)):
        label = "hits and misses" if level else None
        axes.plot(trials.sizes[seen], np.full(seen.sum(), level), "|", color="0.4", label=label)
    groups = np.array_split(np.argsort(trials.sizes), min(8, len(trials.sizes)))
    middles = [np.exp(np.log(trials.sizes[group]).mean()) for group in groups]
    shares = [trials.hits[group].sum() / trials.attempts[group].sum() for group in groups]
    axes.plot(middles, shares, "o", color="C1", label="share found")
    for (name, size), style in zip(marks.items(), ("--", ":"), strict=False):
        axes.axvline(size, color="0.2", linestyle=style, lw=1, label=f"{name} = {number(size, 3)}")
    axes.set(xscale="log", xlabel=literal(trials.name), ylabel="probability of detection")
    plain_ticks(axes.xaxis, sizes[-1] / sizes[0])
    axes.set_title("Probability of detection by size")
    axes.legend(loc="center left")
