"""The figures that get reported: a few policies, side by side on fresh scenarios."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimaint.base.errors import InputError
from optimaint.base.text import number
from optimaint.montecarlo.evaluator import Evaluator, block_size
from optimaint.montecarlo.tally import Estimate, Tally, unseen
from optimaint.protocol import Array, Model

MOST_SAMPLES = 1_000_000_000
REPORT_BLOCKS = 32  # enough for Student's interval
_ROUND = 256  # blocks between two reports of progress


@dataclass(frozen=True)
class Assessment:
    """Metrics for each policy, and the paired cost difference of any two."""

    metrics: list[dict[str, Estimate]]
    samples: int
    gaps: Tally
    policies: list[tuple[Model[Any], Array]]

    def difference(self, first: int, second: int) -> Estimate:
        """The cost of policy `first` less that of `second`."""
        gap = self.gaps[first, second].estimate()
        (model, row), (other, other_row) = self.policies[first], self.policies[second]
        if model.settings == other.settings and np.array_equal(row, other_row, equal_nan=True):
            return gap
        # What went unseen under one policy need not befall the other.
        (down, up), (other_down, other_up) = (
            unseen(self.metrics[p]["cost"]) for p in (first, second)
        )
        low, high = gap.mean - max(down, other_up), gap.mean + max(up, other_down)
        return replace(gap, low=min(gap.low, low), high=max(gap.high, high))


def assess(
    groups: Sequence[tuple[Evaluator, Array]],
    samples: int,
    precision: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Assessment:
    """Score each evaluator's rows on the same blocks. The policies are numbered through.

    With `precision`, `samples` is a pilot, and more follow until every cost interval reaches no
    further than that share of its mean to either side.
    """
    lead = groups[0][0]
    tallies = [evaluator.empty_tally(len(rows)) for evaluator, rows in groups]
    count = sum(len(rows) for _, rows in groups)
    gaps = Tally.empty(count, count)
    target = lead.blocks_for(samples)
    while True:
        for first in range(gaps.blocks, target, _ROUND):
            _add_blocks(groups, range(first, min(target, first + _ROUND)), tallies, gaps)
            if progress:
                progress(gaps.blocks / target)
        metrics = [
            evaluator.estimates(tally[place], row)
            for (evaluator, rows), tally in zip(groups, tallies, strict=True)
            for place, row in enumerate(rows)
        ]
        growth = max(_growth(m["cost"], precision) for m in metrics) if precision else 0
        if growth <= 1:
            policies = [(evaluator.model, row) for evaluator, rows in groups for row in rows]
            return Assessment(metrics, lead.replications(target), gaps, policies)
        # Aim a little past the mark, so that the run seldom stops because it was lucky.
        target = math.ceil(target * 1.2 * min(growth, 1e12))
        needed = lead.replications(target)
        if needed > MOST_SAMPLES:
            raise InputError(
                f"precision: {precision:g} would take about {number(needed, 1)} "
                f"replications, and the limit is {MOST_SAMPLES:,}. Ask for less."
            )
        # A small pilot has small blocks, which are slow and gain little from stratification.
        size = min(block_size(e.model, needed, REPORT_BLOCKS) for e, _ in groups)
        if size > lead.block:
            larger = [(replace(evaluator, block=size), rows) for evaluator, rows in groups]
            return assess(larger, REPORT_BLOCKS * size, precision, progress)


def _add_blocks(
    groups: Sequence[tuple[Evaluator, Array]], blocks: range, tallies: list[Tally], gaps: Tally
) -> None:
    """Simulate `blocks` into each group's tally, and into that of the paired differences."""
    results = [list(evaluator.results(rows, blocks)) for evaluator, rows in groups]
    for block in zip(*results, strict=True):
        for tally, values in zip(tallies, block, strict=True):
            tally.add(values)
        cost = np.concatenate([values[:, 0] for values in block])
        gaps.add(cost[:, None] - cost)


def _growth(cost: Estimate, precision: float) -> float:
    """By how much the samples must grow. Room for unseen events shrinks faster than noise."""
    wanted = precision * (abs(cost.mean) or 1)
    if any(margins := unseen(cost)):
        return max(max(margins) / wanted, (2 * cost.stderr / wanted) ** 2)
    return ((cost.high - cost.low) / 2 / wanted) ** 2
