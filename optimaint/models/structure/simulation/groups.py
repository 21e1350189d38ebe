"""Parts that have had the same history form a group, which is followed as one."""

from typing import Any

import numpy as np

from optimaint.kernels.jit import step
from optimaint.kernels.records import constants

NOW, SOON, FACT = constants(3)
"""Which of a group's chances of having failed: `now`, `soon` or the actual one, `failed`."""


class Group:
    first: int  # its parts are a run of the table of parts
    count: int
    node: int
    years: int  # since the node
    just_found: bool
    # What the rule sees: a part's chance of having failed now, soon and later, and of a find.
    now: float
    soon: float
    later: float
    find: float
    rank: float
    # What the rule orders.
    repairs: int
    inspections: int
    repair_score: float
    inspect_score: float
    # The actual chances, which differ from those if the operator's model is wrong.
    failed: float
    actual_find: float


@step(inline=True)
def start_count(counts: np.ndarray) -> None:
    """`counts[j]` is the chance that just j parts have failed, among those counted so far."""
    counts[0, 0] = 1.0
    for failed in range(1, counts.shape[1]):
        counts[0, failed] = 0.0


@step(inline=True)
def count_in(counts: np.ndarray, chance: float, parts: int) -> None:
    """Add `parts` that have each failed with `chance`. The second row is room to work in."""
    most, sound = counts.shape[1] - 1, 1.0 - chance
    if parts <= most or parts == 1:
        for _ in range(parts):
            for failed in range(most, 0, -1):
                counts[0, failed] = counts[0, failed] * sound + counts[0, failed - 1] * chance
            counts[0, 0] *= sound
        return
    _binomial(counts, chance, parts)
    for failed in range(most, -1, -1):
        either = 0.0
        for these in range(failed + 1):
            either += counts[1, these] * counts[0, failed - these]
        counts[0, failed] = either


@step(inline=True)
def _binomial(counts: np.ndarray, chance: float, parts: int) -> None:
    most, term = counts.shape[1] - 1, 1.0
    for failed in range(most + 1):
        counts[1, failed] = term
        term *= chance * (parts - failed) / (failed + 1)
    rest = _power(1.0 - chance, parts - most)
    for failed in range(most, -1, -1):
        counts[1, failed] *= rest
        rest *= 1.0 - chance


@step(inline=True)
def _power(base: float, exponent: int) -> float:
    result = 1.0
    while exponent:
        result *= base if exponent & 1 else 1.0
        base *= base
        exponent >>= 1
    return result


@step(inline=True)
def too_many(counts: np.ndarray) -> float:
    """The chance that more parts have failed than `counts` has places for."""
    standing = 0.0
    for failed in range(counts.shape[1]):
        standing += counts[0, failed]
    return max(1.0 - standing, 0.0)


@step
def structure_failed(groups: Any, count: int, when: int, counts: np.ndarray) -> float:
    """The structure's chance of having failed, with its parts taken as independent."""
    start_count(counts)
    for place in range(count):
        group = groups[place]
        chance = group.failed if when == FACT else group.now if when == NOW else group.soon
        count_in(counts, chance, group.count)
    return too_many(counts)
