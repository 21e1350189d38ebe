"""Rule 8: when a part is out, what follows for its unit, and which part the downtime goes to."""

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import ageing, structure
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import count_downtime, count_waiting
from optimaint.models.fleet.simulation.state.records import Part, Unit


@step
def update(fleet: Fleet, part: Part) -> None:
    """Draw the consequences of any change in a part or its job."""
    unit = fleet.units[part.unit]
    ran, clock_ran = ageing.running_time(fleet, unit), ageing.clock_runs(fleet, unit)
    out = part.failed or _out_for_work(fleet, part)
    if out != part.out:
        structure.set_out(fleet, part, out)
    pace = ageing.pace_of(fleet, part)
    if pace != part.pace:
        ageing.change_pace(part, pace, ran)
    unmet = 1 - structure.delivery(fleet, unit)
    if unmet > 0 or unit.blamed != NONE:
        _blame(fleet, unit, part, unmet)
    ageing.plan_next_change(fleet, part, ran, clock_ran)


@step
def _out_for_work(fleet: Fleet, part: Part) -> bool:
    if not part.begun:
        return False
    stops = fleet.tasks[part.task].stops
    return stops == codes.THROUGHOUT or (stops == codes.WHILE_WORKED and part.working)


@step(inline=True)
def _blame(fleet: Fleet, unit: Unit, changed: Part, unmet: float) -> None:
    """Downtime goes to the part that stopped the unit, and when that is back, to the next."""
    still_down = unit.blamed != NONE and structure.keeps_down(fleet, fleet.parts[unit.blamed])
    if still_down and unit.blamed != changed.index and unmet == unit.unmet:
        return
    count_downtime(fleet, unit)
    if unit.waits_for != NONE:
        count_waiting(fleet, fleet.tasks[unit.waits_for])
        fleet.tasks[unit.waits_for].stopped_units -= 1
        unit.waits_for = NONE
    unit.unmet = unmet
    if unmet == 0:
        unit.blamed = NONE
        return
    if not still_down:
        unit.blamed = changed.index if unit.blamed == NONE else _next_to_blame(fleet, unit)
    _note_cause(fleet, unit, fleet.parts[unit.blamed])


@step(inline=True)
def _note_cause(fleet: Fleet, unit: Unit, blamed: Part) -> None:
    is_known = blamed.task != NONE and fleet.tasks[blamed.task].kind == codes.CORRECTIVE
    if blamed.failed and not is_known:
        unit.cause = codes.UNDETECTED
    elif blamed.working:
        unit.cause = codes.WORK
    else:
        unit.cause, unit.waits_for = NONE, blamed.task
        count_waiting(fleet, fleet.tasks[blamed.task])
        fleet.tasks[blamed.task].stopped_units += 1


@step
def _next_to_blame(fleet: Fleet, unit: Unit) -> int:
    """The next in turn, so that like parts which come back in order are found at once."""
    place = unit.blamed
    while not structure.keeps_down(fleet, fleet.parts[place]):
        place += 1
        if place == unit.end_part:
            place = unit.first_part
    return place
