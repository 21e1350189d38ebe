"""What a job asks for, takes, holds and gives back: its spare, and room in its resources."""

from optimaint.kernels.jit import step
from optimaint.models.fleet.simulation.rules import charters, spares
from optimaint.models.fleet.simulation.rules.openings import watch
from optimaint.models.fleet.simulation.state import codes
from optimaint.models.fleet.simulation.state.codes import NONE
from optimaint.models.fleet.simulation.state.layout import Fleet
from optimaint.models.fleet.simulation.state.ledger import (
    count_use,
)
from optimaint.models.fleet.simulation.state.records import Part, Task


@step(inline=True)
def ask_for(fleet: Fleet, task: Task) -> None:
    """A job has been raised."""
    if task.spare != NONE:
        spares.claim(fleet, task.spare)
    for n in range(task.first_need, task.end_need):
        place = fleet.needs[n].resource
        resource = fleet.resources[place]
        resource.jobs += 1
        if resource.hire == codes.AWAY:
            resource.uncalled_at = fleet.clock.now
            charters.call_if_needed(fleet, place)
        elif resource.closes and not resource.watched and resource.hire != codes.CALLED:
            watch(fleet, place)


@step(inline=True)
def commit(fleet: Fleet, task: Task) -> None:
    """A job first starts."""
    if task.spare != NONE:
        spares.take(fleet, task.spare)
    for n in range(task.first_need, task.end_need):
        fleet.resources[fleet.needs[n].resource].begun_jobs += 1


@step(inline=True)
def withdraw(fleet: Fleet, task: Task, part: Part) -> None:
    """A job has ended, or is given up for another."""
    if task.spare != NONE and not part.begun:
        spares.give_up(fleet, task.spare)
    for n in range(task.first_need, task.end_need):
        place = fleet.needs[n].resource
        resource = fleet.resources[place]
        resource.jobs -= 1
        resource.begun_jobs -= part.begun
        if resource.hire == codes.LEAVING:
            charters.leave_if_done(fleet, place)


@step(inline=True)
def hold(fleet: Fleet, task: Task, part: Part) -> None:
    for n in range(task.first_need, task.end_need):
        resource = fleet.resources[fleet.needs[n].resource]
        count_use(fleet, resource)
        resource.held += fleet.needs[n].amount
        resource.holders += 1
    clock = fleet.clock
    part.place, fleet.working[clock.working_jobs].index = clock.working_jobs, part.index
    clock.working_jobs += 1


@step(inline=True)
def release(fleet: Fleet, task: Task, part: Part) -> None:
    for n in range(task.first_need, task.end_need):
        resource = fleet.resources[fleet.needs[n].resource]
        count_use(fleet, resource)
        resource.holders -= 1
        resource.held = resource.held - fleet.needs[n].amount if resource.holders else 0.0
    clock = fleet.clock
    clock.working_jobs -= 1
    last = fleet.working[clock.working_jobs].index
    fleet.working[part.place].index, fleet.parts[last].place = last, part.place
    clock.releases += 1


@step
def needs(fleet: Fleet, task: Task, resource: int) -> bool:
    found = False
    for n in range(task.first_need, task.end_need):
        found |= fleet.needs[n].resource == resource
    return found
