"""The hydro unit's rules, period by period, for a population on shared scenarios.

The rules work on packs of replications (the lanes), so that they become vector instructions. The
state follows the draws, but what is counted is each event's probability given the state: that has
the same mean and much less noise.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32

from optimaint.kernels.fastmath import fold
from optimaint.kernels.jit import kernel, step
from optimaint.kernels.packs import WIDTH, add, columns, filled, load, store, where
from optimaint.models.hydro.scenarios import Spell
from optimaint.models.hydro.thresholds import Thresholds
from optimaint.protocol import Array

_ZERO, _ONE = float32(0), float32(1)
CELL = 16  # bytes
_DUE = float32(-1)


class Tables(NamedTuple):
    """A component's cells run through its bands at one age, and then at the next."""

    outcome: Array
    """By cell, for a period from this age that ends in this band: the chance of failing with its
    z, K·h at the end, the next period's chance before its move is known, and a spare column."""
    new: np.ndarray
    """By component: the first cell of a new one."""
    new_chance: Array
    """By component: a new one's chance of failing, before its move is known."""
    stride: np.ndarray
    """By component: the cells of one age. A power of two, so a cell's low bits are its band."""
    timing_is_end: bool


class State(NamedTuple):
    """By policy, component and replication."""

    place: np.ndarray
    """Of its cell in the table, in bytes."""
    chance: Array
    """Of failing in the coming period, before the band's move is known."""


class Counts(NamedTuple):
    """The first three are by component."""

    failures: Array
    preventive: Array
    opportunistic: Array
    outages: Array
    lost_generation: Array


class Scratch(NamedTuple):
    """Room for one period, by replication."""

    marks: Array
    """By component. `_DUE` if it has failed or is above y1; between the thresholds, its chance of
    not failing; and otherwise 0."""
    quiet: Array
    """The chance that the period ends without an outage."""
    outage: Array
    """1 if there is one."""


@kernel
def advance(
    spell: Spell,
    tables: Tables,
    rules: Thresholds,
    state: State,
    scratch: Scratch,
    lane_counts: Counts,
    totals: Counts,
) -> None:
    """Take every policy through one spell, and add its sums over the replications to `totals`."""
    policies, components, _ = state.place.shape
    for p in range(policies):
        for t in range(len(spell.month)):
            factor = rules.factor[p, spell.month[t]]
            for c in range(components):
                part = State(state.place[p, c], state.chance[p, c])
                y1, y2 = rules.preventive[p, c] * factor, rules.opportunistic[p, c] * factor
                _move(part.place, spell.moves[t, c], tables.stride[c])
                _inspect(tables, spell, t, c, part, y1, y2, scratch, lane_counts)
            for c in range(components):
                part = State(state.place[p, c], state.chance[p, c])
                _maintain(tables, c, part, scratch, lane_counts.opportunistic[c])
            _close_period(scratch, spell.loss[t], lane_counts)
        for count in range(len(totals)):
            _collect(lane_counts[count], spell.replications, totals[count][p])


@step(inline=True)
def _move(place: np.ndarray, moves: np.ndarray, stride: int) -> None:
    """Give a component its new band, at its old age."""
    for lane in range(0, len(place), WIDTH):
        here, word = load(place, lane), load(moves[0], lane)
        band = (here // CELL) & (stride - 1)
        for four in range(1, min(len(moves), stride // 4)):
            word = where(band // 4 == four, load(moves[four], lane), word)
        moved = (word >> (band & 3) * 8) & 255
        store(place, lane, here + (moved - band) * CELL)


@step(inline=True)
def _inspect(
    tables: Tables,
    spell: Spell,
    t: int,
    c: int,
    part: State,
    y1: float32,
    y2: float32,
    scratch: Scratch,
    lane_counts: Counts,
) -> None:
    """Whether component `c` has failed, and where its risk lies against the thresholds."""
    failures, preventive = lane_counts.failures[c], lane_counts.preventive[c]
    draws, inflow_index = spell.failure[t, c], spell.inflow_index[t]
    marks, quiet, outage = scratch.marks[c], scratch.quiet, scratch.outage
    for lane in range(0, len(draws), WIDTH):
        expected, index = load(part.chance, lane), load(inflow_index, lane)
        at_end, risk, ahead, _ = columns(tables.outcome, part.place, lane)
        chance = where(filled(tables.timing_is_end), at_end, expected)
        failed, survival = load(draws, lane) < chance, _ONE - chance
        due, worn = risk > y1 * index, risk > y2 * index
        unstopped = where(due, _ZERO, survival)
        add(failures, lane, expected)
        add(preventive, lane, survival - unstopped)
        store(part.chance, lane, ahead)
        between = worn & (unstopped > 0)
        store(marks, lane, where(between, survival, where(failed | due, filled(_DUE), _ZERO)))
        store(quiet, lane, load(quiet, lane) * unstopped)
        store(outage, lane, where(failed | due, _ONE, load(outage, lane)))


@step(inline=True)
def _maintain(tables: Tables, c: int, part: State, scratch: Scratch, opportunistic: Array) -> None:
    """In an outage, a marked component is renewed. Any other grows older."""
    new, new_chance, step = tables.new[c] * CELL, tables.new_chance[c], tables.stride[c] * CELL
    marks = scratch.marks[c]
    for lane in range(0, len(opportunistic), WIDTH):
        mark = load(marks, lane)
        joins = mark - load(scratch.quiet, lane)
        add(opportunistic, lane, where(joins > 0, joins, _ZERO))
        renewed = (load(scratch.outage, lane) > 0) & (mark != 0)
        store(part.place, lane, where(renewed, new, load(part.place, lane) + step))
        store(part.chance, lane, where(renewed, new_chance, load(part.chance, lane)))


@step(inline=True)
def _close_period(scratch: Scratch, loss: Array, lane_counts: Counts) -> None:
    outages, lost_generation = lane_counts.outages[0], lane_counts.lost_generation[0]
    for lane in range(0, len(loss), WIDTH):
        stops = _ONE - load(scratch.quiet, lane)
        add(outages, lane, stops)
        add(lost_generation, lane, stops * load(loss, lane))
        store(scratch.quiet, lane, filled(_ONE))
        store(scratch.outage, lane, filled(_ZERO))


@step
def _collect(by_lane: Array, replications: int, total: Array) -> None:
    """Add each row's sum to `total`, and clear it."""
    for row in range(len(by_lane)):
        total[row] += fold(by_lane[row, :replications])
        by_lane[row] = 0
