"""The blade's rules, step by step, for a population on shared weather.

Growth runs in vector instructions across packs of replications (the lanes). The few lanes where
something else happens in a step are then handled one by one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32, int32

from optimaint.kernels.fastmath import power
from optimaint.kernels.jit import inlined, kernel, merged
from optimaint.kernels.lattice import numbered
from optimaint.kernels.packs import WIDTH, Pack, add, bits_of, load, lowest_bit, store, where
from optimaint.laws import Weibull
from optimaint.models.blade.weather import Weather
from optimaint.protocol import Array

NEVER = np.iinfo(int32).max
_GROUP = 64  # lanes whose need of attention is one word
_LONGEST_ONSET = 1e15
_SMALLEST_CRACK = 1e-20  # repairs cannot round a crack away
_onset_at = inlined(Weibull.inverse)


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


@kernel
def advance(
    steps_done: int,
    weather: Weather,
    material: Material,
    asset: Asset,
    beliefs: Beliefs,
    rules: Rules,
    state: State,
    counts: Counts,
) -> None:
    """Take every policy through one spell of weather. The first spell starts with new blades."""
    lanes = material.replications
    real = (1 << min(lanes, WIDTH)) - 1  # with fewer lanes than a pack, the rest only fill it
    crack, controller, blade, due, booked, stopped, calendar, idling = state
    routine, reactive, repairs, preventive, corrective, downtime, blades, idle_alarms = counts
    half, initial, critical = asset.half_exponent, asset.initial_size, asset.critical_size
    intervals, replacement_levels, alarm_levels, life_table, warm_ups, last_steps = rules
    wait_scale, smallest, fresh = asset.wait_scale, beliefs.smallest_size, beliefs.initial_size
    its_half, idling_counts = beliefs.half_exponent, asset.reactive and asset.long_run
    sizes_per_log = (life_table.shape[1] - 1) / math.log(beliefs.critical_size / smallest)

    def new_blade(p: int, lane: int, t: int, interval: int) -> None:
        draw = -math.log(numbered(material.onset_key, blade[p, lane], lane, lanes))
        steps = _onset_at(draw, material.onset_scale, material.onset_shape)
        onset = max(1, math.ceil(min(steps, _LONGEST_ONSET)))
        if asset.long_run and onset >= 2 * interval:
            # Whole intervals without a crack are left out here, and added back by their mean.
            kept = interval + onset % interval
            calendar[p, lane] += onset - kept
            onset = kept
        crack[p, lane], controller[p, lane] = 0, fresh
        due[p, lane], booked[p, lane], stopped[p, lane] = min(t + onset, NEVER), NEVER, False
        blade[p, lane] += 1
        blades[p, lane] += 1

    def lead_time(p: int, lane: int, t: int) -> int:
        season = (t + calendar[p, lane]) % asset.year * len(wait_scale) // asset.year
        if not wait_scale[season]:
            return asset.lead_time
        draw = -math.log(numbered(material.wait_key, blade[p, lane], lane, lanes))
        return asset.lead_time + int(draw * wait_scale[season])

    def residual_life(p: int, size: float32) -> float:
        place = max(0.0, math.log(size / smallest) * sizes_per_log)
        below = min(int(place), life_table.shape[1] - 2)
        slope = life_table[p, below + 1] - life_table[p, below]
        return life_table[p, below] + (place - below) * slope

    def attend(p: int, lane: int, t: int, interval: int, routine_visit: bool) -> bool:
        """All that follows growth in one step. True if the turbine gets a new blade now."""
        if stopped[p, lane]:
            return due[p, lane] == t
        if due[p, lane] == t and crack[p, lane] == 0:
            crack[p, lane], due[p, lane] = initial, NEVER
        size = crack[p, lane]
        if booked[p, lane] != t:
            if routine_visit:
                routine[p, lane] += 1
            elif controller[p, lane] > alarm_levels[p]:
                reactive[p, lane] += 1
            else:
                return False
        if booked[p, lane] == t or size > replacement_levels[p]:
            corrective[p, lane] += size > critical
            preventive[p, lane] += size <= critical
            restart = min(t + lead_time(p, lane, t), booked[p, lane])
            downtime[p, lane] += (restart if asset.long_run else min(restart, last_steps[p])) - t
            crack[p, lane], controller[p, lane] = 0, 0
            stopped[p, lane], due[p, lane] = True, restart
            return restart == t
        if size == 0:
            controller[p, lane] = fresh
            return False
        repairs[p, lane] += 1
        if asset.repair_factor == 0:
            return True
        crack[p, lane] = max(size * asset.repair_factor, _SMALLEST_CRACK)
        controller[p, lane] = max(size * beliefs.repair_factor, _SMALLEST_CRACK)
        if asset.predictive and booked[p, lane] == NEVER:
            life = residual_life(p, controller[p, lane])
            if life < interval:
                due[p, lane] = booked[p, lane] = t + max(int(life), lead_time(p, lane, t), 1)
        return False

    for p in range(len(crack)):
        interval, inspect_above, warm_up = intervals[p], alarm_levels[p], warm_ups[p]
        sizes, estimates, idle, down, dues = crack[p], controller[p], idling[p], downtime[p], due[p]
        if steps_done == 0:
            for lane in range(lanes):
                new_blade(p, lane, due[p, lane], interval)
        next_visit = (steps_done // interval + 1) * interval
        for step in range(min(len(weather.growth), last_steps[p] - steps_done)):
            t = steps_done + step + 1
            growth, shock = weather.growth[step], weather.shock[step]
            expected, jolt = weather.expected_growth[step], weather.expected_shock[step]
            routine_visit = t == next_visit
            next_visit += routine_visit * interval
            for first in range(0, lanes, WIDTH):
                size = load(sizes, first)
                add(down, first, where(size > critical, int32(1), 0))
                grown = _grown(size, load(growth, first), load(shock, first), half)
                store(sizes, first, where((size > 0) & (size <= critical), grown, size))
            for first in range(0, lanes if asset.reactive else 0, WIDTH):
                size = load(estimates, first)
                store(
                    estimates,
                    first,
                    _grown(size, load(expected, first), load(jolt, first), its_half),
                )
            for first in range(0, lanes if idling_counts and t < interval else 0, WIDTH):
                size = _grown(load(idle, first), load(expected, first), load(jolt, first), its_half)
                add(idle_alarms[p], first, where(size > inspect_above, int32(1), 0))
                store(idle, first, where(size > inspect_above, fresh, size))

            for group in range(0, lanes, _GROUP):
                waiting = 0
                for first in range(group, min(group + _GROUP, lanes), WIDTH):
                    called = (load(estimates, first) > inspect_above) | (load(dues, first) == t)
                    waiting |= (real if routine_visit else real & bits_of(called)) << (
                        first - group
                    )
                while waiting:
                    lane = group + lowest_bit(waiting)
                    waiting &= waiting - 1
                    if attend(p, lane, t, interval, routine_visit):
                        new_blade(p, lane, t, interval)

            if t == warm_up:
                routine[p] = reactive[p] = repairs[p] = preventive[p] = corrective[p] = 0
                downtime[p] = blades[p] = 0


@merged
def _grown(size: Pack, growth: Pack, shock: Pack, half: float32) -> Pack:
    """Equations 8 and 10."""
    return size + growth * power(size, half) + shock * size
