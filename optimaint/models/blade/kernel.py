"""The blade's rules, step by step, for a population on shared weather.

Growth runs in vector instructions across packs of replications (the lanes). The few lanes where
something else happens in a step are then handled one by one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32, int32

from optimaint.kernels.fastmath import power
from optimaint.kernels.jit import kernel, step
from optimaint.kernels.lattice import numbered
from optimaint.kernels.packs import WIDTH, Pack, add, bits_of, load, lowest_bit, store, where
from optimaint.laws import Weibull
from optimaint.models.blade.weather import Weather
from optimaint.protocol import Array

NEVER = np.iinfo(int32).max
_GROUP = 64  # lanes whose need of attention is one word
_LONGEST_ONSET = 1e15
_SMALLEST_CRACK = 1e-20  # repairs cannot round a crack away
_onset_at = step(Weibull.inverse)


class Asset(NamedTuple):
    """The settings that the rules need. Times are in steps."""

    half_exponent: float32
    initial_size: float32
    critical_size: float32
    repair_factor: float32
    lead_time: int
    reactive: bool
    predictive: bool
    long_run: bool
    year: int
    wait_scale: Array
    """By season: an exponential draw times this, rounded down, is the wait for weather."""


class Beliefs(NamedTuple):
    """What the controller and the bookings go by, which need not be true of the asset."""

    half_exponent: float32
    initial_size: float32
    repair_factor: float32
    smallest_size: float
    """With `critical_size`: the ends of the tables of residual life."""
    critical_size: float32


class Rules(NamedTuple):
    """By policy."""

    interval: np.ndarray
    replace_above: Array
    inspect_above: Array
    residual_life: Array
    warm_up: np.ndarray
    last_step: np.ndarray


class Material(NamedTuple):
    """Draws go by blade number and replication, so every policy meets the same blades in turn."""

    onset_key: np.uint64
    wait_key: np.uint64
    onset_scale: float
    onset_shape: float
    replications: int


class State(NamedTuple):
    """By policy and replication."""

    crack: Array
    """D; 0 while there is none, and while the turbine is stopped."""
    controller: Array
    """D̃."""
    blade: np.ndarray
    due: np.ndarray
    """The next step at which a crack appears, a booking falls due or a stop ends."""
    booked: np.ndarray
    stopped: np.ndarray
    calendar: np.ndarray
    """How far the seasons are ahead of the step count."""
    idle_controller: Array
    """D̃ of a blade that never cracks, over one interval."""


class Counts(NamedTuple):
    """By policy and replication."""

    routine: np.ndarray
    reactive: np.ndarray
    repairs: np.ndarray
    preventive: np.ndarray
    corrective: np.ndarray
    downtime: np.ndarray
    blades: np.ndarray
    idle_alarms: np.ndarray


class Case(NamedTuple):
    """All that the steps work on."""

    weather: Weather
    material: Material
    asset: Asset
    beliefs: Beliefs
    rules: Rules
    state: State
    counts: Counts


@kernel
def advance(steps_done: int, case: Case) -> None:
    """Take every policy through one spell of weather. The first spell starts with new blades."""
    rules, state, lanes = case.rules, case.state, case.material.replications
    for p in range(len(state.crack)):
        interval = rules.interval[p]
        for lane in range(lanes if steps_done == 0 else 0):
            _new_blade(case, p, lane, state.due[p, lane])
        next_visit = (steps_done // interval + 1) * interval
        for row in range(min(len(case.weather.growth), rules.last_step[p] - steps_done)):
            t = steps_done + row + 1
            routine_visit = t == next_visit
            next_visit += routine_visit * interval
            _grow(case, p, row, t)
            _attend_where_needed(case, p, t, routine_visit)
            if t == rules.warm_up[p]:
                _start_counting(case.counts, p)


@step(inline=True)
def _grow(case: Case, p: int, row: int, t: int) -> None:
    """The crack, the controller's idea of it, and that of a blade which never cracks."""
    weather, asset, state, lanes = case.weather, case.asset, case.state, case.material.replications
    sizes, estimates, idle = state.crack[p], state.controller[p], state.idle_controller[p]
    growth, shock, down = weather.growth[row], weather.shock[row], case.counts.downtime[p]
    for first in range(0, lanes, WIDTH):
        size = load(sizes, first)
        add(down, first, where(size > asset.critical_size, int32(1), 0))
        grown = _grown(size, load(growth, first), load(shock, first), asset.half_exponent)
        store(sizes, first, where((size > 0) & (size <= asset.critical_size), grown, size))
    if not asset.reactive:
        return
    growth, shock = weather.expected_growth[row], weather.expected_shock[row]
    half, alarm_level = case.beliefs.half_exponent, case.rules.inspect_above[p]
    for first in range(0, lanes, WIDTH):
        size = _grown(load(estimates, first), load(growth, first), load(shock, first), half)
        store(estimates, first, size)
    if asset.long_run and t < case.rules.interval[p]:
        alarms = case.counts.idle_alarms[p]
        for first in range(0, lanes, WIDTH):
            size = _grown(load(idle, first), load(growth, first), load(shock, first), half)
            add(alarms, first, where(size > alarm_level, int32(1), 0))
            store(idle, first, where(size > alarm_level, case.beliefs.initial_size, size))


@step(inline=True)
def _grown(size: Pack, growth: Pack, shock: Pack, half: float32) -> Pack:
    """Equations 8 and 10."""
    return size + growth * power(size, half) + shock * size


@step(inline=True)
def _attend_where_needed(case: Case, p: int, t: int, routine_visit: bool) -> None:
    lanes, alarm_level = case.material.replications, case.rules.inspect_above[p]
    estimates, dues = case.state.controller[p], case.state.due[p]
    real = (1 << min(lanes, WIDTH)) - 1  # with fewer lanes than a pack, the rest only fill it
    for group in range(0, lanes, _GROUP):
        waiting = 0
        for first in range(group, min(group + _GROUP, lanes), WIDTH):
            called = (load(estimates, first) > alarm_level) | (load(dues, first) == t)
            waiting |= (real if routine_visit else real & bits_of(called)) << (first - group)
        while waiting:
            lane = group + lowest_bit(waiting)
            waiting &= waiting - 1
            if _attend(case, p, lane, t, routine_visit):
                _new_blade(case, p, lane, t)


@step(inline=True)
def _attend(case: Case, p: int, lane: int, t: int, routine_visit: bool) -> bool:
    """All that follows growth in one step. True if the turbine gets a new blade now."""
    state, counts = case.state, case.counts
    if state.stopped[p, lane]:
        return state.due[p, lane] == t
    if state.due[p, lane] == t and state.crack[p, lane] == 0:
        state.crack[p, lane], state.due[p, lane] = case.asset.initial_size, NEVER
    is_booked = state.booked[p, lane] == t
    if not is_booked:
        if routine_visit:
            counts.routine[p, lane] += 1
        elif state.controller[p, lane] > case.rules.inspect_above[p]:
            counts.reactive[p, lane] += 1
        else:
            return False
    if is_booked or state.crack[p, lane] > case.rules.replace_above[p]:
        return _stop(case, p, lane, t)
    return _repair(case, p, lane, t)


@step(inline=True)
def _stop(case: Case, p: int, lane: int, t: int) -> bool:
    """For a replacement. True if the new blade is there at once."""
    asset, state, counts = case.asset, case.state, case.counts
    counts.corrective[p, lane] += state.crack[p, lane] > asset.critical_size
    counts.preventive[p, lane] += state.crack[p, lane] <= asset.critical_size
    restart = min(t + _lead_time(case, p, lane, t), state.booked[p, lane])
    counted_to = restart if asset.long_run else min(restart, case.rules.last_step[p])
    counts.downtime[p, lane] += counted_to - t
    state.crack[p, lane], state.controller[p, lane] = 0, 0
    state.stopped[p, lane], state.due[p, lane] = True, restart
    return restart == t


@step(inline=True)
def _repair(case: Case, p: int, lane: int, t: int) -> bool:
    """Any crack, and book a replacement if it will not last. True if the blade is as new."""
    asset, state, size = case.asset, case.state, case.state.crack[p, lane]
    if size == 0:
        state.controller[p, lane] = case.beliefs.initial_size
        return False
    case.counts.repairs[p, lane] += 1
    if asset.repair_factor == 0:
        return True
    state.crack[p, lane] = max(size * asset.repair_factor, _SMALLEST_CRACK)
    state.controller[p, lane] = max(size * case.beliefs.repair_factor, _SMALLEST_CRACK)
    if asset.predictive and state.booked[p, lane] == NEVER:
        life = _residual_life(case, p, state.controller[p, lane])
        if life < case.rules.interval[p]:
            wait = max(int(life), _lead_time(case, p, lane, t), 1)
            state.due[p, lane] = state.booked[p, lane] = t + wait
    return False


@step(inline=True)
def _new_blade(case: Case, p: int, lane: int, t: int) -> None:
    material, state, interval = case.material, case.state, case.rules.interval[p]
    chance = numbered(material.onset_key, state.blade[p, lane], lane, material.replications)
    steps = _onset_at(-math.log(chance), material.onset_scale, material.onset_shape)
    onset = max(1, math.ceil(min(steps, _LONGEST_ONSET)))
    if case.asset.long_run and onset >= 2 * interval:
        # Whole intervals without a crack are left out here, and added back by their mean.
        kept = interval + onset % interval
        state.calendar[p, lane] += onset - kept
        onset = kept
    state.crack[p, lane], state.controller[p, lane] = 0, case.beliefs.initial_size
    state.due[p, lane], state.booked[p, lane] = min(t + onset, NEVER), NEVER
    state.stopped[p, lane] = False
    state.blade[p, lane] += 1
    case.counts.blades[p, lane] += 1


@step(inline=True)
def _lead_time(case: Case, p: int, lane: int, t: int) -> int:
    asset, material, state = case.asset, case.material, case.state
    season = (t + state.calendar[p, lane]) % asset.year * len(asset.wait_scale) // asset.year
    if not asset.wait_scale[season]:
        return asset.lead_time
    chance = numbered(material.wait_key, state.blade[p, lane], lane, material.replications)
    return asset.lead_time + int(-math.log(chance) * asset.wait_scale[season])


@step(inline=True)
def _residual_life(case: Case, p: int, size: float32) -> float:
    lives, smallest = case.rules.residual_life[p], case.beliefs.smallest_size
    sizes_per_log = (len(lives) - 1) / math.log(case.beliefs.critical_size / smallest)
    place = max(0.0, math.log(size / smallest) * sizes_per_log)
    below = min(int(place), len(lives) - 2)
    return lives[below] + (place - below) * (lives[below + 1] - lives[below])


@step(inline=True)
def _start_counting(counts: Counts, p: int) -> None:
    counts.routine[p] = counts.reactive[p] = counts.repairs[p] = counts.preventive[p] = 0
    counts.corrective[p] = counts.downtime[p] = counts.blades[p] = 0
