"""A Markov chain's transition matrix from visits that are any whole number of steps apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimaint.fits.result import Z95
from optimaint.tables.table import Floats

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Chain:
    """The matrix for one period with its 95% intervals, and the moves that it expects.

    `worth` is, for each row, the number of moves over one period that would say as much.
    """

    matrix: Floats
    low: Floats
    high: Floats
    expected: Floats
    worth: Floats


def fit_chain(before: Ints, after: Ints, steps: Ints, states: int, period: int) -> Chain:
    """Maximise Σ ln (Pⁿ)ᵢⱼ by EM; with n = 1 throughout, that gives the observed shares.

    The result is for `period` steps. A state that no move starts from is never left.
    """
    spans, span = np.unique(steps, return_inverse=True)
    counts = np.zeros((len(spans), states, states))
    np.add.at(counts, (span, before, after), 1)
    departures = counts.sum(axis=(0, 2))
    known = departures > 0
    reached = known | (counts.sum(axis=(0, 1)) > 0)
    shares = (counts.sum(axis=0) + 0.1 * reached) / (departures + 0.1 * reached.sum())[:, None]
    stay = np.eye(states)
    matrix = np.where(known[:, None], stay + (shares - stay) / (1 + steps.mean()), stay)
    for _ in range(3000):
        ratios = counts / np.maximum(_powers(matrix, spans), 1e-300)
        moves = matrix * _derivative(matrix.T, ratios, spans).sum(axis=0)
        previous, matrix = matrix, stay.copy()
        matrix[known] = moves[known] / moves[known].sum(axis=1, keepdims=True)
        if np.abs(matrix - previous).max() * period < 1e-8:
            break
    whole = np.linalg.matrix_power(matrix, period).clip(0, 1)
    variance = _variance(matrix, counts, spans, period)
    # Wilson's interval, for as many plain trials as would give this variance.
    plain = counts.sum(axis=2).T @ np.minimum(spans / period, 1)
    spread = whole * (1 - whole)
    trials = np.where(spread > 1e-4, spread / np.maximum(variance, 1e-300), np.inf)
    trials = np.where(trials > 1e12, plain[:, None], trials)
    centre = (trials * whole + Z95**2 / 2) / (trials + Z95**2)
    margin = Z95 * np.sqrt(trials * spread + Z95**2 / 4) / (trials + Z95**2)
    expected = (counts.sum(axis=2, keepdims=True) * _powers(matrix, spans)).sum(axis=0)
    doubt = variance.sum(axis=1)
    worth = np.where(doubt > 1e-12, spread.sum(axis=1) / np.maximum(doubt, 1e-12), plain)
    low, high = (centre - margin).clip(0, whole), (centre + margin).clip(whole, 1)
    return Chain(whole, low, high, expected, np.where(known, worth, 0))


def _powers(matrices: Floats, exponents: Ints) -> Floats:
    """Each matrix, or the one matrix, to its exponent, by repeated squaring."""
    result = np.tile(np.eye(matrices.shape[-1]), (len(exponents), 1, 1))
    for bit in range(int(exponents.max()).bit_length()):
        result = np.where((exponents >> bit & 1)[:, None, None], result @ matrices, result)
        matrices = matrices @ matrices
    return result


def _derivative(matrix: Floats, directions: Floats, exponents: Ints) -> Floats:
    """The change of Pⁿ along a direction D: the corner of [[P, D], [0, P]]ⁿ."""
    size = len(matrix)
    blocks = np.zeros((len(exponents), 2 * size, 2 * size))
    blocks[:, :size, :size] = blocks[:, size:, size:] = matrix
    blocks[:, :size, size:] = directions
    return _powers(blocks, exponents)[:, :size, size:]


def _variance(matrix: Floats, counts: Floats, spans: Ints, period: int) -> Floats:
    """Of each entry for a period, from Fisher's information on the moves that do occur."""
    slopes = []
    for row, column in np.argwhere(matrix * period > 1e-4):
        if column != (main := matrix[row].argmax()):
            direction = np.zeros_like(matrix)
            direction[row, column], direction[row, main] = 1, -1
            slopes.append(_derivative(matrix, direction, np.append(spans, period)))
    if not slopes:
        return np.zeros_like(matrix)
    stack = np.array(slopes)
    weights = counts.sum(axis=2, keepdims=True) / np.maximum(_powers(matrix, spans), 1e-9)
    scores = stack[:, :-1].reshape(len(stack), -1)
    covariance = np.linalg.pinv(scores * weights.ravel() @ scores.T, hermitian=True)
    return np.einsum("aij,ab,bij->ij", stack[:, -1], covariance, stack[:, -1])
