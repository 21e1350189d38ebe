"""Rules 1 and 8: which parts are out, whether their unit runs, and so which of them age."""

import numpy as np

from optimaint.kernels.records import step
from optimaint.models.fleet.simulation.state import layout
from optimaint.models.fleet.simulation.state.agenda import earliest, move, schedule
from optimaint.models.fleet.simulation.state.layout import NONE, Fleet
from optimaint.models.fleet.simulation.state.ledger import count_downtime, count_waiting
from optimaint.models.fleet.simulation.state.records import Part, Unit


@step
def ages(fleet: Fleet, unit: Unit) -> bool:
    return unit.short == 0 or fleet.study.always_ageing


@step
def running_time(fleet: Fleet, unit: Unit) -> float:
    """The clock by which a unit's parts age."""
    return fleet.clock.now - unit.idle if ages(fleet, unit) else unit.ran


@step
def known_age(fleet: Fleet, part: Part) -> float:
    """The age that a planner goes by, who takes a hidden failure to be running on."""
    if part.failed:
        return part.age + fleet.clock.now - part.failed_at
    return part.age if part.out else running_time(fleet, fleet.units[part.unit]) - part.born


@step
def update(fleet: Fleet, part: Part) -> None:
    """Draw the consequences of any change in a part or its job."""
    unit, component = fleet.units[part.unit], fleet.components[part.component]
    ran, aged = running_time(fleet, unit), ages(fleet, unit)
    out = part.failed or _out_for_work(fleet, part)
    if out != part.out:
        group = fleet.parts[part.group]
        was_short = group.missing > component.may_miss
        group.missing += 1 if out else -1
        unit.short += int(group.missing > component.may_miss) - int(was_short)
        part.out = out
        if out and not part.failed:
            part.age = ran - part.born
        elif not out:
            part.born = ran - part.age
    if unit.short > 0 or unit.blamed != NONE:
        _blame(fleet, unit, part)

    due_age = part.changes_at if part.task != NONE else min(part.changes_at, component.age)
    due = np.inf if out else part.born + due_age
    if due == part.due and ages(fleet, unit) == aged:
        return
    part.due = due
    move(fleet, unit.agenda, fleet.study.unit_slots, part.index - unit.first_part, due)
    if ages(fleet, unit):
        if not aged:
            unit.idle = fleet.clock.now - ran
        schedule(fleet, fleet.ageing, part.unit, earliest(fleet, unit.agenda) + unit.idle)
    elif aged:
        unit.ran = ran
        schedule(fleet, fleet.ageing, part.unit, np.inf)


@step
def _out_for_work(fleet: Fleet, part: Part) -> bool:
    if not part.begun:
        return False
    stops = fleet.tasks[part.task].stops
    return stops == layout.THROUGHOUT or (stops == layout.WHILE_WORKED and part.working)


@step
def _keeps_down(fleet: Fleet, part: Part) -> bool:
    return part.out and fleet.parts[part.group].missing > fleet.components[part.component].may_miss


@step
def _blame(fleet: Fleet, unit: Unit, changed: Part) -> None:
    """Downtime goes to the part that stopped the unit, and when that is back, to the next."""
    if unit.blamed not in (NONE, changed.index) and _keeps_down(fleet, fleet.parts[unit.blamed]):
        return
    count_downtime(fleet, unit)
    if unit.waits_for != NONE:
        count_waiting(fleet, fleet.tasks[unit.waits_for])
        fleet.tasks[unit.waits_for].stopped_units -= 1
        unit.waits_for = NONE
    if unit.short == 0:
        unit.blamed = NONE
        return
    if unit.blamed == NONE:
        unit.blamed = changed.index
    elif not _keeps_down(fleet, fleet.parts[unit.blamed]):
        unit.blamed = _next_to_blame(fleet, unit)
    part = fleet.parts[unit.blamed]
    if part.failed and (part.task == NONE or fleet.tasks[part.task].kind != layout.CORRECTIVE):
        unit.cause = layout.UNDETECTED
    elif part.working:
        unit.cause = layout.WORK
    else:
        unit.cause, unit.waits_for = NONE, part.task
        count_waiting(fleet, fleet.tasks[part.task])
        fleet.tasks[part.task].stopped_units += 1


@step
def _next_to_blame(fleet: Fleet, unit: Unit) -> int:
    """The next in turn, so that like parts which come back in order are found at once."""
    place = unit.blamed
    while not _keeps_down(fleet, fleet.parts[place]):
        place += 1
        if place == unit.first_part + fleet.study.parts_in_unit:
            place = unit.first_part
    return place
