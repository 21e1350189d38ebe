"""What rounds meet and what fails between them, on cells that are halved until it settles."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optimaint.models.fleet.exact.quadrature import Unsettled
from optimaint.models.fleet.exact.renewal import Rates
from optimaint.protocol import Array

_TOLERANCES = {4: 0, 8: 0, 16: 5e-5, 32: 5e-5, 64: 5e-5, 128: 1e-4, 256: 2e-4, 512: 3e-4}
"""By the number of cells: how much the last halving may change a rate."""


class Tally(NamedTuple):
    """Chances for one part, by round. The long run has one round, which stands for all."""

    failing: Array
    """By round and cell. The last cell ends at the next round."""
    counts: Array
    """By round, four rows: it is met sound; it is met failed; and of the work that follows, the
    preventive and the corrective."""
    edges: Array
    """Of the cells, from the start of a round."""


def refined(solve: Callable[[int], tuple[Rates, Tally]], fewest: int = 16) -> tuple[Rates, Tally]:
    """The limit of `solve(cells)`, whose error falls with the square of a cell's width."""
    coarse = answer = np.full(len(Rates._fields), np.nan)
    tallies = []
    for cells in (cells for cells in _TOLERANCES if cells >= fewest):
        rates, tally = solve(cells)
        tallies.append(tally)
        fine = np.array(rates)
        before, answer, coarse = answer, _limit(fine, coarse), fine
        if has_settled(before, answer, _TOLERANCES[cells]):
            return without_noise(answer), _merged(*tallies[-2:])
    raise Unsettled


def has_settled(before: Array, after: Array, tolerance: float) -> bool:
    return bool((abs(after - before) < tolerance * np.maximum(abs(after), _floors(after))).all())


def without_noise(rates: Array) -> Rates:
    return Rates(*np.where(rates > 1e-5 * _floors(rates), rates, 0).tolist())


def _floors(values: Array) -> Array:
    """What is smaller than these is lost in rounding, or counts only beside the rest."""
    rates = Rates(*abs(values))
    jobs = 1e-9 * (rates.corrective + rates.preventive) + 1e-300
    down = 1e-10 * min(1, (rates.corrective + rates.preventive) / (rates.visits or 1)) + 1e-300
    return np.array(Rates(jobs, jobs, jobs, jobs, jobs, down, down, jobs, rates.raised + jobs))


def _limit(fine: Array, coarse: Array) -> Array:
    return fine + (fine - coarse) / 3  # Richardson


def _merged(coarse: Tally, fine: Tally) -> Tally:
    halves = coarse.failing.repeat(2, axis=1)[:, -fine.failing.shape[1] :] / 2
    return Tally(_limit(fine.failing, halves), _limit(fine.counts, coarse.counts), fine.edges)
