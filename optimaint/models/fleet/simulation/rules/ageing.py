"""Rule 1: how parts age.

A unit has a clock, its running time, which stops when it does. Each part ages by that clock at a
pace of its own. So a stop costs one step, however many parts the unit has.
"""

import numpy as np

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import structure
from optimaint.models.fleet.simulation.state.agenda import earliest, move, schedule
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.records import Part, Unit


@step
def pace_of(fleet: Fleet, part: Part) -> float:
    """The pace at which a part should age as things stand. `outages.update` applies it."""
    return 0.0 if part.out else part.duty


@step
def clock_runs(fleet: Fleet, unit: Unit) -> bool:
    return structure.delivery(fleet, unit) > 0 or fleet.study.always_ageing


@step(inline=True)
def running_time(fleet: Fleet, unit: Unit) -> float:
    return running_time_at(fleet, unit, fleet.clock.now)


@step(inline=True)
def running_time_at(fleet: Fleet, unit: Unit, time: float) -> float:
    """If nothing happens before."""
    return time - unit.idle if clock_runs(fleet, unit) else unit.ran


@step
def summed_lag(unit: Unit, ran: float) -> float:
    """How far its clock was behind the calendar, integrated over its running time up to `ran`."""
    return unit.idle * ran - unit.idle_moment


@step
def reaches(part: Part, age: float) -> float:
    """The running time of its unit at which a part will have this age."""
    return part.born + age * part.slowness if part.pace > 0 else np.inf


@step(inline=True)
def known_age(fleet: Fleet, part: Part) -> float:
    """The age that a planner goes by, who takes a hidden failure to be running on."""
    if part.failed:
        return part.age + fleet.clock.now - part.failed_at
    return age_at(part, running_time(fleet, fleet.units[part.unit]))


@step(inline=True)
def age_at(part: Part, ran: float) -> float:
    return (ran - part.born) * part.pace if part.pace > 0 else part.age


@step
def go_on_from(part: Part, age: float, ran: float) -> None:
    """Let a part age on from `age`, which it has when its unit has run for `ran`."""
    if part.pace > 0:
        part.born = ran - age * part.slowness


@step(inline=True)
def change_pace(part: Part, pace: float, ran: float) -> None:
    if not part.failed:  # a failed part keeps the age at which it failed
        part.age = age_at(part, ran)
    set_pace(part, pace)
    go_on_from(part, part.age, ran)


@step
def set_pace(part: Part, pace: float) -> None:
    part.pace, part.slowness = pace, 1 / pace if pace > 0 else np.inf


@step(inline=True)
def plan_next_change(fleet: Fleet, part: Part, ran: float, clock_ran: bool) -> None:
    """Put on the agenda when a part next gets worse or comes due, and stop or start the clock.

    `ran` and `clock_ran` are its unit's, from before the change in the part.
    """
    unit, planned_age = fleet.units[part.unit], fleet.components[part.component].age
    due_age = part.changes_at if part.task != NONE else min(part.changes_at, planned_age)
    due, runs = reaches(part, due_age), clock_runs(fleet, unit)
    if due == part.due and runs == clock_ran:
        return
    part.due = due
    move(fleet, unit.agenda, unit.slots, part.index - unit.first_part, due)
    if runs:
        if not clock_ran:
            unit.idle_moment += (fleet.clock.now - ran - unit.idle) * ran
            unit.idle = fleet.clock.now - ran
        schedule(fleet, fleet.ageing, part.unit, earliest(fleet, unit.agenda) + unit.idle)
    elif clock_ran:
        unit.ran = ran
        schedule(fleet, fleet.ageing, part.unit, np.inf)
