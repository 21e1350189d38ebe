"""Random numbers by name, so that every policy meets the same ones.

A draw is a hash of whose it is, what it is for and its number. Across the replications of a block,
each draw is stratified (a Latin hypercube). A memo keeps what was costly to work out, for the other
policies that run on the same replication.
"""

import math

from numpy import uint64

from optimaint.kernels.jit import step
from optimaint.kernels.laws import age_at
from optimaint.kernels.records import constants
from optimaint.models.fleet.simulation.state.codes import FIXED
from optimaint.models.fleet.simulation.state.layout import Fleet, Law, Memo
from optimaint.models.fleet.simulation.state.records import Part

# What a draw is for. The three before these are the durations of the kinds of task.
LIFE, P_F, SOJOURN, JUMP, GAIN, SPLIT, CROSSING, DETECTION, START, WAIT, YEAR, POINT = constants(
    12, first=3
)
(ONLY,) = constants(1)

_PURPOSE, _NUMBER = uint64(0xD1B54A32D192ED03), uint64(0x9E3779B97F4A7C15)
_DETAIL, _LANE = uint64(0x8CB92BA72F3D8DD7), uint64(0xDB4F0B9175AE2165)
_ONE = uint64(1)


@step
def _mixed(bits: uint64) -> uint64:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@step
def key_of(fleet: Fleet, label: uint64, purpose: int, number: int, detail: int) -> uint64:
    name = uint64(purpose) * _PURPOSE + uint64(number) * _NUMBER + uint64(detail) * _DETAIL
    return _mixed(fleet.clock.seed + label + name)


@step
def uniform(fleet: Fleet, key: uint64) -> float:
    """Between 0 and 1. Each quarter of the key has its own part in shuffling the strata."""
    clock = fleet.clock
    stratum = (clock.replication * (key | _ONE) + (key >> uint64(16))) & clock.strata
    stratum ^= stratum >> clock.strata_shift
    stratum = (stratum * ((key >> uint64(32)) | _ONE) + (key >> uint64(48))) & clock.strata
    within = _mixed(key + (clock.replication + _ONE) * _LANE) >> uint64(28)
    return (int(stratum) + (int(within) + 0.5) / 2**36) / (int(clock.strata) + 1)


@step
def _memo(fleet: Fleet, key: uint64) -> Memo:
    return fleet.memo[int(key & fleet.clock.memo_mask)]


@step
def exponential(fleet: Fleet, key: uint64) -> float:
    memo, tag = _memo(fleet, key), key + fleet.clock.replication
    if memo.key != tag:
        memo.key, memo.value = tag, -math.log(uniform(fleet, key))
    return memo.value


@step
def time_from(fleet: Fleet, place: int, key: uint64) -> float:
    """A time by the law at `place`. It has the cumulative hazard that `exponential` would give."""
    law = fleet.laws[place]
    if law.code == FIXED:
        return law.a
    memo, tag = _memo(fleet, key), ~key + fleet.clock.replication
    if memo.key != tag:
        memo.key, memo.value = tag, _new_time(fleet, law, key)
    return memo.value


@step(inline=True)
def of_life(fleet: Fleet, part: Part, purpose: int, place: int) -> float:
    """As `time_from`, for what each life draws once. Its memos lie in order, and need no hash."""
    law, clock = fleet.laws[place], fleet.clock
    if law.code == FIXED:
        return law.a
    number = uint64((part.lives * fleet.study.parts + part.index) * (P_F + 1) + purpose)
    memo, tag = _memo(fleet, number), number + (clock.replication << uint64(40))
    if memo.key != tag:
        key = key_of(fleet, part.label, purpose, part.lives, ONLY)
        memo.key, memo.value = tag, _new_time(fleet, law, key)
    return memo.value


@step(inline=True)
def detects(fleet: Fleet, part: Part, finding: int, detection: float) -> bool:
    """Whether an inspection notices, when it is the `finding`-th in this life that could."""
    key = key_of(fleet, part.label, DETECTION, part.lives, finding)
    return detection == 1 or uniform(fleet, key) < detection


@step
def _new_time(fleet: Fleet, law: Law, key: uint64) -> float:
    return age_at(law.code, law.a, law.b, -math.log(uniform(fleet, key)))


@step
def symmetric_beta(fleet: Fleet, shape: float, key: uint64) -> float:
    """Beta(shape, shape): by Ulrich's formula, or for small shapes by Jöhnk's rejection."""
    memo, tag = _memo(fleet, key), key + fleet.clock.replication
    if memo.key == tag:
        return memo.value
    while True:
        other = _mixed(key + _ONE)
        u, v = uniform(fleet, key), uniform(fleet, other)
        if shape > 0.6:
            share = (1 + math.sqrt(1 - u ** (2 / (2 * shape - 1))) * math.cos(math.pi * v)) / 2
            break
        x, y = math.log(u) / shape, math.log(v) / shape  # logarithms, since powers would underflow
        ratio = math.exp(-abs(x - y))
        if max(x, y) < -1 or math.exp(max(x, y)) * (1 + ratio) <= 1:
            share = (1 if x > y else ratio) / (1 + ratio)
            break
        key = _mixed(other)
    memo.key, memo.value = tag, share
    return share


@step
def record_year(fleet: Fleet, year: int) -> int:
    """Rule 13: which year of the weather record a simulated year takes."""
    return int(uniform(fleet, key_of(fleet, _ONE, YEAR, year, ONLY)) * fleet.study.record_years)
