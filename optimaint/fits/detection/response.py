"""The probability of detection from signal against size: â against a, as in MIL-HDBK-1823A.

The signal, or its logarithm, is normal about a straight line in ln a. A flaw is found if its signal
passes the decision level, which makes POD(a) = Φ((ln a − ln α)/β).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from optimaint.base.text import literal, number
from optimaint.fits.result import Z95, Fit, Fitted, around, estimates_table, intervals, rows_read
from optimaint.records.inspection.signals import Signals
from optimaint.tables.table import DataTable, Floats
from optimaint.tables.words import count, option, quote

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_FEW = 40


@dataclass(frozen=True)
class Line:
    """y = intercept + slope·x + scatter·ε. `covariance` is of these three, with ln scatter."""

    intercept: float
    slope: float
    scatter: float
    covariance: Floats
    log_likelihood: float


@dataclass(frozen=True)
class Curve:
    """POD(a) = Φ((ln a − centre)/beta). `covariance` is of the centre and ln beta."""

    centre: float
    beta: float
    covariance: Floats

    def log_size(self, score: Floats | float) -> tuple[Floats, Floats]:
        """The ln a at which the POD is Φ(score), and its standard error."""
        shift, (first, both), (_, second) = np.asarray(score) * self.beta, *self.covariance
        return self.centre + shift, np.sqrt(first + 2 * shift * both + shift**2 * second)

    def size_at(self, pod: float, z: float = Z95) -> Fitted:
        value, error = self.log_size(ndtri(pod))
        return around(float(value), z * float(error), log=True)


def fit_line(x: Floats, y: Floats, sides: Floats) -> Line | None:
    """By maximum likelihood, if there is a top. `sides` marks each y that is only a bound.

    In (intercept, slope, 1)/scatter the likelihood is concave, so Newton's steps find its top.
    """
    exact = sides == 0
    if exact.sum() < 3 or np.ptp(x[exact]) == 0 or np.ptp(y[exact]) == 0:
        return None
    middle, level, spread = x.mean(), y.mean(), y.std()
    design = np.column_stack([-np.ones_like(x), middle - x, (y - level) / spread])
    tails = -sides[~exact, None] * design[~exact]

    def likelihood(p: Floats) -> float:
        if p[2] <= 0:
            return -math.inf
        density = exact.sum() * math.log(p[2] / math.sqrt(math.tau))
        return float(density - np.sum((design[exact] @ p) ** 2) / 2 + log_ndtr(tails @ p).sum())

    p = np.array([0.0, 0.0, 1.0])
    for _ in range(200):
        z = tails @ p
        mills = np.exp(-(z**2) / 2 - log_ndtr(z)) / math.sqrt(math.tau)
        gradient = tails.T @ mills - design[exact].T @ (design[exact] @ p)
        information = design[exact].T @ design[exact] + tails.T * (mills * (z + mills)) @ tails
        gradient[2] += exact.sum() / p[2]
        information[2, 2] += exact.sum() / p[2] ** 2
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-14 or p[2] > 1e6:
            break
        while likelihood(p + step) < likelihood(p) - 1e-9:
            step /= 2
        p = p + step
    if p[2] > 1e6:  # the points lie on a line
        return None
    scatter = spread / p[2]
    slope, height = p[1] * scatter, (p[0] - p[1] * middle) * scatter
    slopes = np.array(
        [
            [scatter, -middle * scatter, -height / p[2]],
            [0, scatter, -slope / p[2]],
            [0, 0, -1 / p[2]],
        ]
    )
    covariance = slopes @ np.linalg.inv(information) @ slopes.T
    best = likelihood(p) - exact.sum() * math.log(spread)
    return Line(float(level + height), float(slope), float(scatter), covariance, float(best))


def fit_response(table: DataTable, signals: Signals, decision: float, *, log: bool) -> Fit:
    """`log` says that the line is for the logarithm of the signal."""
    name = quote(signals.signal_name)
    if log and (decision <= 0 or (signals.values <= 0).any()):
        raise table.fail(
            f"{name} or its decision level is 0 or less, and has no logarithm. For signals that "
            f"were lost in noise, set {option('noise_floor')}. For decibels, set "
            f"{option('signal_scale')} to linear."
        )
    x, y = np.log(signals.sizes), np.log(signals.values) if log else signals.values
    line = fit_line(x, y, signals.sides)
    if line is None:
        raise table.fail("it needs three measured signals or more, which scatter about a line.")
    if line.slope <= math.sqrt(line.covariance[1, 1]) or line.scatter > 20 * line.slope:
        raise table.fail(
            f"{name} does not rise with the size, so there is no curve to fit. "
            f"Check {option('size')} and {option('signal')}."
        )
    centre = ((math.log(decision) if log else decision) - line.intercept) / line.slope
    if not x.min() - 7 < centre < x.max() + 7:
        raise table.fail(
            f"{name} runs from {signals.values.min():g} to {signals.values.max():g}, far from "
            f"{decision:g}. Give {option('decision_level')} in the same unit."
        )
    slopes = np.array([[-1, -centre, 0], [0, -1, line.slope]]) / line.slope
    curve = Curve(centre, line.scatter / line.slope, slopes @ line.covariance @ slopes.T)
    _doubt(table, signals, curve, (y - line.intercept - line.slope * x) / line.scatter)
    return _describe(table, signals, line, curve, decision, log)


def _doubt(table: DataTable, signals: Signals, curve: Curve, residuals: Floats) -> None:
    sizes, exact = signals.sizes, signals.sides == 0
    if len(sizes) < _FEW:
        table.account.doubt(f"With {count(len(sizes), 'flaw')}, the intervals are rough.")
    if curve.size_at(0.5).value < sizes.min() or curve.size_at(0.9).value > sizes.max():
        table.account.doubt("α or a90 lies outside the sizes tried, so it is extrapolated.")
    x = np.log(sizes[exact])
    if exact.all() and len(np.unique(x)) >= 6:  # bounds would bend what is left
        (bend, *_), covariance = np.polyfit(x - x.mean(), residuals, 2, cov=True)
        if abs(bend) > 3 * math.sqrt(covariance[0, 0]):
            table.account.doubt(
                "The signals bend away from the straight line on which the curve rests. Look at "
                f"the figure, and try {option('signal_scale')} or {option('saturation')}."
            )


def _describe(
    table: DataTable, signals: Signals, line: Line, curve: Curve, decision: float, log: bool
) -> Fit:
    alpha, a90, bound = curve.size_at(0.5), curve.size_at(0.9), curve.size_at(0.9, ndtri(0.95)).high
    beta = around(math.log(curve.beta), Z95 * math.sqrt(curve.covariance[1, 1]), log=True)
    margins = Z95 * np.sqrt(line.covariance.diagonal())
    terms = {
        "intercept": around(line.intercept, margins[0]),
        "slope": around(line.slope, margins[1]),
        "scatter": around(math.log(line.scatter), margins[2], log=True),
    }
    shown = {"α (a50)": alpha, "β": beta, "a90": a90} | ({"a90/95": Fitted(bound)} if bound else {})
    return Fit(
        headline=(
            f"At a decision level of {decision:g}, half of the flaws of size {number(alpha.value)} "
            f"are found, and 90% at {number(a90.value)}"
            f"{f' (a90/95 = {number(bound)})' if bound else ''}."
        ),
        lines=[
            *table.summary(),
            f"α is in the unit of {quote(signals.size_name)}; a study's damage and thresholds "
            "must be in it too.",
        ],
        tables=[
            estimates_table("Lognormal probability of detection", shown),
            estimates_table(f"The line of {'ln ' if log else ''}signal against ln size", terms),
        ],
        data={
            "alpha": alpha.value,
            "beta": beta.value,
            "a90": a90.value,
            "a90_95": bound,
            "intervals": intervals({"alpha": alpha, "beta": beta, "a90": a90}),
            "log_likelihood": line.log_likelihood,
            "signal": {key: term.value for key, term in terms.items()}
            | {"intervals": intervals(terms), "decision_level": decision}
            | {"scale": "log" if log else "linear"},
            "rows": rows_read(table),
        },
        figures={"pod": partial(_draw, signals, line, curve, decision, log)},
        warnings=table.account.warnings(),
        found={"covariance": curve.covariance, "freedom": max(len(signals.sizes) - 2, 2)},
    )


def _draw(
    signals: Signals, line: Line, curve: Curve, decision: float, log: bool, figure: Figure
) -> None:
    figure.set_size_inches(7, 6.6)
    above, below = figure.subplots(2, sharex=True)
    ends = [
        signals.sizes.min(),
        signals.sizes.max(),
        *(curve.size_at(p).value for p in (0.05, 0.95)),
    ]
    sizes = np.geomspace(min(ends) / 1.15, max(ends) * 1.15, 200)
    centre = line.intercept + line.slope * np.log(sizes)
    band = np.array([centre + z * line.scatter for z in (0, -Z95, Z95)])
    middle, low, high = np.exp(band) if log else band
    above.plot(sizes, middle, label="fit")
    above.fill_between(sizes, low, high, alpha=0.2, label="95% of signals")
    for side, marker, label in ((0, "o", "measured"), (-1, "v", "below"), (1, "^", "above")):
        if (shown := signals.sides == side).any():
            above.plot(
                signals.sizes[shown], signals.values[shown], marker, c="C1", ms=4, label=label
            )
    above.axhline(decision, color="0.2", linestyle="--", lw=1, label="decision level")
    above.set(yscale="log" if log else "linear", ylabel=literal(signals.signal_name))
    above.set_title("Signal and probability of detection by size")
    above.legend(loc="upper left")
    scores = np.linspace(-4, 4, 161)
    logs, errors = curve.log_size(scores)
    below.plot(sizes, ndtr((np.log(sizes) - curve.centre) / curve.beta), label="fit")
    edges = (np.exp((logs + z * errors).clip(-300, 300)) for z in (-Z95, Z95))
    below.fill_betweenx(ndtr(scores), *edges, alpha=0.2, label="95% band")
    a90 = curve.size_at(0.9, ndtri(0.95))
    for name, size, style in (("a90", a90.value, "--"), ("a90/95", a90.high, ":")):
        if size:
            below.axvline(size, color="0.2", ls=style, lw=1, label=f"{name} = {number(size, 3)}")
    below.set(xlabel=literal(signals.size_name), ylabel="probability of detection")
    below.set(xscale="log", xlim=(sizes[0], sizes[-1]))
    below.legend(loc="lower right")
    plain_ticks(below.xaxis, sizes[-1] / sizes[0])
    if log:
        plain_ticks(above.yaxis, high[-1] / low[0])


def plain_ticks(axis: Axis, ratio: float) -> None:
    """Label a logarithmic axis that spans this `ratio` with ordinary numbers."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axis.set_major_locator(LogLocator(subs=(1,) if ratio > 300 else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
