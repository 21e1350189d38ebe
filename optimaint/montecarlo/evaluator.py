"""Runs a model over blocks of replications, through joblib."""

import hashlib
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from optimaint.base.errors import InputError
from optimaint.montecarlo.fingerprint import fingerprint
from optimaint.montecarlo.tally import Estimate, Tally, for_metric, reaches
from optimaint.protocol import Array, Metric, Model, Policies, Streams
from optimaint.protocol.abilities import chance_events

_MOST_POLICIES = 256  # in one call of a model, which bounds its memory
_MOST_BLOCKS = 8  # in one task, which bounds the wait after Ctrl-C


class Purpose(IntEnum):
    """Scenarios drawn for one purpose are never seen by another."""

    SEARCH = 0
    REPORT = 1
    WORLDS = 2
    DUEL = 3


def block_size(model: Model[Any], samples: int, blocks: int) -> int:
    """The largest power of two that the model allows and that splits `samples` into `blocks`."""
    return 1 << (max(1, min(model.effort().block, samples // blocks)).bit_length() - 1)


@dataclass(frozen=True)
class Evaluator:
    """Scores populations on numbered blocks of replications.

    A block's scenarios follow from the seed, the purpose and its number. So a policy gets the same
    bits for any `jobs`, on any backend and in any population. An exact evaluator has one block.
    """

    model: Model[Any]
    block: int
    seed: int = 0
    purpose: Purpose = Purpose.SEARCH
    jobs: int = -1
    common_random_numbers: bool = True
    exact: bool = False
    least_shared: float = 0.04
    """Seconds of work below which handing it to workers would take longer than doing it."""
    _pace: list[float] = field(default_factory=lambda: [0.0], init=False, compare=False)
    """Seconds for one policy and block, as last seen."""

    @cached_property
    def metrics(self) -> Sequence[Metric]:
        return self.model.metrics()

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Where each metric lies in a row of results."""
        columns, start = {}, 0
        for metric in self.metrics:
            width = 1 if self.exact else metric.peak_of or 1
            columns[metric.name] = slice(start, start + width)
            start += width
        return columns

    @cached_property
    def key(self) -> bytes:
        """What tells its scores from those of the same command's other evaluators."""
        return fingerprint(self.model) + f" {self.block} {self.purpose:d} {self.exact}".encode()

    def blocks_for(self, samples: int) -> int:
        return 1 if self.exact else math.ceil(samples / self.block)

    def replications(self, blocks: int) -> int:
        return 0 if self.exact else blocks * self.block

    def empty_tally(self, policies: int) -> Tally:
        return Tally.empty(policies, max(column.stop for column in self.columns.values()))

    def score(self, rows: Array, samples: int, tally: Tally | None = None, first: int = 0) -> Tally:
        """Score a population on `samples` replications, or top its `tally` up to that many.

        The blocks are numbered from `first`.
        """
        tally = tally or self.empty_tally(len(rows))
        blocks = range(first + tally.blocks, first + self.blocks_for(samples))
        for values in self.results(rows, blocks):
            tally.add(values)
        return tally

    def estimates(self, tally: Tally, row: Array) -> dict[str, Estimate]:
        """The metrics in the tally of the policy `row`."""
        samples = self.replications(tally.blocks)
        seen = {name: tally[where].estimate() for name, where in self.columns.items()}
        means = {name: estimate.mean for name, estimate in seen.items()}
        events = chance_events(self.model, self.model.named(row), means) if samples else ()
        reach = reaches(events, means, samples)
        return {m.name: for_metric(m, seen[m.name], samples, reach[m.name]) for m in self.metrics}

    def results(self, rows: Array, blocks: range) -> Iterator[Array]:
        """Each block's means in turn, of shape `(policies, columns)`."""
        if not blocks:
            return
        brief = 0 < self._pace[0] * len(rows) * len(blocks) < self.least_shared
        jobs = 1 if brief else self.jobs
        workers = effective_n_jobs(jobs)
        # Splitting the population repeats the draws, so do it only to keep the workers busy.
        parts = max(math.ceil(len(rows) / _MOST_POLICIES), workers // len(blocks))
        parts = len(rows) if self.exact else min(parts, len(rows))
        span = min(_MOST_BLOCKS, max(1, len(blocks) // (8 * workers)))
        tasks = (
            partial(self._timed, part, blocks[start : start + span])
            for start in range(0, len(blocks), span)
            for part in np.array_split(rows, parts)
        )
        pending = []
        for done in run_all(tasks, jobs):
            pending.append(done)
            if len(pending) == parts:
                yield from np.concatenate(pending, axis=1)
                pending = []

    def _timed(self, rows: Array, blocks: range) -> Array:
        start = time.thread_time()
        values = self.run(rows, blocks)
        self._pace[0] = (time.thread_time() - start) / (len(rows) * len(blocks))
        return values

    def outcome(self, policies: Policies, streams: Streams) -> Mapping[str, Array]:
        return self.model.simulate(policies, streams)

    def exact_outcome(self, policy: Mapping[str, float]) -> Mapping[str, float]:
        return self.model.exact(policy)

    def run(self, rows: Array, blocks: range) -> Array:
        """In this thread: the means of shape `(blocks, policies, columns)`."""
        if self.exact:
            scores = [self.exact_outcome(self.model.named(row)) for row in rows]
            return np.array([[[score[name] for name in self.columns] for score in scores]])
        if self.common_random_numbers:
            return np.array([self._simulate(rows, (block,)) for block in blocks])
        return np.array(
            [
                [self._simulate(row[None], (block, _digest(row)))[0] for row in rows]
                for block in blocks
            ]
        )

    def _simulate(self, rows: Array, place: tuple[int, ...]) -> Array:
        streams = Streams(self.block, (self.seed, self.purpose, *place))
        outcome = self.outcome(self.model.named(rows), streams)
        means = []
        for metric in self.metrics:
            if metric.name not in outcome:
                raise InputError(f"{self.model.name}.simulate gave no '{metric.name}'.")
            values = np.ascontiguousarray(outcome[metric.name], dtype=float)
            expected = (len(rows), metric.peak_of or self.block)
            if values.shape == expected:
                means.append(values if metric.peak_of else values.mean(axis=1))
            elif values.shape == (len(rows),) and not metric.peak_of:
                means.append(values)
            else:
                raise InputError(
                    f"{self.model.name}.simulate gave '{metric.name}' the shape {values.shape}, "
                    f"not {expected}."
                )
        table = np.column_stack(means)
        if not np.isfinite(table).all():
            row, column = np.argwhere(~np.isfinite(table))[0]
            name = next(name for name, where in self.columns.items() if column < where.stop)
            raise InputError(
                f"The simulation gave no finite '{name}' at {self.model.choices(rows[row])}."
            )
        return table


def run_all(tasks: Iterator[Callable[[], Array]], jobs: int) -> Iterator[Array]:
    # Tasks carry their own arguments: Dask would scatter others, and lose them with a worker.
    parallel = Parallel(n_jobs=jobs, prefer="threads", return_as="generator", batch_size=1)
    return parallel(delayed(task)() for task in tasks)


def _digest(row: Array) -> int:
    return int.from_bytes(hashlib.blake2b(row.tobytes(), digest_size=8).digest())
