"""Rules 2 and 5: the ways of failing, and what work does to a part.

Each way is a row of stages, and says at which age a part reaches the next.
"""

import math

import numpy as np

from optimaint.kernels.jit import step
from optimaint.kernels.laws import age_at, cumulative_hazard
from optimaint.models.fleet.simulation.state import draws
from optimaint.models.fleet.simulation.state.codes import (
    DELAY,
    FIXED,
    NEVER_FAILS,
    STATES,
    SUDDEN,
    WEAR,
)
from optimaint.models.fleet.simulation.state.draws import ONLY, key_of
from optimaint.models.fleet.simulation.state.layout import Fleet, Law
from optimaint.models.fleet.simulation.state.records import Component, Part

_MOST_TRIES = 2_000


@step(inline=True)
def renew(fleet: Fleet, part: Part, age_kept: float) -> None:
    """Rule 5: work makes the part new, or keeps a share of its age since the last (Kijima I)."""
    if age_kept > 0:
        part.virtual_age += age_kept * (part.age - part.repaired_at)
        part.repaired_at = part.age
    else:
        part.age = part.virtual_age = part.repaired_at = part.worn = 0.0
    part.lives += 1
    part.stage = part.moves = part.looks = part.findings = 0
    part.failed, part.changes_at = False, part.age
    component = fleet.components[part.component]
    if component.failing == SUDDEN:  # by far the most common, so it takes no call
        part.next_stage, part.changes_at = 1, part.age + _life_left(fleet, component, part)
    else:
        _plan_change(fleet, part)


@step(inline=True)
def worsen(fleet: Fleet, part: Part) -> None:
    """The part reaches its next stage."""
    part.stage = part.next_stage
    part.failed = part.stage == fleet.components[part.component].failed_stage
    if not part.failed:
        _plan_change(fleet, part)


@step
def _plan_change(fleet: Fleet, part: Part) -> None:
    """Move `changes_at` on, from the age at which the part reached its present stage."""
    component = fleet.components[part.component]
    part.next_stage = part.stage + 1
    if component.failing == NEVER_FAILS:
        part.changes_at = np.inf
    elif component.failing == STATES:
        _plan_move(fleet, component, part)
    elif component.failing == WEAR:
        if component.threshold >= component.wear_limit:
            part.next_stage = component.failed_stage
        fails = part.next_stage == component.failed_stage
        level = component.wear_limit if fails else component.threshold
        part.changes_at = part.repaired_at + _time_to_gain(fleet, part, level - part.worn)
    elif part.stage == 0:
        part.changes_at += _life_left(fleet, component, part)
    else:
        part.changes_at += draws.of_life(fleet, part, draws.P_F, component.delay)


@step(inline=True)
def _life_left(fleet: Fleet, component: Component, part: Part) -> float:
    age, law = part.virtual_age + part.age - part.repaired_at, fleet.laws[component.life]
    if age == 0 or law.code == FIXED:
        return max(draws.of_life(fleet, part, draws.LIFE, component.life) - age, 0.0)
    return _left_at(fleet, part, law, age)


@step
def _left_at(fleet: Fleet, part: Part, law: Law, age: float) -> float:
    """The rest of a life that has lasted to this age."""
    key = key_of(fleet, part.label, draws.LIFE, part.lives, ONLY)
    hazard = cumulative_hazard(law.code, law.a, law.b, age) + draws.exponential(fleet, key)
    return max(age_at(law.code, law.a, law.b, hazard) - age, 0.0) if hazard < np.inf else 0.0


@step
def _plan_move(fleet: Fleet, component: Component, part: Part) -> None:
    """A geometric number of periods in this state, and then a jump to another."""
    row = component.first_move + part.stage * (component.failed_stage + 2)
    key = key_of(fleet, part.label, draws.SOJOURN, part.lives, part.moves)
    stays = np.floor(draws.exponential(fleet, key) / -fleet.moves[row].value)
    part.changes_at += (1 + stays) * component.period
    chance = draws.uniform(fleet, key_of(fleet, part.label, draws.JUMP, part.lives, part.moves))
    part.moves += 1
    part.next_stage = 0
    while fleet.moves[row + 1 + part.next_stage].value < chance:
        part.next_stage += 1


@step
def _time_to_gain(fleet: Fleet, part: Part, gain: float) -> float:
    """When this life's wear first reaches `gain`. The path is the same for every level.

    It is drawn a period at a time, and the period of the crossing is halved by gamma bridges.
    Within the last piece it falls at random, which leaves an error of the second order.
    """
    if gain <= 0:
        return 0.0
    component = fleet.components[part.component]
    cell, before = ONLY, 0.0
    while True:
        key = key_of(fleet, part.label, draws.GAIN, part.lives, cell)
        within = draws.time_from(fleet, component.life, key)
        if before + within >= gain:
            break
        cell, before = cell + 1, before + within
    shape = fleet.laws[component.life].a
    for depth in range(component.halvings):
        shape /= 2
        key = key_of(fleet, part.label, draws.SPLIT, part.lives, cell * 64 + depth)
        first_half = within * draws.symmetric_beta(fleet, shape, key)
        later = before + first_half < gain
        cell = 2 * cell + later
        before += first_half if later else 0.0
        within = within - first_half if later else first_half
    place = draws.uniform(fleet, key_of(fleet, part.label, draws.CROSSING, part.lives, cell))
    return (cell + place) * component.period / (1 << component.halvings)


@step
def start_at(fleet: Fleet, part: Part, age: float, state: float) -> None:
    """Begin a history with a part of this age, which has lasted so far unless its state says no."""
    component = fleet.components[part.component]
    part.lives = 0
    renew(fleet, part, 0.0)
    if age == 0 and math.isnan(state):
        return
    if math.isnan(state) and component.failing != SUDDEN and _outlives(fleet, part, age):
        part.age = age
        return
    part.age, part.failed, part.changes_at = age, False, age
    if state == np.inf:
        part.stage, part.failed = component.failed_stage, True
        return
    # With no state given here, the part is far too old for its law: it starts on its last legs.
    unknown = math.isnan(state)
    if component.failing == STATES:
        part.stage = component.failed_stage - 1 if unknown else int(state) - 1
        part.changes_at = np.floor(age / component.period + 1e-9) * component.period
    elif component.failing == WEAR:
        part.stage, part.repaired_at = 0, age
        part.worn = 0.99 * component.wear_limit if unknown else state
    else:
        part.stage = 1 if component.failing == DELAY and (unknown or state > 0) else 0
    if part.stage == component.failed_stage:
        part.failed = True
        return
    part.lives += 1
    _plan_change(fleet, part)
    while part.changes_at <= age and part.next_stage != component.failed_stage:
        worsen(fleet, part)


@step
def _outlives(fleet: Fleet, part: Part, age: float) -> bool:
    """Draw lives until one lasts to `age`, and leave the part in its stage at that age."""
    for _ in range(_MOST_TRIES):
        while not part.failed and part.changes_at <= age * (1 + 1e-10):
            worsen(fleet, part)
        if not part.failed:
            return True
        renew(fleet, part, 0.0)
    return False
