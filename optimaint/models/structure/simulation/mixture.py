"""The chance that a structure has failed, where its first parts share a factor.

Given the factor the parts are independent, so they are counted for a pack of its values at once.
"""

from typing import Any

import numpy as np
from numpy import float32

from optimaint.kernels.jit import step
from optimaint.kernels.packs import WIDTH, Pack, filled, load, store, total
from optimaint.models.structure.chain import FACTORS, FAILED
from optimaint.models.structure.simulation.beliefs import ACTUAL, Tree, chances_at

_RULED_OUT = 1e-14  # a weight below this adds less than rounding does
_NEXT_TO_NONE = float32(1e-30)  # a chance that rose from 0 would pass through slow denormals


@step
def mixed_failed(
    tree: Tree, groups: Any, count: int, ahead: int, weights: np.ndarray, tails: np.ndarray
) -> float:
    """`ahead` years from now. `tails[j]` is room for the chance that more than j have failed."""
    failed = 0.0
    for first in range(0, FACTORS, WIDTH):
        shares = load(weights, ACTUAL * FACTORS + first)
        if total(shares) < _RULED_OUT:
            continue
        for most in range(len(tails)):
            store(tails, most * WIDTH, filled(_NEXT_TO_NONE))
        for place in range(count):
            group = groups[place]
            years = group.years + (0 if group.repairs else ahead)
            at = chances_at(tree, group.node, ACTUAL, years, FAILED)
            is_wide = tree.nodes[group.node].width > 1
            chances = load(tree.numbers, at + first) if is_wide else filled(tree.numbers[at])
            for _ in range(group.count):
                _count_in(tails, chances)
        failed += total(shares * load(tails, (len(tails) - 1) * WIDTH))
    return min(failed, 1.0)


@step(inline=True)
def _count_in(tails: np.ndarray, chances: Pack) -> None:
    """One more part."""
    fewer = filled(float32(1))
    for most in range(len(tails)):
        tail = load(tails, most * WIDTH)
        store(tails, most * WIDTH, tail + (fewer - tail) * chances)
        fewer = tail
