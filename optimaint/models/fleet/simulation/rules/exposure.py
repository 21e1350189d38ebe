"""Takes the luck out of sudden failures, and changes nothing that happens.

A part is charged for the failures that its hazard leads one to expect, and a real one is credited
back. The two are equal on average, at any price that is known before the failure comes. The nearer
that price is to what a failure really does, the less noise is left.
"""

import math

import numpy as np

from optimaint.kernels.jit import step
from optimaint.kernels.laws import age_at, cumulative_hazard
from optimaint.models.fleet.simulation.rules import ageing
from optimaint.models.fleet.simulation.state import codes, draws
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import post
from optimaint.models.fleet.simulation.state.records import Component, Part

_SAME_AGE = 1e-13  # of the time so far, from which ages are worked out
_MOST_HAZARD = 1e6  # beyond it, a life is lost in the rounding
_MOST_MISSES = 1_000
_FALL = 1 / 16  # of the discount factor, at first
_GOLDEN = (math.sqrt(5) - 1) / 2


@step(inline=True)
def begin(fleet: Fleet, part: Part) -> None:
    """A life begins. Its repair is drawn by its number, so it is known beforehand."""
    component = fleet.components[part.component]
    if component.smoothing == 0:
        return
    part.exposed_at, part.exposed_age = fleet.clock.now, part.age
    part.hazard = _hazard(fleet, component, part, part.age) if part.age > 0 else 0.0
    part.exposed = part.hazard < _MOST_HAZARD and not part.failed
    if component.stops_unit:
        duration = fleet.tasks[3 * part.component + codes.CORRECTIVE].duration
        part.repair = draws.of_life(fleet, part, codes.CORRECTIVE, duration)
    if component.hidden:
        part.misses = _misses(fleet, part)
        _note_clock(fleet, part, fleet.clock.now)


@step(inline=True)
def settle(fleet: Fleet, part: Part, time: float) -> None:
    """Charge a part's hazard up to `time`, before which nothing else happens."""
    if not part.exposed:
        return
    component = fleet.components[part.component]
    ran = ageing.running_time_at(fleet, fleet.units[part.unit], time)
    age = max(ageing.age_at(part, ran), part.exposed_age)
    hazard = _hazard(fleet, component, part, age)
    if age <= _same_price_until(fleet, component, part):
        surplus = hazard - part.hazard - part.failed
        component.surplus += surplus
        component.surplus_work += surplus * part.repair
    else:
        _settle_by_date(fleet, part, time, age, hazard)
    part.exposed_at, part.exposed_age, part.hazard = time, age, hazard
    part.exposed = not part.failed


@step
def next_settling(fleet: Fleet) -> float:
    """Stops put the dates of failures out, so all are settled often while money loses its worth."""
    clock = fleet.clock
    pace = clock.discount * math.sqrt(max(clock.factor, 0.0))
    return clock.now + _FALL / pace if pace > 0 else np.inf


@step
def settle_all(fleet: Fleet) -> None:
    """And post what has gathered."""
    factor = fleet.clock.factor
    for place in range(fleet.study.parts):
        settle(fleet, fleet.parts[place], fleet.clock.now)
    for place in range(fleet.study.components):
        component = fleet.components[place]
        waiting = component.surplus * component.spare_wait
        post(fleet, component.account + codes.FAILURES, component.smoothing * component.surplus)
        _charge_repairs(fleet, place, component.surplus, factor)
        _charge_downtime(fleet, component, codes.SPARE, waiting, factor)
        _charge_downtime(fleet, component, codes.WORK, component.surplus_work, factor)
        component.surplus = component.surplus_work = 0.0


@step(inline=True)
def _hazard(fleet: Fleet, component: Component, part: Part, age: float) -> float:
    """The cumulative one. The last is kept, since most lives end at the same planned age."""
    age += part.virtual_age - part.repaired_at
    law = fleet.laws[component.life]
    if component.ageless:
        return age / law.a
    if abs(age - component.last_age) > _SAME_AGE * fleet.clock.now:
        component.last_age = age
        component.last_hazard = cumulative_hazard(law.code, law.a, law.b, max(age, 0.0))
    return component.last_hazard


@step(inline=True)
def _same_price_until(fleet: Fleet, component: Component, part: Part) -> float:
    """The age up to which it makes no difference when a failure comes."""
    if component.hidden or fleet.clock.discount > 0:
        return -np.inf
    down = component.spare_wait + part.repair
    return part.exposed_age + (fleet.study.horizon - down - part.exposed_at) * part.duty


@step
def _settle_by_date(fleet: Fleet, part: Part, time: float, age: float, hazard: float) -> None:
    component, so_far = fleet.components[part.component], part.hazard
    steady = _same_price_until(fleet, component, part)
    if steady > part.exposed_age:
        so_far = _hazard(fleet, component, part, steady)
        _charge(fleet, part, so_far - part.hazard, part.exposed_age)
    if hazard > so_far:
        _charge_at_random(fleet, part, so_far, hazard)
    if part.failed:
        _charge(fleet, part, -1.0, age)
    if component.hidden:
        if component.ageless and component.policy != codes.AGE:
            _allow_for_stops(fleet, part, time, hazard - part.hazard)
        _note_clock(fleet, part, time)


@step(inline=True)
def _charge_at_random(fleet: Fleet, part: Part, low: float, high: float) -> None:
    """At one point of this hazard. A hidden failure's wait is a line, which two get exactly."""
    component = fleet.components[part.component]
    law, shift = fleet.laws[component.life], part.virtual_age - part.repaired_at
    points = 1 + component.hidden
    piece = (high - low) / points
    component.point += _GOLDEN - (component.point + _GOLDEN >= 1)
    for place in range(points):
        within = 1 - component.point if place else component.point
        age = age_at(law.code, law.a, law.b, low + (place + within) * piece)
        _charge(fleet, part, piece, age - shift)


@step
def _charge(fleet: Fleet, part: Part, failures: float, age: float) -> None:
    """For failures at this age, dated as if the unit had not stopped since it was last settled."""
    component, horizon = fleet.components[part.component], fleet.study.horizon
    fails = part.exposed_at + (age - part.exposed_age) / part.duty
    found = _found_at(fleet, part, fails, age) if component.hidden else fails
    starts = found + component.spare_wait
    post(fleet, component.account + codes.FAILURES, component.smoothing * failures)
    if starts < horizon or starts == fails:
        _charge_repairs(fleet, part.component, failures, _mean_factor(fleet, starts, starts))
    _charge_stop(fleet, component, codes.UNDETECTED, failures, fails, found)
    if component.policy == codes.INSPECT and component.look_stops and found < horizon:
        looks = failures * (1 + part.misses)  # for which the unit would have stopped anyway
        _charge_stop(fleet, component, codes.WORK, -looks, found - component.look, found)
    _charge_stop(fleet, component, codes.SPARE, failures, found, starts)
    _charge_stop(fleet, component, codes.WORK, failures, starts, starts + part.repair)


@step(inline=True)
def _found_at(fleet: Fleet, part: Part, fails: float, age: float) -> float:
    """When a hidden failure comes to light, if nothing holds up the planned work."""
    component = fleet.components[part.component]
    if component.interval == np.inf:
        return fails + max(component.age - age, 0.0)
    first = component.first + (component.look if component.policy == codes.INSPECT else 0.0)
    rounds = max(np.ceil((fails - first) / component.interval), 0.0)
    return first + (rounds + part.misses) * component.interval


@step
def _misses(fleet: Fleet, part: Part) -> int:
    """How many inspections will overlook this life's failure."""
    detection, misses = fleet.tasks[3 * part.component + codes.INSPECTION].detection, 0
    if fleet.components[part.component].policy == codes.INSPECT:
        while misses < _MOST_MISSES and not draws.detects(fleet, part, misses + 1, detection):
            misses += 1
    return misses


@step(inline=True)
def _note_clock(fleet: Fleet, part: Part, time: float) -> None:
    unit = fleet.units[part.unit]
    part.exposed_ran = ageing.running_time_at(fleet, unit, time)
    part.exposed_lag = ageing.summed_lag(unit, part.exposed_ran)


@step(inline=True)
def _allow_for_stops(fleet: Fleet, part: Part, time: float, expected: float) -> None:
    """A stop makes a failure later, so it hides for less. The mean needs a constant hazard."""
    unit, lag = fleet.units[part.unit], part.exposed_at - part.exposed_ran
    ran = ageing.running_time_at(fleet, unit, time)
    if ran > part.exposed_ran and unit.idle > lag:
        mean_lag = (ageing.summed_lag(unit, ran) - part.exposed_lag) / (ran - part.exposed_ran)
        later = expected * (mean_lag - lag) - part.failed * (time - ran - lag)
        factor = _mean_factor(fleet, part.exposed_at, part.exposed_at)
        _charge_downtime(fleet, fleet.components[part.component], codes.UNDETECTED, -later, factor)


@step(inline=True)
def _mean_factor(fleet: Fleet, begins: float, ends: float) -> float:
    """Of discount, for money that is spent evenly over this time."""
    discount = fleet.clock.discount
    if discount == 0:
        return fleet.clock.factor
    fall, factor = discount * (ends - begins), math.exp(-discount * begins)
    return factor * -math.expm1(-fall) / fall if fall > 0 else factor


@step(inline=True)
def _charge_repairs(fleet: Fleet, place: int, repairs: float, factor: float) -> None:
    component, task = fleet.components[place], fleet.tasks[3 * place + codes.CORRECTIVE]
    repairs *= component.smoothing
    post(fleet, component.account + codes.CORRECTIVE, repairs * factor * task.cost)
    if not component.hidden:  # or else the work that found it has paid
        post(fleet, component.account + codes.SETUP, repairs * factor * fleet.study.setup_cost)
    if task.spare != NONE:
        post(fleet, fleet.spares[task.spare].account + codes.TAKEN, repairs)


@step(inline=True)
def _charge_stop(
    fleet: Fleet, component: Component, cause: int, stops: float, begins: float, ends: float
) -> None:
    ends = min(ends, fleet.study.horizon)
    if ends > begins:
        factor = _mean_factor(fleet, begins, ends)
        _charge_downtime(fleet, component, cause, stops * (ends - begins), factor)


@step(inline=True)
def _charge_downtime(
    fleet: Fleet, component: Component, cause: int, time: float, factor: float
) -> None:
    if component.stops_unit:
        time *= component.smoothing
        post(fleet, cause, time)
        post(fleet, component.account + codes.DOWNTIME, time)
        post(fleet, codes.LOST_ENERGY, time * fleet.study.mean_power)
        post(fleet, component.account + codes.LOST_MONEY, time * factor * fleet.study.mean_loss)
