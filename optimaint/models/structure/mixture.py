"""The chance that a structure has failed, where its first parts share a factor.

Given the factor the parts are independent, so they are counted for each of its values at once.
"""

from typing import Any

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.structure.beliefs import ACTUAL, Tree, chances_at
from optimaint.models.structure.chain import FACTORS, FAILED

_RULED_OUT = 1e-14  # a weight below this adds less than rounding does


@step
def mixed_failed(
    tree: Tree, groups: Any, count: int, ahead: int, weights: np.ndarray, counts: np.ndarray
) -> float:
    """`ahead` years from now. `counts` is room to work in: `spare` + 3 rows, by factor."""
    low, high = 0, FACTORS
    while weights[ACTUAL, low] < _RULED_OUT:
        low += 1
    while weights[ACTUAL, high - 1] < _RULED_OUT:
        high -= 1
    chances, width = counts[-1], high - low
    counts[:] = 0.0
    counts[0] = 1.0
    for place in range(count):
        group = groups[place]
        years = group.years + (0 if group.repairs else ahead)
        at = chances_at(tree, group.node, ACTUAL, years, FAILED)
        stride = np.int64(tree.nodes[group.node].width > 1)
        for factor in range(width):
            chances[factor] = min(tree.numbers[at + stride * (low + factor)], 1.0)
        for _ in range(group.count):
            _count_in(counts, chances, width)
    too_many, failed = counts[-2], 0.0
    for factor in range(width):
        failed += weights[ACTUAL, low + factor] * too_many[factor]
    return min(failed, 1.0)


@step(inline=True)
def _count_in(counts: np.ndarray, chances: np.ndarray, width: int) -> None:
    """One more part. The last count is of too many, which no further part changes."""
    for failed in range(len(counts) - 3, -1, -1):
        these, more = counts[failed], counts[failed + 1]
        for factor in range(width):
            failing = these[factor] * chances[factor]
            these[factor] -= failing
            more[factor] += failing
