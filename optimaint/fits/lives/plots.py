"""The figures by which to judge a life law."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri_exp

from optimaint.base.text import literal
from optimaint.fits.lives.empirical import nonparametric, on_hazard_scale
from optimaint.fits.lives.fixed_shape import hazard_margins
from optimaint.fits.lives.likelihood import LifeFit
from optimaint.fits.lives.verdict import title
from optimaint.fits.result import Z95
from optimaint.laws import LAWS
from optimaint.records.maintenance.observations import Exposure
from optimaint.tables.table import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 400
_PERCENTS = (1e-4, 1e-3, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)


def draw_probability(spells: Exposure, fits: list[LifeFit], unit: str, figure: Figure) -> None:
    """The first of `fits` and its rivals, against the estimate that assumes no law.

    The paper is lognormal for that law, and Weibull for the others. With covariates, each age is
    turned into the one that is as hazardous at the mean covariates.
    """
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    fit, mean = fits[0], np.average(spells.covariates, axis=0, weights=spells.weights)
    if len(mean):
        scaled, risk = on_hazard_scale(spells, fit), float(mean @ fit.coefficients)
        start, stop = fit.age_at(scaled.start, risk), fit.age_at(scaled.stop, risk)
        sound = None if scaled.sound is None else fit.age_at(scaled.sound, risk)
        spells = replace(scaled, start=start, stop=stop, sound=sound)
    steps = nonparametric(spells)

    def hazard(fit: LifeFit, ages: Any) -> Floats:
        risk = mean @ fit.coefficients
        return fit.cumulative_hazard(ages, risk) - fit.cumulative_hazard(steps.origin, risk)

    def height(hazards: Any) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return -ndtri_exp(-hazards) if fit.law.name == "lognormal" else np.log(hazards)

    if steps.method == "Turnbull":  # known at the end of each interval
        shown = np.where(steps.after < 10, steps.after, np.nan)
    else:  # half-way up each step, which also keeps the last failure on the paper
        shown = -np.log((np.exp(-steps.before) + np.exp(-steps.after)) / 2)
    some = _thinned(len(shown))
    axes = figure.subplots()
    axes.plot(steps.ages[some], height(shown[some]), "o", color="0.2", ms=3.5, label=steps.method)
    margin = (steps.ages[-1] / steps.ages[0]) ** 0.04 * 1.05
    if fit.powered:  # a lone failure spans no ages
        margin = max(margin, 2 ** (1 / max(fit.law.parameters["shape"], 1)))
    ages = np.geomspace(steps.ages[0] / margin, steps.ages[-1] * margin, 200)
    ages = ages[ages > steps.origin]
    line = height(hazard(fit, ages))
    given = f", shape {fit.law.parameters['shape']:g} assumed" if fit.powered else ""
    axes.plot(ages, line, color="C1", label=f"{title(fit.law)} fit{given}")
    below, above = _margins(fit, mean, lambda moved: height(hazard(moved, ages)))
    axes.fill_between(
        ages, line - below, line + above, color="C1", alpha=0.2, lw=0, label="95% band"
    )
    colours = dict(zip(LAWS, ("C0", "C2", "C3", "C4", "C5"), strict=True))
    for rival in fits[1:]:
        heights, colour = height(hazard(rival, ages)), colours[rival.law.name]
        axes.plot(ages, heights, "--", color=colour, lw=1, label=title(rival.law))
    seen = np.append(height(shown), height(hazard(fit, steps.ages[[len(shown) // 2]])))
    if fit.powered:
        seen = np.append(seen, [seen[-1] - below, seen[-1] + above])
    low, high = np.nanmin(seen[np.isfinite(seen)]) - 0.6, np.nanmax(seen[np.isfinite(seen)]) + 0.6
    _mark_percents(axes, height, low, high)
    axes.set(xscale="log", ylim=(low, high), title="Probability plot")
    axes.set_xlabel(f"age ({literal(unit)}){' at the mean covariates' if len(mean) else ''}")
    survivors = f", of those that reach {steps.origin:.3g}" if steps.origin else ""
    axes.set_ylabel(f"failed{survivors}")
    span = ages[-1] / ages[0]
    ticks = (1,) if span > 500 else (1, 2, 5) if span > 12 else (1, 1.5, 2, 3, 5, 7)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: f"{age:,.10g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="lower right")


def _thinned(size: int) -> Any:
    """Places to plot. The paper spreads the tails out, so they keep more than their share."""
    half = np.geomspace(1, size / 2 + 1, _MOST_POINTS // 2).astype(int) - 1
    return np.arange(size) if size <= _MOST_POINTS else np.union1d(half, size - 1 - half)


def _margins(fit: LifeFit, mean: Floats, curve: Callable[[LifeFit], Floats]) -> Floats:
    """How far the band reaches below and above `curve`. With a given shape, it only shifts."""
    if fit.powered:
        return np.minimum(hazard_margins(fit.powered, mean), 20)
    return np.array([_band(fit, curve)] * 2)


def _band(fit: LifeFit, curve: Callable[[LifeFit], Floats]) -> Floats:
    """The half-width of a pointwise 95% band around `curve`, by the delta method."""
    logs = np.log(list(fit.law.parameters.values()))

    def moved(step: Floats) -> Floats:
        law = type(fit.law)(*np.exp(logs + step[: len(logs)]))
        return curve(replace(fit, law=law, coefficients=fit.coefficients + step[len(logs) :]))

    errors = np.sqrt(np.diag(fit.covariance))
    with np.errstate(invalid="ignore"):
        slopes = np.transpose([moved(s) - moved(-s) for s in np.diag(1e-5 * errors)])
        slopes /= 2e-5 * errors
        return Z95 * np.sqrt((slopes @ fit.covariance * slopes).sum(axis=1))


def _mark_percents(axes: Axes, height: Callable[[Any], Floats], low: float, high: float) -> None:
    marks: dict[float, str] = {}
    for percent in _PERCENTS:
        place = float(height(-np.log1p(-percent / 100)))
        if low < place < high and place - max(marks, default=-np.inf) > (high - low) / 22:
            marks[place] = f"{percent:g}%"
    axes.set_yticks(list(marks), list(marks.values()))


def draw_failures(spells: Exposure, fit: LifeFit, unit: str, figure: Figure) -> None:
    """Failures seen against those that the fit expects of the same time at risk."""
    risks = spells.covariates @ fit.coefficients
    failures = spells.weights * spells.failed
    before, after = (fit.cumulative_hazard(ages, risks) for ages in (spells.start, spells.stop))
    expected = spells.weights * (after - before)
    if spells.covariates.size:
        figure.set_size_inches(10, 4.4)
        axes, right = figure.subplots(1, 2)
        _by_risk(right, risks, failures, expected)
    else:
        axes = figure.subplots()
    rows = np.random.default_rng(0).permutation(len(risks))[:20_000]  # enough for a smooth curve
    start, stop = spells.start[rows], spells.stop[rows]
    ages = np.linspace(spells.start.min(), spells.stop.max(), 80)
    gained = (fit.cumulative_hazard(np.clip(a, start, stop), risks[rows]) for a in ages)
    curve = np.array([spells.weights[rows] @ (hazards - before[rows]) for hazards in gained])
    order = np.argsort(spells.stop)
    some = np.unique(np.linspace(0, len(order) - 1, 5_000).astype(int))
    seen = np.append(0, failures[order].cumsum()[some])
    ends = np.append(ages[0], spells.stop[order][some])
    axes.step(ends, seen, where="post", color="0.2", label="observed")
    axes.plot(ages, curve * expected.sum() / curve[-1], color="C1", label="expected under the fit")
    axes.set(xlabel=f"age ({literal(unit)})", ylabel="failures up to this age")
    axes.set_title("Failures by age")
    axes.legend()


def _by_risk(axes: Axes, risks: Floats, failures: Floats, expected: Floats) -> None:
    """Up to five groups of like covariates, which expect about as many failures each."""
    levels, level = np.unique(risks, return_inverse=True)
    share = np.bincount(level, expected) / expected.sum()
    fifths = (5 * (share.cumsum() - share / 2)).astype(int).clip(0, 4)
    group = level if len(levels) <= 5 else np.unique(fifths, return_inverse=True)[1][level]
    places = np.arange(1, group.max() + 2)
    axes.bar(places - 0.2, np.bincount(group, failures), 0.4, color="0.35", label="observed")
    fitted = np.bincount(group, expected)
    axes.bar(places + 0.2, fitted, 0.4, yerr=Z95 * fitted**0.5, color="C1", label="expected, 95%")
    axes.set(xticks=places, xlabel="group, from low γ·z to high", ylabel="failures")
    axes.set(title="Failures by covariates", ylim=(0, 1.2 * axes.get_ylim()[1]))
    axes.legend(ncols=2, loc="upper left")
