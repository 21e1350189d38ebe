"""The life cycle of a monitored structure, for a population on shared scenarios.

Damage depends on (age − t0)/λ alone. So failure and a flag each come down to λ being below a
bound, and all that a structure has shown confines its λ to an interval. The state follows the
drawn λ, but what is counted is each event's probability given that interval: that has the same
mean, and sees a rare failure in every replication. Each step is a short loop over packs of
replications (the lanes), so that it becomes vector instructions whose constants stay in registers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32

from optimaint.kernels.fastmath import exp2, fold, log2, normal_score, normal_share, within
from optimaint.kernels.jit import kernel, step
from optimaint.kernels.packs import (
    WIDTH,
    Pack,
    add,
    bits_of,
    filled,
    load,
    lowest_bit,
    store,
    where,
)
from optimaint.models.shm.schedule import FLAG, PLANNED, POSTERIOR
from optimaint.protocol import Array

_DATED = 8  # one replication in this many is enough for the small effect of a failure's date
_ZERO, _ONE, _TINY, _NEVER = float32(0), float32(1), float32(1e-30), float32(-1e4)
_FAILED, _EARLY, _HELD, _REPAIRED, _FALSE_ALARMS = range(5)
TALLIES = 5


class Law(NamedTuple):
    """Thresholds are kept as log2 of (age − t0)/λ, and λ as its log2."""

    to_damage: float32
    to_failure: float32
    median_scale: float32
    per_spread: float32
    """1 over the standard deviation of log2 λ."""
    life: float
    rate: float
    """ln(1 + r)."""


class Scenarios(NamedTuple):
    """By number of repairs so far, then by replication: each policy meets the same structures."""

    onset: Array
    scale: Array
    to_flag: Array
    """Led by method and campaign: the threshold from which that campaign would give a flag.
    If no error lasts, it has one row for all structures."""
    replications: int
    """The lanes that count. Others only fill a pack."""


class Schedules(NamedTuple):
    """By policy, then by campaign."""

    campaigns: np.ndarray
    time: Array
    action: np.ndarray
    method: np.ndarray
    remembers: np.ndarray
    """By policy only: whether any campaign acts on the posterior."""
    posterior_repair: np.ndarray
    """By the campaign of the last renewal (0 for none) and the history of flags since."""


class Counts(NamedTuple):
    """Sums over the replications, by policy."""

    held: Array
    """By campaign."""
    repaired: Array
    """By campaign."""
    false_alarms: Array
    failures: Array
    discounted_failures: Array
    failures_by_year: Array


class State(NamedTuple):
    """By lane of a tile, under one policy. Counts and flags are floats like the rest."""

    onset: Array
    """The time at which the present structure's damage starts."""
    scale: Array
    repairs: Array
    standing: Array
    low: Array
    """With `high`: the quantiles between which λ is known to lie."""
    high: Array
    grown_for: Array
    """log2 of the time since the onset."""
    failing: Array
    """The quantile of λ below which the structure has failed by now."""
    to_flag: Array
    seen: Array
    """The quantile of λ below which this campaign flags it."""
    flagged: Array
    origin: Array
    """The campaign of the last renewal, counted from 1."""
    history: Array
    """A 1, and then a binary digit for the flag of each campaign since that renewal."""


@kernel
def live(
    law: Law, scenarios: Scenarios, plans: Schedules, state: State, tallies: Array, counts: Counts
) -> None:
    """`tallies` has a pack of zeros for each campaign, the end of the life, and thing counted."""
    lanes = scenarios.replications
    dated = min(max(lanes // _DATED, WIDTH), lanes)
    for p in range(len(plans.campaigns)):
        campaigns = plans.campaigns[p]
        for first in range(0, lanes, len(state.low)):
            _build(scenarios, first, state, plans.remembers[p])
            for i in range(campaigns + 1):
                time = float32(plans.time[p, i] if i < campaigns else law.life)
                _grow(law, time, state)
                _date(law, time, min(dated - first, len(state.low)), state, tallies[i])
                if i == campaigns:
                    _end(law, state, tallies[i], counts.failures_by_year[p])
                    break
                _look(law, scenarios.to_flag[plans.method[p, i], i], first, i, state)
                _visit(law, plans.action[p, i], state, tallies[i])
                if plans.remembers[p]:
                    _remember(plans, p, i, state, tallies[i])
                _renew(scenarios, first, i, time, state)

        for i in range(campaigns + 1):
            failures, early = fold(tallies[i, _FAILED]), fold(tallies[i, _EARLY]) * lanes / dated
            discount = math.exp(-law.rate * (plans.time[p, i] if i < campaigns else law.life))
            counts.failures[p] += failures
            counts.discounted_failures[p] += (failures + early) * discount
            if i < campaigns:
                counts.held[p, i] += fold(tallies[i, _HELD])
                counts.repaired[p, i] += fold(tallies[i, _REPAIRED])
                counts.false_alarms[p] += fold(tallies[i, _FALSE_ALARMS])
            tallies[i] = 0


@step(inline=True)
def _build(scenarios: Scenarios, first: int, state: State, remembers: bool) -> None:
    for lane in range(0, len(state.low), WIDTH):
        store(state.onset, lane, load(scenarios.onset[0], first + lane))
        store(state.scale, lane, load(scenarios.scale[0], first + lane))
        store(state.repairs, lane, filled(_ZERO))
        store(state.standing, lane, filled(_ONE))
        store(state.low, lane, filled(_ZERO))
        store(state.high, lane, filled(_ONE))
    for lane in range(scenarios.replications, len(state.low)):
        state.standing[lane], state.scale[lane] = 0, np.inf  # it neither stands nor ever fails
    for lane in range(len(state.low) if remembers else 0):
        state.origin[lane], state.history[lane] = 0, 1


@step(inline=True)
def _grow(law: Law, time: float32, state: State) -> None:
    for lane in range(0, len(state.low), WIDTH):
        years = time - load(state.onset, lane)
        store(state.grown_for, lane, where(years > 0, log2(years), _NEVER))
    for lane in range(0, len(state.low), WIDTH):
        share = _share_below(law, load(state.grown_for, lane) - law.to_failure)
        store(state.failing, lane, within(share, load(state.low, lane), load(state.high, lane)))


@step(inline=True)
def _share_below(law: Law, scale: Pack) -> Pack:
    return normal_share(scale * law.per_spread - law.median_scale * law.per_spread)


@step(inline=True)
def _per_share(state: State, lane: int) -> Pack:
    """What turns a part of the interval of λ into its chance. 0 for a structure that has failed."""
    return load(state.standing, lane) / (load(state.high, lane) - load(state.low, lane) + _TINY)


@step(inline=True)
def _date(law: Law, time: float32, lanes: int, state: State, tallies: Array) -> None:
    """The weight that this step's failures gain, as they come before `time`."""
    for lane in range(0, lanes, WIDTH):
        # The drawn λ is uniform in the interval, and so gives a draw from its failing part.
        low, per_share = load(state.low, lane), _per_share(state, lane)
        place = within((_share_below(law, load(state.scale, lane)) - low) * per_share, _ZERO, _ONE)
        store(state.seen, lane, low + place * (load(state.failing, lane) - low))
    for lane in range(0, lanes, WIDTH):
        doomed = law.median_scale + normal_score(load(state.seen, lane)) / law.per_spread
        store(state.seen, lane, doomed + law.to_failure)
    for lane in range(0, lanes, WIDTH):
        early = within(time - load(state.onset, lane) - exp2(load(state.seen, lane)), _ZERO, time)
        gain = exp2(float32(law.rate / math.log(2)) * early) - _ONE
        fails = (load(state.failing, lane) - load(state.low, lane)) * _per_share(state, lane)
        add(tallies[_EARLY], 0, fails * gain)


@step(inline=True)
def _look(law: Law, by_repairs: Array, first: int, i: int, state: State) -> None:
    """How the monitor of campaign `i` would see each structure."""
    for lane in range(0, len(state.low), WIDTH):
        to_flag = load(by_repairs[0], first + lane)
        store(state.to_flag, lane, to_flag)
    for number in range(1, min(i + 1, len(by_repairs))):
        for lane in range(0, len(state.low), WIDTH):
            own, kept = load(by_repairs[number], first + lane), load(state.to_flag, lane)
            store(state.to_flag, lane, where(load(state.repairs, lane) == number, own, kept))
    for lane in range(0, len(state.low), WIDTH):
        share = _share_below(law, load(state.grown_for, lane) - load(state.to_flag, lane))
        store(state.seen, lane, within(share, load(state.failing, lane), load(state.high, lane)))


@step(inline=True)
def _visit(law: Law, action: int, state: State, tallies: Array) -> None:
    """Counts the failures since the last campaign, and flags the structures that stand."""
    failures = held = flags = false_alarms = filled(_ZERO)
    planned = filled(action == PLANNED)  # a planned repair is a flag that needs no look
    for lane in range(0, len(state.low), WIDTH):
        failing, seen, high = (
            load(state.failing, lane),
            load(state.seen, lane),
            load(state.high, lane),
        )
        stood, per_share = load(state.standing, lane), _per_share(state, lane)
        fails = (failing - load(state.low, lane)) * per_share
        failures += fails
        held += stood - fails
        flags += (seen - failing) * per_share
        progress = load(state.grown_for, lane) - load(state.scale, lane)
        stands = where(progress < law.to_failure, stood, _ZERO)
        flagged = where(planned | (progress > load(state.to_flag, lane)), stands, _ZERO)
        false_alarms += where(progress < law.to_damage, flagged, _ZERO)
        store(state.standing, lane, stands)
        store(state.flagged, lane, flagged)
        store(state.low, lane, where(flagged > 0, failing, seen))
        store(state.high, lane, where(flagged > 0, seen, high))
    add(tallies[_FAILED], 0, failures)
    add(tallies[_HELD], 0, held)
    if action != POSTERIOR:
        add(tallies[_REPAIRED], 0, flags if action == FLAG else held)
    if action != PLANNED:
        add(tallies[_FALSE_ALARMS], 0, false_alarms)


@step(inline=True)
def _remember(plans: Schedules, p: int, i: int, state: State, tallies: Array) -> None:
    """Adds to each history. Where the posterior decides, `flagged` becomes its verdict."""
    origin, history, flagged = state.origin, state.history, state.flagged
    for lane in range(len(flagged)):
        history[lane] = 2 * history[lane] + flagged[lane]
        if plans.action[p, i] == POSTERIOR:
            risky = plans.posterior_repair[p, int(origin[lane]), int(history[lane])]
            flagged[lane] = state.standing[lane] * risky
            tallies[_REPAIRED, lane % WIDTH] += flagged[lane]
        if flagged[lane]:
            origin[lane], history[lane] = i + 1, 1


@step(inline=True)
def _renew(scenarios: Scenarios, first: int, i: int, time: float32, state: State) -> None:
    """Each flagged structure is repaired, and becomes the next of its replication."""
    for lane in range(0, len(state.low), WIDTH):
        repair = load(state.flagged, lane)
        repairs = load(state.repairs, lane) + repair
        onset, scale = load(state.onset, lane), load(state.scale, lane)
        for number in range(1, i + 2):
            renewed = repairs * repair == number
            onset = where(renewed, time + load(scenarios.onset[number], first + lane), onset)
            scale = where(renewed, load(scenarios.scale[number], first + lane), scale)
        store(state.onset, lane, onset)
        store(state.scale, lane, scale)
        store(state.repairs, lane, repairs)
        store(state.low, lane, where(repair > 0, _ZERO, load(state.low, lane)))
        store(state.high, lane, where(repair > 0, _ONE, load(state.high, lane)))


@step(inline=True)
def _end(law: Law, state: State, tallies: Array, by_year: Array) -> None:
    """Counts the failures since the last campaign, and puts each drawn one into its year."""
    failures = filled(_ZERO)
    for lane in range(0, len(state.low), WIDTH):
        failures += (load(state.failing, lane) - load(state.low, lane)) * _per_share(state, lane)
        failed = bits_of(load(state.grown_for, lane) - load(state.scale, lane) >= law.to_failure)
        while failed:
            one = lane + lowest_bit(failed)
            time = state.onset[one] + exp2(state.scale[one] + law.to_failure)
            by_year[max(0, math.ceil(min(float(time), law.life)) - 1)] += 1
            failed &= failed - 1
    add(tallies[_FAILED], 0, failures)


@kernel
def to_normal(draws: Array, part: int, scores: Array) -> None:
    """Standard normal scores by kind and number, from one part of the uniform draws."""
    for number in range(draws.shape[0]):
        for kind in range(draws.shape[1]):
            given, made = draws[number, kind, part], scores[kind, number]
            for lane in range(len(given)):
                made[lane] = normal_score(float32(given[lane]))
