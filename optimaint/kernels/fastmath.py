"""Single-precision functions for kernels, made of operations that every vector unit has.

The C library's work on one number at a time, and would take most of a simulation's time. These
are polynomials, good to about 1e-6, and take a float32 or a pack of them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import float32
from numpy.polynomial import Chebyshev, Polynomial
from scipy import special

from optimaint.kernels.floats import doubled, floor, magnitude, split, sqrt
from optimaint.kernels.jit import kernel, step
from optimaint.kernels.packs import Pack, where


def _polynomial(function: Callable[..., Any], degree: int, low: float, high: float) -> Any:
    fit = Chebyshev.interpolate(function, degree, (low, high)).convert(kind=Polynomial)
    return tuple(float32(coefficient) for coefficient in fit.coef[::-1])


def _log2_tail() -> Any:
    """log2 Φ(−x), fitted most closely where Φ is largest."""
    x = np.linspace(0, _FARTHEST, 400)
    fit = Polynomial.fit(x, special.log_ndtr(-x) / np.log(2), 7, w=1 / (1 + x**3)).convert()
    return tuple(float32(coefficient) for coefficient in fit.coef[::-1])


_FARTHEST = float32(9.7)
_LOG2 = _polynomial(lambda x: np.log2(1 + x), 7, 0, 1)
_EXP2 = _polynomial(np.exp2, 5, 0, 1)
_SCORE = _polynomial(lambda x: -special.ndtri(np.exp2(-((x + 1.7) ** 4))), 10, -0.7, 0.7)
_TAIL = _log2_tail()
_SMALLEST_TAIL = float32(2**-33)
_RANGE = float32(80)  # binary orders of magnitude, well clear of overflow and of denormals
_ZERO, _ONE = float32(0), float32(1)


@step(inline=True)
def _horner(coefficients: Any, x: Pack) -> Pack:
    value = coefficients[0] * x + coefficients[1]
    for place in range(2, len(coefficients)):
        value = value * x + coefficients[place]
    return value


@step(inline=True)
def within(value: Pack, least: Pack, most: Pack) -> Pack:
    raised = where(value > least, value, least)
    return where(raised < most, raised, most)


@step(inline=True)
def log2(value: Pack) -> Pack:
    """For a positive value."""
    exponent, x = split(value)
    return _horner(_LOG2, x) + exponent


@step(inline=True)
def exp2(log: Pack) -> Pack:
    return _exp2_in_range(within(log, -_RANGE, _RANGE))


@step(inline=True)
def _exp2_in_range(log: Pack) -> Pack:
    whole = floor(log)
    return doubled(_horner(_EXP2, log - whole), whole)


@step(inline=True)
def power(base: Pack, exponent: Pack) -> Pack:
    return exp2(exponent * log2(base))


@step(inline=True)
def normal_score(share: Pack) -> Pack:
    """The inverse of `normal_share`."""
    lower = share < _ONE - share
    tail = where(lower, share, _ONE - share) + _SMALLEST_TAIL
    score = _horner(_SCORE, sqrt(sqrt(_ZERO - log2(tail))) - float32(1.7))
    return where(lower, _ZERO - score, score)


@step(inline=True)
def normal_share(score: Pack) -> Pack:
    """Φ, to 0.02% of itself down to 1e-7, and 0.5% beyond. Exactly 0 below about 1e-22."""
    distance = magnitude(score)
    tail = where(distance < _FARTHEST, _exp2_in_range(_horner(_TAIL, distance)), _ZERO)
    return where(score < 0, tail, _ONE - tail)


@kernel
def fold(values: np.ndarray) -> float:
    """The sum of a power of two of values, which it overwrites, by adding half onto half."""
    half = len(values) // 2
    while half:
        upper = values[half:]
        for lane in range(half):
            values[lane] += upper[lane]
        half //= 2
    return values[0]
